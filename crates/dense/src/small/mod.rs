//! Cholesky factors that fit the first-level caches.
//!
//! At these sizes the overheads of a library are most of its time, and a step of one small body
//! consists mostly of such factorisations and solves.

mod factorisation;
mod many_vectors;
mod one_vector;
mod padded;
mod product;
mod tile;

use multiblob_simd::VectorPath;
use ndarray::ArrayViewMut2;

use self::factorisation::Factorisation;
use self::many_vectors::SolveMany;
use self::one_vector::SolveOne;
pub use self::padded::MAX_SIZE;
use self::padded::{LINE, Padded};
use self::product::LowerProduct;
use crate::error::FactorError;

/// The factor L of a matrix with at most [`MAX_SIZE`] rows.
pub struct SmallCholesky {
    path: VectorPath,
    factor: Padded,
}

impl Default for SmallCholesky {
    fn default() -> Self {
        Self { path: VectorPath::best(), factor: Padded::default() }
    }
}

impl SmallCholesky {
    /// Factorises the matrix whose lower triangle `fill` writes. `fill` gets the columns with their
    /// padding, to which it may write only zeros.
    pub fn refactorise(
        &mut self,
        size: usize,
        fill: impl FnOnce(ArrayViewMut2<f64>),
    ) -> Result<(), FactorError> {
        if self.factor.size != size {
            self.factor = Padded::identity(size);
        }
        fill(self.factor.columns_mut());
        self.path.run(Factorisation(&mut self.factor));
        if self.factor.inverse_diagonal.iter().all(|entry| entry.is_finite()) {
            Ok(())
        } else {
            // A failure leaves NaN in the padding, where no later matrix would overwrite it.
            self.factor = Padded::identity(size);
            Err(FactorError::NotPositiveDefinite)
        }
    }

    /// Replaces each of the `vectors` v by L⁻¹ v.
    pub fn solve_lower(&self, vectors: &mut [f64]) {
        self.solve::<false>(vectors);
    }

    /// Replaces each of the `vectors` v by L⁻ᵀ v.
    pub fn solve_upper(&self, vectors: &mut [f64]) {
        self.solve::<true>(vectors);
    }

    fn solve<const TRANSPOSED: bool>(&self, vectors: &mut [f64]) {
        let factor = &self.factor;
        if vectors.len() == factor.size || factor.size < LINE {
            for vector in vectors.chunks_exact_mut(factor.size) {
                self.path.run(SolveOne::<TRANSPOSED> { factor, vector });
            }
        } else {
            self.path.run(SolveMany::<TRANSPOSED> { factor, vectors });
        }
    }

    /// Replaces each of the `vectors` v by L v.
    pub fn multiply_lower(&self, vectors: &mut [f64]) {
        self.path.run(LowerProduct { factor: &self.factor, vectors });
    }
}

#[test]
fn every_path_finds_a_known_factor_at_every_size_and_after_a_failure() {
    use ndarray::Array2;

    for size in 1..=MAX_SIZE {
        let lower = Array2::from_shape_fn((size, size), |(i, j)| match i.checked_sub(j) {
            Some(0) => 2.0 + (i as f64).sin(),
            Some(gap) => ((i * j) as f64).cos() / (1 + gap) as f64,
            None => 0.0,
        });
        let matrix = lower.dot(&lower.t());
        for (path, count) in VectorPath::available().flat_map(|path| [(path, 1), (path, 11)]) {
            let rows = Array2::from_shape_fn((count, size), |(k, i)| ((3 * k + i) as f64).sin());
            let mut factor = SmallCholesky { path, ..SmallCholesky::default() };
            let failed = factor.refactorise(size, |mut target| target.fill(f64::NAN));
            assert_eq!(failed, Err(FactorError::NotPositiveDefinite));
            // The second round finds the padding as a factorisation leaves it.
            for _ in 0..2 {
                let fill = |mut target: ArrayViewMut2<f64>| {
                    for ((i, j), &entry) in matrix.indexed_iter() {
                        target[[i, j]] = if i >= j { entry } else { f64::NAN };
                    }
                };
                factor.refactorise(size, fill).unwrap();
            }

            let check = |operation: fn(&SmallCholesky, &mut [f64]),
                         input: &Array2<f64>,
                         expected: &Array2<f64>| {
                let mut vectors: Vec<f64> = input.iter().copied().collect();
                operation(&factor, &mut vectors);
                let agrees = vectors.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12);
                assert!(agrees, "{count} vectors of {size} on {}", path.name());
            };
            check(SmallCholesky::multiply_lower, &rows, &rows.dot(&lower.t()));
            check(SmallCholesky::solve_lower, &rows.dot(&lower.t()), &rows);
            check(SmallCholesky::solve_upper, &rows.dot(&lower), &rows);
        }
    }
}
