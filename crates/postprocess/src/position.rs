//! Where the tracking points are, along each axis that has a profile.

use multiblob_analysis::Profile;
use multiblob_geometry::Boundaries;
use multiblob_model::Suspension;

use crate::observer::{Group, Observer};
use crate::results::{Chart, Findings, Quantity, Section, Shape, Unit};
use crate::source::{Snapshot, Survey};
use crate::tallies::{Bins, Pools};

const BINS: usize = 100;
/// Along a periodic axis, where there is seldom fine structure.
const PERIODIC_BINS: usize = 32;

const fn chart(title: &'static str, axis: &'static str, name: &'static str) -> Chart {
    let y = Quantity::new(Section::Positions, name, "probability density", Unit([-1, 0, 0]));
    Chart { title, x: (axis, Unit::LENGTH), y, shape: Shape::Curve }
}

const PROFILES: [Chart; 3] = [
    chart("Positions along x", "x", "profile_x"),
    chart("Positions along y", "y", "profile_y"),
    chart("Positions along z", "z", "profile_z"),
];
const MEAN_HEIGHT: Quantity =
    Quantity::new(Section::Positions, "mean_height", "Mean height", Unit::LENGTH);
const WALL_DISTANCE: Quantity = Quantity::new(
    Section::Positions,
    "mean_wall_distance",
    "Mean distance from the nearer wall",
    Unit::LENGTH,
);

pub struct Positions {
    group: Group,
    domain: Boundaries,
    axis: usize,
    bins: Bins,
    /// The bins, the coordinate, and the distance from the nearest wall.
    profile: Profile,
    pools: Pools,
    effective_frames: f64,
}

impl Positions {
    /// Across the walls, if there are any. Otherwise along each periodic axis.
    pub fn all(
        suspension: &Suspension,
        group: &Group,
        survey: &Survey,
    ) -> impl Iterator<Item = Self> {
        let (domain, [lowest, highest]) =
            (suspension.interactions.boundaries, survey.heights[group.index]);
        let axes: Vec<_> = match domain.wall_axis() {
            Some(axis) => vec![(axis.index(), Bins { start: lowest, end: highest, count: BINS })],
            None => (0..3)
                .filter_map(|axis| {
                    Some((
                        axis,
                        Bins { start: 0.0, end: domain.periods()[axis]?, count: PERIODIC_BINS },
                    ))
                })
                .collect(),
        };
        axes.into_iter().map(move |(axis, bins)| {
            let (group, profile, pools) = (group.clone(), Profile::new(0, 0), Pools::default());
            Self { group, domain, axis, bins, profile, pools, effective_frames: 0.0 }
        })
    }
}

impl Observer for Positions {
    fn start_replica(&mut self, _: u64) {
        self.profile = Profile::new(self.bins.count + 2, self.group.bodies.len());
    }

    fn observe(&mut self, snapshot: &Snapshot) {
        let period = self.domain.periods()[self.axis];
        for (body, pose) in snapshot.poses[self.group.bodies.clone()].iter().enumerate() {
            let coordinate = pose.position.to_array()[self.axis];
            if let Some(bin) =
                self.bins.of(period.map_or(coordinate, |period| coordinate.rem_euclid(period)))
            {
                self.profile.add(body, bin, self.bins.width().recip());
            }
            if period.is_none() {
                self.profile.add(body, self.bins.count, coordinate);
                self.profile.add(body, self.bins.count + 1, self.domain.clearance(pose.position));
            }
        }
        self.profile.end_frame();
    }

    fn end_replica(&mut self) {
        self.pools.push(self.profile.estimates(), self.profile.frames());
        self.effective_frames += self.profile.effective_frames(self.bins.count + 1);
    }

    fn report(&self, findings: &mut Findings) {
        let (name, uniform) =
            (Some(&self.group.name[..]), |_| (self.bins.end - self.bins.start).recip());
        let guide = self.domain.box_size().map(|_| ("uniform", &uniform as _));
        findings.table(PROFILES[self.axis], name, self.bins.points(&self.pools), guide);
        if !self.domain.has_walls() {
            return;
        }
        findings.estimate(MEAN_HEIGHT, name, self.pools.get(self.bins.count), None);
        if self.domain.box_size().is_some() {
            findings.estimate(WALL_DISTANCE, name, self.pools.get(self.bins.count + 1), None);
        }
        findings.rests_on(format!("the height of `{}`", self.group.name), self.effective_frames);
    }
}
