//! The 3 × 3 block of 8π M between two blobs.
//!
//! Lengths are in blob radii, and η = 1. With d = rᵢ − rⱼ and r = |d|, free space gives
//! c₁ I + c₂ d dᵀ (Rotne and Prager 1969; Yamakawa 1970):
//!
//! ```text
//! r ≥ 2:  c₁ = 1/r + 2/(3r³)    c₂ = 1/r³ − 2/r⁵
//! r < 2:  c₁ = 4/3 − 3r/8       c₂ = 1/(8r)
//! ```
//!
//! The wall adds the tensor of Swan and Brady (Phys. Fluids 19, 2007). Both parts are symmetric
//! about the z axis, so five coefficients give their sum. The block for the pair's other direction
//! is the transpose.

use multiblob_simd::{Isa, Lanes, Real};

use crate::coupling::{Coupling, PairTensor};
use crate::distances::{Distances, Points};
use crate::packet::Vectors;
use crate::tensor::CONTACT_DISTANCE;

/// A block of 8π M in each lane, in units of 1/(η a).
///
/// With the horizontal separation ρ = (dx, dy), the block is
///
/// ```text
/// [ isotropic I + radial ρ ρᵀ    from_z ρ ]
/// [ to_z ρᵀ                      vertical ]
/// ```
#[derive(Clone, Copy)]
pub struct Block<S: Isa, T: Real> {
    /// The target's x minus the source's, in blob radii.
    pub dx: Lanes<S, T>,
    /// The target's y minus the source's, in blob radii.
    pub dy: Lanes<S, T>,
    /// The coefficient of a horizontal velocity along a horizontal force.
    pub isotropic: Lanes<S, T>,
    /// The coefficient of a further velocity along ρ, from a force along ρ.
    pub radial: Lanes<S, T>,
    /// The coefficient of a velocity along ρ, from a force along z.
    pub from_z: Lanes<S, T>,
    /// The coefficient of a velocity along z, from a force along ρ.
    pub to_z: Lanes<S, T>,
    /// The coefficient of a velocity along z, from a force along z.
    pub vertical: Lanes<S, T>,
}

impl<S: Isa, T: Real> Block<S, T> {
    /// The block that gives a target's velocity from the force on a source, at these `distances` and
    /// heights. `WALL` adds the correction for a no-slip wall at z = 0.
    #[inline(always)]
    pub(crate) fn at<const WALL: bool>(
        distances: Distances<S, T>,
        [target_z, source_z]: [Lanes<S, T>; 2],
    ) -> Self {
        let Distances { d: [dx, dy, dz], r2, inverse, image_inverse: s } = distances;
        let (c1, c2) = free_space_with_root(r2, inverse);
        if !WALL {
            let mixed = c2 * dz;
            let vertical = mixed.mul_add(dz, c1);
            return Self {
                dx,
                dy,
                isotropic: c1,
                radial: c2,
                from_z: mixed,
                to_z: mixed,
                vertical,
            };
        }

        // s is the inverse distance to the source's image, q = s², and w the squared cosine of the
        // image's direction to the z axis.
        let z_sum = target_z + source_z;
        let z_sum2 = z_sum * z_sum;
        let q = s * s;
        let s3 = s * q;
        let w = z_sum2 * q;
        let s5 = s3 * q;

        // The wall adds −(s + a s³) I and −(s³ + b s⁵) ρ ρᵀ to the horizontal part, where
        // a = 2 zᵢzⱼ + (2/3)(1 − 3w) − (2/3) q (1 − 5w)
        // b = −6 zᵢzⱼ − 2 (1 − 5w) + (10/3) q (1 − 7w)
        // Both use t = 2 zᵢzⱼ + 2/3 − 2w.
        let t = (target_z + target_z).mul_add(source_z, 2.0 / 3.0) - (w + w);
        let a = q.mul_add(w.mul_add(10.0 / 3.0, -2.0 / 3.0), t);
        let b =
            q.mul_add(w.mul_add(-70.0 / 3.0, 10.0 / 3.0), t.neg_mul_add(3.0, (w + w) + (w + w)));

        let isotropic = s3.neg_mul_add(a, c1 - s);
        let dyadic = c2 - s3;
        // The coupling between ρ and z has a symmetric and an antisymmetric part.
        let symmetric = dyadic * dz;
        let antisymmetric = (z_sum * s5) * q.mul_add(20.0 / 3.0, b);
        let normal = w.mul_add(q.mul_add(20.0, b - 4.0), q * (-8.0 / 3.0));
        Self {
            dx,
            dy,
            isotropic,
            radial: s5.neg_mul_add(b, dyadic),
            from_z: symmetric + antisymmetric,
            to_z: symmetric - antisymmetric,
            vertical: s3.mul_add(normal, symmetric.mul_add(dz, isotropic)),
        }
    }
}

