//! The Gaussian envelope that stands for a blob, and the wider one that fast FCM puts on the grid.
//!
//! A blob is Δ(r) = (2πσ²)^(−3/2) exp(−r²/2σ²), so M has the factor exp(−σ²k²) in Fourier space. Fast FCM (Su and
//! Keaveny, J. Comput. Phys., 2024) leaves to the grid only the part that belongs to an envelope of width Σ > σ.
//! With d = Σ² − σ², the factor splits as
//!
//! ```text
//! far:  exp(−Σ²k²) (1 + d k²)          near:  exp(−σ²k²) [1 − (1 + d k²) exp(−d k²)]
//! ```
//!
//! Both parts are positive, since eˣ ≥ 1 + x, and the near part decays like a Gaussian in space. This is the split of
//! Hasimoto (J. Fluid Mech. 5, 1959). Su and Keaveny's factor (1 + d k²/2)² has one more term, which slows the decay of
//! both parts. We apply the factor in Fourier space, where it need not be a square.

/// The envelope's standard deviation σ = 1/√π, in blob radii. It gives a blob the drag of a sphere of radius 1.
pub const SIGMA: f64 = 0.5 * std::f64::consts::FRAC_2_SQRT_PI;

/// The envelope that is spread on a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Envelope {
    /// Σ/σ, which is at least 1.
    pub width: f64,
}

impl Envelope {
    /// A blob's own envelope, which leaves no near part.
    pub const PLAIN: Self = Self { width: 1.0 };

    /// Σ, in blob radii.
    pub fn deviation(self) -> f64 {
        self.width * SIGMA
    }

    /// d = Σ² − σ², in square blob radii.
    pub fn added_variance(self) -> f64 {
        (self.width.powi(2) - 1.0) * SIGMA.powi(2)
    }
}
