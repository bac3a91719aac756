//! The wall's tensor, summed over all periodic images along x, y or both.
//!
//! The nearest image has the closed form of [`Block`]. Every other image is at least half a period away, where the
//! tensor is a [sum of Gaussians](crate::gaussians), and each Gaussian is [summed over the lattice](crate::lattice)
//! exactly. The error is about 1e-11 of a free blob's mobility, at any height and for any ratio of the periods.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Lanes};

use crate::block::Block;
use crate::coupling::{Coupling, FullBlock, PairTensor};
use crate::distances::{Distances, Points};
use crate::gaussians::{Gaussian, GaussianSeries};
use crate::lattice::{
    Derivatives, LatticeSum, NEGLIGIBLE_EXPONENT, Offset, gaussian, to_nearest_image,
};
use crate::packet::Vectors;
use crate::tensor::{BLOB_RADIUS, MIN_PERIOD};

/// The step in ln t between the Gaussians.
const STEP: f64 = 0.3;

/// The sum over the images of a source, for blobs within some extent.
#[derive(Clone, Debug)]
pub struct ImageSum {
    /// The periods along x and y, in blob radii.
    periods: [Option<f64>; 2],
    /// The longest separation for which `terms` hold, in blob radii. It is a power of two.
    extent: f64,
    terms: Vec<Term>,
}

/// A Gaussian, and how to sum it along x and y.
#[derive(Clone, Debug)]
struct Term {
    gaussian: Gaussian,
    along: [LatticeSum; 2],
}

/// The factors of one Gaussian that depend on the heights, each with its weight.
struct VerticalFactors<S: Isa> {
    /// B at D, minus B at Z.
    stokes: Lanes<S>,
    /// The second derivative of B at D, minus that at Z.
    stokes_second: Lanes<S>,
    /// 2 ΛᵢΛⱼ Φ.
    dipole: Lanes<S>,
    /// The part of the coupling between z and the wall's plane that is the same in both directions.
    symmetric: Lanes<S>,
    /// 2 ΛᵢΛⱼ ∂Φ/∂Z, the part of that coupling which changes sign with the direction.
    antisymmetric: Lanes<S>,
}

impl ImageSum {
    /// A sum for these periods, which serves no position until it is [fitted](Self::fit).
    ///
    /// # Panics
    ///
    /// Panics if no axis repeats, or if a period is under [`MIN_PERIOD`].
    pub fn new(periods: [Option<f64>; 2]) -> Self {
        let shortest = periods.into_iter().flatten().reduce(f64::min);
        assert!(shortest.is_some_and(|period| period >= MIN_PERIOD), "periods {periods:?}");
        Self { periods, extent: 0.0, terms: Vec::new() }
    }

    /// Chooses Gaussians that serve every pair of these positions.
    pub fn fit(&mut self, positions: impl Iterator<Item = Vec3>) {
        let mut lowest = [f64::INFINITY; 3];
        let mut highest = [f64::NEG_INFINITY; 3];
        for position in positions {
            for (axis, coordinate) in position.to_array().into_iter().enumerate() {
                lowest[axis] = lowest[axis].min(coordinate);
                highest[axis] = highest[axis].max(coordinate);
            }
        }
        let [x, y] = [0, 1].map(|axis| self.periods[axis].unwrap_or(highest[axis] - lowest[axis]));
        let extent = x.max(y).max(2.0 * highest[2]).log2().ceil().exp2().min(f64::from(f32::MAX));
        if extent == self.extent {
            return;
        }
        self.extent = extent;

        let nearest_other = 0.5 * self.periods.into_iter().flatten().fold(f64::INFINITY, f64::min);
        let first_left_out = NEGLIGIBLE_EXPONENT / nearest_other.powi(2);
        let series =
            GaussianSeries { largest_exponent: first_left_out * (-STEP).exp(), step: STEP, extent };
        self.terms.clear();
        self.terms.extend(series.terms().map(|gaussian| Term {
            gaussian,
            along: self.periods.map(|period| LatticeSum::new(gaussian.exponent, period)),
        }));
    }

    /// The separation of `target` from the nearest image of `source`, along x and y.
    #[inline(always)]
    pub fn offsets<S: Isa>(
        &self,
        target: Vectors<S, f64>,
        source: Vectors<S, f64>,
    ) -> [Offset<S>; 2] {
        [
            Offset::new(target[0] - source[0], self.periods[0]),
            Offset::new(target[1] - source[1], self.periods[1]),
        ]
    }

    /// 8π times the tensor, summed over all images of a blob but the nearest. `heights` are those of the target and
    /// of the blob. The target has the radius `target_radius`, which is 0 for a point of the fluid.
    #[inline(always)]
    pub fn other_images<S: Isa>(
        &self,
        [x, y]: &[Offset<S>; 2],
        heights: [Lanes<S>; 2],
        target_radius: f64,
    ) -> FullBlock<S> {
        let mut sum = [[x.nearest.constant(0.0); 3]; 3];
        let rise = heights[0] - heights[1];
        for Term { gaussian: term, along } in &self.terms {
            let t = term.exponent;
            if !(rise * rise).any_below(NEGLIGIBLE_EXPONENT / t) {
                continue;
            }
            let nearest = [gaussian(t, x.nearest), gaussian(t, y.nearest)];
            let all = [along[0].at(t, x, nearest[0]), along[1].at(t, y, nearest[1])];
            let value = of_other_images(all, nearest, [0, 0]);
            let by_x = of_other_images(all, nearest, [1, 0]);
            let by_y = of_other_images(all, nearest, [0, 1]);
            let by_xx = of_other_images(all, nearest, [2, 0]);
            let by_xy = of_other_images(all, nearest, [1, 1]);
            let by_yy = of_other_images(all, nearest, [0, 2]);

            let VerticalFactors { stokes, stokes_second, dipole, symmetric, antisymmetric } =
                VerticalFactors::new(*term, heights, target_radius);
            let isotropic = value * stokes_second;
            sum[0][0] = sum[0][0] + by_xx.mul_add(dipole, by_yy.mul_add(stokes, isotropic));
            sum[1][1] = sum[1][1] + by_yy.mul_add(dipole, by_xx.mul_add(stokes, isotropic));
            sum[2][2] = (by_xx + by_yy).mul_add(stokes + dipole, sum[2][2]);
            sum[0][1] = by_xy.mul_add(dipole - stokes, sum[0][1]);
            sum[0][2] = by_x.mul_add(symmetric - antisymmetric, sum[0][2]);
            sum[1][2] = by_y.mul_add(symmetric - antisymmetric, sum[1][2]);
            sum[2][0] = by_x.mul_add(symmetric + antisymmetric, sum[2][0]);
            sum[2][1] = by_y.mul_add(symmetric + antisymmetric, sum[2][1]);
        }
        sum[1][0] = sum[0][1];
        FullBlock { rows: sum }
    }
}

