//! The block-diagonal preconditioner, which replaces M by each body's own block in an unbounded fluid.
//!
//! That block is constant in the body's frame, so one Cholesky factor L₀ serves all copies of a shape. A body that
//! is turned by R has the factor L = R L₀.

use std::convert::identity;
use std::ops::Range;

use bytemuck::cast_slice_mut;
use multiblob_dense::{Cholesky, FactorError};
use multiblob_krylov::Operator;
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::{ApproximateRoot, Mobility};
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};
use multiblob_watch::Watch;

use crate::batches::in_batches;
use crate::elimination::{Elimination, Mode};
use crate::partition::Partition;
use crate::unknowns::{split, split_mut};

/// The factors that solve the mobility problem of one body alone, in its own frame.
pub struct ShapeFactors {
    /// L₀, with L₀ L₀ᵀ the body's block of M.
    root: Cholesky,
    elimination: Elimination,
}

impl ShapeFactors {
    /// The factors of each group's shape.
    pub fn of_all(
        bodies: &Bodies,
        mobility: &dyn Mobility,
        watch: &Watch,
    ) -> Result<Vec<Self>, FactorError> {
        bodies.groups().map(|(shape, _)| Self::new(shape, mobility, watch)).collect()
    }

    fn new(shape: &Shape, mobility: &dyn Mobility, watch: &Watch) -> Result<Self, FactorError> {
        let arms = shape.arms();
        let mut root = Cholesky::watched_by(watch.clone());
        root.refactorise(3 * arms.len(), |block| mobility.free_space_block(arms, block))?;
        let modes = shape.modes(Mat3::IDENTITY).map(|motion| Mode { motion, first_blob: 0, arms });
        let mut elimination = Elimination::default();
        elimination.rebuild(&root, arms.len(), modes)?;
        Ok(Self { root, elimination })
    }
}

/// The factors of every shape, turned to a configuration. It preconditions both GMRES and the Lanczos noise.
#[derive(Clone, Copy)]
pub struct BlockDiagonal<'a> {
    pub factors: &'a [ShapeFactors],
    pub x: &'a Configuration,
}

impl<'a> BlockDiagonal<'a> {
    /// The operator that maps this rank's part of (−w, F) to the (λ, V) that its bodies would have, each alone.
    pub fn on(self, partition: Partition) -> impl Operator + use<'a> {
        let own_bodies = partition.own_bodies();
        let own_blobs = partition.own_blobs();
        move |right_side: &[f64], unknowns: &mut [f64]| {
            let bodies = self.x.bodies();
            let (minus_w, loads) = split(right_side, own_blobs.len());
            let (forces, motions) = split_mut(unknowns, own_blobs.len());
            in_batches(bodies, own_bodies.clone(), forces, motions, &|batch, forces, motions| {
                let first_blob = bodies.blobs(batch.start).start - own_blobs.start;
                for (w, &minus_w) in forces.iter_mut().zip(&minus_w[first_blob..]) {
                    *w = -minus_w;
                }
                motions.copy_from_slice(&loads[batch.start - own_bodies.start..][..batch.len()]);
                self.solve_batch(batch, forces, motions);
            });
        }
    }

    /// Solves for copies of one shape in place: `blobs` goes from w to λ, and `bodies` from F to V.
    fn solve_batch(self, batch: Range<usize>, blobs: &mut [Vec3], bodies: &mut [BodyVector]) {
        let factors = self.factors_of(&batch);
        let shape = self.x.bodies().shape(batch.start);

        // y = L⁻¹ w
        self.rotate(Mat3::transpose, batch.clone(), blobs);
        factors.root.solve_lower(cast_slice_mut(blobs));

        // From y and F to Lᵀ λ and V.
        let blobs_by_body = blobs.chunks_exact_mut(shape.arms().len());
        for ((body, vector), whitened) in batch.clone().zip(bodies).zip(blobs_by_body) {
            let mut weights = [0.0; 6];
            let weights = &mut weights[..shape.rank()];
            for (weight, mode) in weights.iter_mut().zip(self.x.modes(body)) {
                *weight = mode.dot(*vector);
            }
            factors.elimination.solve(cast_slice_mut(whitened), weights);
            *vector = self.x.combine_modes(body, &mut weights.iter().copied());
        }

        // λ = L⁻ᵀ (Lᵀ λ)
        factors.root.solve_upper(cast_slice_mut(blobs));
        self.rotate(identity, batch, blobs);
    }

    fn factors_of(self, batch: &Range<usize>) -> &'a ShapeFactors {
        &self.factors[self.x.bodies().group_of(batch.start)]
    }

    /// Turns the vectors of each body's blobs by `direction(R)`: R leads into the lab frame, and Rᵀ out of it.
    fn rotate(self, direction: impl Fn(Mat3) -> Mat3, batch: Range<usize>, blobs: &mut [Vec3]) {
        let blobs_per_body = blobs.len() / batch.len();
        for (body, vectors) in batch.zip(blobs.chunks_exact_mut(blobs_per_body)) {
            let rotation = direction(self.x.rotation(body));
            for vector in vectors {
                *vector = rotation * *vector;
            }
        }
    }

    /// Does `work` on the blobs of every batch of bodies, with the factor L₀ of their shape.
    fn for_all(
        self,
        vector: &mut [Vec3],
        work: impl Fn(&Cholesky, Range<usize>, &mut [Vec3]) + Sync,
    ) {
        let bodies = self.x.bodies();
        in_batches(bodies, 0..bodies.count(), vector, &mut [], &|batch, blobs, _| {
            work(&self.factors_of(&batch).root, batch, blobs);
        });
    }
}

impl ApproximateRoot for BlockDiagonal<'_> {
    /// v ← R L₀ v.
    fn multiply(&mut self, vector: &mut [Vec3]) {
        self.for_all(vector, |root, batch, blobs| {
            root.multiply_lower(cast_slice_mut(blobs));
            self.rotate(identity, batch, blobs);
        });
    }

    /// v ← L₀⁻¹ Rᵀ v.
    fn solve(&mut self, vector: &mut [Vec3]) {
        self.for_all(vector, |root, batch, blobs| {
            self.rotate(Mat3::transpose, batch, blobs);
            root.solve_lower(cast_slice_mut(blobs));
        });
    }

    /// v ← R L₀⁻ᵀ v.
    fn solve_transposed(&mut self, vector: &mut [Vec3]) {
        self.for_all(vector, |root, batch, blobs| {
            root.solve_upper(cast_slice_mut(blobs));
            self.rotate(identity, batch, blobs);
        });
    }
}
