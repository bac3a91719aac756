//! The components of a body's motion, and which of them a scenario leaves free to diffuse.

use multiblob_analysis::Displacements;
use multiblob_geometry::Axis;
use multiblob_lie::Vec3;
use multiblob_model::Suspension;

use crate::kinds::{Chart, ChartStyle, Quantity, Section, Variable};
use crate::unit::Unit;

/// The axis along which every background flow runs.
const FLOW_AXIS: Axis = Axis::X;

/// A part of a body's motion that has a mean square and a diffusion coefficient of its own.
#[derive(Clone, Copy)]
pub enum Component {
    /// The displacement along one axis.
    Along(Axis),
    /// The displacement in all three dimensions.
    Translation,
    /// The sum of the rotation vectors from frame to frame.
    Rotation,
}

/// The time over which a diffusion coefficient is measured.
#[derive(Clone, Copy)]
pub enum TimeScale {
    /// The time from one frame to the next.
    Short,
    /// Any longer lag.
    Long,
}

impl Component {
    /// The number of this component's square among the quantities of [`Displacements`].
    pub fn index(self) -> usize {
        match self {
            Self::Along(axis) => axis.index(),
            Self::Translation => Displacements::TRANSLATION,
            Self::Rotation => Displacements::ROTATION,
        }
    }

    /// The chart of this component's mean square against the lag.
    pub fn chart(self) -> Chart {
        let (title, name, label) = match self {
            Self::Along(Axis::X) => ("Mean-square displacement along x", "msd_x", "⟨Δx²⟩"),
            Self::Along(Axis::Y) => ("Mean-square displacement along y", "msd_y", "⟨Δy²⟩"),
            Self::Along(Axis::Z) => ("Mean-square displacement along z", "msd_z", "⟨Δz²⟩"),
            Self::Translation => ("Mean-square displacement", "msd", "⟨Δr²⟩"),
            Self::Rotation => ("Mean-square rotation", "msd_rotation", "⟨Δφ²⟩"),
        };
        let unit = match self {
            Self::Along(_) | Self::Translation => Unit::SQUARED_LENGTH,
            Self::Rotation => Unit::SQUARED_ANGLE,
        };
        Chart {
            title,
            x: Variable { label: "lag", unit: Unit::TIME },
            y: Quantity::new(Section::Motion, name, label, unit),
            style: ChartStyle::PowerLaw,
        }
    }

    /// The kind of result that is this component's diffusion coefficient.
    pub fn coefficient(self, time_scale: TimeScale) -> Quantity {
        let (label, short_name, long_name) = match self {
            Self::Along(Axis::X) => ("Diffusion along x", "diffusion_x", "diffusion_x_long"),
            Self::Along(Axis::Y) => ("Diffusion along y", "diffusion_y", "diffusion_y_long"),
            Self::Along(Axis::Z) => ("Diffusion along z", "diffusion_z", "diffusion_z_long"),
            Self::Translation => (
                "Translational diffusion",
                "translational_diffusion",
                "translational_diffusion_long",
            ),
            Self::Rotation => {
                ("Rotational diffusion", "rotational_diffusion", "rotational_diffusion_long")
            }
        };
        let name = match time_scale {
            TimeScale::Short => short_name,
            TimeScale::Long => long_name,
        };
        let unit = match self {
            Self::Along(_) | Self::Translation => Unit::DIFFUSIVITY,
            Self::Rotation => Unit::ROTATIONAL_DIFFUSIVITY,
        };
        Quantity::new(Section::Motion, name, label, unit)
    }
}

/// The drives and walls of a scenario, which decide whether a component of the motion can be diffusion.
///
/// They hold for all groups alike, since the fluid carries any body's drift to all the others.
pub struct Drives {
    /// Whether there is thermal noise, and no body is active.
    is_brownian: bool,
    /// Whether a torque or the flow turns the bodies.
    drives_rotation: bool,
    /// For each axis, whether a force, the flow or rolling moves the bodies along it.
    drives_translation: [bool; 3],
    wall_axis: Option<Axis>,
}

impl Drives {
    pub fn new(suspension: &Suspension) -> Self {
        let interactions = &suspension.interactions;
        let is_sheared = suspension.flow.is_moving();
        let mut drives_rotation = is_sheared;
        let mut drives_translation = Axis::ALL.map(|axis| is_sheared && axis == FLOW_AXIS);
        for (group, (shape, _)) in suspension.bodies.groups().enumerate() {
            if shape.is_fixed() {
                continue;
            }
            let load = interactions.constant_load(group);
            let force = load.linear + shape.arms().len() as f64 * interactions.gravity;
            drives_rotation |= load.angular != Vec3::ZERO;
            for axis in Axis::ALL {
                drives_translation[axis.index()] |= force.dot(axis.direction()) != 0.0;
            }
        }
        // A body that is turned near a wall rolls along it.
        if drives_rotation && interactions.boundaries.has_walls() {
            drives_translation = [true; 3];
        }
        let is_passive = suspension.bodies.groups().all(|(shape, _)| !shape.is_active());
        Self {
            is_brownian: is_passive && suspension.is_thermal(),
            drives_rotation,
            drives_translation,
            wall_axis: interactions.boundaries.wall_axis(),
        }
    }

    /// Whether the scenario lets a component of the motion be diffusion on this time scale.
    pub fn allow_diffusion(&self, component: Component, time_scale: TimeScale) -> bool {
        let is_free = match component {
            Component::Along(axis) => self.is_free_along(axis, time_scale),
            Component::Translation => self.is_free_along_all_axes(time_scale),
            Component::Rotation => !self.drives_rotation,
        };
        self.is_brownian && is_free
    }

    /// Whether neither a wall nor a drive sets one axis apart from the others.
    pub fn are_isotropic(&self) -> bool {
        self.is_free_along_all_axes(TimeScale::Long)
    }

    fn is_free_along_all_axes(&self, time_scale: TimeScale) -> bool {
        Axis::ALL.into_iter().all(|axis| self.is_free_along(axis, time_scale))
    }

    /// Whether the motion along `axis` is neither driven nor confined. A wall stops any drift along its normal, so the
    /// motion there is free over short times. Over long times the wall confines it.
    fn is_free_along(&self, axis: Axis, time_scale: TimeScale) -> bool {
        let is_across_walls = self.wall_axis == Some(axis);
        let is_driven = self.drives_translation[axis.index()];
        match time_scale {
            TimeScale::Short => is_across_walls || !is_driven,
            TimeScale::Long => !is_across_walls && !is_driven,
        }
    }
}
