//! The distribution of the tracking points across the walls, or along each periodic axis if there is no wall.

use multiblob_analysis::Profile;
use multiblob_geometry::{Axis, Boundaries};
use multiblob_model::Suspension;

use crate::findings::{Findings, Law};
use crate::kinds::{Chart, ChartStyle, Quantity, Section, Variable};
use crate::observer::{Group, Observer};
use crate::source::Snapshot;
use crate::survey::Survey;
use crate::tallies::{Bins, Pools};
use crate::unit::Unit;

/// The number of bins along the normal of the walls.
const BINS_ACROSS_WALLS: usize = 100;
/// The number of bins along a periodic axis, where there is seldom fine structure.
const PERIODIC_BINS: usize = 32;

const MEAN_HEIGHT: Quantity =
    Quantity::new(Section::Positions, "mean_height", "Mean height", Unit::LENGTH);
const WALL_DISTANCE: Quantity = Quantity::new(
    Section::Positions,
    "mean_wall_distance",
    "Mean distance from the nearer wall",
    Unit::LENGTH,
);

/// The chart of the probability density along `axis`.
fn density_chart(axis: Axis) -> Chart {
    let (title, label, name) = match axis {
        Axis::X => ("Positions along x", "x", "profile_x"),
        Axis::Y => ("Positions along y", "y", "profile_y"),
        Axis::Z => ("Positions along z", "z", "profile_z"),
    };
    Chart {
        title,
        x: Variable { label, unit: Unit::LENGTH },
        y: Quantity::new(Section::Positions, name, "probability density", Unit::PER_LENGTH),
        style: ChartStyle::Curve,
    }
}

/// The observer of one group's tracking points along one axis. Lengths are in blob radii.
///
/// It numbers its quantities thus: the probability density in each bin, then the height over the lower wall, and then
/// the distance from the nearest wall.
pub struct Positions {
    group: Group,
    boundaries: Boundaries,
    axis: Axis,
    bins: Bins,
    /// The quantities in the current replica.
    profile: Profile,
    /// The quantities over the finished replicas.
    pools: Pools,
    /// The number of independent frames that the mean height and the mean distance from the nearest wall rest on.
    effective_frames: f64,
}

impl Positions {
    /// An observer for the normal of the walls, if there are any, and otherwise one for each periodic axis.
    pub fn all(suspension: &Suspension, group: &Group, survey: &Survey) -> Vec<Self> {
        let boundaries = suspension.interactions.boundaries;
        let observer = |axis, bins| Self {
            group: group.clone(),
            boundaries,
            axis,
            bins,
            profile: Profile::new(0, 0),
            pools: Pools::default(),
            effective_frames: 0.0,
        };
        if let Some(normal) = boundaries.wall_axis() {
            let [start, end] = survey.heights[group.index];
            return vec![observer(normal, Bins { start, end, count: BINS_ACROSS_WALLS })];
        }
        let if_periodic = |axis| {
            let period = boundaries.along(axis).period()?;
            Some(observer(axis, Bins { start: 0.0, end: period, count: PERIODIC_BINS }))
        };
        Axis::ALL.into_iter().filter_map(if_periodic).collect()
    }

    fn is_across_walls(&self) -> bool {
        self.boundaries.wall_axis() == Some(self.axis)
    }

    /// The number of the quantity that is the height over the lower wall.
    fn height_index(&self) -> usize {
        self.bins.count
    }

    /// The number of the quantity that is the distance from the nearest wall. It is the last quantity.
    fn wall_distance_index(&self) -> usize {
        self.bins.count + 1
    }
}

impl Observer for Positions {
    fn start_replica(&mut self, _: u64) {
        self.profile = Profile::new(self.wall_distance_index() + 1, self.group.bodies.len());
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        let period = self.boundaries.along(self.axis).period();
        for (body, pose) in snapshot.poses[self.group.bodies.clone()].iter().enumerate() {
            let coordinate = self.axis.of(pose.position);
            let wrapped = period.map_or(coordinate, |period| coordinate.rem_euclid(period));
            if let Some(bin) = self.bins.index_of(wrapped) {
                self.profile.add(body, bin, self.bins.width().recip());
            }
            if self.is_across_walls() {
                let wall_distance = self.boundaries.clearance(pose.position);
                self.profile.add(body, self.height_index(), coordinate);
                self.profile.add(body, self.wall_distance_index(), wall_distance);
            }
        }
        self.profile.end_frame();
    }

    fn end_replica(&mut self) {
        self.pools.push(self.profile.estimates(), self.profile.frames());
        // A body that seldom changes walls has a slow height, though its distance from the nearer wall may be fast.
        let of_height = self.profile.effective_frames(self.height_index());
        let of_distance = self.profile.effective_frames(self.wall_distance_index());
        self.effective_frames += of_height.min(of_distance);
    }

    fn report(&self, findings: &mut Findings) {
        let name = Some(self.group.name.as_str());
        let boundary = self.boundaries.along(self.axis);

        // A uniform density needs an axis of finite extent.
        let uniform_density = |_| (self.bins.end - self.bins.start).recip();
        let uniform =
            boundary.extent().map(|_| Law { name: "uniform", value_at: &uniform_density });
        let densities = self.bins.densities(&self.pools, self.group.bodies.len());
        findings.table(density_chart(self.axis), name, densities, uniform);

        if self.is_across_walls() {
            findings.estimate(MEAN_HEIGHT, name, self.pools.get(self.height_index()), None);
            // Above a lone wall, the distance from it would only repeat the height.
            if self.boundaries.channel().is_some() {
                let wall_distance = self.pools.get(self.wall_distance_index());
                findings.estimate(WALL_DISTANCE, name, wall_distance, None);
            }
            let quantity = format!("the height of `{}`", self.group.name);
            findings.check_effective_frames(quantity, self.effective_frames);
        }
    }
}
