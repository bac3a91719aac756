//! The part of the envelope that is applied on the grid, along one axis.
//!
//! The Gaussian is a convolution of two factors: a Kaiser-Bessel window that ends with the stencil, and a
//! correction in Fourier space. On the same grid and stencil, that is about seven times as accurate as
//! sampling the Gaussian and cutting it off. For a window of half width H,
//!
//! ```text
//! w(x) ∝ I₀(β √(1 − x²/H²))          ŵ(k) ∝ sinh(z)/z,   z² = β² − k²H²
//! ```

use std::f64::consts::PI;

use crate::envelope::Envelope;

/// β divided by the number of the stencil's nodes. It balances the window's aliases against the jump at its ends.
const SHARPNESS: f64 = 1.9;

/// The largest correction of any mode. The correction amplifies rounding, so
/// a window that would need a larger one is made narrower.
const MAX_CORRECTION: f64 = 30.0;

/// A Kaiser-Bessel window, of half width H = `spacing` × `stencil` / 2.
#[derive(Clone, Copy)]
pub struct Window {
    /// The distance between nodes, in blob radii.
    pub spacing: f64,
    /// The number of nodes that the window covers.
    pub stencil: usize,
    /// The shape parameter β, without unit. A larger one gives a narrower peak.
    beta: f64,
    /// The width Σ of the envelope that the window stands for, in blob radii.
    deviation: f64,
}

impl Window {
    pub fn new(envelope: Envelope, spacing: f64, stencil: usize) -> Self {
        let beta = SHARPNESS * stencil as f64;
        let mut window = Self { spacing, stencil, beta, deviation: envelope.deviation() };
        while window.correction(PI / spacing) > MAX_CORRECTION {
            window.beta *= 1.02;
        }
        window
    }

    /// The weight of a node this many cells from the blob. A stencil's weights add up to about 1.
    pub fn weight(self, cells: f64) -> f64 {
        let quarter_square =
            0.25 * self.beta.powi(2) * (1.0 - (2.0 * cells / self.stencil as f64).powi(2));
        // The power series I₀(z) = Σ (z²/4)ⁿ / (n!)².
        let mut bessel = 0.0;
        let mut term = 1.0_f64;
        let mut order = 0.0;
        while term.abs() > f64::EPSILON * bessel {
            bessel += term;
            order += 1.0;
            term *= quarter_square / (order * order);
        }
        bessel * self.beta / (self.stencil as f64 * self.beta.sinh())
    }

    /// |ŵ(k)|, the size of the window's transform, for k in inverse blob radii. It is 1 at k = 0.
    pub fn transform(self, k: f64) -> f64 {
        let squared = self.beta.powi(2) - (0.5 * k * self.spacing * self.stencil as f64).powi(2);
        let z = squared.abs().sqrt().max(f64::MIN_POSITIVE);
        (if squared > 0.0 { z.sinh() } else { z.sin().abs() }) / z * self.beta / self.beta.sinh()
    }

    /// c(k) = exp(−Σ²k²/2) / |ŵ(k)|, the envelope's transform divided by the window's.
    pub fn correction(self, k: f64) -> f64 {
        (-0.5 * (self.deviation * k).powi(2)).exp() / self.transform(k)
    }
}
