//! The mobility of two envelopes in an unbounded fluid (Maxey and Patel, Int. J. Multiphase Flow 27, 2001).
//!
//! The blob radius and the viscosity are 1. With s = √2 σ, Φ = erf(r/(s√2)) and g = (2πs²)^(−3/2) exp(−r²/2s²),
//!
//! ```text
//! M(r) = I [(1 + s²/r²) Φ/(8πr) − s⁴g/(2r²)] + r̂ r̂ᵀ [(1 − 3s²/r²) Φ/(8πr) + 3s⁴g/(2r²)]
//! ```

use std::f64::consts::PI;

use multiblob_lie::{Mat3, Vec3};
use ndarray::ArrayViewMut2;

use crate::envelope::SIGMA;

/// Below this r/(2σ), the closed form loses digits, and six terms of its series are exact.
const SERIES_BELOW: f64 = 0.1;

/// Writes the 3 × 3 blocks of M that lie on and below its diagonal, for blobs at these positions.
pub fn assemble(positions: &[Vec3], mut matrix: ArrayViewMut2<f64>) {
    for (j, &source) in positions.iter().enumerate() {
        for (i, &target) in positions.iter().enumerate().skip(j) {
            for (row, entries) in block(target - source).to_rows().into_iter().enumerate() {
                for (column, entry) in entries.into_iter().enumerate() {
                    matrix[[3 * i + row, 3 * j + column]] = entry;
                }
            }
        }
    }
}

/// M(r) for two blobs this far apart. With x = r/(2σ), it is (`isotropic` I + `radial` x xᵀ)/(2π).
fn block(separation: Vec3) -> Mat3 {
    let scaled = separation / (2.0 * SIGMA);
    let x = scaled.norm();
    let x2 = scaled.norm_squared();
    let mut isotropic = 0.0;
    let mut radial = 0.0;
    if x < SERIES_BELOW {
        let mut term = 1.0;
        for n in (0..6).map(f64::from) {
            isotropic += term * (n + 1.0) / ((2.0 * n + 1.0) * (2.0 * n + 3.0));
            radial += term / ((2.0 * n + 3.0) * (2.0 * n + 5.0));
            term *= -x2 / (n + 1.0);
        }
    } else {
        let error_function = PI.sqrt() * libm::erf(x) / (8.0 * x);
        let gaussian = (-x2).exp() / (8.0 * x2);
        isotropic = (1.0 + 0.5 / x2) * error_function - gaussian;
        radial = ((1.0 - 1.5 / x2) * error_function + 3.0 * gaussian) / x2;
    }
    (0.5 / PI) * (isotropic * Mat3::IDENTITY + radial * Mat3::outer(scaled, scaled))
}
