//! The list of schemes that a scenario can choose from.

use multiblob_mobility::{Accuracy, Precision};
use multiblob_rigid::{Bodies, Configuration};

use crate::difference::CentralDifference;
use crate::em_traction::EmTraction;
use crate::euler_maruyama::EulerMaruyama;
use crate::gdc::{Divergence, Gdc};
use crate::projected_midpoint::ProjectedMidpoint;
use crate::scheme::Scheme;
use crate::system::System;
use crate::trapezoidal_slip::TrapezoidalSlip;

/// The choice of a scheme. The schemes differ in how they find the thermal drift kT ∂·N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchemeKind {
    /// gDC's midpoint, with a random finite difference in place of the factor ν that all bodies share.
    ProjectedMidpoint,
    /// The generalised drift-correcting scheme, with a finite-difference divergence.
    GdcFd,
    /// The generalised drift-correcting scheme, with a random finite difference.
    GdcRfd,
    /// A predictor and a corrector, of second order at kT = 0. It takes three solves.
    TrapezoidalSlip,
    /// Euler-Maruyama with the drift from a second solve.
    EmTraction,
    /// Euler-Maruyama without the drift. It does not sample the equilibrium, and serves as a control.
    EulerMaruyama,
}

impl SchemeKind {
    /// Every scheme, the default first.
    pub const ALL: &[Self] = &[
        Self::ProjectedMidpoint,
        Self::GdcFd,
        Self::GdcRfd,
        Self::TrapezoidalSlip,
        Self::EmTraction,
        Self::EulerMaruyama,
    ];

    /// The name in scenarios.
    pub fn name(self) -> &'static str {
        match self {
            Self::ProjectedMidpoint => "projected-midpoint",
            Self::GdcFd => "gdc-fd",
            Self::GdcRfd => "gdc-rfd",
            Self::TrapezoidalSlip => "trapezoidal-slip",
            Self::EmTraction => "em-traction",
            Self::EulerMaruyama => "euler-maruyama",
        }
    }

    /// Whether the velocity of a step is multiplied by gDC's factor ν.
    pub fn has_nu(self) -> bool {
        match self {
            Self::GdcFd | Self::GdcRfd => true,
            Self::ProjectedMidpoint
            | Self::TrapezoidalSlip
            | Self::EmTraction
            | Self::EulerMaruyama => false,
        }
    }

    /// Whether a step's flow amplitude includes the Brownian stress, and so is right in the mean at kT > 0.
    /// That takes a solve at gDC's midpoint.
    pub fn has_brownian_stress(self) -> bool {
        match self {
            Self::ProjectedMidpoint | Self::GdcFd | Self::GdcRfd => true,
            Self::TrapezoidalSlip | Self::EmTraction | Self::EulerMaruyama => false,
        }
    }

    /// Whether a thermal step of these `bodies` takes a finite difference of M in `f64`, and so needs the memory for
    /// products in that precision.
    pub fn has_exact_difference(self, bodies: &Bodies, accuracy: Accuracy) -> bool {
        match self {
            Self::ProjectedMidpoint => {
                CentralDifference::new(bodies, accuracy).precision == Precision::Double
            }
            Self::TrapezoidalSlip | Self::EmTraction => true,
            Self::GdcFd | Self::GdcRfd | Self::EulerMaruyama => false,
        }
    }

    /// The scheme, with a workspace for the bodies of `x` at the temperature of `system`.
    pub fn build(self, system: &System, x: &Configuration) -> Box<dyn Scheme> {
        match self {
            // Without noise these four are Euler's method, and their finite differences would all be zero.
            Self::ProjectedMidpoint | Self::GdcFd | Self::GdcRfd | Self::EmTraction
                if system.kt == 0.0 =>
            {
                Box::new(EulerMaruyama::new(x))
            }
            Self::ProjectedMidpoint => Box::new(ProjectedMidpoint::new(x)),
            Self::GdcFd => Box::new(Gdc::new(x, Divergence::EachCoordinate)),
            Self::GdcRfd => Box::new(Gdc::new(x, Divergence::RandomDirection)),
            Self::TrapezoidalSlip => Box::new(TrapezoidalSlip::new(x)),
            Self::EmTraction => Box::new(EmTraction::new(x)),
            Self::EulerMaruyama => Box::new(EulerMaruyama::new(x)),
        }
    }
}

#[cfg(test)]
mod tests {
    use multiblob_lie::Vec3;
    use multiblob_rigid::Shape;

    use super::*;

    #[test]
    fn bodies_of_very_unequal_lengths_need_an_exact_difference() {
        let dumbbell =
            |length: f64| (Shape::new(&[Vec3::ZERO, Vec3::new(length, 0.0, 0.0)]).unwrap(), 1);
        let accuracy =
            Accuracy { tolerance: 1e-3, max_iterations: 100, precision: Precision::Mixed };
        let is_exact = |lengths: [f64; 2]| {
            let bodies = Bodies::new(lengths.map(dumbbell));
            SchemeKind::ProjectedMidpoint.has_exact_difference(&bodies, accuracy)
        };
        assert!(!is_exact([3.0, 6.0]));
        assert!(is_exact([3.0, 90.0]));
    }
}
