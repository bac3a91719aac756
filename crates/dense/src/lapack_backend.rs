//! The backend of the feature `lapack`. Everything is column-major, or `ndarray-linalg` would copy it.

use ndarray_linalg::{Diag, Lapack, MatrixLayout, UPLO};

use crate::NotPositiveDefinite;

#[derive(Default)]
pub struct Backend {}

impl Backend {
    /// Also writes Lᵀ into the upper triangle, for [`solve_upper`].
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
    ) -> Result<(), NotPositiveDefinite> {
        f64::cholesky(columns(size, matrix), UPLO::Lower, matrix)
            .map_err(|_| NotPositiveDefinite)?;
        for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
            matrix[i * size + j] = matrix[j * size + i];
        }
        Ok(())
    }
}

pub fn solve_lower(size: usize, factor: &[f64], vectors: &mut [f64]) {
    solve(size, factor, UPLO::Lower, vectors);
}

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

fn columns(size: usize, entries: &[f64]) -> MatrixLayout {
    MatrixLayout::F { col: (entries.len() / size) as i32, lda: size as i32 }
}
