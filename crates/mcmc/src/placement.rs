//! Random sequential placement: each body is tried at uniform poses until it overlaps nothing. Once that
//! takes too long, the rest go where they overlap least, and the crowd is pushed apart. Any body that fell inside a
//! hollow one is placed anew. Last, the energy may be lowered by a minimisation.

use multiblob_forces::Interactions;
use multiblob_geometry::CellList;
use multiblob_lie::Pose;
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{BLOB_DIAMETER, Bodies};
use multiblob_watch::{Watch, Work};

use crate::eviction::evict;
use crate::minimisation::Minimisation;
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
/// a hollow one, unless that is its [container](crate::Container). After that, any steps of the `minimisation` that
/// are left move the bodies as their potentials allow.
pub fn place(
    bodies: &Bodies,
    starts: &[Start],
    interactions: &Interactions,
    kt: f64,
    minimisation: Minimisation,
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
            let count_near = |position| occupied.count_near(position);
            let Candidate { pose, overlaps } = search
                .best_pose((group, shape), region, count_near, trials)
                .ok_or(NoRoom { group, placed, obstacle: Obstacle::Wall })?;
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
    let mut steps_left = minimisation.steps;
    if is_random {
        watch.expect(Work::MinimisationStep, steps_left);
    }
    let minimise = |poses: &mut [Pose], steps| {
        Minimisation { steps, ..minimisation }.apply(bodies, poses, starts, interactions, watch)
    };
    if let Some(no_room) = first_misfit {
        // Pair forces remove most overlaps far sooner than pushes do. The later steps mend what the pushes disturb.
        let early_steps = steps_left / 2;
        minimise(&mut poses, early_steps)?;
        steps_left -= early_steps;
        poses = separate(bodies, &poses, starts, &mut search)?.ok_or(no_room)?;
    }
    poses = evict(bodies, poses, starts, &mut search)?;
    if is_random {
        minimise(&mut poses, steps_left)?;
    }
    Ok(poses)
}
