//! What a sum over pairs needs of a tensor: its block between two blobs, and that block's product with a force.

use multiblob_simd::{Isa, Lanes, Real};

use crate::distances::{Distances, Points};
use crate::packet::Vectors;

/// A tensor that gives the block of 8π M between two blobs, in the precision `T`.
pub trait PairTensor<T: Real>: Copy + Send + Sync {
    /// The form in which the tensor holds a block.
    type Block<S: Isa>: Coupling<S, T>;

    /// The distances between the blobs at `target` and at `source`, or the source's nearest periodic image.
    fn distances<S: Isa>(self, target: Points<S, T>, source: Points<S, T>) -> Distances<S, T>;

    /// The block that gives a target's velocity from the force on a source. `heights` holds the z of the target
    /// and of the source.
    fn block<S: Isa>(self, distances: Distances<S, T>, heights: [Lanes<S, T>; 2])
    -> Self::Block<S>;
}

/// A 3 × 3 block of 8π M in each lane, in units of 1/(η a).
pub trait Coupling<S: Isa, T: Real>: Copy {
    /// The block with target and source exchanged.
    #[must_use]
    fn transposed(self) -> Self;

    /// Returns u + B f, for this block B, a `force` f and a `velocity` u.
    fn add_product(self, force: Vectors<S, T>, velocity: Vectors<S, T>) -> Vectors<S, T>;

    /// The block's three columns, times `scale`.
    fn columns(self, scale: Lanes<S, T>) -> [Vectors<S, T>; 3];
}

/// A block without any symmetry, as a lattice of images gives.
#[derive(Clone, Copy)]
pub struct FullBlock<S: Isa> {
    /// For each component of the velocity, its coefficients for the three components of the force.
    pub rows: [Vectors<S, f64>; 3],
}

impl<S: Isa> Coupling<S, f64> for FullBlock<S> {
    #[inline(always)]
    fn transposed(self) -> Self {
        let [x, y, z] = self.rows;
        Self { rows: [[x[0], y[0], z[0]], [x[1], y[1], z[1]], [x[2], y[2], z[2]]] }
    }

    #[inline(always)]
    fn add_product(self, force: Vectors<S, f64>, mut velocity: Vectors<S, f64>) -> Vectors<S, f64> {
        for (component, row) in velocity.iter_mut().zip(self.rows) {
            for (entry, force) in row.into_iter().zip(force) {
                *component = entry.mul_add(force, *component);
            }
        }
        velocity
    }

    #[inline(always)]
    fn columns(self, scale: Lanes<S>) -> [Vectors<S, f64>; 3] {
        let mut columns = self.transposed().rows;
        for entry in columns.as_flattened_mut() {
            *entry = *entry * scale;
        }
        columns
    }
}
