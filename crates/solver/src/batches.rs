//! Work on many bodies, divided among threads.

use std::array;
use std::ops::Range;

use multiblob_lie::Vec3;
use multiblob_rigid::Bodies;

/// Up to this many blobs, waking another thread costs more than it saves.
const BATCH_BLOBS: usize = 1024;
/// Up to this many copies of a shape stay together, so that their factor is applied to all of them at once.
const BATCH_BODIES: usize = 16;

/// Consecutive bodies, with their entries of several vectors.
pub struct Batch<'a, const VECTORS: usize, T> {
    pub bodies: Range<usize>,
    /// Vectors with an entry for each blob of these bodies.
    pub per_blob: [&'a mut [Vec3]; VECTORS],
    /// A vector with an entry for each of these bodies. It may be empty if the work needs none.
    pub per_body: &'a mut [T],
}

impl<const VECTORS: usize, T: Send> Batch<'_, VECTORS, T> {
    /// Divides this batch into small ones of one shape each, does `work` on them, and adds up what it returns.
    ///
    /// The batches and the order of the sums do not depend on the number of threads, and so neither does the result.
    pub fn divide<const SUMS: usize>(
        self,
        all: &Bodies,
        work: &(dyn Fn(Batch<VECTORS, T>) -> [f64; SUMS] + Sync),
    ) -> [f64; SUMS] {
        let range = self.bodies.clone();
        if range.is_empty() {
            return [0.0; SUMS];
        }
        let first_group = all.group_of(range.start);
        let last_group = all.group_of(range.end - 1);
        let is_small = all.blobs_of_all(range.clone()).len() <= BATCH_BLOBS;
        let middle = if first_group != last_group {
            all.members(first_group.midpoint(last_group)).end
        } else if is_small || range.len() <= BATCH_BODIES {
            return work(self);
        } else {
            range.start.midpoint(range.end)
        };

        let (early, late) = self.split_at(all, middle);
        let early = || early.divide(all, work);
        let late = || late.divide(all, work);
        let (early, late) = if is_small { (early(), late()) } else { rayon::join(early, late) };
        array::from_fn(|sum| early[sum] + late[sum])
    }

    /// The bodies before `middle`, and the rest.
    fn split_at(mut self, all: &Bodies, middle: usize) -> (Self, Self) {
        let bodies = self.bodies.start..middle;
        let blobs = all.blobs_of_all(bodies.clone()).len();
        let early = Self {
            per_blob: self.per_blob.each_mut().map(|vector| {
                vector.split_off_mut(..blobs).expect("it has an entry for each blob")
            }),
            per_body: self.per_body.split_off_mut(..bodies.len()).unwrap_or_default(),
            bodies,
        };
        self.bodies.start = middle;
        (early, self)
    }
}
