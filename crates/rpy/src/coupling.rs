//! What a sum over pairs needs of a tensor: its block between two blobs, and that block's product with a force.

use multiblob_simd::{Isa, Lanes, Real};

use crate::packet::Vectors;

/// The centre of a blob in each lane, in blob radii, as `[rounded position, rounding error]`.
///
/// In `f32` the rounding error lets distances keep their digits far from the origin. In `f64` it
/// is ignored.
pub type Points<S, T> = [Vectors<S, T>; 2];

/// A tensor that gives the block of 8π M between two blobs, in the precision `T`.
pub trait PairTensor<T: Real>: Copy + Send + Sync {
    /// The form in which the tensor holds a block.
    type Block<S: Isa>: Coupling<S, T>;

    /// The block that gives the velocity of the blob at `target` from the force on the blob at `source`.
    fn between<S: Isa>(self, target: Points<S, T>, source: Points<S, T>) -> Self::Block<S>;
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
