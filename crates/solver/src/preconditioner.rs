//! The block-diagonal preconditioner, which replaces M by each body's own block in an unbounded fluid.
//!
//! A body that is turned by R has the factor L = R L₀, where L₀ is the factor of its shape.

use std::convert::identity;
use std::ops::Range;

use bytemuck::cast_slice_mut;
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::ApproximateRoot;
use multiblob_rigid::{BodyVector, Configuration};

use crate::batches::Batch;
use crate::shape_factors::{RootMap, ShapeFactors};

/// The factors of every shape, turned to a configuration. It preconditions both the solve and the Lanczos noise.
#[derive(Clone, Copy)]
pub struct BlockDiagonal<'a> {
    pub factors: &'a [ShapeFactors],
    pub x: &'a Configuration,
}

impl<'a> BlockDiagonal<'a> {
    /// Solves for `copies` of one shape, each as if it were alone: `blobs` goes from w to λ, and `bodies` from F to V.
    pub fn solve_alone(self, copies: Range<usize>, blobs: &mut [Vec3], bodies: &mut [BodyVector]) {
        self.rotate(Mat3::transpose, copies.clone(), blobs);
        self.rotate(Mat3::transpose, copies.clone(), cast_slice_mut(bodies));
        self.factors_of(&copies).solve(blobs, bodies);
        self.rotate(identity, copies.clone(), blobs);
        self.rotate(identity, copies, cast_slice_mut(bodies));
    }

    fn factors_of(self, copies: &Range<usize>) -> &'a ShapeFactors {
        &self.factors[self.x.bodies().group_of(copies.start)]
    }

    /// Turns each body's share of `vectors` by `direction(R)`: R leads into the lab frame, and Rᵀ out of it.
    fn rotate(self, direction: impl Fn(Mat3) -> Mat3, copies: Range<usize>, vectors: &mut [Vec3]) {
        let vectors_per_body = vectors.len() / copies.len();
        for (body, vectors) in copies.zip(vectors.chunks_exact_mut(vectors_per_body)) {
            let rotation = direction(self.x.rotation(body));
            for vector in vectors {
                *vector = rotation * *vector;
            }
        }
    }

    /// Does `work` on the blobs of every batch of bodies, with the factors of their shape.
    fn for_all(
        self,
        vector: &mut [Vec3],
        work: impl Fn(&ShapeFactors, Range<usize>, &mut [Vec3]) + Sync,
    ) {
        let all = self.x.bodies();
        let whole = Batch { bodies: 0..all.count(), per_blob: [vector], per_body: &mut [(); 0] };
        whole.divide(all, &|Batch { bodies, per_blob: [blobs], .. }| {
            work(self.factors_of(&bodies), bodies, blobs);
            []
        });
    }
}

impl ApproximateRoot for BlockDiagonal<'_> {
    /// v ← R L₀ v.
    fn multiply(&mut self, vector: &mut [Vec3]) {
        self.for_all(vector, |factors, copies, blobs| {
            factors.apply(RootMap::Root, blobs);
            self.rotate(identity, copies, blobs);
        });
    }

    /// v ← L₀⁻¹ Rᵀ v.
    fn solve(&mut self, vector: &mut [Vec3]) {
        self.for_all(vector, |factors, copies, blobs| {
            self.rotate(Mat3::transpose, copies, blobs);
            factors.apply(RootMap::Inverse, blobs);
        });
    }

    /// v ← R L₀⁻ᵀ v.
    fn solve_transposed(&mut self, vector: &mut [Vec3]) {
        self.for_all(vector, |factors, copies, blobs| {
            factors.apply(RootMap::InverseTransposed, blobs);
            self.rotate(identity, copies, blobs);
        });
    }
}
