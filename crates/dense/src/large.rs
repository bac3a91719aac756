//! Cholesky factors that a library computes.

use multiblob_watch::Watch;
use ndarray::{ArrayViewMut2, ShapeBuilder};

use crate::backend;
use crate::error::FactorError;

/// The factor L of a matrix of any size.
#[derive(Default)]
pub struct LargeCholesky {
    /// The number of rows and of columns.
    size: usize,
    /// The entries of L, column by column. What lies above the diagonal is the backend's own.
    lower: Vec<f64>,
    backend: backend::Backend,
}

impl LargeCholesky {
    /// Factorises the matrix whose lower triangle `fill` writes, unless `watch` stops it.
    pub fn refactorise(
        &mut self,
        size: usize,
        fill: impl FnOnce(ArrayViewMut2<f64>),
        watch: &Watch,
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
        watch.check()?;
        self.backend.factorise(size, &mut self.lower, watch)?;
        let mut pivots = self.lower.iter().step_by(size + 1);
        if pivots.all(|pivot| pivot.is_finite()) {
            Ok(())
        } else {
            Err(FactorError::NotPositiveDefinite)
        }
    }

    /// Replaces each of the `vectors` v by L⁻¹ v.
    pub fn solve_lower(&self, vectors: &mut [f64]) {
        backend::solve_lower(self.size, &self.lower, vectors);
    }

    /// Replaces each of the `vectors` v by L⁻ᵀ v.
    pub fn solve_upper(&self, vectors: &mut [f64]) {
        backend::solve_upper(self.size, &self.lower, vectors);
    }

    /// Replaces each of the `vectors` v by L v.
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
