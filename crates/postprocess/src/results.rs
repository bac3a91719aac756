//! The kinds of result, and their units.

use multiblob_analysis::Estimate;
use multiblob_formats::rounded;
use multiblob_model::Units;
use serde::{Serialize, Serializer};

const MIN_EFFECTIVE_FRAMES: f64 = 20.0;

/// A single number.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// What it is, such as `viscosity_ratio`.
    pub name: &'static str,
    /// The bodies that it is of, unless it is of all.
    pub group: Option<String>,
    /// The number.
    pub value: f64,
    /// Its standard error, unless it is a count or there are too few frames to tell.
    pub error: Option<f64>,
    /// The unit of both.
    pub unit: Unit,
    /// For a diffusion coefficient, the time over which it was measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lag: Option<f64>,
    #[serde(skip)]
    pub(crate) kind: Quantity,
}

/// The value, and its error if it has one.
impl std::fmt::Display for Measurement {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.error.filter(|&error| error > 1e-9 * self.value.abs()) {
            Some(error) => Estimate { value: self.value, error }.fmt(f),
            None => f.pad(&rounded(self.value, if self.value.fract() == 0.0 { 12 } else { 5 })),
        }
    }
}

/// A curve.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// What it is, such as `pair_correlation`.
    pub name: &'static str,
    /// The bodies that it is of, unless it is of all.
    pub group: Option<String>,
    /// The unit of each point's `x`.
    pub x_unit: Unit,
    /// That of its value and error.
    pub unit: Unit,
    /// In the order of `x`.
    pub points: Vec<Point>,
    #[serde(skip)]
    pub(crate) kind: Chart,
    /// What a simple system would give, and its name.
    #[serde(skip)]
    pub(crate) guide: Option<(&'static str, Vec<(f64, f64)>)>,
}

/// A row of a [`Table`].
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The middle of a bin, a lag, or a time.
    pub x: f64,
    /// The value there.
    pub value: f64,
    /// Its standard error, where there is one.
    pub error: Option<f64>,
}

/// Powers of the scenario's units of length and time, and of the radian. It prints as `length^2/time`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(pub(crate) [i32; 3]);

impl Unit {
    pub(crate) const NONE: Self = Self([0, 0, 0]);
    pub(crate) const LENGTH: Self = Self([1, 0, 0]);
    pub(crate) const TIME: Self = Self([0, 1, 0]);
    pub(crate) const ANGLE: Self = Self([0, 0, 1]);
    pub(crate) const SPEED: Self = Self([1, -1, 0]);

    /// With these names for the three units, and this sign for a square.
    pub(crate) fn spelt(self, names: [&str; 3], square: &str) -> String {
        let product = |sign: i32| {
            let factors = self.0.iter().zip(names).filter(|&(power, _)| power.signum() == sign);
            factors
                .map(|(power, name)| {
                    format!("{name}{}", if power.abs() == 2 { square } else { "" })
                })
                .collect::<String>()
        };
        match (product(1), product(-1)) {
            (above, below) if below.is_empty() => above,
            (above, below) => format!("{}/{below}", if above.is_empty() { "1" } else { &above }),
        }
    }

    /// Its size, for these units of length and time.
    pub(crate) fn size(self, length: f64, time: f64) -> f64 {
        length.powi(self.0[0]) * time.powi(self.0[1])
    }
}

impl std::fmt::Display for Unit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&self.spelt(["length", "time", "rad"], "^2"))
    }
}

impl Serialize for Unit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The parts of the page, in order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Flow,
    Positions,
    Orientations,
    Structure,
    Motion,
    Health,
}

/// A kind of [`Measurement`].
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    pub section: Section,
    pub name: &'static str,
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

pub const ACCEPTANCE: Quantity =
    Quantity::new(Section::Health, "acceptance", "Share of moves taken", Unit::NONE);

/// A kind of [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Chart {
    pub title: &'static str,
    pub x: (&'static str, Unit),
    pub y: Quantity,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Curve,
    /// Shown on a logarithmic axis too.
    Distribution,
    /// Points, with both axes logarithmic.
    PowerLaw,
    /// A function of time, which shows the transient too.
    Trace,
}

/// Results as they are collected. Observers give lengths in blob radii, and times in the scenario's unit.
pub struct Findings {
    length: f64,
    pub estimates: Vec<Measurement>,
    pub tables: Vec<Table>,
    pub warnings: Vec<String>,
    /// What changes too slowly for its error to be trusted.
    slow: Vec<String>,
}

impl Findings {
    pub fn new(units: Units) -> Self {
        Self {
            length: units.length,
            estimates: Vec::new(),
            tables: Vec::new(),
            warnings: Vec::new(),
            slow: Vec::new(),
        }
    }

    pub fn estimate(
        &mut self,
        kind: Quantity,
        group: Option<&str>,
        found: Option<Estimate>,
        lag: Option<f64>,
    ) {
        let Some(found) = found.filter(|found| found.value.is_finite()) else { return };
        let Point { value, error, .. } = point(0.0, found.scaled(kind.unit.size(self.length, 1.0)));
        let group = group.map(str::to_owned);
        self.estimates.push(Measurement {
            name: kind.name,
            group,
            value,
            error,
            unit: kind.unit,
            lag,
            kind,
        });
    }

    /// Notes the independent frames that a quantity's mean rests on.
    pub fn rests_on(&mut self, quantity: String, effective_frames: f64) {
        if effective_frames < MIN_EFFECTIVE_FRAMES {
            self.slow.push(quantity);
        }
    }

    pub fn warn_of_slow_quantities(&mut self) {
        if !self.slow.is_empty() {
            self.warnings.push(format!(
   "there are fewer than {MIN_EFFECTIVE_FRAMES} independent frames of {}. A mean of so few may still remember the start, and its \
    error may be too small; run for longer, or add replicas", self.slow.join(", or of ")));
        }
    }

    /// A number that has no error.
    pub fn count(&mut self, kind: Quantity, value: f64) {
        self.estimate(kind, None, Some(Estimate { value, error: f64::INFINITY }), None);
    }

    pub fn table(
        &mut self,
        kind: Chart,
        group: Option<&str>,
        points: impl IntoIterator<Item = (f64, Estimate)>,
        guide: Option<(&'static str, &dyn Fn(f64) -> f64)>,
    ) {
        let [x_size, size] = [kind.x.1, kind.y.unit].map(|unit| unit.size(self.length, 1.0));
        let points: Vec<_> = points.into_iter().filter(|(_, y)| y.value.is_finite()).collect();
        if points.is_empty() {
            return;
        }
        self.tables.push(Table {
            name: kind.y.name,
            group: group.map(str::to_owned),
            x_unit: kind.x.1,
            unit: kind.y.unit,
            guide: guide.map(|(name, law)| {
                (name, points.iter().map(|&(x, _)| (x_size * x, size * law(x))).collect())
            }),
            points: points.into_iter().map(|(x, y)| point(x_size * x, y.scaled(size))).collect(),
            kind,
        });
    }
}

fn point(x: f64, found: Estimate) -> Point {
    Point { x, value: found.value, error: Some(found.error).filter(|error| error.is_finite()) }
}
