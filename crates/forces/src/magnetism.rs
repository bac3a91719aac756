//! Magnetic moments, and the uniform fields that act on them.
//!
//! Only products of moments and fields have a unit here. A moment times a field is an energy.

use multiblob_lie::{UnitQuaternion, Vec3};
use multiblob_rigid::Configuration;

use crate::dipoles::Dipoles;

/// The magnetic properties of each body in a group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Magnet {
    /// The permanent moment, in the body's frame.
    pub moment: Vec3,
    /// The moment that a uniform field induces along itself, over that field.
    pub susceptibility: f64,
}

/// A uniform field, which may turn steadily.
#[derive(Clone, Debug)]
pub struct MagneticField {
    /// The field at time 0, in the lab frame.
    pub start: Vec3,
    /// The angular velocity at which it turns, in radians per time.
    pub angular_velocity: Vec3,
    /// The groups that feel it.
    pub groups: Vec<usize>,
}

/// Everything magnetic in a system.
#[derive(Clone, Debug, Default)]
pub struct Magnetism {
    /// The magnet of each group. The list may be empty if there are no fields and no dipoles.
    pub magnets: Vec<Magnet>,
    /// The applied fields, which add.
    pub fields: Vec<MagneticField>,
    /// The interactions between the bodies' moments.
    pub dipoles: Vec<Dipoles>,
}

/// The magnetic state of one body at one time, in the lab frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Magnetised {
    /// The permanent moment. A torque acts on it alone, since the induced moment does not turn with the body.
    pub permanent: Vec3,
    /// The sum of the permanent and the induced moment.
    pub moment: Vec3,
    /// The applied field.
    pub field: Vec3,
}

impl Magnetised {
    /// The energy −m·B of the permanent moment in the applied field. That of the induced moment is the same in every pose.
    pub fn energy(self) -> f64 {
        -self.permanent.dot(self.field)
    }

    /// The torque m × B of the applied field.
    pub fn torque(self) -> Vec3 {
        self.permanent.cross(self.field)
    }
}

impl Magnetism {
    /// Whether any field or dipole acts.
    #[inline]
    pub fn acts(&self) -> bool {
        !self.fields.is_empty() || !self.dipoles.is_empty()
    }

    /// Whether any field changes with time.
    pub fn is_turning(&self) -> bool {
        self.fields.iter().any(|field| field.angular_velocity.cross(field.start) != Vec3::ZERO)
    }

    /// The applied field on a group at this `time`.
    pub(crate) fn field_on(&self, group: usize, time: f64) -> Vec3 {
        let now = |field: &MagneticField| {
            UnitQuaternion::exp(time * field.angular_velocity).rotate(field.start)
        };
        self.fields.iter().filter(|field| field.groups.contains(&group)).map(now).sum()
    }

    /// The state of a body in the applied `field`.
    pub(crate) fn state(&self, x: &Configuration, body: usize, field: Vec3) -> Magnetised {
        let Magnet { moment, susceptibility } = self.magnets[x.bodies().group_of(body)];
        let permanent = x.rotation(body) * moment;
        Magnetised { permanent, moment: permanent + susceptibility * field, field }
    }
}
