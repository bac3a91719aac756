//! The error of a grid, and the sizes that keep it within a tolerance.
//!
//! Along each axis, the modes past the grid's last are missing, and each of the others is mixed with its
//! aliases. The estimate adds both up for a blob's own mobility, as if no two terms ever cancelled.

use std::f64::consts::{PI, TAU};

use crate::envelope::SIGMA;
use crate::window::Window;

const QUADRATURE_POINTS: u32 = 48;

/// The aliases of a mode that are counted, on each side of it.
const ALIASES: u32 = 3;

/// Room for what the estimate leaves out: a box lowers a blob's mobility, which raises the relative error, and
/// a body's mobility comes from inverting M.
const SAFETY_FACTOR: f64 = 1.5;

/// The number of nodes of a stencil whose own error is a small part of the tolerance.
pub fn stencil_for(tolerance: f64) -> usize {
    (1.45 - 1.5 * tolerance.log10()).ceil() as usize
}

/// One axis's share of the error in an entry of M, over the mobility of a free blob. The axis repeats after
/// `period` blob radii, and has `nodes` in that length.
pub fn axis_error(period: f64, nodes: usize, stencil: usize) -> f64 {
    let window = Window::new(period / nodes as f64, stencil);
    // The wave number up to which there are modes. An even grid's last mode is left out.
    let last = PI * ((nodes - 1) | 1) as f64 / period;
    let aliased = |k: f64| {
        let shifts = (1..=ALIASES).map(|alias| f64::from(alias) * TAU / window.spacing);
        let aliases: f64 =
            shifts.map(|shift| window.transform(shift - k) + window.transform(shift + k)).sum();
        // Once in spreading, and once in averaging.
        2.0 * share_of_mobility(k) * aliases / window.transform(k)
    };
    SAFETY_FACTOR
        * (integral(0.0, last, aliased) + integral(last, last + 2.0 / SIGMA, share_of_mobility))
}

/// Whether an automatic grid may have this many nodes along an axis. The lengths that transform fast are
/// 2ᵃ3ᵇ, times at most one 5 or 7, and from 10 on only multiples of 4. A length just below a power of two is
/// refused, since that power of two is faster.
pub fn is_fast(length: usize) -> bool {
    let mut rest = length;
    for factor in [2, 3] {
        while rest.is_multiple_of(factor) {
            rest /= factor;
        }
    }
    let just_below = 13 * length > 12 * length.next_power_of_two() && !length.is_power_of_two();
    (length < 10 || length.is_multiple_of(4)) && [1, 5, 7].contains(&rest) && !just_below
}

/// The fraction of a free blob's mobility for each unit of |k| along one axis, σ E₁(σ²k²)/√π, in blob radii.
/// The exponential integral E₁(x) is replaced by its upper bound e⁻ˣ ln(1 + 1/x).
fn share_of_mobility(k: f64) -> f64 {
    let x = (SIGMA * k).powi(2);
    SIGMA / PI.sqrt() * (-x).exp() * x.recip().ln_1p()
}

/// The integral by the midpoint rule.
fn integral(from: f64, to: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / f64::from(QUADRATURE_POINTS);
    (0..QUADRATURE_POINTS).map(|i| step * integrand(from + (f64::from(i) + 0.5) * step)).sum()
}