impl PairTensor<f64> for &ImageSum {
    type Block<S: Isa> = FullBlock<S>;

    #[inline(always)]
    fn distances<S: Isa>(
        self,
        [target, _]: Points<S, f64>,
        [source, _]: Points<S, f64>,
    ) -> Distances<S, f64> {
        let dx = to_nearest_image(target[0] - source[0], self.periods[0]);
        let dy = to_nearest_image(target[1] - source[1], self.periods[1]);
        let zero = dx.constant(0.0);
        Distances::between::<true>([[dx, dy, target[2]]; 2], [[zero, zero, source[2]]; 2])
    }

    #[inline(always)]
    fn block<S: Isa>(self, distances: Distances<S, f64>, heights: [Lanes<S>; 2]) -> FullBlock<S> {
        let [dx, dy, _] = distances.d;
        let offsets =
            [Offset::from_nearest(dx, self.periods[0]), Offset::from_nearest(dy, self.periods[1])];
        let nearest = Block::at::<true>(distances, heights);
        let mut block = self.other_images(&offsets, heights, BLOB_RADIUS);
        for (column, entries) in nearest.columns(dx.constant(1.0)).into_iter().enumerate() {
            for (row, entry) in block.rows.iter_mut().zip(entries) {
                row[column] = row[column] + entry;
            }
        }
        block
    }
}

/// A derivative of a Gaussian along x and y, of these `orders`, summed over all images but the nearest.
#[inline(always)]
fn of_other_images<S: Isa>(
    all: [Derivatives<S>; 2],
    nearest: [Derivatives<S>; 2],
    [in_x, in_y]: [usize; 2],
) -> Lanes<S> {
    nearest[0][in_x].neg_mul_add(nearest[1][in_y], all[0][in_x] * all[1][in_y])
}

impl<S: Isa> VerticalFactors<S> {
    #[inline(always)]
    fn new(term: Gaussian, [target, source]: [Lanes<S>; 2], target_radius: f64) -> Self {
        let t = term.exponent;
        let rise = target - source;
        let height_sum = target + source;
        let height_product = target * source;
        let direct = gaussian(t, rise);
        let image = gaussian(t, height_sum);
        let image_third = height_sum.mul_add(image[2], image[1] + image[1]) * (-2.0 * t);

        // A wide Gaussian has a huge weight, and nearly the same value at D and at Z. A series keeps the digits of
        // the difference.
        let decay = height_product * (4.0 * t);
        let by_series = direct[0] * one_minus_exp_of_minus(decay);
        let difference = decay.choose(SERIES_LIMIT, by_series, direct[0] - image[0]);
        let second_difference =
            (height_sum.neg_mul_add(image[1], rise * direct[1]) + difference) * (-2.0 * t);

        // ΛᵢΛⱼ = zᵢzⱼ + (zᵢ cⱼ + zⱼ cᵢ) ∂/∂Z + cᵢcⱼ ∂²/∂Z², with c = a²/3.
        let of_target = target_radius * target_radius / 3.0;
        let of_source = BLOB_RADIUS * BLOB_RADIUS / 3.0;
        let of_first = target.mul_add(of_source, source * of_target);
        let of_second = of_target * of_source;
        let dipole =
            height_product.mul_add(image[0], of_first.mul_add(image[1], image[2] * of_second));
        let dipole_slope =
            height_product.mul_add(image[1], of_first.mul_add(image[2], image_third * of_second));

        let in_stokes = term.in_stokes_potential(3.0 * (of_target + of_source));
        let in_laplace = term.in_inverse_distance;
        let monopole = rise.mul_add(image[0], image[1] * (of_target - of_source));
        Self {
            stokes: difference * in_stokes,
            stokes_second: second_difference * in_stokes,
            dipole: dipole * (2.0 * in_laplace),
            symmetric: direct[1].neg_mul_add(in_stokes, monopole * in_laplace),
            antisymmetric: dipole_slope * (2.0 * in_laplace),
        }
    }
}

/// The largest x for which [`one_minus_exp_of_minus`] is exact.
const SERIES_LIMIT: f64 = 0.01;

/// 1 − exp(−x), by its Taylor series.
#[inline(always)]
fn one_minus_exp_of_minus<S: Isa>(x: Lanes<S>) -> Lanes<S> {
    let mut series = x.constant(1.0);
    for n in [6.0, 5.0, 4.0, 3.0, 2.0] {
        series = (x * (1.0 / n)).neg_mul_add(series, 1.0);
    }
    x * series
}
