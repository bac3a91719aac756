//! The Cholesky factor of a dense matrix, and the solves and products with it.

use multiblob_watch::Watch;
use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};

use crate::backend;
use crate::error::FactorError;

/// The factor L of a symmetric positive definite matrix A = L Lᵀ, in storage that can be reused.
///
/// The methods that take `vectors` work in place on any number of vectors laid back to back.
#[derive(Default)]
pub struct Cholesky {
    /// The number of rows and of columns.
    size: usize,
    /// The entries of L, column by column. What lies above the diagonal is the backend's own.
    lower: Vec<f64>,
    backend: backend::Backend,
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

    /// Factorises the matrix whose lower triangle `fill` writes. The view is column-major.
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
        self.size = size;
        if self.lower.capacity() < size * size {
            // Fresh zeros take no time until they are written to, and the upper triangle may never be.
            self.lower = vec![0.0; size * size];
        }
        self.lower.resize(size * size, 0.0);
        fill(
            ArrayViewMut2::from_shape((size, size).f(), &mut self.lower)
                .expect("it was just sized"),
        );
        self.watch.check()?;
        self.backend.factorise(size, &mut self.lower, &self.watch)?;
        let mut pivots = self.lower.iter().step_by(size + 1);
        if pivots.all(|pivot| pivot.is_finite()) {
            Ok(())
        } else {
            Err(FactorError::NotPositiveDefinite)
        }
    }

    /// Replaces each vector v by L⁻¹ v.
    pub fn solve_lower(&self, vectors: &mut [f64]) {
        backend::solve_lower(self.size, &self.lower, vectors);
    }

    /// Replaces each vector v by L⁻ᵀ v.
    pub fn solve_upper(&self, vectors: &mut [f64]) {
        backend::solve_upper(self.size, &self.lower, vectors);
    }

    /// Replaces each vector v by A⁻¹ v.
    pub fn solve(&self, vectors: &mut [f64]) {
        self.solve_lower(vectors);
        self.solve_upper(vectors);
    }

    /// Replaces each vector v by L v.
    pub fn multiply_lower(&self, vectors: &mut [f64]) {
        for vector in vectors.chunks_exact_mut(self.size) {
            // Start at the last column, so that each entry is read before anything is added to it.
            for (k, column) in self.lower.chunks_exact(self.size).enumerate().rev() {
                let weight = vector[k];
                vector[k] = weight * column[k];
                for (entry, l) in vector[k + 1..].iter_mut().zip(&column[k + 1..]) {
                    *entry += weight * l;
                }
            }
        }
    }
}
