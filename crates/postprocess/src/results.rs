//! The results that users see: single numbers and curves.

use multiblob_analysis::Estimate;
use multiblob_formats::rounded;
use serde::Serialize;

use crate::kinds::{Chart, Quantity};
use crate::unit::Unit;

/// The relative error below which an error is only rounding, and is not printed.
const NEGLIGIBLE_ERROR: f64 = 1e-9;

/// A result that is a single number.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The name of the quantity, such as `viscosity_ratio`.
    pub name: &'static str,
    /// The group of bodies that was measured, or `None` for the whole suspension.
    pub group: Option<String>,
    /// The measured value.
    pub value: f64,
    /// The standard error of `value`, unless the value is a count or there are too few frames to tell.
    pub error: Option<f64>,
    /// The unit of `value` and `error`.
    pub unit: Unit,
    /// For a diffusion coefficient, the time over which it was measured, in the scenario's unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lag: Option<f64>,
    #[serde(skip)]
    pub(crate) kind: Quantity,
}

/// Prints the value, and its error if it has one.
impl std::fmt::Display for Measurement {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.error.filter(|&error| error > NEGLIGIBLE_ERROR * self.value.abs()) {
            Some(error) => Estimate { value: self.value, error }.fmt(f),
            None => {
                // A count is printed in full.
                let digits = if self.value.fract() == 0.0 { 12 } else { 5 };
                f.pad(&rounded(self.value, digits))
            }
        }
    }
}

/// A result that is a curve.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// The name of the quantity, such as `pair_correlation`.
    pub name: &'static str,
    /// The group of bodies that was measured, or `None` for the whole suspension.
    pub group: Option<String>,
    /// The unit of each point's `x`.
    pub x_unit: Unit,
    /// The unit of each point's `value` and `error`.
    pub unit: Unit,
    /// The points of the curve, in the order of increasing `x`.
    pub points: Vec<Point>,
    #[serde(skip)]
    pub(crate) kind: Chart,
    #[serde(skip)]
    pub(crate) guide: Option<Guide>,
}

/// A row of a [`Table`].
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The middle of a bin, a lag, or a time.
    pub x: f64,
    /// The value of the curve at `x`.
    pub value: f64,
    /// The standard error of `value`, where there is one.
    pub error: Option<f64>,
}

/// The curve that a simple system, such as an ideal gas, would give. A plot shows it beside a [`Table`].
#[derive(Clone, Debug)]
pub struct Guide {
    /// The entry in the plot's legend.
    pub name: &'static str,
    /// The points (x, y), in the units of the table.
    pub points: Vec<(f64, f64)>,
}
