//! The correction to 8π M between two spheres from a no-slip wall at z = 0.
//!
//! It is the image part of Blake's tensor (Proc. Camb. Phil. Soc. 70, 1971), with Faxén's operator for each sphere:
//! 1 + (a²/6) ∇² for a force or a velocity, and ½ ∇× for a torque or a rotation. The image part is smooth in the
//! fluid, so one formula holds whether or not the spheres overlap each other.
//!
//! The target lies at R = (ρ, Z) from the source's image, with Z = zᵢ + zⱼ and s = 1/|R|. Each sphere has the
//! operator Λ = z + (a²/3) ∂/∂Z. A horizontal gradient is ρ D, where D sᵏ = −k sᵏ⁺².

use multiblob_simd::{Isa, Lanes, Real};

use super::free_space::FreeSpace;
use super::sphere::SphereLanes;
use super::spin::Spin;
use crate::block::Block;
use crate::distances::Distances;

/// The place of the target relative to the source's image, in each lane.
#[derive(Clone, Copy)]
pub struct Image<S: Isa, T: Real> {
    /// The target's height above the source, zᵢ − zⱼ.
    dz: Lanes<S, T>,
    /// The target's height above the image, Z.
    z: Lanes<S, T>,
    /// The squared horizontal distance ρ².
    rho2: Lanes<S, T>,
    /// The inverse distance s to the image. The next fields are its powers.
    s: Lanes<S, T>,
    s2: Lanes<S, T>,
    s3: Lanes<S, T>,
    s5: Lanes<S, T>,
}

impl<S: Isa, T: Real> Image<S, T> {
    /// The image of `source`, as seen from `target`.
    #[inline(always)]
    pub fn new(
        target: SphereLanes<S, T>,
        source: SphereLanes<S, T>,
        distances: Distances<S, T>,
    ) -> Self {
        let Distances { d: [dx, dy, dz], image_inverse: s, .. } = distances;
        let s2 = s * s;
        let s3 = s2 * s;
        let z = target.height() + source.height();
        Self { dz, z, rho2: dx.mul_add(dx, dy * dy), s, s2, s3, s5: s3 * s2 }
    }

    /// Adds the wall's part to the `block` of the velocity from a force.
    ///
    /// With the free-space coefficients c₁ and c₂ at the distance |R|, and L = 2 ΛᵢΛⱼ, that part is
    ///
    /// ```text
    /// isotropic = L D s − c₁        from_z, to_z = (Λᵢ − Λⱼ) D s ∓ L ∂/∂Z D s
    /// radial    = L D² s − c₂       vertical     = 2 L D s + ρ² L D² s − c₁ − c₂ Z²
    /// ```
    #[inline(always)]
    pub fn add_translation(
        self,
        target: SphereLanes<S, T>,
        source: SphereLanes<S, T>,
        block: Block<S, T>,
    ) -> Block<S, T> {
        let Self { dz, z, rho2, s, s2, s3, s5 } = self;
        let [c1, c2] = FreeSpace::apart(target.faxen + source.faxen, s).translation;

        // ΛᵢΛⱼ = p + m ∂/∂Z + n ∂²/∂Z².
        let p = target.height() * source.height();
        let m = target.height().mul_add(source.faxen, source.height() * target.faxen);
        let n = target.faxen * source.faxen;
        let z2 = z * z;
        let cosine2 = z2 * s2;
        let mz_plus_n = m.mul_add(z, n);
        let n_cosine2 = n * cosine2;
        let six_s5 = s5 * 6.0;
        let l_d = six_s5.mul_add(n_cosine2.mul_add(-5.0, mz_plus_n), p * s3 * -2.0);
        let l_d2 = six_s5 * (s2 * -5.0).mul_add(n_cosine2.mul_add(-7.0, mz_plus_n), p);
        let l_dz_d = z.mul_add(l_d2, six_s5 * (n * z).mul_add(s2 * -10.0, m));

        let symmetric = dz.neg_mul_add(s3, (target.faxen - source.faxen) * (z * s5 * 3.0));
        let isotropic = l_d - c1;
        Block {
            isotropic: block.isotropic + isotropic,
            radial: block.radial + (l_d2 - c2),
            from_z: block.from_z + (symmetric - l_dz_d),
            to_z: block.to_z + (symmetric + l_dz_d),
            vertical: block.vertical + c2.neg_mul_add(z2, rho2.mul_add(l_d2, isotropic + l_d)),
            ..block
        }
    }

    /// Adds the wall's part to the `block` of the angular velocity from a torque. No radius enters it.
    ///
    /// ```text
    /// isotropic = s³/2 + 3 (ρ² − Z²) s⁵       from_z, to_z = ∓ 3 Z s⁵/2
    /// radial    = −9 s⁵/2                     vertical     = s³/2 − 3 Z² s⁵/2
    /// ```
    #[inline(always)]
    pub fn add_rotation(self, block: Block<S, T>) -> Block<S, T> {
        let Self { z, rho2, s3, s5, .. } = self;
        let mixed = z * s5 * 1.5;
        Block {
            isotropic: z.neg_mul_add(z, rho2).mul_add(s5 * 3.0, s3.mul_add(0.5, block.isotropic)),
            radial: s5.mul_add(-4.5, block.radial),
            from_z: block.from_z - mixed,
            to_z: block.to_z + mixed,
            vertical: mixed.neg_mul_add(z, s3.mul_add(0.5, block.vertical)),
            ..block
        }
    }

    /// Adds the wall's part to the `block` of one sphere's angular velocity from a force on the other, `forced` one.
    ///
    /// That part is s³ R × F + e_z × ∇ (F* · ∇ψ), where ψ = 2 Λ s with the forced sphere's Λ, and F* is the mirror
    /// image of the force F.
    #[inline(always)]
    pub fn add_spin(self, forced: SphereLanes<S, T>, block: Spin<S, T>) -> Spin<S, T> {
        let Self { z, s2, s3, s5, .. } = self;
        let six_s5 = s5 * 6.0;
        let faxen_z = forced.faxen * z;
        let d_psi = faxen_z.mul_add(six_s5, forced.height() * (s3 * -2.0));
        let d2_psi = six_s5 * faxen_z.mul_add(s2 * -5.0, forced.height());
        let dz_d_psi = z.mul_add(d2_psi, forced.faxen * six_s5);
        Spin {
            isotropic: block.isotropic + z.mul_add(s3, d_psi),
            radial: block.radial + d2_psi,
            from_z: block.from_z - s3 - dz_d_psi,
            to_z: block.to_z + s3,
            ..block
        }
    }
}
