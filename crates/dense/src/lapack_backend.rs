//! The backend of the feature `lapack`.

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};
use ndarray_linalg::{CholeskyInplace, Diag, SolveTriangularInplace, UPLO};

use crate::NotPositiveDefinite;

#[derive(Default)]
pub struct Backend {}

impl Backend {
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
    ) -> Result<(), NotPositiveDefinite> {
        columns(size, matrix)
            .cholesky_inplace(UPLO::Lower)
            .map(drop)
            .map_err(|_| NotPositiveDefinite)
    }
}

pub fn solve_lower(size: usize, lower: &[f64], vectors: &mut [f64]) {
    solve(square(size, lower), UPLO::Lower, vectors);
}

pub fn solve_upper(size: usize, lower: &[f64], vectors: &mut [f64]) {
    solve(square(size, lower).reversed_axes(), UPLO::Upper, vectors);
}

fn solve(triangle: ArrayView2<f64>, side: UPLO, vectors: &mut [f64]) {
    triangle
        .solve_triangular_inplace(side, Diag::NonUnit, &mut columns(triangle.nrows(), vectors))
        .expect("a Cholesky factor has a positive diagonal");
}

fn square(size: usize, entries: &[f64]) -> ArrayView2<'_, f64> {
    ArrayView2::from_shape((size, size).f(), entries).expect("the factor is square")
}

fn columns(size: usize, entries: &mut [f64]) -> ArrayViewMut2<'_, f64> {
    ArrayViewMut2::from_shape((size, entries.len() / size).f(), entries)
        .expect("they are whole vectors")
}
