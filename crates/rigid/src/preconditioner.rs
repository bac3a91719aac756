//! M approximated by each body's own block in free space. That block is constant in the body frame,
//! so one factor L₀ serves all copies of a shape: a body turned by R has L = R L₀.

use bytemuck::cast_slice_mut;
use multiblob_dense::{Cholesky, NotPositiveDefinite};
use multiblob_lie::{Mat3, Vec3};
use multiblob_mobility::{ApproximateRoot, Mobility};

use crate::elimination::{Elimination, Mode};
use crate::{Bodies, BodyVector, Configuration};

/// The factors of one shape.
pub struct ShapeFactors {
    root: Cholesky,
    elimination: Elimination,
}

impl ShapeFactors {
    pub fn of_all(
        bodies: &Bodies,
        mobility: &dyn Mobility,
    ) -> Result<Vec<Self>, NotPositiveDefinite> {
        let factorise = |(shape, _): (&crate::Shape, _)| {
            let (arms, mut root, mut elimination) =
                (shape.arms(), Cholesky::default(), Elimination::default());
            root.refactorise(3 * arms.len(), |block| mobility.free_space_block(arms, block))?;
            let modes =
                shape.modes(Mat3::IDENTITY).map(|motion| Mode { motion, first_blob: 0, arms });
            elimination.rebuild(&root, arms.len(), modes)?;
            Ok(Self { root, elimination })
        };
        bodies.groups().map(factorise).collect()
    }
}

/// The factors of every shape, turned to a configuration.
#[derive(Clone, Copy)]
pub struct Preconditioner<'a> {
    pub factors: &'a [ShapeFactors],
    pub x: &'a Configuration,
}

impl Preconditioner<'_> {
    /// Solves the approximate mobility problem in place: `blobs` goes from w to λ, and `bodies` from F to V.
    pub fn solve_mobility(mut self, blobs: &mut [Vec3], bodies: &mut [BodyVector]) {
        let x = self.x;
        self.solve(blobs);
        for (body, vector) in bodies.iter_mut().enumerate() {
            let mut weights = [0.0; 6];
            let weights = &mut weights[..x.bodies().shape(body).rank()];
            for (weight, mode) in weights.iter_mut().zip(x.modes(body)) {
                *weight = mode.dot(*vector);
            }
            let whitened = cast_slice_mut(&mut blobs[x.bodies().blobs(body)]);
            self.factors[x.bodies().group_of(body)].elimination.solve(whitened, weights);
            *vector = x.combine_modes(body, &mut weights.iter().copied());
        }
        self.solve_transposed(blobs);
    }

    /// The copies of a shape lie back to back, so one call treats them all.
    fn by_shape(self, operation: fn(&Cholesky, &mut [f64]), vector: &mut [Vec3]) {
        let bodies = self.x.bodies();
        for (factors, (_, copies)) in self.factors.iter().zip(bodies.groups()) {
            operation(&factors.root, cast_slice_mut(&mut vector[bodies.blobs_of_all(copies)]));
        }
    }

    fn rotate(self, direction: impl Fn(Mat3) -> Mat3, vector: &mut [Vec3]) {
        for body in 0..self.x.bodies().count() {
            let rotation = direction(self.x.rotation(body));
            for entry in &mut vector[self.x.bodies().blobs(body)] {
                *entry = rotation * *entry;
            }
        }
    }
}

impl ApproximateRoot for Preconditioner<'_> {
    fn multiply(&mut self, vector: &mut [Vec3]) {
        self.by_shape(Cholesky::multiply_lower, vector);
        self.rotate(std::convert::identity, vector);
    }

    fn solve(&mut self, vector: &mut [Vec3]) {
        self.rotate(Mat3::transpose, vector);
        self.by_shape(Cholesky::solve_lower, vector);
    }

    fn solve_transposed(&mut self, vector: &mut [Vec3]) {
        self.by_shape(Cholesky::solve_upper, vector);
        self.rotate(std::convert::identity, vector);
    }
}
