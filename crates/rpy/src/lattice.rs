//! A Gaussian summed over its images along one axis, with its first two derivatives.
//!
//! Few images of a narrow Gaussian matter. A wide one needs few terms of the Fourier series, with k = 2πn/L:
//!
//! ```text
//! Σₘ exp(−t (x + mL)²) = (√(π/t)/L) [1 + 2 Σₙ exp(−k²/4t) cos kx]
//! ```

use std::f64::consts::{PI, TAU};

use multiblob_simd::{Isa, Lanes};

/// Adding this number and taking it away again rounds to a whole number.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// `x` rounded to a whole number, without a call to the maths library. Its size must be under 2⁵¹.
#[inline]
pub fn nearest_whole(x: f64) -> f64 {
    (x + ROUNDER) - ROUNDER
}

/// The exponent x from which exp(−x) is left out of a sum.
pub const NEGLIGIBLE_EXPONENT: f64 = 40.0;

/// The value of t L² from which the images beyond the two neighbours are negligible.
const NARROW: f64 = NEGLIGIBLE_EXPONENT / (1.5 * 1.5);

/// The terms of the Fourier series that suffice for any Gaussian that is not narrow.
const HARMONICS: usize = 8;

/// A function's value, and its first and second derivative.
pub type Derivatives<S> = [Lanes<S>; 3];

/// How one Gaussian is summed along one axis.
#[derive(Clone, Debug)]
pub enum LatticeSum {
    /// The axis is open, or the Gaussian does not reach another cell.
    Nearest,
    /// The Gaussian reaches the cells on either side, at this distance.
    Neighbours(f64),
    /// The Gaussian is summed by its Fourier series.
    Fourier {
        /// The mean over a period.
        mean: f64,
        /// The coefficients of cos kx, for n = 1, 2, and so on. Only the first `count` matter.
        amplitudes: [f64; HARMONICS],
        count: usize,
        /// The wave number 2π/L of the first term.
        wave_number: f64,
    },
}

/// The separation of two blobs along one axis, with what every Gaussian needs to know of it.
#[derive(Clone, Copy)]
pub struct Offset<S: Isa> {
    /// The separation x from the nearest image, in blob radii.
    pub nearest: Lanes<S>,
    /// cos kx and sin kx, for n = 1, 2, and so on.
    waves: [[Lanes<S>; 2]; HARMONICS],
}

impl LatticeSum {
    /// The sum of the Gaussian with this `exponent` t, along an axis with this `period`.
    pub fn new(exponent: f64, period: Option<f64>) -> Self {
        let Some(period) = period else { return Self::Nearest };
        let narrowness = exponent * period * period;
        if narrowness >= 4.0 * NEGLIGIBLE_EXPONENT {
            return Self::Nearest;
        }
        if narrowness >= NARROW {
            return Self::Neighbours(period);
        }
        let mean = (PI / narrowness).sqrt();
        let amplitude = |index: usize| {
            let n = index as f64 + 1.0;
            2.0 * mean * (-PI * PI * n * n / narrowness).exp()
        };
        Self::Fourier {
            mean,
            amplitudes: std::array::from_fn(amplitude),
            count: (((NEGLIGIBLE_EXPONENT * narrowness).sqrt() / PI) as usize).min(HARMONICS),
            wave_number: TAU / period,
        }
    }

    /// The sum over all images at `offset`. `nearest` is the term of the nearest image.
    #[inline(always)]
    pub fn at<S: Isa>(
        &self,
        exponent: f64,
        offset: &Offset<S>,
        nearest: Derivatives<S>,
    ) -> Derivatives<S> {
        let x = offset.nearest;
        match *self {
            Self::Nearest => nearest,
            Self::Neighbours(period) => {
                let left = gaussian(exponent, x + period);
                let right = gaussian(exponent, x - period);
                [
                    nearest[0] + left[0] + right[0],
                    nearest[1] + left[1] + right[1],
                    nearest[2] + left[2] + right[2],
                ]
            }
            Self::Fourier { mean, ref amplitudes, count, wave_number } => {
                let mut sum = [x.constant(mean), x.constant(0.0), x.constant(0.0)];
                let mut k = 0.0;
                for (&amplitude, &[cosine, sine]) in amplitudes[..count].iter().zip(&offset.waves) {
                    k += wave_number;
                    sum[0] = cosine.mul_add(amplitude, sum[0]);
                    sum[1] = sine.neg_mul_add(amplitude * k, sum[1]);
                    sum[2] = cosine.neg_mul_add(amplitude * k * k, sum[2]);
                }
                sum
            }
        }
    }
}

impl<S: Isa> Offset<S> {
    /// The offset for any `separation` along an axis with this `period`.
    #[inline(always)]
    pub fn new(separation: Lanes<S>, period: Option<f64>) -> Self {
        Self::from_nearest(to_nearest_image(separation, period), period)
    }

    /// The offset for a separation that is already that from the `nearest` image.
    #[inline(always)]
    pub fn from_nearest(nearest: Lanes<S>, period: Option<f64>) -> Self {
        let mut waves = [[nearest.constant(0.0); 2]; HARMONICS];
        let Some(period) = period else { return Self { nearest, waves } };
        let [cosine, sine] = cosine_and_sine(nearest * (TAU / period));
        waves[0] = [cosine, sine];
        for n in 1..HARMONICS {
            let [c, s] = waves[n - 1];
            waves[n] = [s.neg_mul_add(sine, c * cosine), s.mul_add(cosine, c * sine)];
        }
        Self { nearest, waves }
    }
}

/// The separation from the nearest image, for any `separation` along an axis with this `period`.
#[inline(always)]
pub fn to_nearest_image<S: Isa>(separation: Lanes<S>, period: Option<f64>) -> Lanes<S> {
    let Some(period) = period else { return separation };
    let cells = separation.mul_add(period.recip(), ROUNDER) - ROUNDER;
    cells.neg_mul_add(period, separation)
}

/// exp(−t x²) and its derivatives, for the `exponent` t.
#[inline(always)]
pub fn gaussian<S: Isa>(exponent: f64, x: Lanes<S>) -> Derivatives<S> {
    let value = (x * x * -exponent).exp();
    let first = x * value * (-2.0 * exponent);
    [value, first, x.mul_add(first, value) * (-2.0 * exponent)]
}

/// The cosine and the sine of an `angle` from −π to π, by their Taylor series.
#[inline(always)]
fn cosine_and_sine<S: Isa>(angle: Lanes<S>) -> [Lanes<S>; 2] {
    const TERMS: u32 = 14;
    let square = angle * angle;
    let mut cosine = angle.constant(1.0);
    let mut sine_over_angle = cosine;
    for term in (1..=TERMS).rev() {
        let n = f64::from(2 * term);
        cosine = (square * (n * (n - 1.0)).recip()).neg_mul_add(cosine, 1.0);
        sine_over_angle = (square * (n * (n + 1.0)).recip()).neg_mul_add(sine_over_angle, 1.0);
    }
    [cosine, sine_over_angle * angle]
}
