//! The collection of results from the observers, and their conversion to the scenario's units.

use multiblob_analysis::Estimate;
use multiblob_model::Units;

use crate::kinds::{Chart, Quantity};
use crate::results::{Guide, Measurement, Point, Table};
use crate::unit::Unit;

/// The fewest independent frames from which a mean and its error can be trusted.
const MIN_EFFECTIVE_FRAMES: f64 = 20.0;

/// The formula y(x) that a simple system obeys, from which a table's [`Guide`] is drawn.
pub struct Law<'a> {
    /// The entry in the plot's legend.
    pub name: &'static str,
    pub value_at: &'a dyn Fn(f64) -> f64,
}

/// The results so far, in the scenario's units. Observers give lengths in blob radii, and times in the scenario's unit.
pub struct Findings {
    /// The blob radius a, in the scenario's unit of length.
    blob_radius: f64,
    pub estimates: Vec<Measurement>,
    pub tables: Vec<Table>,
    pub warnings: Vec<String>,
    /// The quantities that change too slowly for their errors to be trusted.
    slow_quantities: Vec<String>,
}

impl Findings {
    pub fn new(units: Units) -> Self {
        Self {
            blob_radius: units.length,
            estimates: Vec::new(),
            tables: Vec::new(),
            warnings: Vec::new(),
            slow_quantities: Vec::new(),
        }
    }

    /// Adds a single number, unless it is missing or not finite. Only a diffusion coefficient has a `lag`.
    pub fn estimate(
        &mut self,
        kind: Quantity,
        group: Option<&str>,
        found: Option<Estimate>,
        lag: Option<f64>,
    ) {
        let Some(found) = found.filter(|found| found.value.is_finite()) else { return };
        let found = found.scaled(self.conversion_factor(kind.unit));
        self.estimates.push(Measurement {
            name: kind.name,
            group: group.map(str::to_owned),
            value: found.value,
            error: known_error(found),
            unit: kind.unit,
            lag,
            kind,
        });
    }

    /// Adds a number that has no error, and that belongs to the whole suspension.
    pub fn count(&mut self, kind: Quantity, value: f64) {
        self.estimate(kind, None, Some(Estimate { value, error: f64::INFINITY }), None);
    }

    /// Adds a curve through those `points` whose values are finite, if there are any.
    pub fn table(
        &mut self,
        kind: Chart,
        group: Option<&str>,
        points: impl IntoIterator<Item = (f64, Estimate)>,
        law: Option<Law>,
    ) {
        let points: Vec<_> = points.into_iter().filter(|(_, y)| y.value.is_finite()).collect();
        if points.is_empty() {
            return;
        }
        let x_factor = self.conversion_factor(kind.x.unit);
        let y_factor = self.conversion_factor(kind.y.unit);
        let guide = law.map(|Law { name, value_at }| Guide {
            name,
            points: points.iter().map(|&(x, _)| (x_factor * x, y_factor * value_at(x))).collect(),
        });
        let convert = |(x, y): (f64, Estimate)| {
            let y = y.scaled(y_factor);
            Point { x: x_factor * x, value: y.value, error: known_error(y) }
        };
        self.tables.push(Table {
            name: kind.y.name,
            group: group.map(str::to_owned),
            x_unit: kind.x.unit,
            unit: kind.y.unit,
            points: points.into_iter().map(convert).collect(),
            kind,
            guide,
        });
    }

    /// Marks a quantity as slow if its mean rests on too few independent frames.
    pub fn check_effective_frames(&mut self, quantity: String, effective_frames: f64) {
        if effective_frames < MIN_EFFECTIVE_FRAMES {
            self.slow_quantities.push(quantity);
        }
    }

    /// Adds one warning that names all the quantities that were marked as slow, if there are any.
    pub fn warn_of_slow_quantities(&mut self) {
        if !self.slow_quantities.is_empty() {
            self.warnings.push(format!(
                "there are fewer than {MIN_EFFECTIVE_FRAMES} independent frames of {}. A mean of so \
                 few may still remember the start, and its error may be too small; run for longer, \
                 or add replicas",
                self.slow_quantities.join(", or of ")
            ));
        }
    }

    /// The factor that takes a value from the observers' units to the scenario's.
    fn conversion_factor(&self, unit: Unit) -> f64 {
        unit.size(self.blob_radius, 1.0)
    }
}

/// An estimate's standard error, unless it is infinite, which stands for unknown.
fn known_error(estimate: Estimate) -> Option<f64> {
    Some(estimate.error).filter(|error| error.is_finite())
}
