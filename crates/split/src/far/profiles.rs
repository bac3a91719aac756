//! One Gaussian along one axis, as the nodes of a grid see it.
//!
//! Spreading and gathering each smooth by the splines' transform Ŵ(k). So the Gaussian g, with the transform
//! ĝ(k) = √(π/t) exp(−k²/4t), is reproduced between two blobs if the nodes are coupled by
//!
//! ```text
//! c(x) = (1/2π) ∫ m(k) ĝ(k) D(k) exp(ikx) dk,          D(k) = Ŵ²(k) / [Σₚ Ŵ²(k + 2πp/spacing)]²
//! ```
//!
//! D is 1/Ŵ² for the waves that the grid resolves, and fades out smoothly beyond them (Hockney and Eastwood's optimal
//! influence function). A sharp end would give c long tails, which the wall's factors zᵢzⱼ would magnify.
//!
//! The factor m is 1 for g itself, and ik for each derivative. A periodic axis samples the integrand at its own wave
//! numbers, which sums all images exactly. An open axis takes the integral at each offset between two nodes, and then
//! the discrete transform.
//!
//! At a wall, Λ = z + (a²/3) ∂/∂Z becomes the height of a node plus μ(k) = i (k a²/3 + d ln Ŵ/dk).

use std::f64::consts::{PI, TAU};

use multiblob_fourier::Fourier;
use multiblob_rpy::{BLOB_RADIUS, Gaussian};
use multiblob_simd::Complex;
use num_complex::Complex64;

use super::splines;
use crate::grid_shape::{Axis, GridShape};

/// The exponent x from which exp(−x) is taken as 0.
const NEGLIGIBLE_EXPONENT: f64 = 40.0;

/// A profile along z. A thin grid has its value at each offset, and then a 0. A tall one has the real and the imaginary
/// part of its discrete transform, for each k_z ≥ 0.
pub type Profile = Vec<f64>;

/// For each mode along x or y, the transforms of g, of its first derivative over i, and of its second. All are real.
pub struct Lateral(pub Vec<[f64; 3]>);

/// The profiles along z, each with the Gaussian's weight.
pub struct Vertical {
    /// The term of B and its first two derivatives, by the difference of two heights.
    pub stokes: [Profile; 3],
    /// The wall's terms, unless it is too far to be felt.
    pub image: Option<Image>,
}

/// The profiles by the sum Z of two heights. Each pair has a function and its derivative by Z.
pub struct Image {
    /// The term of B.
    pub stokes: Profile,
    /// The second derivative of the term of B.
    pub stokes_second: Profile,
    /// The terms of 2 ΛᵢΛⱼ Φ that have no node's height as a factor.
    pub dipole: [Profile; 2],
    /// The term 2 Φ, which has the heights of both nodes as factors.
    pub by_heights: [Profile; 2],
}

impl Lateral {
    pub fn new(gaussian: Gaussian, shape: &GridShape, axis: usize, fourier: &Fourier<f64>) -> Self {
        let axis = shape.axes[axis];
        let integrand =
            Integrand { exponent: gaussian.exponent, axis, order: shape.resolution.order };
        if axis.is_periodic {
            let mode = |mode: usize| {
                let k = TAU * mode as f64 / (axis.nodes as f64 * axis.spacing);
                let alias = k - TAU / axis.spacing;
                let [own, aliased] = [k, -alias].map(|k| integrand.at(k) / axis.spacing);
                [own + aliased, k * own + alias * aliased, -k * k * own - alias * alias * aliased]
            };
            return Self((0..axis.modes()).map(mode).collect());
        }
        let offsets = Offsets::differences(axis);
        let rule = Quadrature::new(integrand, offsets.last());
        let [value, first, second] =
            [0, 1, 2].map(|n| offsets.spectrum(fourier, rule.values(offsets, derivative(n), None)));
        Self(
            (0..axis.modes())
                .map(|mode| [value[mode][0], first[mode][1], second[mode][0]])
                .collect(),
        )
    }
}

