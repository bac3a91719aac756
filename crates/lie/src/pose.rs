//! The position and orientation of a rigid body.

use std::ops::Mul;

use crate::{UnitQuaternion, Vec3};

/// The position and orientation of a rigid body.
///
/// A pose maps a point p of the body's frame to `position + R p` in the fixed frame, where R is the
/// matrix of `orientation`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// The origin of the body's frame, in the fixed frame and in any unit of length.
    pub position: Vec3,
    /// The rotation that takes vectors of the body's frame to the fixed frame.
    pub orientation: UnitQuaternion,
}

impl Pose {
    /// The pose with this origin and rotation.
    #[inline]
    pub fn new(position: impl Into<Vec3>, orientation: UnitQuaternion) -> Self {
        Self { position: position.into(), orientation }
    }

    /// Reads `[x, y, z, qw, qx, qy, qz]` and normalises the quaternion.
    ///
    /// Returns `None` if a number is not finite or the quaternion is zero.
    pub fn from_array([x, y, z, quaternion @ ..]: [f64; 7]) -> Option<Self> {
        let pose = Self::new([x, y, z], UnitQuaternion::new(quaternion)?);
        pose.position.is_finite().then_some(pose)
    }

    /// The numbers `[x, y, z, qw, qx, qy, qz]`.
    pub fn to_array(self) -> [f64; 7] {
        let [w, x, y, z] = self.orientation.to_array();
        [self.position.x, self.position.y, self.position.z, w, x, y, z]
    }

    /// Where a point of the body's frame lies in the fixed frame.
    #[inline]
    pub fn transform(self, point: impl Into<Vec3>) -> Vec3 {
        self.position + self.orientation.rotate(point)
    }

    /// The pose after a translation, and a turn by the angle `|rotation|` about the body's origin.
    /// Both vectors are in the fixed frame.
    ///
    /// The result is not finite if either vector is not finite, or if `|rotation|²` overflows.
    #[inline]
    #[must_use]
    pub fn moved(self, translation: impl Into<Vec3>, rotation: impl Into<Vec3>) -> Self {
        Self::new(self.position + translation.into(), self.orientation.turned(rotation))
    }

    /// The map from the fixed frame to the body's frame.
    #[must_use]
    pub fn inverse(self) -> Self {
        let orientation = self.orientation.inverse();
        Self::new(-orientation.rotate(self.position), orientation)
    }
}

/// Composition: `a * b` applies `b`, then `a`.
impl Mul for Pose {
    type Output = Self;
    fn mul(self, inner: Self) -> Self {
        Self::new(self.transform(inner.position), self.orientation * inner.orientation)
    }
}
