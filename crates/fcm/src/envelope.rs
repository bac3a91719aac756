//! The Gaussian envelope that stands for a blob: Δ(r) = (2πσ²)^(−3/2) exp(−r²/2σ²).

/// The envelope's standard deviation σ = 1/√π, in blob radii. It gives a blob the drag of a sphere of radius 1.
pub const SIGMA: f64 = 0.5 * std::f64::consts::FRAC_2_SQRT_PI;
