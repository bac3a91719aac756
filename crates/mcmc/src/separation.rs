//! Removing every overlap from a crowd of bodies.
//!
//! Each sweep pushes the bodies that may overlap, one at a time. When the sweeps stop making progress, the bodies
//! that overlap most are placed anew.

use std::sync::Arc;

use multiblob_lie::Pose;
use multiblob_rigid::{Bodies, Configuration};
use multiblob_watch::{Stopped, Work};
use rand::Rng;

use crate::crowd::Crowd;
use crate::pose_search::{PoseSearch, TRIALS_IN_CROWD};
use crate::start::{Region, Start};

/// The side of the cubes whose bodies a sweep takes one after another, in blob radii.
const BLOCK_SIDE: f64 = 16.0;

/// A sweep makes progress if it brings the total overlap below this fraction of its last record low.
const PROGRESS_FACTOR: f64 = 0.98;
/// The number of sweeps without progress that make a stall.
const STALLED_SWEEPS: u32 = 40;
/// The most stalls after which bodies are placed anew. At the next one, separation fails.
const MAX_STALLS: usize = 40;

/// If a larger fraction of the bodies still overlaps at a stall, the crowd is jammed, and there is no room.
const JAMMED_FRACTION: f64 = 0.75;

/// At a stall, one in this many of the overlapping bodies is placed anew.
const REPLACE_ONE_IN: usize = 20;
/// Overlaps count as sparse when fewer than one body in this many has any.
const SPARSE_ONE_IN: usize = 50;
/// At a stall with sparse overlaps, one in this many of the overlapping bodies is placed anew. Such bodies are far
/// apart, so many can be freed at once. Otherwise a large system would run out of stalls.
const REPLACE_ONE_IN_SPARSE: usize = 3;

/// A body that was placed at random, and so may be moved within its region.
#[derive(Clone, Copy)]
struct Movable {
    body: usize,
    region: Region,
}

/// A body that overlapped when a sweep came to it.
struct Overlapping {
    movable: Movable,
    /// The sum of the body's overlaps before its push, in blob radii.
    overlap: f64,
}

/// The poses of the tracking points, moved from `tracked` until no randomly placed body overlaps anything.
/// It is `None` if the bodies jam.
pub fn separate(
    bodies: &Bodies,
    tracked: &[Pose],
    starts: &[Start],
    search: &mut PoseSearch<impl Rng>,
) -> Result<Option<Vec<Pose>>, Stopped> {
    // Bodies are renumbered, so that neighbours in space are neighbours in memory.
    let numbers = numbers_by_block(bodies, tracked);
    let renumbered: Vec<Pose> = numbers.iter().map(|&number| tracked[number]).collect();
    // Fixed bodies that are placed at random give way too.
    let x = Configuration::new(Arc::new(bodies.with_fixed(false)), &renumbered);
    let mut crowd = Crowd::new(x, &numbers, search.interactions);
    let movables = movables_in_sweep_order(bodies, &renumbered, starts);

    let mut may_overlap = vec![true; bodies.count()];
    let mut progress = Progress::new();
    let mut stalls = 0;
    loop {
        search.watch.check()?;
        let overlapping = sweep(&mut crowd, &movables, &mut may_overlap);
        search.watch.count(Work::SeparationSweep, 1);
        if !may_overlap.contains(&true) {
            break;
        }
        progress.record(overlapping.iter().map(|entry| entry.overlap).sum());
        if progress.has_stalled() {
            stalls += 1;
            let is_jammed = overlapping.len() as f64 > JAMMED_FRACTION * movables.len() as f64;
            if is_jammed || stalls > MAX_STALLS {
                return Ok(None);
            }
            if replace_worst(&mut crowd, overlapping, movables.len(), search).is_none() {
                return Ok(None);
            }
            progress = Progress::new();
        }
    }

    let mut poses = tracked.to_vec();
    for Movable { body, .. } in movables {
        poses[numbers[body]] = crowd.configuration().tracked_pose(body);
    }
    Ok(Some(poses))
}

