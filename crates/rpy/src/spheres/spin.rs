//! The 3 × 3 block of 8π M that couples one sphere's rotation to another's translation.

use multiblob_simd::{Isa, Lanes, Real};

use crate::packet::Vectors;

/// The block C in each lane that gives the angular velocity of a *turning* sphere from the force on a *forced* one.
///
/// With the horizontal separation ρ = (dx, dy), and the quarter turn J (x, y) = (−y, x), it is
///
/// ```text
/// [ isotropic J + radial Jρ ρᵀ    from_z Jρ ]
/// [ to_z (Jρ)ᵀ                    0         ]
/// ```
///
/// The transpose of C gives the forced sphere's velocity from a torque on the turning one.
#[derive(Clone, Copy)]
pub struct Spin<S: Isa, T: Real> {
    /// The turning sphere's x minus the forced one's.
    pub dx: Lanes<S, T>,
    /// The turning sphere's y minus the forced one's.
    pub dy: Lanes<S, T>,
    /// The coefficient of a rotation about the horizontal axis across a horizontal force.
    pub isotropic: Lanes<S, T>,
    /// The coefficient of a further rotation about Jρ, from a force along ρ.
    pub radial: Lanes<S, T>,
    /// The coefficient of a rotation about Jρ, from a force along z.
    pub from_z: Lanes<S, T>,
    /// The coefficient of a rotation about z, from a force along Jρ.
    pub to_z: Lanes<S, T>,
}

impl<S: Isa, T: Real> Spin<S, T> {
    /// The block of Ω = g F × d, where d points from the forced sphere to the turning one.
    #[inline(always)]
    pub fn in_free_space(g: Lanes<S, T>, [dx, dy, dz]: Vectors<S, T>) -> Self {
        let minus_g = g * -1.0;
        Self { dx, dy, isotropic: minus_g * dz, radial: g.constant(0.0), from_z: g, to_z: minus_g }
    }

    /// Returns Ω + C F, for a force F and an angular velocity Ω.
    #[inline(always)]
    pub fn add_product(
        self,
        [fx, fy, fz]: Vectors<S, T>,
        [wx, wy, wz]: Vectors<S, T>,
    ) -> Vectors<S, T> {
        let along = self.dx.mul_add(fx, self.dy * fy);
        let across = self.dy.neg_mul_add(fx, self.dx * fy);
        let rolling = self.radial.mul_add(along, self.from_z * fz);
        [
            rolling.neg_mul_add(self.dy, self.isotropic.neg_mul_add(fy, wx)),
            rolling.mul_add(self.dx, self.isotropic.mul_add(fx, wy)),
            self.to_z.mul_add(across, wz),
        ]
    }

    /// Returns U + Cᵀ T, for a torque T and a velocity U.
    #[inline(always)]
    pub fn add_transposed_product(
        self,
        [tx, ty, tz]: Vectors<S, T>,
        [ux, uy, uz]: Vectors<S, T>,
    ) -> Vectors<S, T> {
        let across = self.dy.neg_mul_add(tx, self.dx * ty);
        let outward = self.radial * across;
        let swirl = self.to_z * tz;
        [
            swirl.neg_mul_add(self.dy, outward.mul_add(self.dx, self.isotropic.mul_add(ty, ux))),
            swirl.mul_add(self.dx, outward.mul_add(self.dy, self.isotropic.neg_mul_add(tx, uy))),
            self.from_z.mul_add(across, uz),
        ]
    }
}
