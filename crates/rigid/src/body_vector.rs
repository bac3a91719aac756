//! The six components of a rigid motion or of a load.

use std::ops::{Add, AddAssign, Mul, Sub};

use multiblob_lie::Vec3;

/// A body's velocity and angular velocity, or its force and torque, in the lab frame.
///
/// The first kind is called a motion, and the second a load. Both refer to a reference point, which is the
/// body's centroid unless another is named.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct BodyVector {
    /// The velocity U in blob radii per time, or the force F in energy per blob radius.
    pub linear: Vec3,
    /// The angular velocity Ω in radians per time, or the torque T in units of energy.
    pub angular: Vec3,
}

impl BodyVector {
    /// No motion, or no load.
    pub const ZERO: Self = Self { linear: Vec3::ZERO, angular: Vec3::ZERO };

    /// One in the given component, from 0 to 5, and zero in the rest.
    pub fn unit(component: usize) -> Self {
        bytemuck::cast(std::array::from_fn::<f64, 6, _>(|i| if i == component { 1.0 } else { 0.0 }))
    }

    /// The load of a force that acts at `arm` from the reference point: (F, arm × F).
    #[inline]
    pub fn force_at(arm: Vec3, force: Vec3) -> Self {
        Self { linear: force, angular: arm.cross(force) }
    }

    /// The velocity that this motion gives the point at `arm` from the reference point: U + Ω × arm.
    #[inline]
    pub fn velocity_at(self, arm: Vec3) -> Vec3 {
        self.linear + self.angular.cross(arm)
    }

    /// This motion, referred to the point at `arm`: (U + Ω × arm, Ω).
    pub fn motion_about(self, arm: Vec3) -> Self {
        Self { linear: self.velocity_at(arm), ..self }
    }

    /// This load, referred to the point at `arm`: (F, T − arm × F).
    pub fn load_about(self, arm: Vec3) -> Self {
        Self { angular: self.angular - arm.cross(self.linear), ..self }
    }

    /// This vector with its linear and its angular part each multiplied by its own factor.
    #[inline]
    pub fn scaled(self, linear: f64, angular: f64) -> Self {
        Self { linear: linear * self.linear, angular: angular * self.angular }
    }

    /// The scalar product over all six components.
    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.linear.dot(other.linear) + self.angular.dot(other.angular)
    }

    /// The six components, translation first.
    pub fn to_array(self) -> [f64; 6] {
        bytemuck::cast(self)
    }

    /// Whether no component is infinite or NaN.
    pub fn is_finite(self) -> bool {
        self.linear.is_finite() && self.angular.is_finite()
    }
}

impl Add for BodyVector {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, angular: self.angular + other.angular }
    }
}

impl AddAssign for BodyVector {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for BodyVector {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -1.0 * other
    }
}

impl Mul<BodyVector> for f64 {
    type Output = BodyVector;
    #[inline]
    fn mul(self, vector: BodyVector) -> BodyVector {
        vector.scaled(self, self)
    }
}

impl std::iter::Sum for BodyVector {
    fn sum<I: Iterator<Item = Self>>(vectors: I) -> Self {
        vectors.fold(Self::ZERO, Add::add)
    }
}
