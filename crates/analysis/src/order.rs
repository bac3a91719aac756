//! Fits of how an error y falls with a step size x, by weighted least squares on independent points `(x, y)`.
//!
//! If the points scatter about a fit more than their errors allow, the fit's error grows to match. Exact
//! points, with errors of zero, give an error from their scatter alone.

use crate::estimate::Estimate;

/// The number of standard errors by which a value must differ from zero. Nearer to zero, its logarithm is mostly noise.
const RESOLVED: f64 = 3.0;

/// The fraction of a term's squared norm that must remain once the earlier terms are projected out. With less, the
/// points cannot tell the terms apart.
const INDEPENDENT: f64 = 1e-20;

/// Fits p in |y| = C xᵖ.
///
/// Returns `None` unless there are two different x, and every y has one sign and is three standard errors
/// from zero: a slope through noise means nothing.
pub fn fit_order(points: &[(f64, Estimate)]) -> Option<Estimate> {
    last_coefficient(&logarithms(points)?, &[|_| 1.0, f64::ln])
}

/// Fits p in |y| = C xᵖ exp(D x), whose last factor takes up the next order. This p is the order in the
/// limit of small x, and its error is larger than with [`fit_order`]. It needs three different x.
pub fn fit_limiting_order(points: &[(f64, Estimate)]) -> Option<Estimate> {
    last_coefficient(&logarithms(points)?, &[|_| 1.0, |x| x, f64::ln])
}

/// The value at x = 0 of a fitted parabola. It needs three different x.
pub fn extrapolate_to_zero(points: &[(f64, Estimate)]) -> Option<Estimate> {
    last_coefficient(points, &[|x| x * x, |x| x, |_| 1.0])
}

/// The points (x, ln |y|), if every x is positive, and every y has one sign and is resolved from zero.
fn logarithms(points: &[(f64, Estimate)]) -> Option<Vec<(f64, Estimate)>> {
    let sign = points.first()?.1.value.signum();
    let logarithm = |&(x, Estimate { value, error }): &(f64, Estimate)| {
        let size = sign * value;
        (x > 0.0 && size > RESOLVED * error)
            .then(|| (x, Estimate { value: size.ln(), error: error / size }))
    };
    points.iter().map(logarithm).collect()
}

/// Fits y = Σ cⱼ termⱼ(x), and returns the coefficient of the last term. It is `None` if the points do not determine
/// it.
///
/// Gram-Schmidt makes each term orthogonal to the earlier ones, which leaves the last coefficient as it is.
fn last_coefficient(points: &[(f64, Estimate)], terms: &[fn(f64) -> f64]) -> Option<Estimate> {
    // Each row is divided by its point's error. If any point is exact, all have the same weight instead.
    let is_exact = points.iter().any(|(_, y)| y.error == 0.0);
    let scale = |y: Estimate| if is_exact { 1.0 } else { y.error };

    let mut residual: Vec<f64> = points.iter().map(|&(_, y)| y.value / scale(y)).collect();
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let mut coefficient = 0.0;
    for term in terms {
        let column = points.iter().map(|&(x, y)| term(x) / scale(y)).collect();
        let direction = orthogonalised(column, &directions)?;
        coefficient = project_out(&mut residual, &direction);
        directions.push(direction);
    }

    let degrees_of_freedom = points.len().saturating_sub(terms.len()).max(1);
    let reduced_chi_squared = dot(&residual, &residual) / degrees_of_freedom as f64;
    let variance_factor = reduced_chi_squared.max(if is_exact { 0.0 } else { 1.0 });
    let last = directions.last()?;
    let error = (variance_factor / dot(last, last)).sqrt();
    coefficient.is_finite().then_some(Estimate { value: coefficient, error })
}

/// The part of `column` that is orthogonal to the orthogonal `directions`, unless next to nothing remains.
fn orthogonalised(mut column: Vec<f64>, directions: &[Vec<f64>]) -> Option<Vec<f64>> {
    let squared_norm = dot(&column, &column);
    for direction in directions {
        project_out(&mut column, direction);
    }
    if dot(&column, &column) <= INDEPENDENT * squared_norm { None } else { Some(column) }
}

/// Subtracts from `vector` its projection on `direction`, and returns the multiple of `direction` that this was.
fn project_out(vector: &mut [f64], direction: &[f64]) -> f64 {
    let coefficient = dot(vector, direction) / dot(direction, direction);
    for (entry, along) in vector.iter_mut().zip(direction) {
        *entry -= coefficient * along;
    }
    coefficient
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
