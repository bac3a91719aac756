//! The backend of the feature `lapack`. Every matrix is column-major, since `ndarray-linalg` would
//! copy a row-major one.

use multiblob_watch::Watch;
use ndarray_linalg::{Diag, Lapack, MatrixLayout, UPLO};

use crate::error::FactorError;

/// The working storage of a factorisation, of which LAPACK needs none.
#[derive(Default)]
pub struct Backend {}

impl Backend {
    /// Replaces the lower triangle of the column-major `matrix` by its factor L, and the upper
    /// triangle by Lᵀ, which [`solve_upper`] needs. LAPACK cannot be stopped once it has begun.
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
        _: &Watch,
    ) -> Result<(), FactorError> {
        f64::cholesky(columns(size, matrix), UPLO::Lower, matrix)
            .map_err(|_| FactorError::NotPositiveDefinite)?;
        for i in 0..size {
            for j in 0..i {
                matrix[i * size + j] = matrix[j * size + i];
            }
        }
        Ok(())
    }
}

/// Replaces each of the `vectors` v by L⁻¹ v, for a `factor` from [`Backend::factorise`].
pub fn solve_lower(size: usize, factor: &[f64], vectors: &mut [f64]) {
    solve(size, factor, UPLO::Lower, vectors);
}

/// Replaces each of the `vectors` v by L⁻ᵀ v, for a `factor` from [`Backend::factorise`].
pub fn solve_upper(size: usize, factor: &[f64], vectors: &mut [f64]) {
    solve(size, factor, UPLO::Upper, vectors);
}

fn solve(size: usize, factor: &[f64], triangle: UPLO, vectors: &mut [f64]) {
    f64::solve_triangular(
        columns(size, factor),
        columns(size, vectors),
        triangle,
        Diag::NonUnit,
        factor,
        vectors,
    )
    .expect("a Cholesky factor has a positive diagonal");
}

/// The layout of `entries` as a column-major matrix with `size` rows.
fn columns(size: usize, entries: &[f64]) -> MatrixLayout {
    MatrixLayout::F { col: (entries.len() / size) as i32, lda: size as i32 }
}
