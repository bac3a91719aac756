//! The mobility of two blobs in an unbounded fluid (Maxey and Patel, Int. J. Multiphase Flow 27, 2001), and its far part.
//!
//! The blob radius and the viscosity are 1. For an envelope of width Σ, let z = r/(2Σ) and ρ = σ²/Σ². With the Boys
//! functions Fₙ = ∫₀¹ u²ⁿ exp(−z²u²) du, the far part is
//!
//! ```text
//! M(r) = (σ/4πΣ) {I [F₀ − ρ F₁ − z² (F₁ − ρ F₂)] + z zᵀ (F₁ − ρ F₂)}
//! ```
//!
//! For Σ = σ, that is the whole mobility.

use std::f64::consts::PI;

use multiblob_lie::{Mat3, Vec3};
use ndarray::ArrayViewMut2;

use crate::envelope::Envelope;

/// Below this z², the closed forms of the Boys functions lose digits, and [`SERIES_TERMS`] of their series are exact.
const SERIES_BELOW: f64 = 1.0;
const SERIES_TERMS: u32 = 20;

/// The 3 × 3 block `isotropic` I + `radial` r rᵀ between two blobs with the separation r.
#[derive(Clone, Copy)]
pub struct Block {
    pub isotropic: f64,
    pub radial: f64,
}

impl Block {
    /// The part of M that a grid with this envelope carries, for blobs `distance` blob radii apart.
    pub fn far(envelope: Envelope, distance: f64) -> Self {
        let scale = 0.5 / envelope.deviation();
        let z = scale * distance;
        let rho = envelope.width.powi(-2);
        let [f0, f1, f2] = boys_functions(z);
        let factor = 0.25 / (PI * envelope.width);
        let radial = factor * (f1 - rho * f2);
        Self {
            isotropic: factor * (f0 - rho * f1) - z * z * radial,
            radial: radial * scale * scale,
        }
    }

    /// The part of M that a grid with this envelope leaves out, for blobs `distance` blob radii apart.
    pub fn near(envelope: Envelope, distance: f64) -> Self {
        let whole = Self::far(Envelope::PLAIN, distance);
        let far = Self::far(envelope, distance);
        Self { isotropic: whole.isotropic - far.isotropic, radial: whole.radial - far.radial }
    }

    /// The larger eigenvalue of the block between blobs `distance` apart, in size, over the mobility of a sphere as
    /// large as the `envelope`.
    pub fn relative_size(self, envelope: Envelope, distance: f64) -> f64 {
        let along = self.isotropic + self.radial * distance * distance;
        6.0 * PI * envelope.width * self.isotropic.abs().max(along.abs())
    }
}

/// Writes the 3 × 3 blocks of M that lie on and below its diagonal, for blobs at these positions.
pub fn assemble(positions: &[Vec3], mut matrix: ArrayViewMut2<f64>) {
    for (j, &source) in positions.iter().enumerate() {
        for (i, &target) in positions.iter().enumerate().skip(j) {
            let r = target - source;
            let Block { isotropic, radial } = Block::far(Envelope::PLAIN, r.norm());
            let block = isotropic * Mat3::IDENTITY + radial * Mat3::outer(r, r);
            for (row, entries) in block.to_rows().into_iter().enumerate() {
                for (column, entry) in entries.into_iter().enumerate() {
                    matrix[[3 * i + row, 3 * j + column]] = entry;
                }
            }
        }
    }
}

/// F₀, F₁ and F₂. They obey (2n + 1) Fₙ = 2z² Fₙ₊₁ + exp(−z²).
fn boys_functions(z: f64) -> [f64; 3] {
    let square = z * z;
    let gaussian = (-square).exp();
    if square < SERIES_BELOW {
        // Downwards, the recurrence forgets its start.
        let below = |above: f64, n: u32| (2.0 * square * above + gaussian) / f64::from(2 * n + 1);
        let f2 = (2..SERIES_TERMS).rev().fold(0.0, below);
        let f1 = below(f2, 1);
        [below(f1, 0), f1, f2]
    } else {
        let f0 = 0.5 * PI.sqrt() * libm::erf(z) / z;
        let f1 = (f0 - gaussian) / (2.0 * square);
        [f0, f1, (3.0 * f1 - gaussian) / (2.0 * square)]
    }
}