/// The randomly placed bodies, sorted so that neighbours follow each other. That keeps their cells in the cache.
fn movables_in_sweep_order(bodies: &Bodies, tracked: &[Pose], starts: &[Start]) -> Vec<Movable> {
    let movable = |body| Some(Movable { body, region: starts[bodies.group_of(body)].region()? });
    let mut movables: Vec<_> = (0..bodies.count()).filter_map(movable).collect();
    movables.sort_by_key(|movable| block_of(tracked[movable.body]));
    movables
}

/// The numbers of all bodies, with those of each group sorted by their blocks.
fn numbers_by_block(bodies: &Bodies, tracked: &[Pose]) -> Vec<usize> {
    let mut numbers: Vec<usize> = (0..bodies.count()).collect();
    numbers.sort_by_cached_key(|&body| (bodies.group_of(body), block_of(tracked[body])));
    numbers
}

/// The place along each axis of the cube that holds a pose.
fn block_of(pose: Pose) -> [i64; 3] {
    pose.position.to_array().map(|coordinate| (coordinate / BLOCK_SIDE).floor() as i64)
}

/// Pushes each movable body that `may_overlap` marks, marks the bodies that need another look, and returns the
/// bodies that overlapped.
fn sweep(crowd: &mut Crowd, movables: &[Movable], may_overlap: &mut [bool]) -> Vec<Overlapping> {
    let mut overlapping = Vec::new();
    for &movable in movables {
        let Movable { body, region } = movable;
        if !may_overlap[body] {
            continue;
        }
        let overlap = crowd.find_contacts(body);
        if overlap > 0.0 {
            overlapping.push(Overlapping { movable, overlap });
            for other in crowd.bodies_in_contact() {
                may_overlap[other] = true;
            }
        }
        // A body that only touches is pushed too, or it would cage its neighbour's overlap.
        let overlap_after = crowd.push(body, region);
        may_overlap[body] = overlap_after > 0.0 || overlap > 0.0;
    }
    overlapping
}

/// Gives new random poses to the bodies that overlap most. It is `None` if one finds no pose clear of the walls.
fn replace_worst(
    crowd: &mut Crowd,
    mut overlapping: Vec<Overlapping>,
    movable_count: usize,
    search: &mut PoseSearch<impl Rng>,
) -> Option<()> {
    overlapping.sort_by(|a, b| b.overlap.total_cmp(&a.overlap));
    let is_sparse = SPARSE_ONE_IN * overlapping.len() < movable_count;
    let one_in = if is_sparse { REPLACE_ONE_IN_SPARSE } else { REPLACE_ONE_IN };
    for worst in &overlapping[..overlapping.len().div_ceil(one_in)] {
        let Movable { body, region } = worst.movable;
        let shape = crowd.configuration().bodies().shape(body);
        let count_near = |position| crowd.count_near(position);
        let group = crowd.configuration().bodies().group_of(body);
        let candidate = search.best_pose((group, shape), region, count_near, TRIALS_IN_CROWD)?;
        let centroid = shape.centroid_pose(candidate.pose);
        crowd.move_to(body, centroid);
    }
    Some(())
}

/// The record of the total overlap since the last stall.
struct Progress {
    /// The total overlap in the last sweep that made progress, in blob radii.
    record_low: f64,
    sweeps_since_record: u32,
}

impl Progress {
    fn new() -> Self {
        Self { record_low: f64::INFINITY, sweeps_since_record: 0 }
    }

    /// Counts a sweep that met this total overlap.
    fn record(&mut self, total_overlap: f64) {
        if total_overlap < PROGRESS_FACTOR * self.record_low {
            self.record_low = total_overlap;
            self.sweeps_since_record = 0;
        } else {
            self.sweeps_since_record += 1;
        }
    }

    fn has_stalled(&self) -> bool {
        self.sweeps_since_record >= STALLED_SWEEPS
    }
}
