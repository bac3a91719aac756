//! Random sequential placement: each body is tried at uniform poses until it overlaps nothing. Once that
//! takes too long, the rest go where they overlap least, and the crowd is pushed apart.

use multiblob_forces::Interactions;
use multiblob_geometry::CellList;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{Bodies, Shape};
use rand::{Rng, RngExt};

use crate::separation::separate;

const ATTEMPTS: usize = 20_000;

/// Of the attempts that are clear of the walls, those spent on finding a free place, and those spent on a
/// body in a crowd.
const PATIENCE: usize = 1000;
pub(crate) const PATIENCE_IN_CROWD: usize = 10;

/// With more overlaps for each blob, the bodies take up more than all the room.
const HOPELESS_OVERLAPS: usize = 6;

/// The first attempts also keep each blob's energy with the walls under this many kT. Among many
/// bodies, one would otherwise graze a singular potential, and the first step be halved many times.
const CAREFUL_ATTEMPTS: usize = 1000;
const CAREFUL_WALL_ENERGY: f64 = 2.0;

/// Where the bodies of a group start. Poses and regions locate tracking points.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// At these poses, one for each body.
    At(Vec<Pose>),
    /// At random in the box with these lowest and highest corners.
    Within([Vec3; 2]),
}

/// A group did not fit into its region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the bodies found no room without overlapping each other or a wall, not even when pushed apart; {placed} fitted as they fell"
)]
pub struct NoRoom {
    /// The group.
    pub group: usize,
    /// How many of its bodies were placed before the first that did not fit.
    pub placed: usize,
    /// Whether even one body alone found no pose that is clear of the walls.
    pub hits_wall: bool,
}

/// The tracking points' poses, from one [`Start`] for each group.
///
/// No blob of a randomly placed body overlaps a wall or a blob of any other body.
pub fn place(
    bodies: &Bodies,
    starts: &[Start],
    interactions: &Interactions,
    kt: f64,
    key: Key,
) -> Result<Vec<Pose>, NoRoom> {
    let mut poses = vec![Pose::default(); bodies.count()];
    let mut occupied = CellList::new(2.0, &interactions.boundaries);
    for ((shape, members), start) in bodies.groups().zip(starts) {
        let Start::At(given) = start else { continue };
        for (body, &pose) in members.zip(given) {
            poses[body] = pose;
            occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
        }
    }

    let mut search = Search { interactions, kt, generator: key.generator(Purpose::Placement, 0) };
    // Where the bodies first failed to fit as they fell.
    let mut crowded = None;
    for (group, ((shape, members), start)) in bodies.groups().zip(starts).enumerate() {
        let &Start::Within(region) = start else { continue };
        for (placed, body) in members.enumerate() {
            let (patience, no_room) = match crowded {
                None => (PATIENCE, NoRoom { group, placed, hits_wall: false }),
                Some(no_room) => (PATIENCE_IN_CROWD, no_room),
            };
            let (pose, overlaps) = search
                .best_pose(shape, region, &occupied, patience)
                .ok_or(NoRoom { group, placed, hits_wall: true })?;
            if overlaps > HOPELESS_OVERLAPS * shape.arms().len() {
                return Err(no_room);
            }
            crowded = crowded.or((overlaps > 0).then_some(no_room));
            poses[body] = pose;
            occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
        }
    }
    match crowded {
        None => Ok(poses),
        Some(no_room) => separate(bodies, &poses, starts, &mut search).ok_or(no_room),
    }
}

pub(crate) struct Search<'a, R> {
    pub interactions: &'a Interactions,
    kt: f64,
    generator: R,
}

impl<R: Rng> Search<'_, R> {
    /// A tracked pose that is clear of the walls, and its number of overlapping pairs of blobs: the first
    /// with none, or else the best.
    pub(crate) fn best_pose(
        &mut self,
        shape: &Shape,
        [low, high]: [Vec3; 2],
        occupied: &CellList,
        patience: usize,
    ) -> Option<(Pose, usize)> {
        let Self { interactions, kt, generator } = self;
        let attempt = |attempt: usize| {
            let offset = (high - low).to_array().map(|side| side * generator.random::<f64>());
            let pose = Pose::new(low + Vec3::from(offset), UnitQuaternion::random(generator));
            let careful = attempt < CAREFUL_ATTEMPTS && *kt > 0.0;
            let is_clear = |position: Vec3| {
                interactions.boundaries.clearance(position) > 1.0
                    && !(careful && interactions.with_walls(position).0 > CAREFUL_WALL_ENERGY * *kt)
            };
            blob_positions(shape, pose).all(is_clear).then_some(pose)
        };
        let mut best: Option<(Pose, usize)> = None;
        for pose in (0..ATTEMPTS).filter_map(attempt).take(patience) {
            let (mut overlaps, to_beat) = (0, best.map_or(usize::MAX, |(_, overlaps)| overlaps));
            let is_better = blob_positions(shape, pose).all(|position| {
                occupied.for_each_near(usize::MAX, position, |_, _| overlaps += 1);
                overlaps < to_beat
            });
            if is_better {
                best = Some((pose, overlaps));
            }
            if overlaps == 0 {
                break;
            }
        }
        best
    }
}

fn blob_positions(shape: &Shape, tracked: Pose) -> impl Iterator<Item = Vec3> {
    let centroid = shape.centroid_pose(tracked);
    shape.arms().iter().map(move |&arm| centroid.transform(arm))
}
