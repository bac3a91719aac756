//! The division of the unknowns among ranks.
//!
//! Each rank holds λ and V for a run of whole bodies, so an iteration's vectors are spread over the ranks. The runs have
//! about equally many blobs, and some may be empty. A process that works alone holds every body.

use std::ops::Range;

use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::{Bodies, BodyVector};

/// The bodies that each rank holds.
#[derive(Clone, Copy)]
pub struct Partition<'a> {
    pub bodies: &'a Bodies,
    pub ranks: &'a Ranks,
}

impl Partition<'_> {
    /// The bodies of this rank.
    pub fn own_bodies(self) -> Range<usize> {
        self.bodies_of(self.ranks.rank())
    }

    /// The blobs of this rank's bodies.
    pub fn own_blobs(self) -> Range<usize> {
        self.bodies.blobs_of_all(self.own_bodies())
    }

    /// Completes a vector over all blobs, in which each rank has filled in its own.
    pub fn gather_blobs(self, per_blob: &mut [Vec3]) {
        self.ranks.gather(per_blob, |rank| self.bodies.blobs_of_all(self.bodies_of(rank)).len());
    }

    /// Completes a vector over all bodies, in which each rank has filled in its own.
    pub fn gather_bodies(self, per_body: &mut [BodyVector]) {
        self.ranks.gather(per_body, |rank| self.bodies_of(rank).len());
    }

    fn bodies_of(self, rank: usize) -> Range<usize> {
        let blobs = self.ranks.part(rank, self.bodies.blob_count());
        self.bodies.count_before(blobs.start)..self.bodies.count_before(blobs.end)
    }
}
