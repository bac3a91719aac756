//! The near part of M between two blobs, as two Chebyshev series that vector registers can sum.
//!
//! The block is f I + h r rᵀ. In the variable t = (r² + c²)^−½, a few terms follow both its core and its 1/r tail. With u
//! going from 0 at the cut-off to 1 at r = 0, linearly in t,
//!
//! ```text
//! f = u Σₙ aₙ Tₙ(2u − 1)          h = t² u Σₙ bₙ Tₙ(2u − 1)
//! ```
//!
//! Both vanish at the cut-off, so no pair jumps as it crosses it.

use std::f64::consts::PI;

use multiblob_simd::{Isa, Lanes, Real};

use crate::envelope::Envelope;
use crate::free_space::Block;

/// The values of c that are tried, in blob radii. Wider envelopes and tighter tolerances favour larger ones.
const CORES: [f64; 4] = [3.0, 4.0, 6.0, 9.0];
/// The most terms of a series. They reach the rounding of `f64` at every width.
const MAX_TERMS: usize = 128;
/// The number of distances for each term at which a series is compared with the closed form.
const CHECKS_PER_TERM: usize = 6;

/// The x, y and z of a vector in each lane.
pub type Vectors<S, T> = [Lanes<S, T>; 3];

/// The near part of one envelope, up to a cut-off.
pub struct Series<T> {
    /// c², in square blob radii.
    squared_core: T,
    /// du/dt, and u at t = 0.
    slope: T,
    intercept: T,
    /// aₙ and bₙ, from the last n down to 0.
    terms: Vec<[T; 2]>,
}

impl Series<f64> {
    /// The shortest series that is within `tolerance` of the envelope's mobility, or else the best of the longest.
    pub fn new(envelope: Envelope, cutoff: f64, tolerance: f64) -> Self {
        let mut terms = 1;
        loop {
            let fits = CORES.map(|core| Self::fit(envelope, cutoff, core, terms));
            let errors = fits.into_iter().map(|fit| (fit.error(envelope), fit));
            let best = errors.min_by(|a, b| a.0.total_cmp(&b.0));
            let (error, fit) = best.expect("there are cores to try");
            if error <= tolerance || terms >= MAX_TERMS {
                return fit;
            }
            terms += 1 + terms / 16;
        }
    }

    /// This series with its coefficients rounded to `f32`.
    pub fn rounded(&self) -> Series<f32> {
        Series {
            squared_core: self.squared_core as f32,
            slope: self.slope as f32,
            intercept: self.intercept as f32,
            terms: self.terms.iter().map(|term| term.map(|value| value as f32)).collect(),
        }
    }

    /// The series with this many `terms` that equals the near part at Chebyshev's points.
    fn fit(envelope: Envelope, cutoff: f64, core: f64, terms: usize) -> Self {
        let at_cutoff = cutoff.hypot(core).recip();
        let slope = (core.recip() - at_cutoff).recip();
        let mut series = Self {
            squared_core: core * core,
            slope,
            intercept: -slope * at_cutoff,
            terms: vec![[0.0; 2]; terms],
        };
        for point in 0..terms {
            let angle = PI * (point as f64 + 0.5) / terms as f64;
            let u = (0.5 * angle).cos().powi(2);
            let square = series.squared_distance(u);
            let Block { isotropic, radial } = Block::near(envelope, square.sqrt());
            let radial = radial * (square + series.squared_core);
            for (n, [a, b]) in series.terms.iter_mut().rev().enumerate() {
                let weight = if n == 0 { 1.0 } else { 2.0 * (n as f64 * angle).cos() };
                *a += weight * isotropic / (u * terms as f64);
                *b += weight * radial / (u * terms as f64);
            }
        }
        series
    }

    /// The largest error in an entry of a block, over the envelope's mobility.
    fn error(&self, envelope: Envelope) -> f64 {
        let checks = CHECKS_PER_TERM * self.terms.len();
        let error_at = |check: usize| {
            let u = (0.5 * PI * check as f64 / checks as f64).cos().powi(2);
            let square = self.squared_distance(u);
            let [[f, h]] = self.blocks([Lanes::splat(pulp::Scalar, square)]);
            let exact = Block::near(envelope, square.sqrt());
            let error =
                Block { isotropic: f.sum() - exact.isotropic, radial: h.sum() - exact.radial };
            error.relative_size(envelope, square.sqrt())
        };
        (0..=checks).map(error_at).fold(0.0, f64::max)
    }

    fn squared_distance(&self, u: f64) -> f64 {
        ((self.slope / (u - self.intercept)).powi(2) - self.squared_core).max(0.0)
    }
}

impl<T: Real> Series<T> {
    /// f and h for several registers of squared distances, by Clenshaw's recurrence. Each step of it waits for the one
    /// before, so the registers take turns.
    #[inline(always)]
    pub fn blocks<S: Isa, const N: usize>(
        &self,
        squares: [Lanes<S, T>; N],
    ) -> [[Lanes<S, T>; 2]; N] {
        let zero = squares[0].constant(0.0);
        let splat = |value: T| zero.constant(value.widened());
        let mut t = squares;
        let mut u = squares;
        // 2 (2u − 1), which is twice the argument of Tₙ.
        let mut doubled = squares;
        for k in 0..N {
            t[k] = (squares[k] + splat(self.squared_core)).inverse_sqrt();
            let unclamped = t[k].mul_add(splat(self.slope), splat(self.intercept));
            u[k] = unclamped.choose(0.0, 0.0, unclamped);
            doubled[k] = u[k].mul_add(4.0, -2.0);
        }

        // sₙ = cₙ + 2x sₙ₊₁ − sₙ₊₂, and the sum is s₀ − x s₁.
        let mut newer = [[zero; 2]; N];
        let mut older = newer;
        for &[a, b] in &self.terms {
            let term = [splat(a), splat(b)];
            for k in 0..N {
                let next = [
                    doubled[k].mul_add(newer[k][0], term[0] - older[k][0]),
                    doubled[k].mul_add(newer[k][1], term[1] - older[k][1]),
                ];
                older[k] = std::mem::replace(&mut newer[k], next);
            }
        }
        for k in 0..N {
            let x = doubled[k] * 0.5;
            newer[k] = [
                x.neg_mul_add(older[k][0], newer[k][0]) * u[k],
                x.neg_mul_add(older[k][1], newer[k][1]) * (u[k] * (t[k] * t[k])),
            ];
        }
        newer
    }
}

/// `sums` + f F + h r (r·F), for the block with this f and h, the separation r and the force F.
#[inline(always)]
pub fn add_product<S: Isa, T: Real>(
    [f, h]: [Lanes<S, T>; 2],
    r: Vectors<S, T>,
    force: Vectors<S, T>,
    mut sums: Vectors<S, T>,
) -> Vectors<S, T> {
    let along = h * dot(r, force);
    for axis in 0..3 {
        sums[axis] = along.mul_add(r[axis], f.mul_add(force[axis], sums[axis]));
    }
    sums
}

#[inline(always)]
pub fn dot<S: Isa, T: Real>(a: Vectors<S, T>, b: Vectors<S, T>) -> Lanes<S, T> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}
