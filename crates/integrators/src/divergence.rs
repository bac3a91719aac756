//! The divergence ∂·(P u) of the rigid motion that best fits a field of velocities u, for one body.
//!
//! A translation along e changes u at a blob by e·∇u. A turn about e carries P along with the body, so only the
//! change of u in the body's frame counts. At a blob with the arm r, that is (e × r)·∇u − e × u.

use multiblob_lie::Vec3;
use multiblob_rigid::{BodyVector, Configuration};

pub const AXES: [Vec3; 3] = [Vec3::X, Vec3::Y, Vec3::Z];

/// A field of velocities around one blob.
#[derive(Clone, Copy, Default)]
pub struct LocalFlow {
    pub velocity: Vec3,
    /// The derivatives of the velocity along x, y and z.
    pub derivatives: [Vec3; 3],
}

/// One body's ∂·(P u), from the `flows` around its blobs.
pub fn of_body(x: &Configuration, body: usize, flows: impl Iterator<Item = LocalFlow>) -> f64 {
    // Kᵀ times the change of u, for a translation along each axis and for a turn about it.
    let mut translated = [BodyVector::ZERO; 3];
    let mut turned = [BodyVector::ZERO; 3];
    for (LocalFlow { velocity, derivatives }, &arm) in flows.zip(x.arms_of(body)) {
        let along = |step: Vec3| {
            step.x * derivatives[0] + step.y * derivatives[1] + step.z * derivatives[2]
        };
        for (index, axis) in AXES.into_iter().enumerate() {
            translated[index] += BodyVector::force_at(arm, derivatives[index]);
            turned[index] +=
                BodyVector::force_at(arm, along(axis.cross(arm)) - axis.cross(velocity));
        }
    }
    let term = |(index, axis): (usize, Vec3)| {
        x.gram_inverse(body, translated[index]).linear.dot(axis)
            + x.gram_inverse(body, turned[index]).angular.dot(axis)
    };
    AXES.into_iter().enumerate().map(term).sum()
}
