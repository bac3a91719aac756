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

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use multiblob_lie::{Pose, UnitQuaternion};
    use multiblob_rigid::{Bodies, Shape};

    use super::*;

    /// u = (sin y + xz, cos z + x², xy), and its derivatives.
    fn flow_at(Vec3 { x, y, z }: Vec3) -> LocalFlow {
        LocalFlow {
            velocity: Vec3::new(y.sin() + x * z, z.cos() + x * x, x * y),
            derivatives: [
                Vec3::new(z, 2.0 * x, y),
                Vec3::new(y.cos(), 0.0, x),
                Vec3::new(x, -z.sin(), 0.0),
            ],
        }
    }

    #[test]
    fn the_divergence_is_that_of_a_difference_in_each_coordinate() {
        const STEP: f64 = 1e-5;
        let bent = [Vec3::ZERO, 2.5 * Vec3::X, 1.5 * Vec3::Y, Vec3::new(0.5, 1.0, 2.0)];
        for centres in [&bent[..], &bent[..2], &bent[..1]] {
            let bodies = Arc::new(Bodies::new([(Shape::new(centres).unwrap(), 1)]));
            let orientation = UnitQuaternion::exp(Vec3::new(0.3, -0.8, 0.5));
            let x = Configuration::new(bodies, &[Pose::new(Vec3::new(0.4, 0.7, 1.1), orientation)]);
            let fit_after = |step: f64, direction: BodyVector| {
                let mut moved = x.clone();
                moved.displace(&x, step, &[direction]);
                let velocity_at = |&position: &Vec3| flow_at(position).velocity;
                let velocities: Vec<_> = moved.positions().iter().map(velocity_at).collect();
                moved.nearest_motion(0, &velocities).dot(direction)
            };
            let slope = |unit| (fit_after(STEP, unit) - fit_after(-STEP, unit)) / (2.0 * STEP);
            let expected: f64 = (0..6).map(BodyVector::unit).map(slope).sum();
            let found = of_body(&x, 0, x.positions().iter().copied().map(flow_at));
            assert!((found - expected).abs() < 1e-7, "{found} against {expected}");
        }
    }
}
