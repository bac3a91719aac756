//! Norms, scalar products and updates of vectors. Every sum has a fixed order.

use crate::operator::Operator;
use crate::outcome::Error;

/// The number of running sums in a scalar product. Independent sums let the compiler use vector
/// instructions without changing the order of the additions.
const RUNNING_SUMS: usize = 8;

/// The Euclidean norm over all parts of a vector, safe from overflow and underflow of the squares.
/// Fails if the norm is not finite.
pub(crate) fn norm(operator: &mut (impl Operator + ?Sized), vector: &[f64]) -> Result<f64, Error> {
    norm_from_squares(operator, vector, dot(vector, vector))
}

/// The [`norm`] of a vector, given the sum of the squares in this process's part.
pub(crate) fn norm_from_squares(
    operator: &mut (impl Operator + ?Sized),
    vector: &[f64],
    own_squares: f64,
) -> Result<f64, Error> {
    let mut total = |partial: f64| {
        let mut sum = [partial];
        operator.sum_across_parts(&mut sum);
        sum[0]
    };
    let squared = total(own_squares);
    if (1e-250..1e250).contains(&squared) {
        return Ok(squared.sqrt());
    }
    // The squares may have left the range of f64, so sum them again for a rescaled vector.
    let scale = if squared < 1.0 { 1e200 } else { 1e-200 };
    let norm = total(vector.iter().map(|entry| (entry * scale).powi(2)).sum()).sqrt() / scale;
    if norm.is_finite() { Ok(norm) } else { Err(Error::NotFinite) }
}

/// The largest absolute value, or zero if there are no values.
#[inline]
pub(crate) fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// Updates target ← target + factor × source.
#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The scalar product of this process's parts of two vectors.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_chunks, a_rest) = a.as_chunks::<RUNNING_SUMS>();
    let (b_chunks, b_rest) = b.as_chunks::<RUNNING_SUMS>();
    let mut sums = [0.0; RUNNING_SUMS];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..RUNNING_SUMS {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
