//! Work on many bodies, divided among threads.

use std::ops::Range;

use multiblob_lie::Vec3;
use multiblob_rigid::{Bodies, BodyVector};

/// Up to this many blobs, waking another thread costs more than it saves.
const BATCH_BLOBS: usize = 1024;
/// Up to this many copies of a shape stay together, so that their factor is applied to all of them at once.
const BATCH_BODIES: usize = 16;

/// Work on consecutive bodies of one shape, with a vector for each of their blobs and one for each body.
type Work<'a> = &'a (dyn Fn(Range<usize>, &mut [Vec3], &mut [BodyVector]) + Sync);

/// Divides `range` into batches of bodies of one shape, and does `work` on each.
///
/// `per_blob` and `per_body` hold the entries of the bodies in `range`. `per_body` may be empty if the work needs
/// none. The batches do not depend on the number of threads, and so neither does the result.
pub fn in_batches(
    bodies: &Bodies,
    range: Range<usize>,
    per_blob: &mut [Vec3],
    per_body: &mut [BodyVector],
    work: Work,
) {
    if range.is_empty() {
        return;
    }
    let first_group = bodies.group_of(range.start);
    let last_group = bodies.group_of(range.end - 1);
    let is_small = per_blob.len() <= BATCH_BLOBS;
    let middle = if first_group != last_group {
        bodies.members(first_group.midpoint(last_group)).end
    } else if is_small || range.len() <= BATCH_BODIES {
        return work(range, per_blob, per_body);
    } else {
        range.start.midpoint(range.end)
    };

    let (early_blobs, late_blobs) =
        per_blob.split_at_mut(bodies.blobs_of_all(range.start..middle).len());
    let (early_bodies, late_bodies) =
        per_body.split_at_mut(per_body.len().min(middle - range.start));
    let mut early = || in_batches(bodies, range.start..middle, early_blobs, early_bodies, work);
    let mut late = || in_batches(bodies, middle..range.end, late_blobs, late_bodies, work);
    if is_small {
        early();
        late();
    } else {
        rayon::join(early, late);
    }
}
