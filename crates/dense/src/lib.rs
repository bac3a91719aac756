//! Dense Cholesky factorisation, on `faer` or, with the feature `lapack`, on the system's OpenBLAS.

#[cfg_attr(not(feature = "lapack"), path = "faer_backend.rs")]
#[cfg_attr(feature = "lapack", path = "lapack_backend.rs")]
mod backend;
#[cfg(not(feature = "lapack"))]
mod small;

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};

/// The matrix is not positive definite, or not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is not positive definite")]
pub struct NotPositiveDefinite;

/// The factor L of a symmetric positive definite matrix A = L Lᵀ, in storage that can be reused.
///
/// The methods that take `vectors` work in place on any number of vectors laid back to back.
#[derive(Default)]
pub struct Cholesky {
    size: usize,
    /// Column by column. Only the lower triangle has a meaning.
    lower: Vec<f64>,
    backend: backend::Backend,
}

impl Cholesky {
    /// Factorises a square `matrix`, of which only the lower triangle counts.
    pub fn new(matrix: ArrayView2<f64>) -> Result<Self, NotPositiveDefinite> {
        let mut factor = Self::default();
        factor.refactorise(matrix.nrows(), |mut target| target.assign(&matrix))?;
        Ok(factor)
    }

    /// Factorises the matrix whose lower triangle `fill` writes. The view is column-major.
    ///
    /// After an error the factor is meaningless until a later call succeeds.
    pub fn refactorise(
        &mut self,
        size: usize,
        fill: impl FnOnce(ArrayViewMut2<f64>),
    ) -> Result<(), NotPositiveDefinite> {
        self.size = size;
        self.lower.resize(size * size, 0.0);
        fill(
            ArrayViewMut2::from_shape((size, size).f(), &mut self.lower)
                .expect("it was just sized"),
        );
        self.backend.factorise(size, &mut self.lower)?;
        let mut pivots = self.lower.iter().step_by(size + 1);
        if pivots.all(|pivot| pivot.is_finite()) { Ok(()) } else { Err(NotPositiveDefinite) }
    }

    /// v ← L⁻¹ v.
    pub fn solve_lower(&self, vectors: &mut [f64]) {
        backend::solve_lower(self.size, &self.lower, vectors);
    }

    /// v ← L⁻ᵀ v.
    pub fn solve_upper(&self, vectors: &mut [f64]) {
        backend::solve_upper(self.size, &self.lower, vectors);
    }

    /// v ← A⁻¹ v.
    pub fn solve(&self, vectors: &mut [f64]) {
        self.solve_lower(vectors);
        self.solve_upper(vectors);
    }

    /// v ← L v.
    pub fn multiply_lower(&self, vectors: &mut [f64]) {
        for vector in vectors.chunks_exact_mut(self.size) {
            // From the last column, so that each entry is read before anything is added to it.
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