impl<S: Isa, T: Real> Coupling<S, T> for Block<S, T> {
    #[inline(always)]
    fn transposed(self) -> Self {
        Self { from_z: self.to_z, to_z: self.from_z, ..self }
    }

    #[inline(always)]
    fn add_product(
        self,
        [fx, fy, fz]: Vectors<S, T>,
        [ux, uy, uz]: Vectors<S, T>,
    ) -> Vectors<S, T> {
        let along = self.dx.mul_add(fx, self.dy * fy);
        let outward = self.radial.mul_add(along, self.from_z * fz);
        [
            outward.mul_add(self.dx, self.isotropic.mul_add(fx, ux)),
            outward.mul_add(self.dy, self.isotropic.mul_add(fy, uy)),
            self.to_z.mul_add(along, self.vertical.mul_add(fz, uz)),
        ]
    }

    #[inline(always)]
    fn columns(self, scale: Lanes<S, T>) -> [Vectors<S, T>; 3] {
        let x = self.dx * scale;
        let y = self.dy * scale;
        let isotropic = self.isotropic * scale;
        let radial_x = self.radial * self.dx;
        let radial_y = self.radial * self.dy;
        [
            [radial_x.mul_add(x, isotropic), radial_x * y, self.to_z * x],
            [radial_x * y, radial_y.mul_add(y, isotropic), self.to_z * y],
            [self.from_z * x, self.from_z * y, self.vertical * scale],
        ]
    }
}

/// The tensor of a source without periodic images. `WALL` adds the correction for a no-slip wall at z = 0.
#[derive(Clone, Copy)]
pub struct Open<const WALL: bool>;

impl<T: Real, const WALL: bool> PairTensor<T> for Open<WALL> {
    type Block<S: Isa> = Block<S, T>;

    #[inline(always)]
    fn distances<S: Isa>(self, target: Points<S, T>, source: Points<S, T>) -> Distances<S, T> {
        Distances::between::<WALL>(target, source)
    }

    #[inline(always)]
    fn block<S: Isa>(self, distances: Distances<S, T>, heights: [Lanes<S, T>; 2]) -> Block<S, T> {
        Block::at::<WALL>(distances, heights)
    }
}

/// The coefficients (c₁, c₂) of the free-space block c₁ I + c₂ d dᵀ, at the squared distance `r2`.
#[inline(always)]
pub fn free_space<S: Isa, T: Real>(r2: Lanes<S, T>) -> (Lanes<S, T>, Lanes<S, T>) {
    free_space_with_root(r2, r2.inverse_sqrt())
}

/// The coefficients (c₁, c₂) of the free-space block, from the squared distance `r2` and the `inverse` distance.
#[inline(always)]
fn free_space_with_root<S: Isa, T: Real>(
    r2: Lanes<S, T>,
    inverse: Lanes<S, T>,
) -> (Lanes<S, T>, Lanes<S, T>) {
    const CONTACT_SQUARED: f64 = CONTACT_DISTANCE * CONTACT_DISTANCE;

    let inverse2 = inverse * inverse;
    let inverse3 = inverse2 * inverse;
    let c1 = inverse3.mul_add(2.0 / 3.0, inverse);
    let c2 = inverse3.neg_mul_add(inverse2 + inverse2, inverse3);
    if r2.any_below(CONTACT_SQUARED) {
        let overlapping_c1 = (r2 * inverse).mul_add(-3.0 / 8.0, 4.0 / 3.0);
        let overlapping_c2 = inverse * 0.125;
        (
            r2.choose(CONTACT_SQUARED, overlapping_c1, c1),
            r2.choose(CONTACT_SQUARED, overlapping_c2, c2),
        )
    } else {
        (c1, c2)
    }
}
