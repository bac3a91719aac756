//! g(r) of the tracking points. An open domain has no density to compare with, and so no g(r).

use multiblob_model::Suspension;
use std::ops::Range;

use multiblob_analysis::PairCorrelation;
use multiblob_geometry::Boundaries;

use crate::observer::{Group, Observer};
use crate::results::{Chart, Findings, Quantity, Section, Shape, Unit};
use crate::source::{Snapshot, Survey};
use crate::tallies::{Bins, Pools};

const BINS: usize = 80;
/// The range, if the box allows, in diameters or mean spacings. Its cube sets the cost.
const REACH: f64 = 4.0;

const CHART: Chart = Chart {
    title: "Pair correlation",
    x: ("r", Unit::LENGTH),
    y: Quantity::new(Section::Structure, "pair_correlation", "g(r)", Unit::NONE),
    shape: Shape::Curve,
};

pub struct Structure {
    name: Option<String>,
    bodies: Range<usize>,
    domain: Boundaries,
    across: Range<f64>,
    bins: Bins,
    pairs: Option<PairCorrelation>,
    frames: u64,
    pools: Pools,
}

impl Structure {
    /// Within each group, and among all bodies if there are several.
    pub fn all(
        suspension: &Suspension,
        groups: &[Group],
        survey: &Survey,
    ) -> impl Iterator<Item = Self> {
        let domain = suspension.interactions.boundaries;
        let across = survey
            .heights
            .iter()
            .fold(0.0..0.0, |all: Range<f64>, &[low, high]| all.start.min(low)..all.end.max(high));
        let whole = (groups.len() > 1).then(|| (None, 0..suspension.bodies.count()));
        let sets = groups
            .iter()
            .map(|group| (Some(group.name.clone()), group.bodies.clone()))
            .chain(whole);
        sets.filter(|(_, bodies)| bodies.len() > 1).filter_map(move |(name, bodies)| {
            let spacing = (domain.box_size()?.iter().product::<f64>() / bodies.len() as f64).cbrt();
            let largest = bodies
                .clone()
                .map(|body| suspension.bodies.shape(body).diameter())
                .fold(spacing, f64::max);
            let bins = Bins {
                start: 0.0,
                end: (REACH * largest).min(0.5 * domain.shortest_period()?.1),
                count: BINS,
            };
            Some(Self {
                name,
                bodies,
                domain,
                across: across.clone(),
                bins,
                pairs: None,
                frames: 0,
                pools: Pools::default(),
            })
        })
    }
}

impl Observer for Structure {
    fn start_replica(&mut self, frames: u64) {
        (self.pairs, self.frames) = (
            PairCorrelation::new(
                self.domain,
                self.across.clone(),
                self.bodies.len(),
                self.bins.end,
                BINS,
            ),
            frames,
        );
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        let positions: Vec<_> =
            snapshot.poses[self.bodies.clone()].iter().map(|pose| pose.position).collect();
        self.pairs.iter_mut().for_each(|pairs| pairs.push(&positions));
    }

    fn end_replica(&mut self) {
        self.pairs.iter().for_each(|pairs| self.pools.push(pairs.estimates(), self.frames));
    }

    fn report(&self, findings: &mut Findings) {
        findings.table(
            CHART,
            self.name.as_deref(),
            self.bins.points(&self.pools),
            Some(("ideal gas", &|_| 1.0)),
        );
    }
}
