//! How an error falls with a step, by weighted least squares on independent points `(x, y)`.
//!
//! If the points scatter about a fit more than their errors allow, the fit's error grows to match. Exact
//! points, with errors of zero, give an error from their scatter alone.

use crate::Estimate;

/// The logarithm of a value nearer to zero than this many standard errors is mostly noise.
const RESOLVED: f64 = 3.0;

/// Fits p in |y| = C xᵖ.
///
/// Returns `None` unless there are two different x, and every y has one sign and is three standard errors
/// from zero: a slope through noise means nothing.
pub fn fit_order(points: &[(f64, Estimate)]) -> Option<Estimate> {
    last_coefficient(&logarithms(points)?, &[|_| 1.0, f64::ln])
}

/// Fits p in |y| = C xᵖ exp(D x), whose last factor takes up the next order. This p is the order in the
/// limit of small x, and its error is larger than that of [`fit_order`]. It needs three different x.
pub fn fit_limiting_order(points: &[(f64, Estimate)]) -> Option<Estimate> {
    last_coefficient(&logarithms(points)?, &[|_| 1.0, |x| x, f64::ln])
}

/// The value at x = 0 of a fitted parabola. It needs three different x.
pub fn extrapolate_to_zero(points: &[(f64, Estimate)]) -> Option<Estimate> {
    last_coefficient(points, &[|x| x * x, |x| x, |_| 1.0])
}

fn logarithms(points: &[(f64, Estimate)]) -> Option<Vec<(f64, Estimate)>> {
    let sign = points.first()?.1.value.signum();
    let logarithm = |&(x, Estimate { value, error }): &(f64, Estimate)| {
        let size = sign * value;
        (x > 0.0 && size > RESOLVED * error)
            .then(|| (x, Estimate { value: size.ln(), error: error / size }))
    };
    points.iter().map(logarithm).collect()
}

/// The coefficient of the last of `terms` in their best sum, by Gram-Schmidt.
fn last_coefficient(points: &[(f64, Estimate)], terms: &[fn(f64) -> f64]) -> Option<Estimate> {
    let exact = points.iter().any(|(_, y)| y.error == 0.0);
    let weighted = |value: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
        points.iter().map(|&(x, y)| value(x, y.value) / if exact { 1.0 } else { y.error }).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let remove = |vector: &mut [f64], direction: &[f64]| {
        let coefficient = dot(vector, direction) / dot(direction, direction);
        vector.iter_mut().zip(direction).for_each(|(entry, along)| *entry -= coefficient * along);
        coefficient
    };

    let (mut residual, mut value, mut directions) =
        (weighted(&|_, y| y), 0.0, Vec::<Vec<f64>>::new());
    for term in terms {
        let mut column = weighted(&|x, _| term(x));
        let size = dot(&column, &column);
        for direction in &directions {
            remove(&mut column, direction);
        }
        if dot(&column, &column) <= 1e-20 * size {
            return None;
        }
        value = remove(&mut residual, &column);
        directions.push(column);
    }
    let misfit = dot(&residual, &residual) / points.len().saturating_sub(terms.len()).max(1) as f64;
    let last = directions.last()?;
    let error = (misfit.max(if exact { 0.0 } else { 1.0 }) / dot(last, last)).sqrt();
    value.is_finite().then_some(Estimate { value, error })
}
