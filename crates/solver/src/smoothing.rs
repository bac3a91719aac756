//! Minimal residual smoothing, which turns the iterates of conjugate gradients into better ones without a product.
//!
//! Source: Zhou and Walker, SIAM J. Sci. Comput. 15, 1994.
//!
//! The smoothed iterate is the point of least residual between the last smoothed iterate and the newest plain one.
//! Its residual never rises, and in a dense suspension its velocities are about one iteration ahead.

/// The point that the smoothing chooses.
#[derive(Clone, Copy, Default)]
pub struct Smoothing {
    /// θ, the weight of the last smoothed iterate, from 0 to 1.
    pub weight: f64,
    /// The norm of the smoothed residual r + θ u.
    pub residual_norm: f64,
}

impl Smoothing {
    /// Chooses θ from the products r·r, r·u and u·u, where r is the plain residual and r + u the last smoothed one.
    pub fn new(rr: f64, ru: f64, uu: f64) -> Self {
        let weight = if uu > 0.0 { (-ru / uu).clamp(0.0, 1.0) } else { 0.0 };
        let squared = rr + weight * (2.0 * ru + weight * uu);
        // The sum cancels if the plain residual is far the larger, and is then no surer than its rounding.
        Self { weight, residual_norm: squared.max(f64::EPSILON * rr).sqrt() }
    }
}
