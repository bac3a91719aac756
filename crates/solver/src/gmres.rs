//! The mobility problem by GMRES, which gives the iterates of release 7743500, so that its stored runs go on as they began.
//!
//! With `alone(w, F)` for the forces λ and motions V that the bodies would have, each alone, every iterate is
//! `alone(w + y, F)` for some velocities y. GMRES finds the y that minimises the mismatch r = M λ − K V + w, and stops at
//!
//! ```text
//! ‖r‖ ≤ tolerance × √(‖w‖² + ‖K V₀‖²)
//! ```
//!
//! V₀ is the motion for y = 0. All of the flow counts in that scale, so a large sheared box gets a loose tolerance.

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_krylov::{Error, Gmres, Operator};
use multiblob_lie::Vec3;
use multiblob_mobility::Accuracy;
use multiblob_rigid::BodyVector;

use crate::blob_vectors::{add_scaled, blend, dot, subtract_motions};
use crate::preconditioner::BlockDiagonal;
use crate::products::{Fidelity, Products};

/// The iterations after which GMRES restarts.
const RESTART: usize = 100;

/// The bytes for each blob in a basis of about 30 vectors, with the workspaces around it.
pub const BYTES_PER_BLOB: usize = 950;

/// The map from y to the mismatch that it removes, on this rank's part of the vectors.
struct Mismatch<'a, 'm> {
    products: Products<'a, 'm>,
    blocks: BlockDiagonal<'a>,
    fidelity: Fidelity,
    /// The λ and V of the last `alone`.
    forces: Vec<Vec3>,
    motions: Vec<BodyVector>,
}

/// Takes this rank's part of w in `blobs` and of F in `bodies`, and leaves its λ and V there.
pub fn solve(
    products: Products,
    blocks: BlockDiagonal,
    accuracy: Accuracy,
    blobs: &mut [Vec3],
    bodies: &mut [BodyVector],
) -> Result<(), Error> {
    let fidelity = Fidelity::of(accuracy.least_precision());
    let mut mismatch =
        Mismatch { products, blocks, fidelity, forces: blobs.to_vec(), motions: bodies.to_vec() };
    mismatch.solve_alone();

    let mut residual = vec![Vec3::ZERO; blobs.len()];
    mismatch.subtract_motions(&mut residual);
    let mut squared_scale = [dot(blobs, blobs) + dot(&residual, &residual)];
    mismatch.sum_across_parts(&mut squared_scale);
    mismatch.write_velocities(&mut residual);
    add_scaled(&mut residual, 1.0, blobs);

    let mut gmres = Gmres::new(accuracy.tolerance)
        .with_restart(RESTART)
        .with_max_iterations(accuracy.max_iterations);
    gmres.set_residual_scale(Some(squared_scale[0].sqrt()));
    let mut y = vec![Vec3::ZERO; blobs.len()];
    let convergence = gmres.solve(&mut mismatch, cast_slice(&residual), cast_slice_mut(&mut y))?;
    mismatch.products.cost.iterations += convergence.iterations as u64;

    add_scaled(&mut y, 1.0, blobs);
    mismatch.forces = y;
    mismatch.motions.copy_from_slice(bodies);
    mismatch.solve_alone();
    blobs.copy_from_slice(&mismatch.forces);
    bodies.copy_from_slice(&mismatch.motions);
    Ok(())
}

impl Mismatch<'_, '_> {
    /// Turns `forces` from w into λ, and `motions` from F into V.
    fn solve_alone(&mut self) {
        let blocks = self.blocks;
        self.products.divide([&mut self.forces], &mut self.motions, &|batch| {
            let [forces] = batch.per_blob;
            blocks.solve_alone(batch.bodies, forces, batch.per_body);
            []
        });
    }

    /// Updates v ← v − K V.
    fn subtract_motions(&mut self, velocities: &mut [Vec3]) {
        let x = self.blocks.x;
        self.products.divide([velocities], &mut self.motions, &|batch| {
            let [velocities] = batch.per_blob;
            subtract_motions(x, batch.bodies, batch.per_body.iter().copied(), velocities);
            []
        });
    }

    /// Overwrites `velocities` with M λ − K V.
    fn write_velocities(&mut self, velocities: &mut [Vec3]) {
        self.products.apply(self.fidelity, &self.forces, velocities);
        self.subtract_motions(velocities);
    }
}

impl Operator for Mismatch<'_, '_> {
    fn apply(&mut self, y: &[f64], removed: &mut [f64]) {
        blend(&mut self.forces, 0.0, -1.0, cast_slice(y));
        self.motions.fill(BodyVector::ZERO);
        self.solve_alone();
        self.write_velocities(cast_slice_mut(removed));
    }

    /// The sum takes a NaN to every rank, so GMRES ends on all of them together after a request to stop.
    fn sum_across_parts(&mut self, partial_sums: &mut [f64]) {
        if self.products.watch.is_stopped() {
            partial_sums.fill(f64::NAN);
        }
        self.products.partition.ranks.sum(partial_sums);
    }
}
