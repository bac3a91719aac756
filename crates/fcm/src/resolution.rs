//! The error of a grid, and the sizes that keep it within a tolerance.
//!
//! Along each axis, the modes past the grid's last are missing, and each of the others is mixed with its
//! aliases. The estimate adds both up for a blob's own mobility, as if no two terms ever cancelled.
//!
//! Errors count against the mobility of a sphere as large as the envelope. A wide envelope spreads its error over all
//! blobs of a body, where it does not average out, so a blob's own mobility would be too lenient a measure.

use std::f64::consts::{PI, TAU};

use crate::envelope::Envelope;
use crate::free_space::Block;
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

/// One axis's share of the error in an entry of M, over the envelope's mobility. The axis repeats after
/// `period` blob radii, and has `nodes` in that length.
pub fn axis_error(envelope: Envelope, period: f64, nodes: usize, stencil: usize) -> f64 {
    let window = Window::new(envelope, period / nodes as f64, stencil);
    // The wave number up to which there are modes. An even grid's last mode is left out.
    let last = PI * ((nodes - 1) | 1) as f64 / period;
    let share = |k: f64| share_of_mobility(envelope, k);
    let aliased = |k: f64| {
        let shifts = (1..=ALIASES).map(|alias| f64::from(alias) * TAU / window.spacing);
        let aliases: f64 =
            shifts.map(|shift| window.transform(shift - k) + window.transform(shift + k)).sum();
        // Once in spreading, and once in averaging.
        2.0 * share(k) * aliases / window.transform(k)
    };
    SAFETY_FACTOR
        * (integral(0.0, last, aliased) + integral(last, last + 2.0 / envelope.deviation(), share))
}

/// The distance past which the near part is within `tolerance` of the envelope's mobility, in blob radii.
pub fn cutoff_for(envelope: Envelope, tolerance: f64) -> f64 {
    if envelope == Envelope::PLAIN {
        return 0.0;
    }
    // The near part falls as exp(−r²/4Σ²), so the search starts where that is negligible, and goes inwards. It ends no
    // further in than Σ, which leaves a blob its own block.
    let step = 0.05 * envelope.deviation();
    let mut steps = (40.0 * (5.0 - tolerance.ln()).sqrt()) as u32;
    let size = |distance: f64| Block::near(envelope, distance).relative_size(envelope, distance);
    while steps > 20 && size(step * f64::from(steps - 1)) <= tolerance {
        steps -= 1;
    }
    step * f64::from(steps)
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

/// The far part's mobility for each unit of |k| along one axis, over the envelope's mobility. With x = Σ²k², it is
/// Σ [E₁(x) + e⁻ˣ d/Σ²]/√π, in blob radii. The exponential integral E₁(x) is replaced by its upper bound e⁻ˣ ln(1 + 1/x).
fn share_of_mobility(envelope: Envelope, k: f64) -> f64 {
    let deviation = envelope.deviation();
    let x = (deviation * k).powi(2);
    let added = envelope.added_variance() / deviation.powi(2);
    deviation / PI.sqrt() * (-x).exp() * (x.recip().ln_1p() + added)
}

/// The integral by the midpoint rule.
fn integral(from: f64, to: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / f64::from(QUADRATURE_POINTS);
    (0..QUADRATURE_POINTS).map(|i| step * integrand(from + (f64::from(i) + 0.5) * step)).sum()
}
