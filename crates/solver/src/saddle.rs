//! The saddle-point operator A, which maps (λ, V) to (M λ − K V, Kᵀ λ), on the unknowns of this rank.

use multiblob_krylov::Operator;
use multiblob_lie::Vec3;
use multiblob_mobility::{BoundMobility, Precision};
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_watch::{Watch, Work};

use crate::batches::in_batches;
use crate::partition::Partition;
use crate::unknowns::{split, split_mut};

/// The operator at one configuration. As an [`Operator`], it uses the mobility's rounded products.
pub struct Saddle<'a> {
    pub x: &'a Configuration,
    pub partition: Partition<'a>,
    pub mobility: &'a mut dyn BoundMobility,
    pub all_blobs: &'a mut AllBlobs,
    /// A count of the products with M, which each application adds one to.
    pub products: &'a mut u64,
    /// Once this asks to stop, every application gives NaN.
    pub watch: &'a Watch,
}

/// Room for vectors over the blobs of all ranks, which a product with M needs. A lone process leaves it empty.
#[derive(Default)]
pub struct AllBlobs {
    forces: Vec<Vec3>,
    velocities: Vec<Vec3>,
}

impl Saddle<'_> {
    /// Overwrites `output` with A `input`, with the product with M in at least this precision.
    pub fn multiply(&mut self, precision: Precision, input: &[f64], output: &mut [f64]) {
        let x = self.x;
        let own_bodies = self.partition.own_bodies();
        let own_blobs = self.partition.own_blobs();
        let (own_forces, motions) = split(input, own_blobs.len());
        let (mismatches, loads) = split_mut(output, own_blobs.len());

        // mismatches = M λ
        *self.products += 1;
        self.watch.count(Work::Product, 1);
        let mut product = |forces: &[Vec3], velocities: &mut [Vec3]| match precision {
            Precision::Double => self.mobility.apply(forces, velocities),
            Precision::Mixed => self.mobility.apply_rounded(forces, velocities),
        };
        let forces = if self.partition.ranks.count() == 1 {
            product(own_forces, mismatches);
            own_forces
        } else {
            let AllBlobs { forces, velocities } = &mut *self.all_blobs;
            forces.resize(x.bodies().blob_count(), Vec3::ZERO);
            velocities.resize(x.bodies().blob_count(), Vec3::ZERO);
            forces[own_blobs.clone()].copy_from_slice(own_forces);
            self.partition.gather_blobs(forces);
            product(forces, velocities);
            mismatches.copy_from_slice(&velocities[own_blobs]);
            forces
        };

        // mismatches −= K V, and loads = Kᵀ λ
        in_batches(
            x.bodies(),
            own_bodies.clone(),
            mismatches,
            loads,
            &|batch, mut mismatches, loads| {
                for (body, load) in batch.zip(loads) {
                    let arms = x.arms_of(body);
                    let motion = motions[body - own_bodies.start];
                    let mismatches_of_body =
                        mismatches.split_off_mut(..arms.len()).unwrap_or_default();
                    for (mismatch, &arm) in mismatches_of_body.iter_mut().zip(arms) {
                        *mismatch -= motion.velocity_at(arm);
                    }
                    // A fixed body has no columns in K: whatever holds it carries its load.
                    let is_fixed = x.bodies().shape(body).is_fixed();
                    *load = if is_fixed { BodyVector::ZERO } else { x.resultant(body, forces) };
                }
            },
        );

        // The next inner product takes the NaN to every rank, so GMRES ends on all of them together, and the ranks
        // need no exchange of their own to learn of a stop.
        if self.watch.is_stopped() {
            output.fill(f64::NAN);
        }
    }
}

impl Operator for Saddle<'_> {
    fn apply(&mut self, input: &[f64], output: &mut [f64]) {
        self.multiply(Precision::Mixed, input, output);
    }

    fn sum_across_parts(&mut self, partial_sums: &mut [f64]) {
        self.partition.ranks.sum(partial_sums);
    }
}
