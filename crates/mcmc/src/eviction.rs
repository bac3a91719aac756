//! Taking placed bodies out of hollow ones.
//!
//! A small body inside a shell overlaps no blob, so the search for a free place accepts it. But the shell stands for a
//! solid particle, and the small body would stay trapped for the whole run.

use std::collections::BTreeSet;

use multiblob_geometry::CellList;
use multiblob_lie::Pose;
use multiblob_rigid::{BLOB_DIAMETER, Bodies};
use rand::Rng;

use crate::containers::containers;
use crate::hollows::{Hollows, Hosts};
use crate::no_room::{NoRoom, NotPlaced, Obstacle};
use crate::pose_search::{PoseSearch, TRIALS_FOR_FREE_PLACE, TRIALS_IN_CROWD, blob_positions};
use crate::separation::separate;
use crate::start::{Region, Start};

/// The most rounds of placing bodies anew. In a crowd, each round may push a few more through a shell.
const MAX_ROUNDS: usize = 100;

/// The poses of the tracking points, changed from `tracked` until chance has put no body inside a hollow one.
/// If it never did, they are returned as they are.
pub fn evict(
    bodies: &Bodies,
    mut tracked: Vec<Pose>,
    starts: &[Start],
    search: &mut PoseSearch<impl Rng>,
) -> Result<Vec<Pose>, NotPlaced> {
    let is_random = starts.iter().any(|start| start.region().is_some());
    let Some(hollows) = is_random.then(|| Hollows::of(bodies)).flatten() else {
        return Ok(tracked);
    };
    let boundaries = search.interactions.boundaries;
    let containers = containers(bodies, starts, &boundaries)
        .iter()
        .map(|found| (found.group, found.host))
        .collect();

    let mut rounds = 0;
    loop {
        let hosts = hollows.at(|body| Some(tracked[body]), &boundaries);
        let traps = Traps { bodies, starts, hosts, containers: &containers };
        let to_move: BTreeSet<usize> = (0..bodies.count())
            .filter_map(|body| traps.body_to_move(body, tracked[body]))
            .collect();
        let Some(&first) = to_move.first() else { return Ok(tracked) };
        let group = bodies.group_of(first);
        let members = bodies.members(group);
        let placed = members.len() - to_move.range(members).count();
        let no_room = NoRoom { group, placed, obstacle: Obstacle::HollowBody };
        rounds += 1;
        if rounds > MAX_ROUNDS {
            return Err(no_room.into());
        }
        if place_anew(&traps, &to_move, &mut tracked, search, no_room)? > 0 {
            tracked = separate(bodies, &tracked, starts, search)?.ok_or(no_room)?;
        }
    }
}

/// The hollow bodies at their present poses, and which bodies are meant to be inside them.
struct Traps<'a> {
    bodies: &'a Bodies,
    starts: &'a [Start],
    hosts: Hosts<'a>,
    /// The numbers of each group and hollow body for which that body is the group's container.
    containers: &'a BTreeSet<(usize, usize)>,
}

impl Traps<'_> {
    fn region_of(&self, body: usize) -> Option<Region> {
        self.starts[self.bodies.group_of(body)].region()
    }

    /// If `body` would be trapped at the pose `tracked`, the body to place anew. That is `body` itself, or the hollow
    /// one if only that is placed at random. Two given poses are the user's choice.
    fn body_to_move(&self, body: usize, tracked: Pose) -> Option<usize> {
        let group = self.bodies.group_of(body);
        let mut to_move = None;
        for position in blob_positions(self.bodies.shape(body), tracked) {
            self.hosts.for_each_around(body, position, |host| {
                if !self.containers.contains(&(group, host)) {
                    let movable =
                        [body, host].into_iter().find(|&one| self.region_of(one).is_some());
                    to_move = to_move.or(movable);
                }
            });
        }
        to_move
    }
}

/// Gives each body of `to_move` a new random pose outside the hollow bodies. Returns how many of them overlap another.
fn place_anew(
    traps: &Traps,
    to_move: &BTreeSet<usize>,
    tracked: &mut [Pose],
    search: &mut PoseSearch<impl Rng>,
    no_room: NoRoom,
) -> Result<usize, NotPlaced> {
    let bodies = traps.bodies;
    let blobs_of = |body, pose| blob_positions(bodies.shape(body), pose).collect::<Vec<_>>();
    let mut occupied = CellList::new(BLOB_DIAMETER, &search.interactions.boundaries);
    for body in (0..bodies.count()).filter(|body| !to_move.contains(body)) {
        occupied.insert(body, &blobs_of(body, tracked[body]));
    }
    let mut misfits = 0;
    for &body in to_move {
        search.watch.check()?;
        let region = traps.region_of(body).ok_or(no_room)?;
        let trials = if misfits > 0 { TRIALS_IN_CROWD } else { TRIALS_FOR_FREE_PLACE };
        let is_outside = |pose| traps.body_to_move(body, pose).is_none();
        let count_near = |position| occupied.count_near(position);
        let candidate = search
            .best_pose_where(
                is_outside,
                (bodies.group_of(body), bodies.shape(body)),
                region,
                count_near,
                trials,
            )
            .ok_or(no_room)?;
        misfits += usize::from(candidate.overlaps > 0);
        tracked[body] = candidate.pose;
        occupied.insert(body, &blobs_of(body, candidate.pose));
    }
    Ok(misfits)
}
