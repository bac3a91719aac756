//! The distribution of the directions in which the bodies' axes point, and their nematic order.
//!
//! With u for a body's unit axis and n for a reference axis of the lab, the alignment is ⟨P₂(u·n)⟩, where
//! P₂(c) = (3c² − 1)/2.

use std::f64::consts::{FRAC_PI_2, PI};

use multiblob_analysis::{Profile, Series, nematic_order};
use multiblob_geometry::Axis;
use multiblob_lie::Vec3;
use multiblob_model::Suspension;

use crate::findings::{Findings, Law};
use crate::kinds::{Chart, ChartStyle, Quantity, Section, Variable};
use crate::observer::{Group, Observer};
use crate::source::Snapshot;
use crate::survey::Survey;
use crate::tallies::{Bins, Pools, Trace};
use crate::unit::Unit;

/// The number of bins of the angle. The probability density in each is the quantity of the bin's number.
const BINS: usize = 60;
/// The number of the quantity that is the alignment.
const ALIGNMENT_INDEX: usize = BINS;
/// The number of the quantity that is the nematic order.
const ORDER_INDEX: usize = BINS + 1;

const ORDER: Quantity =
    Quantity::new(Section::Orientations, "nematic_order", "Nematic order S", Unit::NONE);
const ORDER_TRACE: Chart =
    Chart { title: "Nematic order", x: Variable::TIME, y: ORDER, style: ChartStyle::Trace };

/// The angle θ that describes a body's axis u, in radians.
#[derive(Clone, Copy)]
enum Angle {
    /// The angle from the reference axis n: θ = acos(u·n), from 0 to π.
    Tilt,
    /// The angle from the plane normal to n: θ = asin |u·n|, from 0 to π/2. It is equal for u and −u.
    Elevation,
}

impl Angle {
    /// The angle for a given u·n.
    fn of(self, projection: f64) -> f64 {
        match self {
            Self::Tilt => projection.acos(),
            Self::Elevation => projection.abs().asin(),
        }
    }

    fn largest(self) -> f64 {
        match self {
            Self::Tilt => PI,
            Self::Elevation => FRAC_PI_2,
        }
    }

    /// The probability density of the angle at `theta`, per radian, if all directions are equally likely.
    fn isotropic_density(self, theta: f64) -> f64 {
        match self {
            Self::Tilt => 0.5 * theta.sin(),
            Self::Elevation => theta.cos(),
        }
    }

    /// The chart of the angle's probability density.
    fn chart(self, reference: Axis) -> Chart {
        let title = match (self, reference) {
            (Self::Tilt, Axis::X) => "Angle between the axis and x",
            (Self::Tilt, Axis::Y) => "Angle between the axis and y",
            (Self::Tilt, Axis::Z) => "Angle between the axis and z",
            (Self::Elevation, Axis::X) => "Angle between the axis and the yz plane",
            (Self::Elevation, Axis::Y) => "Angle between the axis and the xz plane",
            (Self::Elevation, Axis::Z) => "Angle between the axis and the xy plane",
        };
        let name = match self {
            Self::Tilt => "tilt",
            Self::Elevation => "elevation",
        };
        Chart {
            title,
            x: Variable { label: "θ", unit: Unit::ANGLE },
            y: Quantity::new(Section::Orientations, name, "probability density", Unit::PER_ANGLE),
            style: ChartStyle::Distribution,
        }
    }
}

/// The kind of result that is the alignment with a `reference` axis.
fn alignment_with(reference: Axis) -> Quantity {
    let label = match reference {
        Axis::X => "Alignment with x, ⟨P₂(axis·x)⟩",
        Axis::Y => "Alignment with y, ⟨P₂(axis·y)⟩",
        Axis::Z => "Alignment with z, ⟨P₂(axis·z)⟩",
    };
    Quantity::new(Section::Orientations, "alignment", label, Unit::NONE)
}

/// The axis of the lab that angles refer to: the normal of the walls. Without walls, it is z if the fluid is open or
/// gravity acts along z, and otherwise y, the axis along which a shear flow varies.
fn reference_axis(suspension: &Suspension) -> Axis {
    let boundaries = suspension.interactions.boundaries;
    match boundaries.wall_axis() {
        Some(normal) => normal,
        None if boundaries.has_open_axis() || has_weight_along_z(suspension) => Axis::Z,
        None => Axis::Y,
    }
}

