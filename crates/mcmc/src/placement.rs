//! Random sequential placement: each body is tried at uniform poses until it overlaps nothing. Once that
//! takes too long, the rest go where they overlap least, and the crowd is pushed apart. Last, any body that fell
//! inside a hollow one is placed anew.

use multiblob_forces::Interactions;
use multiblob_geometry::CellList;
use multiblob_lie::Pose;
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{BLOB_DIAMETER, Bodies};
use multiblob_watch::{Watch, Work};

use crate::eviction::evict;
use crate::no_room::{NoRoom, NotPlaced, Obstacle};
use crate::pose_search::{
    Candidate, PoseSearch, TRIALS_FOR_FREE_PLACE, TRIALS_IN_CROWD, blob_positions,
};
use crate::separation::separate;
use crate::start::Start;

/// The number of overlaps per blob above which placement gives up, since the bodies take up more than all the room.
const HOPELESS_OVERLAPS: usize = 6;

/// The side of the cells that hold the placed blobs, in blob radii. Trial poses fall anywhere, so in a large system
/// each cell that they look at is a miss of the cache. With this side, a blob looks at five on average.
const CELL_SIDE: f64 = 3.0 * BLOB_DIAMETER;

/// The starting pose of every body's tracking point, from one [`Start`] for each group.
///
/// No blob of a randomly placed body overlaps a wall or a blob of any other body. Nor does such a body lie inside
/// a hollow one, unless that is its [container](crate::Container).
pub fn place(
    bodies: &Bodies,
    starts: &[Start],
    interactions: &Interactions,
    kt: f64,
    key: Key,
    watch: &Watch,
) -> Result<Vec<Pose>, NotPlaced> {
    let mut poses = vec![Pose::default(); bodies.count()];
    let mut occupied =
        CellList::with_wide_cells(BLOB_DIAMETER, CELL_SIDE, &interactions.boundaries);
    let is_random = starts.iter().any(|start| start.region().is_some());
    for ((shape, members), start) in bodies.groups().zip(starts) {
        let Start::At(given) = start else { continue };
        for (body, &pose) in members.zip(given) {
            poses[body] = pose;
            if is_random {
                occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
            }
        }
    }

    let mut search =
        PoseSearch { interactions, kt, watch, generator: key.generator(Purpose::Placement, 0) };
    // The first body that found no free place. From then on, bodies may overlap until the crowd is pushed apart.
    let mut first_misfit = None;
    for (group, ((shape, members), start)) in bodies.groups().zip(starts).enumerate() {
        let Some(region) = start.region() else { continue };
        watch.expect(Work::PlacedBody, members.len() as u64);
        for (placed, body) in members.enumerate() {
            watch.check()?;
            watch.count(Work::PlacedBody, 1);
            let trials =
                if first_misfit.is_some() { TRIALS_IN_CROWD } else { TRIALS_FOR_FREE_PLACE };
            let Candidate { pose, overlaps } =
                search.best_pose(shape, region, &occupied, trials).ok_or(NoRoom {
                    group,
                    placed,
                    obstacle: Obstacle::Wall,
                })?;
            if overlaps > 0 {
                let no_room = *first_misfit.get_or_insert(NoRoom {
                    group,
                    placed,
                    obstacle: Obstacle::Crowd,
                });
                if overlaps > HOPELESS_OVERLAPS * shape.arms().len() {
                    return Err(no_room.into());
                }
            }
            poses[body] = pose;
            occupied.insert(body, &blob_positions(shape, pose).collect::<Vec<_>>());
        }
    }
    drop(occupied);
    if let Some(no_room) = first_misfit {
        poses = separate(bodies, &poses, starts, &mut search)?.ok_or(no_room)?;
    }
    evict(bodies, poses, starts, &mut search)
}
