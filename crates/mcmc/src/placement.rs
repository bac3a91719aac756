//! Random sequential placement: each body is tried at uniform poses until it overlaps nothing.

use multiblob_forces::{CellList, Interactions};
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{Bodies, Shape};
use rand::RngExt;

const ATTEMPTS: usize = 20_000;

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
#[error("only {placed} of the bodies found room without overlapping each other or a wall")]
#[non_exhaustive]
pub struct NoRoom {
    /// The group.
    pub group: usize,
    /// How many of its bodies were placed.
    pub placed: usize,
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
    let mut occupied = CellList::new(2.0);
    for ((shape, members), start) in bodies.groups().zip(starts) {
        let Start::At(given) = start else { continue };
        for (body, &pose) in members.zip(given) {
            poses[body] = pose;
            occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
        }
    }

    let mut generator = key.generator(Purpose::Placement, 0);
    for (group, ((shape, members), start)) in bodies.groups().zip(starts).enumerate() {
        let &Start::Within([low, high]) = start else { continue };
        for (placed, body) in members.enumerate() {
            let attempt = |attempt: usize| {
                let offset = (high - low).to_array().map(|side| side * generator.random::<f64>());
                let pose =
                    Pose::new(low + Vec3::from(offset), UnitQuaternion::random(&mut generator));
                let careful = attempt < CAREFUL_ATTEMPTS && kt > 0.0;
                let is_free = |position: Vec3| {
                    let mut free = interactions.domain.clearance(position) > 1.0
                        && !(careful
                            && interactions.with_walls(position).0 > CAREFUL_WALL_ENERGY * kt);
                    occupied.for_each_near(body, position, |_, _| free = false);
                    free
                };
                blob_positions(shape, pose).all(is_free).then_some(pose)
            };
            poses[body] = (0..ATTEMPTS).find_map(attempt).ok_or(NoRoom { group, placed })?;
            occupied.insert(body, &blob_positions(shape, poses[body]).collect::<Vec<_>>());
        }
    }
    Ok(poses)
}

fn blob_positions(shape: &Shape, tracked: Pose) -> impl Iterator<Item = Vec3> {
    let centroid = shape.centroid_pose(tracked);
    shape.arms().iter().map(move |&arm| centroid.transform(arm))
}
