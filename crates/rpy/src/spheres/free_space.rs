//! The coefficients of 8π M between two spheres in an unbounded fluid.
//!
//! A force F and a torque T on the source move the target with
//!
//! ```text
//! 8π U = (c₁ I + c₂ d dᵀ) F + gⱼ T × d
//! 8π Ω = (c₃ I + c₄ d dᵀ) T + gᵢ F × d
//! ```
//!
//! The coefficients are those of Zuk, Wajnryb, Mizerski and Szymczak (J. Fluid Mech. 741, 2014).

use multiblob_simd::{Isa, Lanes, Real};

use super::sphere::SphereLanes;
use crate::distances::Distances;

/// The six coefficients of a pair in each lane.
#[derive(Clone, Copy)]
pub struct FreeSpace<S: Isa, T: Real> {
    /// The coefficients (c₁, c₂) of the velocity from a force.
    pub translation: [Lanes<S, T>; 2],
    /// The coefficients (c₃, c₄) of the angular velocity from a torque.
    pub rotation: [Lanes<S, T>; 2],
    /// The coefficients (gᵢ, gⱼ) of the target's and the source's angular velocity, from a force on the other sphere.
    pub spin: [Lanes<S, T>; 2],
}

impl<S: Isa, T: Real> FreeSpace<S, T> {
    /// The coefficients at any distance, including that of a sphere from itself.
    #[inline(always)]
    pub fn between(
        target: SphereLanes<S, T>,
        source: SphereLanes<S, T>,
        distances: Distances<S, T>,
    ) -> Self {
        let apart = Self::apart(target.faxen + source.faxen, distances.inverse);
        let contact = target.radius + source.radius;
        let clearance = contact.neg_mul_add(contact, distances.r2);
        if !clearance.any_below(0.0) {
            return apart;
        }
        let overlapping = Self::overlapping(target, source, distances);
        Self {
            translation: where_negative(clearance, overlapping.translation, apart.translation),
            rotation: where_negative(clearance, overlapping.rotation, apart.rotation),
            spin: where_negative(clearance, overlapping.spin, apart.spin),
        }
    }

    /// The coefficients for r ≥ aᵢ + aⱼ, from σ = (aᵢ² + aⱼ²)/3 and the `inverse` distance 1/r.
    ///
    /// ```text
    /// c₁ = 1/r + σ/r³    c₂ = 1/r³ − 3σ/r⁵    c₃ = −1/(2r³)    c₄ = 3/(2r⁵)    gᵢ = gⱼ = 1/r³
    /// ```
    #[inline(always)]
    pub fn apart(sigma: Lanes<S, T>, inverse: Lanes<S, T>) -> Self {
        let inverse2 = inverse * inverse;
        let inverse3 = inverse2 * inverse;
        let inverse5 = inverse3 * inverse2;
        Self {
            translation: [
                sigma.mul_add(inverse3, inverse),
                (sigma * 3.0).neg_mul_add(inverse5, inverse3),
            ],
            rotation: [inverse3 * -0.5, inverse5 * 1.5],
            spin: [inverse3; 2],
        }
    }

    /// The coefficients for r < aᵢ + aⱼ.
    ///
    /// The paper's polynomials are factorised here, so that no large terms cancel if one sphere is much the smaller.
    /// With the smaller radius b, p = aᵢaⱼ, δ = |aᵢ − aⱼ|, e = min(δ/r, 1) and h = 9 + 2e + e²:
    ///
    /// ```text
    /// p  c₁ = 4b/3 − r (1 − e)² h/24
    /// p  c₂ = (1 − e²)²/(8r)
    /// p³ c₃ = b³ + r (1 − e)² [r² (1 − e)(5 + 15e + 3e² + e³) − 6ph]/64
    /// p³ c₄ = 3 (1 − e²)² (δ² + 6p − r²)/(64r)
    /// ```
    ///
    /// A sphere inside the other has e = 1, which leaves the mobility of the larger sphere.
    #[inline(always)]
    fn overlapping(
        target: SphereLanes<S, T>,
        source: SphereLanes<S, T>,
        distances: Distances<S, T>,
    ) -> Self {
        let Distances { r2, inverse, .. } = distances;
        let r = r2 * inverse;
        let difference = target.radius - source.radius;
        let b = difference.choose(0.0, target.radius, source.radius);
        let p = target.radius * source.radius;
        let inverse_p = target.inverse_radius * source.inverse_radius;
        let inverse_p3 = inverse_p * inverse_p * inverse_p;

        let ratio = difference * inverse;
        let signed_e = ratio.choose(-1.0, -1.0, ratio.choose(1.0, ratio, 1.0));
        let e = signed_e.choose(0.0, signed_e * -1.0, signed_e);
        let one_minus_e = e.constant(1.0) - e;
        let one_minus_e2 = one_minus_e * (e + 1.0);
        let h = e.mul_add(e + 2.0, 9.0);
        let cubic = e.mul_add(e.mul_add(e + 3.0, 15.0), 5.0);

        // Both factors vanish for nested spheres.
        let isotropic = r * one_minus_e * one_minus_e;
        let dyadic = one_minus_e2 * one_minus_e2 * inverse;
        let c1 = b * (4.0 / 3.0) - isotropic * h * (1.0 / 24.0);
        let c2 = dyadic * 0.125;
        let c3 = b * b * b + isotropic * (r2 * one_minus_e * cubic - p * h * 6.0) * (1.0 / 64.0);
        let c4 = dyadic * (difference * difference + p * 6.0 - r2) * (3.0 / 64.0);
        Self {
            translation: [c1 * inverse_p, c2 * inverse_p],
            rotation: [c3 * inverse_p3, c4 * inverse_p3],
            spin: [
                overlapping_spin(target, source, r, signed_e),
                overlapping_spin(source, target, r, signed_e * -1.0),
            ],
        }
    }
}

/// The coefficient g of a `turning` sphere of radius a that overlaps a `forced` one of radius b, at the distance `r`.
///
/// With ε = (a − b)/r, limited to the range from −1 to 1, it is (1 + ε)² [4 (2 − ε) − 3r (1 − ε)²/b]/(16a³).
#[inline(always)]
fn overlapping_spin<S: Isa, T: Real>(
    turning: SphereLanes<S, T>,
    forced: SphereLanes<S, T>,
    r: Lanes<S, T>,
    epsilon: Lanes<S, T>,
) -> Lanes<S, T> {
    let plus = epsilon + 1.0;
    let minus = epsilon.constant(1.0) - epsilon;
    let bracket = (minus + 1.0) * 4.0 - r * minus * minus * forced.inverse_radius * 3.0;
    let inverse_a = turning.inverse_radius;
    plus * plus * bracket * (inverse_a * inverse_a * inverse_a) * (1.0 / 16.0)
}

/// Two coefficients, from `negative` in the lanes where `value` is below zero, and from `otherwise` in the rest.
#[inline(always)]
fn where_negative<S: Isa, T: Real>(
    value: Lanes<S, T>,
    negative: [Lanes<S, T>; 2],
    otherwise: [Lanes<S, T>; 2],
) -> [Lanes<S, T>; 2] {
    [value.choose(0.0, negative[0], otherwise[0]), value.choose(0.0, negative[1], otherwise[1])]
}
