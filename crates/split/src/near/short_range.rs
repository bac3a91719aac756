//! The block of 8π M between two blobs, less the far part.
//!
//! Every term of the tensor follows from φₙ = (r⁻¹ d/dr)ⁿ Φ. For the true tensor Φ is 1/r, and for the far part it is
//! a sum of Gaussians. The tensor is linear in Φ, so the near block is the tensor of the difference. Within the cut-off,
//! polynomials in r² stand for the Gaussians. With d the separation, free space gives c₁ I + c₂ d dᵀ, where
//!
//! ```text
//! c₂ = −φ₁ − (2/3) φ₂          c₁ = 2 φ₀ + (4/3) φ₁ − r² c₂
//! ```
//!
//! A wall subtracts that tensor at the distance R to the source's image, and adds terms in φ₁ and in
//!
//! ```text
//! Qₙ = 2 zᵢzⱼ φₙ + (2/3) Z² φₙ₊₁ + (2/9) (φₙ₊₁ + Z² φₙ₊₂),          Z = zᵢ + zⱼ
//! ```

use multiblob_rpy::{Block, Points, Vectors, free_space, separation};
use multiblob_simd::{Isa, Lanes, Real};

use super::fit::far_potentials;
use crate::grid_shape::GridShape;

/// Stands for a `DEGREE` of the polynomials that is not known when the code is compiled.
pub const ANY_DEGREE: usize = 0;

/// The near part's tensor, for one cut-off and in the precision `T`.
pub struct ShortRange<T> {
    squared_cutoff: f64,
    /// The degree of the polynomials.
    pub degree: usize,
    /// 2/r_c².
    scale: T,
    /// The far part's c₁ and c₂.
    direct: Polynomials<T, 2>,
    /// Minus the far part's c₁, and φ₁ to φ₄.
    image: Polynomials<T, 5>,
}

/// What is known of a pair of blobs in each lane, as its block is found in stages.
///
/// The whole block is one long chain of dependent operations. A loop over many pairs for each stage lets the
/// processor work on several of them at once.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Pair<S: Isa, T: Real> {
    /// The target's position less the source's.
    separation: Vectors<S, T>,
    /// The square of the horizontal distance.
    rho2: Lanes<S, T>,
    /// The near part's c₁ and c₂.
    direct: [Lanes<S, T>; 2],
    /// The near part's c₁, and φ₁ to φ₄, at the distance from the source's image.
    image: [Lanes<S, T>; 5],
}

/// `N` polynomials in u = 2 r²/r_c² − 1. Each entry has their coefficients for an even power and for the odd one
/// after it, from the highest powers down. Each polynomial has one degree less than the one before.
struct Polynomials<T, const N: usize>(Vec<[[T; N]; 2]>);

impl<T: Real> ShortRange<T> {
    /// The tensor that completes the far part of this grid.
    pub fn new(shape: &GridShape) -> Self {
        let squared_cutoff = shape.cutoff * shape.cutoff;
        let phi = far_potentials(shape);
        let coefficient = |n: usize, power: usize| phi[n].get(power).copied().unwrap_or_default();
        let c2 = |power: usize| -coefficient(1, power) - 2.0 / 3.0 * coefficient(2, power);
        let c1 = |power: usize| {
            // r² is (1 + u) r_c²/2.
            let r2_c2 = 0.5 * squared_cutoff * (c2(power) + power.checked_sub(1).map_or(0.0, c2));
            2.0 * coefficient(0, power) + 4.0 / 3.0 * coefficient(1, power) - r2_c2
        };
        let image = |power: usize| {
            std::array::from_fn(|n| -if n == 0 { c1(power) } else { coefficient(n, power) })
        };
        let degree = shape.resolution.degree;
        Self {
            squared_cutoff,
            degree,
            scale: T::of(2.0 / squared_cutoff),
            direct: Polynomials::new(degree, |power| [c1(power), c2(power)]),
            image: Polynomials::new(degree, image),
        }
    }

    /// The first stage: finds the separation of the blobs at `target` and `source`. Returns whether any source is within
    /// the cut-off, and whether any source's image in a wall is.
    #[inline(always)]
    pub fn find_separation<S: Isa>(
        &self,
        target: Points<S, T>,
        source: Points<S, T>,
        pair: &mut Pair<S, T>,
    ) -> [bool; 2] {
        let (d @ [_, _, dz], rho2) = separation(target, source);
        (pair.separation, pair.rho2) = (d, rho2);
        let z_sum = target[0][2] + source[0][2];
        [
            dz.mul_add(dz, rho2).any_below(self.squared_cutoff),
            z_sum.mul_add(z_sum, rho2).any_below(self.squared_cutoff),
        ]
    }

    /// The second stage: finds the terms in free space.
    #[inline(always)]
    pub fn find_direct<S: Isa, const DEGREE: usize>(&self, isa: S, pair: &mut Pair<S, T>) {
        let dz = pair.separation[2];
        let r2 = dz.mul_add(dz, pair.rho2);
        let (true_c1, true_c2) = free_space(r2);
        let [far_c1, far_c2] = self.direct.at::<S, DEGREE>(isa, self.scaled(isa, r2));
        pair.direct =
            [self.within_cutoff(r2, true_c1 - far_c1), self.within_cutoff(r2, true_c2 - far_c2)];
    }

