//! Smooth interpolation of functions of the gap, from near contact to infinity.
//!
//! The variable is `t = ln(gap / distance)`, where the distance is from a centre to the other centre
//! or to the wall. Near contact, a resistance without its pole is almost linear in t. Far away it is
//! a power series in 1/distance, and so in t. One Chebyshev series in t therefore serves every gap.

use std::array::from_fn;
use std::f64::consts::PI;

/// The smallest gap that a table accepts, as a fraction of the smaller radius.
///
/// Rounding errors in the bispherical series grow as the inverse square of the gap, and set this limit.
pub const SMALLEST_GAP: f64 = 1e-4;

/// The number of Chebyshev polynomials, and of the gaps at which the functions are computed.
const TERMS: usize = 48;

/// Chebyshev series of `COUNT` functions of the gap. Lengths are in units of the smaller radius.
#[derive(Clone, Debug)]
pub struct GapSeries<const COUNT: usize> {
    /// The distance at contact.
    contact: f64,
    /// The variable t at the smallest gap. At an infinite gap, t is zero.
    first: f64,
    /// The coefficient of each polynomial in each function.
    coefficients: Vec<[f64; COUNT]>,
}

impl<const COUNT: usize> GapSeries<COUNT> {
    /// Interpolates the `functions` of a gap, for bodies that touch at the distance `contact`.
    pub fn new(contact: f64, functions: impl Fn(f64) -> [f64; COUNT]) -> Self {
        let first = -(contact / SMALLEST_GAP).ln_1p();
        let mut coefficients = vec![[0.0; COUNT]; TERMS];
        for node in 0..TERMS {
            let angle = PI * (node as f64 + 0.5) / TERMS as f64;
            let t = 0.5 * first * (1.0 - angle.cos());
            let values = functions(contact / (-t).exp_m1());
            for (order, row) in coefficients.iter_mut().enumerate() {
                let norm = if order == 0 { 1.0 } else { 2.0 } / TERMS as f64;
                let weight = norm * (order as f64 * angle).cos();
                for (coefficient, value) in row.iter_mut().zip(values) {
                    *coefficient += weight * value;
                }
            }
        }
        Self { contact, first, coefficients }
    }

    /// The functions at this `gap`. Panics if it is under [`SMALLEST_GAP`], or NaN.
    pub fn at(&self, gap: f64) -> [f64; COUNT] {
        // The margin is for rounding, in a gap that was held at the smallest one and then rescaled.
        assert!(
            gap >= SMALLEST_GAP * (1.0 - 1e-9),
            "the gap is {gap} radii, and must be at least {SMALLEST_GAP}"
        );
        let t = -(self.contact / gap).ln_1p();
        let x = 1.0 - 2.0 * t / self.first;
        let mut sums = [0.0; COUNT];
        // The recurrence T_{k+1} = 2x T_k − T_{k−1} starts from T_{−1} = x and T_0 = 1.
        let mut previous = x;
        let mut polynomial = 1.0;
        for row in &self.coefficients {
            sums = from_fn(|i| sums[i] + polynomial * row[i]);
            (previous, polynomial) = (polynomial, 2.0 * x * polynomial - previous);
        }
        sums
    }
}
