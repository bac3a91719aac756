//! The Cholesky factor of a dense matrix, and the solves and products with it.

use multiblob_watch::Watch;
use ndarray::{ArrayView2, ArrayViewMut2, Axis};

use crate::error::FactorError;
use crate::large::LargeCholesky;
use crate::small::{self, SmallCholesky};

/// The factor L of a symmetric positive definite matrix A = L Lᵀ, in storage that can be reused.
///
/// The methods that take `vectors` work in place on any number of vectors laid back to back.
#[derive(Default)]
pub struct Cholesky {
    /// Whether the present factor is `small`, and not `large`.
    is_small: bool,
    small: SmallCholesky,
    large: LargeCholesky,
    watch: Watch,
}

impl Cholesky {
    /// Factorises a square `matrix`, of which only the lower triangle is used.
    ///
    /// # Errors
    ///
    /// Fails if the matrix is not positive definite, or not finite.
    pub fn new(matrix: ArrayView2<f64>) -> Result<Self, FactorError> {
        let mut factor = Self::default();
        factor.refactorise(matrix.nrows(), |mut target| target.assign(&matrix))?;
        Ok(factor)
    }

    /// Storage for factors whose progress `watch` counts, and which it can stop.
    pub fn watched_by(watch: Watch) -> Self {
        Self { watch, ..Self::default() }
    }

    /// Factorises the matrix whose lower triangle `fill` writes. Each column of the view is contiguous,
    /// but there may be gaps between the columns.
    ///
    /// # Errors
    ///
    /// Fails if the matrix is not positive definite, or not finite, or if the watch has asked to stop.
    /// The factor is then meaningless until a later call succeeds.
    pub fn refactorise(
        &mut self,
        size: usize,
        fill: impl FnOnce(ArrayViewMut2<f64>),
    ) -> Result<(), FactorError> {
        self.refactorise_padded(size, |padded| fill(padded.split_at(Axis(0), size).0))
    }

    /// Does as [`refactorise`](Self::refactorise), for a `fill` that writes whole vector registers. Its view is
    /// column-major without gaps, and may have further rows below the matrix, to which it may write only zeros.
    ///
    /// # Errors
    ///
    /// Fails as `refactorise` does.
    pub fn refactorise_padded(
        &mut self,
        size: usize,
        fill: impl FnOnce(ArrayViewMut2<f64>),
    ) -> Result<(), FactorError> {
        // With the feature `lapack`, that library takes matrices of every size.
        self.is_small = cfg!(not(feature = "lapack")) && size <= small::MAX_SIZE;
        if self.is_small {
            let result = self.small.refactorise(size, fill);
            // A `fill` that was stopped has left the matrix incomplete.
            self.watch.check()?;
            result
        } else {
            self.large.refactorise(size, fill, &self.watch)
        }
    }

    /// Replaces each vector v by L⁻¹ v.
    pub fn solve_lower(&self, vectors: &mut [f64]) {
        if self.is_small {
            self.small.solve_lower(vectors)
        } else {
            self.large.solve_lower(vectors)
        }
    }

    /// Replaces each vector v by L⁻ᵀ v.
    pub fn solve_upper(&self, vectors: &mut [f64]) {
        if self.is_small {
            self.small.solve_upper(vectors)
        } else {
            self.large.solve_upper(vectors)
        }
    }

    /// Replaces each vector v by A⁻¹ v.
    pub fn solve(&self, vectors: &mut [f64]) {
        self.solve_lower(vectors);
        self.solve_upper(vectors);
    }

    /// Replaces each vector v by L v.
    pub fn multiply_lower(&self, vectors: &mut [f64]) {
        if self.is_small {
            self.small.multiply_lower(vectors);
        } else {
            self.large.multiply_lower(vectors);
        }
    }
}
