//! The pair correlation g(r) of the tracking points.
//!
//! It needs a density to compare with, and so measures distances only along the axes that have a period or two walls.

use std::ops::Range;

use multiblob_analysis::{PairCorrelation, PairSpace};
use multiblob_geometry::{Axis, Boundaries};
use multiblob_model::Suspension;

use crate::findings::{Findings, Law};
use crate::kinds::{Chart, ChartStyle, Quantity, Section, Variable};
use crate::observer::{Group, Observer};
use crate::source::Snapshot;
use crate::survey::Survey;
use crate::tallies::{Bins, Pools};
use crate::unit::Unit;

const BINS: usize = 80;
/// The largest r, if the box allows it, in body diameters or in mean spacings, whichever are longer. The cost grows as
/// its cube in a box.
const RANGE_IN_SPACINGS: f64 = 4.0;

/// The chart of g(r). Each space has its own title, so that an overlay never joins curves of unlike distances.
fn chart(space: PairSpace) -> Chart {
    let title = match space {
        PairSpace::Box => "Pair correlation",
        PairSpace::Plane => "Pair correlation in the plane of the wall",
        PairSpace::Line(Axis::X) => "Pair correlation along x",
        PairSpace::Line(Axis::Y) => "Pair correlation along y",
        PairSpace::Line(Axis::Z) => "Pair correlation along z",
    };
    Chart {
        title,
        x: Variable { label: "r", unit: Unit::LENGTH },
        y: Quantity::new(Section::Structure, "pair_correlation", "g(r)", Unit::NONE),
        style: ChartStyle::Curve,
    }
}

/// The observer of g(r) among one set of bodies. Lengths are in blob radii.
pub struct Structure {
    /// The name of the group, or `None` for all bodies together.
    name: Option<String>,
    bodies: Range<usize>,
    boundaries: Boundaries,
    space: PairSpace,
    /// A range that holds every tracking point's height over the lower wall.
    heights: Range<f64>,
    /// The bins of the distance r.
    bins: Bins,
    /// The pairs of the current replica.
    pairs: Option<PairCorrelation>,
    /// The value of g in each bin, over the finished replicas. Each is weighted by the pairs of its ideal gas, so that
    /// the mean is the ratio of all pairs to all ideal pairs.
    pools: Pools,
}

impl Structure {
    /// An observer for each group, and one for all bodies together if there are several groups.
    pub fn all(suspension: &Suspension, groups: &[Group], survey: &Survey) -> Vec<Self> {
        let mut heights = 0.0_f64..0.0;
        for &[lowest, highest] in &survey.heights {
            heights = heights.start.min(lowest)..heights.end.max(highest);
        }
        let observer = |name, bodies| Self::new(suspension, name, bodies, heights.clone());
        let mut all = Vec::new();
        for group in groups {
            all.extend(observer(Some(group.name.clone()), group.bodies.clone()));
        }
        if groups.len() > 1 {
            all.extend(observer(None, 0..suspension.bodies.count()));
        }
        all
    }

    /// An observer for these `bodies`, if there are two or more and some axis repeats.
    fn new(
        suspension: &Suspension,
        name: Option<String>,
        bodies: Range<usize>,
        heights: Range<f64>,
    ) -> Option<Self> {
        if bodies.len() < 2 {
            return None;
        }
        let boundaries = suspension.interactions.boundaries;
        let space = PairSpace::of(&boundaries)?;
        let (_, shortest_period) = boundaries.shortest_period()?;
        let mean_spacing = space.mean_spacing(&boundaries, bodies.len());
        let diameters = bodies.clone().map(|body| suspension.bodies.shape(body).diameter());
        let spacing = diameters.fold(mean_spacing, f64::max);
        let range = (RANGE_IN_SPACINGS * spacing).min(0.5 * shortest_period);
        Some(Self {
            name,
            bodies,
            boundaries,
            space,
            heights,
            bins: Bins { start: 0.0, end: range, count: BINS },
            pairs: None,
            pools: Pools::default(),
        })
    }
}

impl Observer for Structure {
    fn start_replica(&mut self, _: u64) {
        self.pairs = PairCorrelation::new(
            self.boundaries,
            self.heights.clone(),
            self.bodies.len(),
            self.bins.end,
            self.bins.count,
        );
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        if let Some(pairs) = &mut self.pairs {
            let poses = &snapshot.poses[self.bodies.clone()];
            let positions: Vec<_> = poses.iter().map(|pose| pose.position).collect();
            pairs.push(&positions);
        }
    }

    fn end_replica(&mut self) {
        for (index, bin) in self.pairs.iter().flat_map(PairCorrelation::bins).enumerate() {
            self.pools.push_one(index, bin.correlation, bin.ideal_pairs);
        }
    }

    fn report(&self, findings: &mut Findings) {
        let ideal_gas = Law { name: "ideal gas", value_at: &|_| 1.0 };
        let points = self.bins.points(&self.pools, 1.0);
        findings.table(chart(self.space), self.name.as_deref(), points, Some(ideal_gas));
    }
}
