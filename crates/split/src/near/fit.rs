//! Polynomials for the far part within the cut-off r_c, in the variable u = 2 r²/r_c² − 1.
//!
//! Only the potential Φ is fitted, and φₙ = (r⁻¹ d/dr)ⁿ Φ are its exact derivatives. At the cut-off, all five take the
//! values of Φ = 1/r. So no pair jumps as it crosses the cut-off, and the near part's flow is exactly incompressible.
//! Otherwise its errors would add up over a sedimenting layer, whose true flows nearly cancel.

use std::f64::consts::PI;

use crate::grid_shape::GridShape;

/// The number of the functions φₙ that the tensors need.
const POTENTIALS: usize = 5;

/// The coefficients of φ₀ to φ₄, from the power 0 up.
pub fn far_potentials(shape: &GridShape) -> [Vec<f64>; POTENTIALS] {
    // dφₙ/du is this times φₙ₊₁.
    let scale = 0.25 * shape.cutoff * shape.cutoff;
    let mut next = potential(shape, scale);
    std::array::from_fn(|_| {
        let powers = next.iter().enumerate().skip(1);
        let derivative = powers.map(|(power, term)| power as f64 * term / scale).collect();
        std::mem::replace(&mut next, derivative)
    })
}

/// The coefficients of the polynomial that equals the sum of Gaussians at Chebyshev's points. The five points nearest to
/// the cut-off are moved onto it, where they fix the value and four derivatives.
fn potential(shape: &GridShape, scale: f64) -> Vec<f64> {
    let degree = shape.resolution.degree;
    let s = shape.cutoff.recip();
    let at_cutoff = [s, -s.powi(3), 3.0 * s.powi(5), -15.0 * s.powi(7), 105.0 * s.powi(9)];
    let sum_of_gaussians = |u: f64| {
        let r2 = 2.0 * scale * (u + 1.0);
        let terms = shape.gaussians().terms();
        terms.map(|term| term.in_inverse_distance * (-term.exponent * r2).exp()).sum()
    };
    let (points, mut coefficients): (Vec<f64>, Vec<f64>) = (0..=degree)
        .map(|j| {
            let u = (PI * j as f64 / degree as f64).cos();
            if j < POTENTIALS { (1.0, at_cutoff[0]) } else { (u, sum_of_gaussians(u)) }
        })
        .unzip();

    // Divided differences give Newton's form. Between coinciding points they are Taylor coefficients.
    let mut taylor_factor = 1.0;
    for level in 1..=degree {
        taylor_factor *= scale / level as f64;
        for j in (level..=degree).rev() {
            coefficients[j] = if j < POTENTIALS {
                taylor_factor * at_cutoff[level]
            } else {
                (coefficients[j] - coefficients[j - 1]) / (points[j] - points[j - level])
            };
        }
    }
    // Multiplying that form out gives the powers of u.
    for level in (0..degree).rev() {
        for j in level..degree {
            coefficients[j] -= points[level] * coefficients[j + 1];
        }
    }
    coefficients
}
