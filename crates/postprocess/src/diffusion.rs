//! The components of a body's motion, each with its mean square and its diffusion coefficient.

use multiblob_analysis::Displacements;
use multiblob_geometry::Axis;

use crate::kinds::{Chart, ChartStyle, Quantity, Section, Variable};
use crate::unit::Unit;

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
