//! Descriptions of the kinds of result: their names, their units, and how the page shows them.

use crate::unit::Unit;

/// A part of the page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Flow,
    Positions,
    Orientations,
    Structure,
    Motion,
    Health,
}

impl Section {
    /// The sections in the order of the page.
    pub const ALL: [Self; 6] = [
        Self::Flow,
        Self::Positions,
        Self::Orientations,
        Self::Structure,
        Self::Motion,
        Self::Health,
    ];
}

/// A kind of single number, or the quantity on the vertical axis of a [`Chart`].
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    pub section: Section,
    /// The name in JSON and in the CSV files, such as `mean_height`.
    pub name: &'static str,
    /// The name on the page, such as "Mean height".
    pub label: &'static str,
    pub unit: Unit,
}

impl Quantity {
    pub const fn new(
        section: Section,
        name: &'static str,
        label: &'static str,
        unit: Unit,
    ) -> Self {
        Self { section, name, label, unit }
    }
}

/// The fraction of Monte Carlo moves that were accepted.
pub const ACCEPTANCE: Quantity =
    Quantity::new(Section::Health, "acceptance", "Share of moves taken", Unit::NONE);

/// The variable on the horizontal axis of a [`Chart`].
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub label: &'static str,
    pub unit: Unit,
}

impl Variable {
    /// The time since the start of the run.
    pub const TIME: Self = Self { label: "time", unit: Unit::TIME };
}

/// A kind of curve.
#[derive(Clone, Copy, Debug)]
pub struct Chart {
    /// The title of the plot. Curves with the same title share a plot and a CSV file.
    pub title: &'static str,
    pub x: Variable,
    pub y: Quantity,
    pub style: ChartStyle,
}

/// The way in which a [`Chart`] is plotted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChartStyle {
    /// A line on linear axes.
    Curve,
    /// A line, plotted once on linear axes and once with a logarithmic vertical axis.
    Distribution,
    /// Points, with both axes logarithmic.
    PowerLaw,
    /// A line against time, which includes the transient and marks its end.
    Trace,
}