    /// The third stage, at a wall: finds the terms of the source's image, which no blob overlaps. `z_sum` is the sum
    /// of the two heights.
    #[inline(always)]
    pub fn find_image<S: Isa, const DEGREE: usize>(
        &self,
        isa: S,
        z_sum: Lanes<S, T>,
        pair: &mut Pair<S, T>,
    ) {
        let r2 = z_sum.mul_add(z_sum, pair.rho2);
        let s = r2.inverse_sqrt();
        let s2 = s * s;
        let s3 = s * s2;
        let s5 = s3 * s2;
        let s7 = s5 * s2;
        let minus_far = self.image.at::<S, DEGREE>(isa, self.scaled(isa, r2));
        pair.image = [
            self.within_cutoff(r2, s3.mul_add(2.0 / 3.0, s + minus_far[0])),
            self.within_cutoff(r2, minus_far[1] - s3),
            self.within_cutoff(r2, s5.mul_add(3.0, minus_far[2])),
            self.within_cutoff(r2, s7.mul_add(-15.0, minus_far[3])),
            self.within_cutoff(r2, (s7 * s2).mul_add(105.0, minus_far[4])),
        ];
    }

    /// The polynomials' variable u.
    #[inline(always)]
    fn scaled<S: Isa>(&self, isa: S, r2: Lanes<S, T>) -> Lanes<S, T> {
        r2.mul_add(Lanes::splat(isa, self.scale), -1.0)
    }

    #[inline(always)]
    fn within_cutoff<S: Isa>(&self, r2: Lanes<S, T>, value: Lanes<S, T>) -> Lanes<S, T> {
        r2.choose(self.squared_cutoff, value, 0.0)
    }
}

impl<S: Isa, T: Real> Pair<S, T> {
    /// A pair of which nothing is known yet.
    #[inline(always)]
    pub fn blank(isa: S) -> Self {
        let zero = Lanes::splat(isa, T::default());
        Self { separation: [zero; 3], rho2: zero, direct: [zero; 2], image: [zero; 5] }
    }

    /// The last stage: the block that gives the target's velocity from the force on the source, which have these
    /// heights. `IMAGE` adds the terms of a wall, which vanish unless the source's image is within the cut-off.
    #[inline(always)]
    pub fn block<const IMAGE: bool>(
        &self,
        target_height: Lanes<S, T>,
        source_height: Lanes<S, T>,
    ) -> Block<S, T> {
        let Self { separation: [dx, dy, dz], rho2, direct: [c1, c2], image } = *self;
        let mixed = c2 * dz;
        let vertical = mixed.mul_add(dz, c1);
        if !IMAGE {
            return Block {
                dx,
                dy,
                isotropic: c1,
                radial: c2,
                from_z: mixed,
                to_z: mixed,
                vertical,
            };
        }

        let z_sum = target_height + source_height;
        let z_sum2 = z_sum * z_sum;
        let [image_c1, phi_1, phi_2, phi_3, phi_4] = image;
        let minus_image_c2 = phi_2.mul_add(2.0 / 3.0, phi_1);

        // The factors of φₙ, φₙ₊₁ and φₙ₊₂ in Qₙ.
        let first = (target_height + target_height) * source_height;
        let second = z_sum2.mul_add(2.0 / 3.0, 2.0 / 9.0);
        let third = z_sum2 * (2.0 / 9.0);
        let q1 = first.mul_add(phi_1, second.mul_add(phi_2, third * phi_3));
        let q2 = first.mul_add(phi_2, second.mul_add(phi_3, third * phi_4));

        let isotropic = q1 - image_c1;
        // The coupling between ρ and z has a symmetric and an antisymmetric part.
        let symmetric = phi_1.mul_add(dz, mixed);
        let antisymmetric = z_sum * phi_3.mul_add(4.0 / 9.0, phi_2.mul_add(2.0 / 3.0, q2));
        Block {
            dx,
            dy,
            isotropic: c1 + isotropic,
            radial: c2 + minus_image_c2 + q2,
            from_z: symmetric - antisymmetric,
            to_z: symmetric + antisymmetric,
            vertical: rho2.mul_add(q2, z_sum2.mul_add(minus_image_c2, vertical + isotropic + q1)),
        }
    }
}

impl<T: Real, const N: usize> Polynomials<T, N> {
    /// The polynomials of an odd `degree`, with these `coefficients` for each power.
    fn new(degree: usize, coefficients: impl Fn(usize) -> [f64; N]) -> Self {
        assert!(!degree.is_multiple_of(2), "the coefficients come in pairs");
        let pair = |even: usize| [even, even + 1].map(|power| coefficients(power).map(T::of));
        Self((0..degree).step_by(2).rev().map(pair).collect())
    }

    /// The values at `u`. Horner's rule sums the even and the odd powers apart, which halves the chain of dependent
    /// operations.
    #[inline(always)]
    fn at<S: Isa, const DEGREE: usize>(&self, isa: S, u: Lanes<S, T>) -> [Lanes<S, T>; N] {
        let pairs = if DEGREE == ANY_DEGREE { &self.0[..] } else { &self.0[..DEGREE.div_ceil(2)] };
        let square = u * u;
        let mut sums = [[u; N]; 2];
        for (sum, &coefficient) in sums.as_flattened_mut().iter_mut().zip(pairs[0].as_flattened()) {
            *sum = Lanes::splat(isa, coefficient);
        }
        for (index, pair) in pairs[1..].iter().enumerate() {
            for parity in 0..2 {
                for n in 0..N {
                    let coefficient = Lanes::splat(isa, pair[parity][n]);
                    let sum = &mut sums[parity][n];
                    // The first n coefficients of the nth polynomial are 0.
                    let is_leading = DEGREE != ANY_DEGREE && 2 * index + 1 - parity < n;
                    *sum = if is_leading { coefficient } else { sum.mul_add(square, coefficient) };
                }
            }
        }
        let [mut values, odd] = sums;
        for (value, odd) in values.iter_mut().zip(odd) {
            *value = odd.mul_add(u, *value);
        }
        values
    }
}
