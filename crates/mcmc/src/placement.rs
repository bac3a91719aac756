//! Random sequential placement: each body is tried at uniform poses until it overlaps nothing.

use multiblob_forces::CellList;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Domain, Key, Purpose};
use multiblob_rigid::{Bodies, Shape};
use rand::RngExt;

const ATTEMPTS: usize = 20_000;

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
    domain: Domain,
    key: Key,
) -> Result<Vec<Pose>, NoRoom> {
    let mut poses = vec![Pose::default(); bodies.count()];
    let mut occupied = CellList::new(2.0);
    let mut positions = Vec::new();

    for ((shape, members), start) in bodies.groups().zip(starts) {
        let Start::At(given) = start else { continue };
        poses[members.clone()].copy_from_slice(given);
        for body in members {
            positions.clear();
            positions.extend(blob_positions(shape, poses[body]));
            occupied.insert(body, &positions);
        }
    }

    let mut generator = key.generator(Purpose::Placement, 0);
    for (group, ((shape, members), start)) in bodies.groups().zip(starts).enumerate() {
        let &Start::Within([low, high]) = start else { continue };
        for (placed, body) in members.enumerate() {
            let is_free = |position: Vec3| {
                let mut free = domain.clearance(position) > 1.0;
                occupied.for_each_near(body, position, |_, _| free = false);
                free
            };
            let mut candidates = (0..ATTEMPTS).map(|_| {
                let sides = (high - low).to_array().map(|side| side * generator.random::<f64>());
                Pose::new(low + Vec3::from(sides), UnitQuaternion::random(&mut generator))
            });
            poses[body] = candidates
                .find(|&pose| blob_positions(shape, pose).all(is_free))
                .ok_or(NoRoom { group, placed })?;
            positions.clear();
            positions.extend(blob_positions(shape, poses[body]));
            occupied.insert(body, &positions);
        }
    }
    Ok(poses)
}

fn blob_positions(shape: &Shape, tracked: Pose) -> impl Iterator<Item = Vec3> {
    let centroid = shape.centroid_pose(tracked);
    shape.arms().iter().map(move |&arm| centroid.transform(arm))
}