impl Vertical {
    pub fn new(gaussian: Gaussian, shape: &GridShape, fourier: &Fourier<f64>) -> Self {
        let (axis, order) = (shape.axes[2], shape.resolution.order);
        let integrand = Integrand { exponent: gaussian.exponent, axis, order };
        let differences = Offsets::differences(axis);
        let sums = (shape.first_height().map(|height| Offsets::sums(axis, height)))
            .filter(|sums| sums.first < integrand.reach());
        let farthest = sums.map_or(0.0, Offsets::last).max(differences.last());
        let rule = Quadrature::new(integrand, farthest);

        let profile = |offsets: Offsets, values: Vec<f64>| match shape.is_thin() {
            true => values.into_iter().chain([0.0]).collect(),
            false => offsets.spectrum(fourier, values).into_flattened(),
        };

        // A wide Gaussian has a huge weight in B, and nearly the same value for a blob and for its image. Taking one
        // constant from both leaves their difference as it is, and keeps its digits.
        let in_stokes = gaussian.in_stokes_potential(2.0 * BLOB_RADIUS * BLOB_RADIUS);
        let stokes = |offsets: Offsets, n: u32| {
            let zero_at = (sums.is_some() && n != 1).then_some(farthest);
            profile(offsets, rule.values(offsets, |k| derivative(n)(k) * in_stokes, zero_at))
        };

        let image = sums.map(|sums| {
            let mu = |k: f64| {
                let slope = splines::logarithmic_slope(order, axis.spacing, k);
                Complex64::new(0.0, k * BLOB_RADIUS * BLOB_RADIUS / 3.0 + slope)
            };
            let with_mu = |power: u32, n: u32| {
                let weight = 2.0 * gaussian.in_inverse_distance;
                rule.values(sums, |k| mu(k).powu(power) * derivative(n)(k) * weight, None)
            };
            // ΛᵢΛⱼ is the product of the nodes' heights, plus Z μ + μ².
            let dipole = |n: u32| {
                let terms = sums.each().zip(with_mu(1, n)).zip(with_mu(2, n));
                terms.map(|((height_sum, first), second)| height_sum * first + second).collect()
            };
            Image {
                stokes: stokes(sums, 0),
                stokes_second: stokes(sums, 2),
                dipole: [0, 1].map(|n| profile(sums, dipole(n))),
                by_heights: [0, 1].map(|n| profile(sums, with_mu(0, n))),
            }
        });
        Self { stokes: [0, 1, 2].map(|n| stokes(differences, n)), image }
    }
}

/// The factor (ik)ⁿ of the nth derivative.
fn derivative(n: u32) -> impl Fn(f64) -> Complex64 {
    move |k| Complex64::new(0.0, k).powu(n)
}

/// The function ĝ D of k ≥ 0.
#[derive(Clone, Copy)]
struct Integrand {
    exponent: f64,
    axis: Axis,
    order: usize,
}

impl Integrand {
    fn at(self, k: f64) -> f64 {
        if k > self.highest_wave_number() {
            return 0.0;
        }
        let gaussian = (PI / self.exponent).sqrt() * (-k * k / (4.0 * self.exponent)).exp();
        let spacing = self.axis.spacing;
        let squared =
            |alias: f64| splines::transform(self.order, spacing, k + alias * TAU / spacing).powi(2);
        gaussian * squared(0.0) / [-2.0, -1.0, 0.0, 1.0].map(squared).iter().sum::<f64>().powi(2)
    }

    /// The wave number at which the Gaussian's transform or D ends.
    fn highest_wave_number(self) -> f64 {
        (4.0 * self.exponent * NEGLIGIBLE_EXPONENT).sqrt().min(TAU / self.axis.spacing)
    }

    /// The distance at which c(x) ends, in blob radii. D adds a small tail, which decays within a few splines' widths.
    fn reach(self) -> f64 {
        (NEGLIGIBLE_EXPONENT / self.exponent).sqrt() + 6.0 * self.order as f64 * self.axis.spacing
    }
}

