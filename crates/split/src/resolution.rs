//! How finely each part of the split must be resolved for a tolerance.

use std::ops::RangeInclusive;

/// The tolerances that the split can be asked for.
pub const TOLERANCES: RangeInclusive<f64> = 1e-10..=1e-1;

/// The dimensionless numbers that fix the error of the split, whatever its cut-off r_c.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    /// The loosest tolerance of the [`TABLE`] that is as tight as the one asked for.
    pub tolerance: f64,
    /// The step in ln t between the Gaussians exp(−t r²).
    pub step: f64,
    /// t r_c² for the narrowest Gaussian of the far part. It sets how much is lost beyond the cut-off.
    pub decay: f64,
    /// The cut-off over the spacing of the grid.
    pub cutoff_in_spacings: f64,
    /// The number of nodes that a B-spline covers along each axis: 4, 8, 12 or 16.
    pub order: usize,
    /// The odd degree of the polynomials in r² that stand for the far part within the cut-off.
    pub degree: usize,
}

const fn row(
    tolerance: f64,
    step: f64,
    decay: f64,
    cutoff_in_spacings: f64,
    order: usize,
    degree: usize,
) -> Resolution {
    Resolution { tolerance, step, decay, cutoff_in_spacings, order, degree }
}

/// Each row keeps the errors of products and of bodies' velocities within its tolerance, on the systems
/// of `tests/src/split_errors.rs`.
const TABLE: [Resolution; 9] = [
    row(1e-2, 0.80, 4.8, 5.2, 4, 9),
    row(1e-3, 0.69, 6.5, 5.6, 8, 11),
    row(1e-4, 0.62, 8.0, 6.8, 8, 13),
    row(1e-5, 0.53, 10.5, 8.3, 12, 15),
    row(1e-6, 0.46, 13.0, 10.3, 12, 19),
    row(1e-7, 0.41, 15.6, 12.7, 12, 23),
    row(1e-8, 0.38, 17.6, 13.8, 16, 25),
    row(1e-9, 0.345, 20.0, 15.7, 16, 27),
    row(1e-10, 0.315, 22.5, 18.0, 16, 31),
];

/// The resolution of the coarse product.
pub const COARSE: Resolution = TABLE[0];

impl Resolution {
    /// The resolution for one of the [`TOLERANCES`].
    pub fn for_tolerance(tolerance: f64) -> Self {
        // A tenth of 1e-3, say, may fall short of 1e-4 by its rounding.
        let suffices = |row: &Self| row.tolerance <= tolerance * (1.0 + 1e-9);
        TABLE.into_iter().find(suffices).unwrap_or(TABLE[TABLE.len() - 1])
    }

    /// The resolution of the coarse product, unless this one is nearly as loose.
    pub fn coarsened(self) -> Option<Self> {
        (self.tolerance < 1e-3).then_some(COARSE)
    }

    /// Whether the rounding of `f32` is far below the tolerance.
    pub fn is_loose(self) -> bool {
        self.tolerance >= 1e-4
    }
}
