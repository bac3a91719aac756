//! Random sequential placement: each body is tried at uniform poses until it overlaps nothing. Once that
//! takes too long, the rest go where they overlap least, and the crowd is pushed apart.

use multiblob_forces::Interactions;
use multiblob_geometry::CellList;
use multiblob_lie::Pose;
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{BLOB_DIAMETER, Bodies};

use crate::pose_search::{
    Candidate, PoseSearch, TRIALS_FOR_FREE_PLACE, TRIALS_IN_CROWD, blob_positions,
};
use crate::separation::separate;
use crate::start::Start;

/// The number of overlaps per blob above which placement gives up, since the bodies take up more than all the room.
const HOPELESS_OVERLAPS: usize = 6;

/// The error that a group did not fit into its region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the bodies found no room without overlapping each other or a wall, \
     not even when pushed apart; {placed} fitted as they fell"
)]
pub struct NoRoom {
    /// The number of the group that did not fit.
    pub group: usize,
    /// How many of the group's bodies were placed before the first that did not fit.
    pub placed: usize,
    /// Whether even one body alone found no pose that is clear of the walls.
    pub hits_wall: bool,
}

/// The starting pose of every body's tracking point, from one [`Start`] for each group.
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
    let mut occupied = CellList::new(BLOB_DIAMETER, &interactions.boundaries);
    for ((shape, members), start) in bodies.groups().zip(starts) {
        let Start::At(given) = start else { continue };
        for (body, &pose) in members.zip(given) {
            poses[body] = pose;
            occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
        }
    }

    let mut search =
        PoseSearch { interactions, kt, generator: key.generator(Purpose::Placement, 0) };
    // The first body that found no free place. From then on, bodies may overlap until the crowd is pushed apart.
    let mut first_misfit = None;
    for (group, ((shape, members), start)) in bodies.groups().zip(starts).enumerate() {
        let Some(region) = start.region() else { continue };
        for (placed, body) in members.enumerate() {
            let trials =
                if first_misfit.is_some() { TRIALS_IN_CROWD } else { TRIALS_FOR_FREE_PLACE };
            let Candidate { pose, overlaps } = search
                .best_pose(shape, region, &occupied, trials)
                .ok_or(NoRoom { group, placed, hits_wall: true })?;
            if overlaps > 0 {
                let no_room =
                    *first_misfit.get_or_insert(NoRoom { group, placed, hits_wall: false });
                if overlaps > HOPELESS_OVERLAPS * shape.arms().len() {
                    return Err(no_room);
                }
            }
            poses[body] = pose;
            occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
        }
    }
    match first_misfit {
        None => Ok(poses),
        Some(no_room) => separate(bodies, &poses, starts, &mut search).ok_or(no_room),
    }
}
