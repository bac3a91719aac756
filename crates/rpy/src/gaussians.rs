//! The distance r and its inverse as sums of Gaussians, from which every RPY tensor follows.
//!
//! ```text
//! 1/r = (1/√π) ∫ √t exp(−t r²) d ln t          r = constant − (1/(2√π)) ∫ exp(−t r²)/√t d ln t
//! ```
//!
//! The trapezoidal rule in ln t converges exponentially (Beylkin and Monzón, Appl. Comput. Harmon. Anal. 28, 2010).
//! Gaussians are products of one factor for each axis, so sums over a lattice and Fourier transforms can be taken one
//! axis at a time.
//!
//! The tensors are derivatives of Φ = 1/r and of B = r + (aᵢ² + aⱼ²)/(3r), for a target of radius aᵢ and a source of
//! radius aⱼ. In free space, 8π M is S = (I ∇² − ∇∇) B, at the separation (x, y, D) with D = zᵢ − zⱼ. A wall adds
//! these terms at the separation (x, y, Z) from the source's image, with Z = zᵢ + zⱼ and Λ = z + (a²/3) ∂/∂Z:
//!
//! ```text
//! along the wall, α, β ∈ {x, y}:   −S_αβ + 2 ΛᵢΛⱼ ∂α ∂β Φ
//! zz:                              −S_zz + 2 ΛᵢΛⱼ (∂x² + ∂y²) Φ
//! αz and zα:                       (Λᵢ − Λⱼ) ∂α Φ ∓ 2 ΛᵢΛⱼ ∂α ∂Z Φ
//! ```

use std::f64::consts::PI;

/// One term exp(−t r²) of the sums, with r in blob radii.
#[derive(Clone, Copy, Debug)]
pub struct Gaussian {
    /// The exponent t, in inverse squared blob radii.
    pub exponent: f64,
    /// The weight of this term in 1/r.
    pub in_inverse_distance: f64,
}

/// The choice of terms for a sum that holds from a cut-off outwards.
#[derive(Clone, Copy, Debug)]
pub struct GaussianSeries {
    /// The exponent of the narrowest Gaussian. Where the narrower ones would matter, the sum is smoother than 1/r.
    pub largest_exponent: f64,
    /// The step of the trapezoidal rule in ln t. The relative error falls as exp(−π²/step).
    pub step: f64,
    /// The longest distance at which the sum must hold, in blob radii.
    pub extent: f64,
}

impl Gaussian {
    /// The weight of this term in B = r + (aᵢ² + aⱼ²)/(3r), where `squared_radii` is aᵢ² + aⱼ².
    #[inline]
    pub fn in_stokes_potential(self, squared_radii: f64) -> f64 {
        self.in_inverse_distance * (squared_radii / 3.0 - 0.5 / self.exponent)
    }
}

impl GaussianSeries {
    /// The terms, from the narrowest to the widest.
    ///
    /// They are evenly spaced in u, where ln t = constant + u − exp(−u). So Gaussians that are wider than the extent,
    /// and nearly constant within it, follow each other ever faster and soon end.
    pub fn terms(self) -> impl Iterator<Item = Gaussian> + Clone {
        let Self { largest_exponent, step, extent } = self;
        let stretched = |u: f64| u - (-u).exp();
        let first = (largest_exponent * extent * extent).ln().max(0.0) + 1.0;
        // The terms that are left out add up to √t, which is then as small as the error of the rule.
        let last = -(2.0 * PI * PI / step).ln();
        (0..=((first - last) / step).ceil() as usize).map(move |term| {
            let u = first - term as f64 * step;
            let exponent = largest_exponent * (stretched(u) - stretched(first)).exp();
            let in_inverse_distance = step * (1.0 + (-u).exp()) * (exponent / PI).sqrt();
            Gaussian { exponent, in_inverse_distance }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_is_the_inverse_distance_from_the_cut_off_to_the_extent() {
        for (step, bound) in [(0.7, 1e-5), (0.3, 1e-12)] {
            let series = GaussianSeries { largest_exponent: 0.3, step, extent: 5000.0 };
            for r in [10.0, 37.0, 640.0, 5000.0] {
                let term = |g: Gaussian| g.in_inverse_distance * (-g.exponent * r * r).exp();
                let error = series.terms().map(term).sum::<f64>() * r - 1.0;
                assert!(error.abs() < bound, "{error:e} at {r}, with the step {step}");
            }
        }
    }
}