/// The observer of the directions of one group's bodies.
pub struct Orientations {
    group: Group,
    /// The unit axis u, in the body's frame.
    body_axis: Vec3,
    /// The reference axis n.
    reference: Axis,
    angle: Angle,
    bins: Bins,
    /// The density in each bin, and the alignment, in the current replica.
    profile: Profile,
    /// The nematic order of each frame that counts, in the current replica.
    order: Series,
    /// The density in each bin, the alignment and the nematic order, over the finished replicas.
    pools: Pools,
    /// The nematic order against time, with the transient.
    order_trace: Trace,
    /// The number of independent frames that the alignment rests on.
    effective_alignment_frames: f64,
    /// The number of independent frames that the nematic order rests on.
    effective_order_frames: f64,
}

impl Orientations {
    /// An observer for `group`, unless its shape cannot turn.
    pub fn new(suspension: &Suspension, group: &Group, survey: &Survey) -> Option<Self> {
        let settings = &suspension.groups[group.index];
        let shape = suspension.bodies.shape(group.bodies.start);
        if !shape.can_turn() {
            return None;
        }
        let body_axis = settings.axis.unwrap_or_else(|| shape.long_axis());
        let is_in_channel = suspension.interactions.boundaries.channel().is_some();
        let angle =
            if is_in_channel || settings.has_like_ends { Angle::Elevation } else { Angle::Tilt };
        Some(Self {
            group: group.clone(),
            body_axis: body_axis / body_axis.norm(),
            reference: reference_axis(suspension),
            angle,
            bins: Bins { start: 0.0, end: angle.largest(), count: BINS },
            profile: Profile::new(0, 0),
            order: Series::default(),
            pools: Pools::default(),
            order_trace: Trace::new(&survey.timeline),
            effective_alignment_frames: 0.0,
            effective_order_frames: 0.0,
        })
    }

    /// The unit axis u of each body of the group, in the lab frame.
    fn axes<'a>(&self, snapshot: &'a Snapshot) -> impl ExactSizeIterator<Item = Vec3> + use<'a> {
        let body_axis = self.body_axis;
        let poses = &snapshot.poses[self.group.bodies.clone()];
        poses.iter().map(move |pose| pose.orientation.rotate(body_axis))
    }
}

impl Observer for Orientations {
    fn start_replica(&mut self, _: u64) {
        self.profile = Profile::new(ALIGNMENT_INDEX + 1, self.group.bodies.len());
        self.order = Series::default();
    }

    fn skip(&mut self, snapshot: &Snapshot) {
        let order = nematic_order(self.axes(snapshot));
        self.order_trace.push(snapshot, order);
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        for (body, axis) in self.axes(snapshot).enumerate() {
            let projection = self.reference.of(axis).clamp(-1.0, 1.0);
            if let Some(bin) = self.bins.index_of(self.angle.of(projection)) {
                self.profile.add(body, bin, self.bins.width().recip());
            }
            self.profile.add(body, ALIGNMENT_INDEX, 1.5 * projection * projection - 0.5);
        }
        self.profile.end_frame();
        let order = nematic_order(self.axes(snapshot));
        self.order_trace.push(snapshot, order);
        self.order.push(order);
    }

    fn end_replica(&mut self) {
        let mut estimates = self.profile.estimates();
        estimates.push(self.order.cautious_estimate());
        self.pools.push(estimates, self.profile.frames());
        self.effective_alignment_frames += self.profile.effective_frames(ALIGNMENT_INDEX);
        self.effective_order_frames += self.order.cautious_effective_samples();
    }

    fn report(&self, findings: &mut Findings) {
        let name = Some(self.group.name.as_str());
        let isotropic =
            Law { name: "isotropic", value_at: &|theta| self.angle.isotropic_density(theta) };
        let chart = self.angle.chart(self.reference);
        let densities = self.bins.densities(&self.pools, self.group.bodies.len());
        findings.table(chart, name, densities, Some(isotropic));

        let alignment = self.pools.get(ALIGNMENT_INDEX);
        findings.estimate(alignment_with(self.reference), name, alignment, None);
        let quantity = format!("the alignment of `{}`", self.group.name);
        findings.check_effective_frames(quantity, self.effective_alignment_frames);

        // The nematic order of a single body is always 1.
        if self.group.bodies.len() > 1 {
            let quantity = format!("the nematic order of `{}`", self.group.name);
            findings.check_effective_frames(quantity, self.effective_order_frames);
            findings.estimate(ORDER, name, self.pools.get(ORDER_INDEX), None);
            findings.table(ORDER_TRACE, name, self.order_trace.points(), None);
        }
    }
}

/// Whether gravity pulls any group along z.
fn has_weight_along_z(suspension: &Suspension) -> bool {
    (0..suspension.groups.len()).any(|group| suspension.interactions.gravity_on(group).z != 0.0)
}
