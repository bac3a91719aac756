//! The products that an iterative solve takes, with M and between vectors, when each rank holds a part of a vector.

use multiblob_krylov::Error;
use multiblob_lie::Vec3;
use multiblob_mobility::{BoundMobility, Precision};
use multiblob_watch::{Watch, Work};

use crate::batches::Batch;
use crate::cost::Cost;
use crate::partition::Partition;

/// The kinds of product, from the cheapest to the most accurate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    /// With the mobility's coarse approximation M̃.
    Coarse,
    /// With M, in `f32`.
    Rounded,
    /// With M, in `f64`.
    Exact,
}

impl Fidelity {
    /// The product with M itself in this precision.
    pub fn of(precision: Precision) -> Self {
        match precision {
            Precision::Mixed => Self::Rounded,
            Precision::Double => Self::Exact,
        }
    }
}

/// The mobility at one configuration, for vectors that are spread over the ranks.
pub struct Products<'a, 'm> {
    pub partition: Partition<'a>,
    pub mobility: &'a mut (dyn BoundMobility + 'm),
    pub all_blobs: &'a mut AllBlobs,
    pub cost: &'a mut Cost,
    pub watch: &'a Watch,
}

/// Room for vectors over the blobs of all ranks, which a product with M needs. A lone process leaves it empty.
#[derive(Default)]
pub struct AllBlobs {
    forces: Vec<Vec3>,
    velocities: Vec<Vec3>,
}

impl AllBlobs {
    /// The bytes for this many blobs.
    pub fn bytes(blobs: usize) -> usize {
        2 * size_of::<Vec3>() * blobs
    }
}

impl Products<'_, '_> {
    /// Overwrites this rank's part of the velocities with M times the forces, of which each rank gives its own part.
    pub fn apply(&mut self, fidelity: Fidelity, own_forces: &[Vec3], own_velocities: &mut [Vec3]) {
        match fidelity {
            Fidelity::Coarse => self.cost.coarse_products += 1,
            Fidelity::Rounded | Fidelity::Exact => self.cost.products += 1,
        }
        self.watch.count(Work::Product, 1);
        let mut product = |forces: &[Vec3], velocities: &mut [Vec3]| match fidelity {
            Fidelity::Coarse => self.mobility.apply_coarse(forces, velocities),
            Fidelity::Rounded => self.mobility.apply_rounded(forces, velocities),
            Fidelity::Exact => self.mobility.apply(forces, velocities),
        };
        if self.partition.ranks.count() == 1 {
            return product(own_forces, own_velocities);
        }
        let own_blobs = self.partition.own_blobs();
        let AllBlobs { forces, velocities } = &mut *self.all_blobs;
        forces.resize(self.partition.bodies.blob_count(), Vec3::ZERO);
        velocities.resize(forces.len(), Vec3::ZERO);
        forces[own_blobs.clone()].copy_from_slice(own_forces);
        self.partition.gather_blobs(forces);
        product(forces, velocities);
        own_velocities.copy_from_slice(&velocities[own_blobs]);
    }

    /// Does `work` on this rank's part of some vectors, a batch at a time.
    pub fn for_each<const VECTORS: usize>(
        &self,
        per_blob: [&mut [Vec3]; VECTORS],
        work: &(dyn Fn([&mut [Vec3]; VECTORS]) + Sync),
    ) {
        self.divide(per_blob, &mut [(); 0], &|batch| {
            work(batch.per_blob);
            []
        });
    }

    /// Does `work` on this rank's bodies in batches, and adds up what it returns on this rank.
    pub fn divide<const VECTORS: usize, const SUMS: usize, T: Send>(
        &self,
        per_blob: [&mut [Vec3]; VECTORS],
        per_body: &mut [T],
        work: &(dyn Fn(Batch<VECTORS, T>) -> [f64; SUMS] + Sync),
    ) -> [f64; SUMS] {
        let bodies = self.partition.own_bodies();
        Batch { bodies, per_blob: per_blob.map(|vector| &mut *vector), per_body }
            .divide(self.partition.bodies, work)
    }

    /// Does `work` on this rank's bodies in batches, and adds up what it returns over all ranks. It fails on all of
    /// them if a sum is not finite, or if the watch of any has asked to stop.
    pub fn sum<const VECTORS: usize, const SUMS: usize, T: Send>(
        &self,
        per_blob: [&mut [Vec3]; VECTORS],
        per_body: &mut [T],
        work: &(dyn Fn(Batch<VECTORS, T>) -> [f64; SUMS] + Sync),
    ) -> Result<[f64; SUMS], Error> {
        let mut sums = self.divide(per_blob, per_body, work);
        // The sum takes the NaN to every rank, so the ranks need no exchange of their own to learn of a stop.
        if self.watch.is_stopped() {
            sums.fill(f64::NAN);
        }
        self.partition.ranks.sum(&mut sums);
        if sums.iter().all(|sum| sum.is_finite()) { Ok(sums) } else { Err(Error::NotFinite) }
    }
}