/// The 2n − 1 differences or sums of the coordinates of n nodes, in blob radii.
#[derive(Clone, Copy)]
struct Offsets {
    axis: Axis,
    first: f64,
    /// The place of the first offset in the line that is transformed.
    first_place: usize,
}

impl Offsets {
    fn differences(axis: Axis) -> Self {
        Self { axis, first: -((axis.nodes - 1) as f64) * axis.spacing, first_place: axis.nodes + 1 }
    }

    fn sums(axis: Axis, first_height: f64) -> Self {
        Self { axis, first: 2.0 * first_height, first_place: 0 }
    }

    fn count(self) -> usize {
        self.axis.length() - 1
    }

    fn each(self) -> impl Iterator<Item = f64> {
        (0..self.count()).map(move |index| self.first + index as f64 * self.axis.spacing)
    }

    fn last(self) -> f64 {
        self.first + (self.count() - 1) as f64 * self.axis.spacing
    }

    /// The discrete transform of `values` at these offsets. The line has one place that no pair of nodes uses, and
    /// that place gets the value with which the highest mode vanishes.
    fn spectrum(self, fourier: &Fourier<f64>, values: Vec<f64>) -> Vec<Complex<f64>> {
        let spare: f64 = values.chunks(2).map(|pair| pair[0] - pair.get(1).unwrap_or(&0.0)).sum();
        let mut line: Vec<_> =
            values.into_iter().chain([spare]).map(|value| [value, 0.0]).collect();
        line.rotate_right(self.first_place);
        fourier.forward.in_place(&mut line, &mut vec![[0.0; 2]; fourier.scratch_length()]);
        line.truncate(self.axis.modes());
        line
    }
}

/// The midpoint rule for c(x).
struct Quadrature {
    /// Each wave number k > 0, and its weight.
    points: Vec<(f64, f64)>,
    /// The distance beyond which c(x) is 0.
    reach: f64,
}

impl Quadrature {
    /// A rule that holds up to the offset `farthest`. Its step adds periodic images, which must lie beyond that.
    fn new(integrand: Integrand, farthest: f64) -> Self {
        let (highest, reach) = (integrand.highest_wave_number(), integrand.reach());
        let points = (highest * (farthest.min(reach) + reach) / TAU).ceil();
        let step = highest / points;
        let wave_numbers = (0..points as usize).map(|point| (point as f64 + 0.5) * step);
        Self { points: wave_numbers.map(|k| (k, integrand.at(k) * step / PI)).collect(), reach }
    }

    /// c(x) with the `factor` m(k) at these offsets, less its value at `zero_at` if that is given.
    fn values(
        &self,
        offsets: Offsets,
        factor: impl Fn(f64) -> Complex64,
        zero_at: Option<f64>,
    ) -> Vec<f64> {
        let half_turn = |k: f64, x: f64| Complex64::new((0.5 * k * x).cos(), (0.5 * k * x).sin());
        let mut values = vec![0.0; offsets.count()];
        let zero_at = zero_at.filter(|&x| x <= self.reach);
        // Leaving out the offsets beyond a narrow Gaussian's reach keeps the time linear in the nodes.
        let before = offsets.each().take_while(|&x| x < -self.reach).count();
        let within = before..offsets.each().take_while(|&x| x <= self.reach).count();
        for &(k, weight) in &self.points {
            let amplitude = factor(k) * weight;
            // The real part of amplitude × (exp(ikx) − 1), in a form that keeps its digits for a small kx.
            let change = |half: Complex64| -2.0 * half.im * (amplitude * half).im;
            let constant = zero_at.map_or(amplitude.re, |x| -change(half_turn(k, x)));
            let step = half_turn(k, offsets.axis.spacing);
            let mut half = half_turn(k, offsets.first + before as f64 * offsets.axis.spacing);
            for value in &mut values[within.clone()] {
                *value += change(half) + constant;
                half *= step;
            }
        }
        values
    }
}
