//! Hollow bodies that a group is meant to start inside, such as the wall of a droplet.

use std::collections::BTreeMap;

use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::{BLOB_DIAMETER, Bodies};

use crate::hollows::Hollows;
use crate::start::{Region, Start};

/// The share of a region that must lie in a hollow body, for that body to be meant as its container.
const CONTAINED_SHARE: f64 = 2.0 / 3.0;
/// The points along each side of a region by which that share is judged.
const POINTS_PER_SIDE: usize = 12;

/// A hollow body whose place is not left to chance, and which holds most of a group's region.
#[derive(Clone, Copy, Debug)]
pub struct Container {
    /// The number of the group that is placed inside.
    pub group: usize,
    /// The number of the hollow body.
    pub host: usize,
    /// The share of the group's region that is inside, up to 1.
    pub share: f64,
}

/// The containers among `bodies` that have these `starts`.
pub fn containers(bodies: &Bodies, starts: &[Start], boundaries: &Boundaries) -> Vec<Container> {
    let pinned: Vec<_> = bodies
        .groups()
        .zip(starts)
        .flat_map(|((_, members), start)| (0..members.len()).map(|index| pinned_pose(start, index)))
        .collect();
    let is_mixed =
        pinned.iter().any(Option::is_some) && starts.iter().any(|start| start.region().is_some());
    let Some(hollows) = is_mixed.then(|| Hollows::of(bodies)).flatten() else { return Vec::new() };
    let hosts = hollows.at(|body| pinned[body], boundaries);
    if hosts.is_empty() {
        return Vec::new();
    }

    let mut containers = Vec::new();
    for (group, start) in starts.iter().enumerate() {
        let Some(region) = start.region() else { continue };
        let mut points_in_host = BTreeMap::<usize, usize>::new();
        for point in lattice_in(region) {
            hosts.for_each_around(bodies.members(group).start, point, |host| {
                *points_in_host.entry(host).or_default() += 1;
            });
        }
        for (host, points) in points_in_host {
            let share = points as f64 / POINTS_PER_SIDE.pow(3) as f64;
            if share >= CONTAINED_SHARE {
                containers.push(Container { group, host, share });
            }
        }
    }
    containers
}

/// The pose of a group's body of this `index`, if it is given, or if the group's region is hardly more than a point.
fn pinned_pose(start: &Start, index: usize) -> Option<Pose> {
    match *start {
        Start::At(ref poses) => poses.get(index).copied(),
        Start::Within([low, high]) => ((high - low).norm() < BLOB_DIAMETER)
            .then(|| Pose::new(0.5 * (low + high), UnitQuaternion::IDENTITY)),
    }
}

/// Evenly spaced points that fill a region.
fn lattice_in([low, high]: Region) -> impl Iterator<Item = Vec3> {
    let sides = (high - low).to_array();
    (0..POINTS_PER_SIDE.pow(3)).map(move |index| {
        let offset = |axis: usize| {
            let step = index / POINTS_PER_SIDE.pow(axis as u32) % POINTS_PER_SIDE;
            sides[axis] * (step as f64 + 0.5) / POINTS_PER_SIDE as f64
        };
        low + Vec3::from([0, 1, 2].map(offset))
    })
}
