//! Checks the backend of this build against a factor that is known beforehand.

use multiblob_dense::{Cholesky, FactorError};
use ndarray::{Array2, array};

#[test]
fn every_operation_matches_a_known_factor() {
    let mut factor = Cholesky::default();
    for (size, count) in
        [(1, 1), (3, 3), (6, 2), (45, 1), (45, 7), (47, 4), (64, 9), (150, 4), (5, 1)]
    {
        let lower = Array2::from_shape_fn((size, size), |(i, j)| match i.checked_sub(j) {
            Some(0) => 2.0 + (i as f64).sin(),
            Some(gap) => ((i * j) as f64).cos() / (1 + gap) as f64,
            None => 0.0,
        });
        let matrix = lower.dot(&lower.t());
        factor
            .refactorise(size, |mut target| {
                for ((i, j), entry) in target.indexed_iter_mut() {
                    *entry = if i >= j { matrix[[i, j]] } else { f64::NAN };
                }
            })
            .unwrap();

        let rows = Array2::from_shape_fn((count, size), |(k, i)| ((3 * k + i) as f64).sin());
        let check =
            |operation: fn(&Cholesky, &mut [f64]), input: &Array2<f64>, expected: &Array2<f64>| {
                let mut vectors: Vec<f64> = input.iter().copied().collect();
                operation(&factor, &mut vectors);
                assert!(
                    vectors.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
                    "{size} by {count}"
                );
            };
        check(Cholesky::multiply_lower, &rows, &rows.dot(&lower.t()));
        check(Cholesky::solve_lower, &rows.dot(&lower.t()), &rows);
        check(Cholesky::solve_upper, &rows.dot(&lower), &rows);
        check(Cholesky::solve, &rows.dot(&matrix), &rows);
    }
}

#[test]
fn indefinite_singular_and_non_finite_matrices_are_refused() {
    for corner in [2.0, 1.0, f64::NAN, f64::INFINITY] {
        let matrix = array![[1.0, corner], [corner, 1.0]];
        assert_eq!(Cholesky::new(matrix.view()).err(), Some(FactorError::NotPositiveDefinite));
    }
}
