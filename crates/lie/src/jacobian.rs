//! The derivative of the exponential map and its inverse.
//!
//! If `q(t) = exp(u(t)) q₀` has the angular velocity Ω, then `Ω = dexp(u) u̇` and `u̇ = dexpinv(u) Ω`
//! (Iserles, Munthe-Kaas, Nørsett and Zanna, Acta Numerica 9, 2000).

use crate::{Mat3, Vec3};

/// The angle, in radians, below which the coefficients come from their Taylor series. There the
/// closed forms lose digits to cancellation, and five terms of a series are exact to rounding.
const SERIES_ANGLE: f64 = 0.15;

/// The derivative of the exponential map: the matrix that takes u̇ to the angular velocity of
/// `exp(u)`.
///
/// With θ = |u| in radians, it is `I + (1 − cos θ)/θ² [u×] + (θ − sin θ)/θ³ [u×]²`.
///
/// The result is not finite if `u` is not finite, or if `|u|²` overflows.
pub fn dexp(u: impl Into<Vec3>) -> Mat3 {
    let u = u.into();
    let angle = u.norm();
    if angle < SERIES_ANGLE {
        let linear = even_series(angle, [2.0, -24.0, 720.0, -40_320.0, 3_628_800.0]);
        let quadratic = even_series(angle, [6.0, -120.0, 5040.0, -362_880.0, 39_916_800.0]);
        skew_polynomial(u, linear, quadratic)
    } else {
        let linear = 2.0 * ((0.5 * angle).sin() / angle).powi(2);
        skew_polynomial(u, linear, (angle - angle.sin()) / angle.powi(3))
    }
}

/// The inverse of [`dexp`]: the matrix that takes the angular velocity of `exp(u)` to u̇.
///
/// With θ = |u| in radians, it is `I − ½ [u×] + (1 − (θ/2) cot(θ/2))/θ² [u×]²`.
///
/// The result grows without bound as θ nears a positive multiple of 2π, where [`dexp`] is singular.
/// It is not finite if `u` is not finite, or if `|u|²` overflows.
pub fn dexpinv(u: impl Into<Vec3>) -> Mat3 {
    let u = u.into();
    let angle = u.norm();
    let quadratic = if angle < SERIES_ANGLE {
        even_series(angle, [12.0, 720.0, 30_240.0, 1_209_600.0, 47_900_160.0])
    } else {
        (1.0 - 0.5 * angle / (0.5 * angle).tan()) / (angle * angle)
    };
    skew_polynomial(u, -0.5, quadratic)
}

/// The series Σₖ angle²ᵏ / denominatorsₖ, summed by Horner's rule.
fn even_series(angle: f64, denominators: [f64; 5]) -> f64 {
    denominators.iter().rev().fold(0.0, |sum, denominator| sum * angle * angle + 1.0 / denominator)
}

/// The matrix `I + linear [u×] + quadratic [u×]²`.
fn skew_polynomial(u: Vec3, linear: f64, quadratic: f64) -> Mat3 {
    let skew = Mat3::skew(u);
    Mat3::IDENTITY + linear * skew + quadratic * (skew * skew)
}
