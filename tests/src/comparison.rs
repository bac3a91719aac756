//! How a result is compared with the expected one.

/// A statistical check passes within this many standard errors. Chance exceeds it 7 times in a
/// million, which leaves room for the thousands of numbers that the tests compare.
pub const BOUND: f64 = 4.5;

/// The largest difference between two lists, over the largest magnitude in `expected`.
pub fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    assert!(found.len() == expected.len() && found.iter().all(|value| value.is_finite()));
    let difference = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    difference / expected.iter().map(|value| value.abs()).fold(0.0, f64::max)
}
