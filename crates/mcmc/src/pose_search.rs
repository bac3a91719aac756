//! The search among uniformly random poses for one at which a body overlaps least.

use multiblob_forces::Interactions;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::{BLOB_RADIUS, Shape};
use multiblob_watch::Watch;
use rand::{Rng, RngExt};

use crate::start::Region;

/// The most poses that are drawn for one body, whether or not they are clear of the walls.
const ATTEMPTS: usize = 20_000;

/// The number of poses clear of the walls to try while there is still hope of a free place.
pub const TRIALS_FOR_FREE_PLACE: usize = 1000;
/// The number of poses clear of the walls to try in a crowd, which will be pushed apart anyway.
pub const TRIALS_IN_CROWD: usize = 10;

/// The number of first attempts that must also keep each blob's wall energy under [`CAREFUL_WALL_ENERGY`]. Among
/// many bodies, one would otherwise graze a singular potential, and the first step would be halved many times.
const CAREFUL_ATTEMPTS: usize = 1000;
/// The highest energy of one blob with the walls in a careful attempt, in kT.
const CAREFUL_WALL_ENERGY: f64 = 2.0;

/// A pose of a body's tracking point that is clear of the walls.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub pose: Pose,
    /// The number of overlapping pairs between the body's blobs and the blobs that are already placed.
    pub overlaps: usize,
}

/// A source of random poses, with the walls that they must avoid.
pub struct PoseSearch<'a, R> {
    pub interactions: &'a Interactions,
    /// The thermal energy kT.
    pub kt: f64,
    /// The counts of the placement's work, and any request to stop it.
    pub watch: &'a Watch,
    pub generator: R,
}

impl<R: Rng> PoseSearch<'_, R> {
    /// Tries up to `trials` poses in `region`, for a body of this `group` and `shape`, that are clear of the walls. Returns the
    /// first that overlaps no blob, or else the one that overlaps least, or `None` if no pose was clear of the walls.
    /// `count_near` gives the number of blobs that a blob at some position overlaps.
    pub fn best_pose(
        &mut self,
        (group, shape): (usize, &Shape),
        region: Region,
        count_near: impl Fn(Vec3) -> usize,
        trials: usize,
    ) -> Option<Candidate> {
        self.best_pose_where(|_| true, (group, shape), region, count_near, trials)
    }

    /// The [best pose](Self::best_pose) among those that are clear of the walls, and for which `is_allowed` is true.
    pub fn best_pose_where(
        &mut self,
        is_allowed: impl Fn(Pose) -> bool,
        (group, shape): (usize, &Shape),
        region: Region,
        count_near: impl Fn(Vec3) -> usize,
        trials: usize,
    ) -> Option<Candidate> {
        let clear_poses = (0..ATTEMPTS).filter_map(|attempt| {
            let pose = self.random_pose(region);
            (self.is_clear_of_walls(group, shape, pose, attempt) && is_allowed(pose))
                .then_some(pose)
        });
        let mut best: Option<Candidate> = None;
        for pose in clear_poses.take(trials) {
            let to_beat = best.map_or(usize::MAX, |best| best.overlaps);
            if let Some(overlaps) = overlaps_below(to_beat, shape, pose, &count_near) {
                best = Some(Candidate { pose, overlaps });
                if overlaps == 0 {
                    break;
                }
            }
        }
        best
    }

    /// A pose with a uniform position in the region, and a uniform orientation.
    fn random_pose(&mut self, [low, high]: Region) -> Pose {
        let offset = (high - low).to_array().map(|side| side * self.generator.random::<f64>());
        Pose::new(low + Vec3::from(offset), UnitQuaternion::random(&mut self.generator))
    }

    /// Whether no blob touches a wall. An early `attempt` must also have a low energy with the walls.
    fn is_clear_of_walls(
        &self,
        group: usize,
        shape: &Shape,
        tracked: Pose,
        attempt: usize,
    ) -> bool {
        let is_careful = attempt < CAREFUL_ATTEMPTS && self.kt > 0.0;
        let grazes = |position: Vec3| {
            let (energy, _) = self.interactions.with_walls(group, position);
            energy > CAREFUL_WALL_ENERGY * self.kt
        };
        blob_positions(shape, tracked).all(|position| {
            self.interactions.boundaries.clearance(position) > BLOB_RADIUS
                && !(is_careful && grazes(position))
        })
    }
}

/// The number of overlapping pairs between a body's blobs and those that `count_near` counts, if it is below `limit`.
fn overlaps_below(
    limit: usize,
    shape: &Shape,
    tracked: Pose,
    count_near: impl Fn(Vec3) -> usize,
) -> Option<usize> {
    let mut overlaps = 0;
    for position in blob_positions(shape, tracked) {
        overlaps += count_near(position);
        if overlaps >= limit {
            return None;
        }
    }
    Some(overlaps)
}

/// The blob centres of a body whose tracking point has the pose `tracked`.
pub fn blob_positions(shape: &Shape, tracked: Pose) -> impl Iterator<Item = Vec3> {
    let centroid = shape.centroid_pose(tracked);
    shape.arms().iter().map(move |&arm| centroid.transform(arm))
}
