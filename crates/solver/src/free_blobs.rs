//! The mobility problem when every body is one free blob. K is then the identity on translations, so
//!
//! ```text
//! λ = F,   V = M F + w
//! ```
//!
//! That takes one product, and no iteration.

use multiblob_krylov::Error;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, BoundMobility, Precision, SolverError};
use multiblob_rigid::{Bodies, BodyVector};

use crate::scaling::Magnitude;

/// The workspace of solves for free blobs.
pub struct FreeBlobSolve {
    /// The least precision of a product that meets the tolerance.
    precision: Precision,
    /// M F, divided by [`Magnitude::unit`].
    product: Vec<Vec3>,
}

impl FreeBlobSolve {
    pub fn new(accuracy: Accuracy) -> Self {
        Self { precision: accuracy.least_precision(), product: Vec::new() }
    }

    /// Whether each of the `bodies` is one free blob.
    pub fn serves(bodies: &Bodies) -> bool {
        bodies.groups().all(|(shape, _)| shape.is_free_blob())
    }

    /// Takes w in `blobs` and F in `bodies`, and leaves λ and V there. A blob carries no torque, and does not turn.
    pub fn solve(
        &mut self,
        mobility: &mut dyn BoundMobility,
        blobs: &mut [Vec3],
        bodies: &mut [BodyVector],
    ) -> Result<(), SolverError> {
        // λ = F, and V = w for now.
        for (blob, body) in blobs.iter_mut().zip(&mut *bodies) {
            let w = std::mem::replace(blob, body.linear);
            *body = BodyVector { linear: w, angular: Vec3::ZERO };
        }

        let unit = Magnitude::of(blobs, &[]).unit();
        for force in &mut *blobs {
            *force = unit.recip() * *force;
        }
        self.product.resize(blobs.len(), Vec3::ZERO);
        match self.precision {
            Precision::Double => mobility.apply(blobs, &mut self.product),
            Precision::Mixed => mobility.apply_rounded(blobs, &mut self.product),
        }

        // V ← V + M F
        let mut is_finite = true;
        for ((force, motion), &product) in blobs.iter_mut().zip(bodies).zip(&self.product) {
            *force = unit * *force;
            motion.linear += unit * product;
            is_finite &= motion.linear.is_finite();
        }
        if is_finite { Ok(()) } else { Err(SolverError::Solve(Error::NotFinite)) }
    }
}
