//! Rotation about the line of centres, after Jeffery (1915).
//!
//! The flow is that of point torques on the axis, each the image of the one before in the other
//! surface. With w the width of the fluid in ξ,
//!
//! ```text
//! X^C_ii = 8πc³ Σ_{k≥0} csch³(|ξ_i| + kw)        X^C_12 = −8πc³ Σ_{k≥1} csch³(kw)
//! ```

use std::f64::consts::PI;

use crate::bispherical::Bispherical;

/// The torque on sphere i when sphere j spins at unit rate, at `[i][j]`. A wall's entries are zero.
pub fn resistance(frame: &Bispherical) -> [[f64; 2]; 2] {
    let width = frame.width();
    // The terms fall as exp(−3kw), and so the last is under exp(−60) of the first.
    let images = 2 + (20.0 / width) as usize;
    let sum_from = |first: f64| -> f64 {
        let radius = |k: usize| frame.focus / (first + k as f64 * width).sinh();
        (0..images).map(|k| 8.0 * PI * radius(k).powi(3)).sum()
    };
    let mut torques = [[0.0; 2]; 2];
    for (i, row) in torques.iter_mut().enumerate().take(frame.spheres) {
        for (j, torque) in row.iter_mut().enumerate().take(frame.spheres) {
            *torque = if i == j { sum_from(frame.surfaces[i].xi) } else { -sum_from(width) };
        }
    }
    torques
}
