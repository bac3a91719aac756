//! The units of the physics crates, in which the blob radius a, the viscosity η and kT are 1.
//!
//! Tolerances and difference steps then mean the same whatever units the user chose. A method that ends in `_in`
//! converts from the scenario's units to these, and one that ends in `_out` converts back.

use std::f64::consts::PI;

use multiblob_formats::scenario::Fluid;
use multiblob_formats::{InputError, Place};
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BodyVector;

/// The limit on a point's distance from the origin, in blob radii. Further out, rounding would swamp the schemes'
/// finite differences.
pub const MAX_DISTANCE: f64 = 1e8;

/// The size of each internal unit, in the scenario's units.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// The unit of length, which is the blob radius a.
    pub length: f64,
    /// The unit of energy, which is kT. At kT = 0 it is the energy that makes the unit of time the scenario's own.
    pub energy: f64,
    /// The unit of time, ηa³ over the unit of energy.
    pub time: f64,
    /// The unit of viscosity, which is the fluid's viscosity η.
    pub viscosity: f64,
    /// The scenario's kT, which may be zero.
    pub thermal_energy: f64,
}

impl Units {
    pub(crate) fn new(fluid: Fluid) -> Self {
        let rotational_drag = fluid.viscosity * fluid.blob_radius.powi(3);
        let energy = if fluid.kt > 0.0 { fluid.kt } else { rotational_drag };
        Self {
            length: fluid.blob_radius,
            energy,
            time: rotational_drag / energy,
            viscosity: fluid.viscosity,
            thermal_energy: fluid.kt,
        }
    }

    /// The unit of force, an energy over a length.
    pub fn force(self) -> f64 {
        self.energy / self.length
    }

    /// The unit of a spring's stiffness, a force over a length.
    pub(crate) fn stiffness(self) -> f64 {
        self.force() / self.length
    }

    /// τ_D = 6πηa³/kT in the scenario's unit of time, unless kT is zero. In this time a free blob diffuses by about
    /// its radius.
    pub fn diffusion_time(self) -> Option<f64> {
        (self.thermal_energy > 0.0).then_some(6.0 * PI * self.time)
    }

    /// A position, in blob radii.
    pub fn point_in(self, point: [f64; 3]) -> Vec3 {
        Vec3::from(point) / self.length
    }

    /// A position that the user gave at `place`, in blob radii. One beyond [`MAX_DISTANCE`] is refused.
    pub fn checked_point_in(self, given: [f64; 3], place: &Place) -> Result<Vec3, InputError> {
        let point = self.point_in(given);
        if point.norm() > MAX_DISTANCE {
            return Err(place.error(format!(
                "this point is {:.1e} blob radii from the origin, and the limit is {MAX_DISTANCE:.0e}; check that \
                 it has the units of fluid.blob_radius",
                point.norm()
            )));
        }
        Ok(point)
    }

    /// A force and a torque, in internal units.
    pub fn load_in(self, load: [f64; 6]) -> BodyVector {
        body_vector(load).scaled(1.0 / self.force(), 1.0 / self.energy)
    }

    /// A velocity, in internal units.
    pub fn velocity_in(self, velocity: [f64; 3]) -> Vec3 {
        self.time * self.point_in(velocity)
    }

    /// A velocity and an angular velocity, in internal units.
    pub(crate) fn motion_in(self, motion: [f64; 6]) -> BodyVector {
        body_vector(motion).scaled(self.time / self.length, self.time)
    }

    /// A pose as `[x, y, z, q0, q1, q2, q3]`, in the scenario's units.
    pub(crate) fn pose_out(self, pose: Pose) -> [f64; 7] {
        Pose::new(self.length * pose.position, pose.orientation).to_array()
    }

    /// A force and a torque, in the scenario's units.
    pub fn load_out(self, load: BodyVector) -> [f64; 6] {
        load.scaled(self.force(), self.energy).to_array()
    }

    /// A velocity and an angular velocity, in the scenario's units.
    pub fn motion_out(self, motion: BodyVector) -> [f64; 6] {
        motion.scaled(self.length / self.time, 1.0 / self.time).to_array()
    }
}

fn body_vector([x, y, z, angular @ ..]: [f64; 6]) -> BodyVector {
    BodyVector { linear: Vec3::new(x, y, z), angular: angular.into() }
}

/// A number as messages give it, to six significant digits.
pub fn figure(value: f64) -> String {
    multiblob_formats::rounded(value, 6)
}
