//! Which way each body's axis points.

use multiblob_model::Suspension;
use std::f64::consts::{FRAC_PI_2, PI};

use multiblob_analysis::{Profile, Series, nematic_order};

use multiblob_lie::Vec3;

use crate::observer::{Group, Observer};
use crate::results::{Chart, Findings, Quantity, Section, Shape, Unit};
use crate::source::{Snapshot, Survey};
use crate::tallies::{Bins, Pools, Trace};

const BINS: usize = 60;

const fn chart(title: &'static str, name: &'static str) -> Chart {
    let y = Quantity::new(Section::Orientations, name, "probability density", Unit([0, 0, -1]));
    Chart { title, x: ("θ", Unit::ANGLE), y, shape: Shape::Distribution }
}

/// For y and for z.
const TILTS: [Chart; 2] =
    [chart("Angle between the axis and y", "tilt"), chart("Angle between the axis and z", "tilt")];
const ELEVATIONS: [Chart; 2] = [
    chart("Angle between the axis and the xz plane", "elevation"),
    chart("Angle between the axis and the xy plane", "elevation"),
];
const ALIGNMENTS: [Quantity; 2] = [
    Quantity::new(Section::Orientations, "alignment", "Alignment with y, ⟨P₂(axis·y)⟩", Unit::NONE),
    Quantity::new(Section::Orientations, "alignment", "Alignment with z, ⟨P₂(axis·z)⟩", Unit::NONE),
];
const ORDER: Quantity =
    Quantity::new(Section::Orientations, "nematic_order", "Nematic order S", Unit::NONE);
const ORDER_TRACE: Chart =
    Chart { title: "Nematic order", x: ("time", Unit::TIME), y: ORDER, shape: Shape::Trace };

pub struct Orientations {
    group: Group,
    /// In the body's frame.
    axis: Vec3,
    /// Whether angles refer to z, and not to y.
    from_z: bool,
    /// Whether they are from the plane across that direction.
    from_plane: bool,
    bins: Bins,
    /// The bins, and the alignment.
    profile: Profile,
    order: Series,
    pools: Pools,
    order_trace: Trace,
    /// Of the alignment, and of the nematic order.
    effective_frames: [f64; 2],
}

impl Orientations {
    /// For a group that can turn.
    pub fn new(suspension: &Suspension, group: &Group, survey: &Survey) -> Option<Self> {
        let given = &suspension.groups[group.index];
        let shape = suspension.bodies.shape(group.bodies.start);
        let axis = given.axis.unwrap_or_else(|| shape.long_axis());
        let channel = suspension.interactions.boundaries.channel().is_some();
        let from_plane = channel || given.has_like_ends;
        (shape.rank() > 3).then(|| Self {
            group: group.clone(),
            axis: axis / axis.norm(),
            from_z: suspension.interactions.boundaries.box_size().is_none()
                || (!channel && suspension.interactions.gravity.z != 0.0),
            from_plane,
            bins: Bins { start: 0.0, end: if from_plane { FRAC_PI_2 } else { PI }, count: BINS },
            profile: Profile::new(0, 0),
            order: Series::default(),
            pools: Pools::default(),
            order_trace: Trace::new(survey),
            effective_frames: [0.0; 2],
        })
    }

    fn axes<'a>(&self, snapshot: &'a Snapshot) -> impl ExactSizeIterator<Item = Vec3> + use<'a> {
        let axis = self.axis;
        snapshot.poses[self.group.bodies.clone()]
            .iter()
            .map(move |pose| pose.orientation.rotate(axis))
    }

    fn trace_order(&mut self, snapshot: &Snapshot) -> f64 {
        let order = nematic_order(self.axes(snapshot));
        self.order_trace.push(snapshot.index, snapshot.frame.time, order);
        order
    }
}

impl Observer for Orientations {
    fn start_replica(&mut self, _: u64) {
        (self.profile, self.order) =
            (Profile::new(BINS + 1, self.group.bodies.len()), Series::default());
    }

    fn skip(&mut self, snapshot: &Snapshot) {
        self.trace_order(snapshot);
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        for (body, axis) in self.axes(snapshot).enumerate() {
            let along = if self.from_z { axis.z } else { axis.y }.clamp(-1.0, 1.0);
            if let Some(bin) =
                self.bins.of(if self.from_plane { along.abs().asin() } else { along.acos() })
            {
                self.profile.add(body, bin, self.bins.width().recip());
            }
            self.profile.add(body, BINS, 1.5 * along * along - 0.5);
        }
        self.profile.end_frame();
        let order = self.trace_order(snapshot);
        self.order.push(order);
    }

    fn end_replica(&mut self) {
        let mut estimates = self.profile.estimates();
        estimates.push(self.order.estimate());
        self.pools.push(estimates, self.profile.frames());
        self.effective_frames[0] += self.profile.effective_frames(BINS);
        self.effective_frames[1] += self.order.effective_samples();
    }

    fn report(&self, findings: &mut Findings) {
        let (name, reference) = (Some(&self.group.name[..]), usize::from(self.from_z));
        let isotropic = |angle: f64| if self.from_plane { angle.cos() } else { 0.5 * angle.sin() };
        let kind = if self.from_plane { ELEVATIONS } else { TILTS }[reference];
        findings.table(kind, name, self.bins.points(&self.pools), Some(("isotropic", &isotropic)));
        findings.estimate(ALIGNMENTS[reference], name, self.pools.get(BINS), None);
        findings
            .rests_on(format!("the alignment of `{}`", self.group.name), self.effective_frames[0]);
        if self.group.bodies.len() > 1 {
            findings.rests_on(
                format!("the nematic order of `{}`", self.group.name),
                self.effective_frames[1],
            );
            findings.estimate(ORDER, name, self.pools.get(BINS + 1), None);
            findings.table(ORDER_TRACE, name, self.order_trace.points(), None);
        }
    }
}
