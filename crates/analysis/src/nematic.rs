//! The nematic order parameter of a set of axes.

use multiblob_lie::{Mat3, Vec3};

/// The nematic order parameter: the largest eigenvalue of Q = ⟨(3 u uᵀ − I)/2⟩ over the unit vectors u of `axes`.
///
/// It is 1 if they are all parallel, and about 0.8/√N for N random ones.
pub fn nematic_order(axes: impl ExactSizeIterator<Item = Vec3>) -> f64 {
    let weight = 1.5 / axes.len() as f64;
    let q = axes.fold(-0.5 * Mat3::IDENTITY, |sum, axis| sum + weight * Mat3::outer(axis, axis));
    // Q has no trace, so its eigenvalues are 2p cos(φ), where p² = tr Q²/6 and cos(3φ) = tr Q³/(6p³).
    let p = ((q * q).trace() / 6.0).sqrt();
    if p < f64::EPSILON {
        return 0.0;
    }
    let cos_3_phi = ((q * q * q).trace() / (6.0 * p.powi(3))).clamp(-1.0, 1.0);
    2.0 * p * (cos_3_phi.acos() / 3.0).cos()
}
