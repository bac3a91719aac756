use multiblob_mobility::{Key, SolverError};
use multiblob_rigid::{BodyVector, Configuration};

use crate::em_traction::EmTraction;
use crate::euler_maruyama::EulerMaruyama;
use crate::gdc::{Divergence, Gdc};
use crate::projected_midpoint::ProjectedMidpoint;
use crate::trapezoidal_slip::TrapezoidalSlip;
use crate::{Cause, System};

/// A rule for one time step, with its workspace.
pub trait Scheme: Send {
    /// Writes the `velocity` with which the step ends at `x + dt × velocity`.
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption>;
}

/// What a step finds beside its velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    /// gDC's factor ν, which the velocity includes, or 1 for a scheme without one.
    pub nu: f64,
    /// See [`Flow::amplitude`](crate::Flow::amplitude) and [`SchemeKind::has_brownian_stress`].
    pub flow_amplitude: f64,
}

impl Default for Outcome {
    fn default() -> Self {
        Self { nu: 1.0, flow_amplitude: 0.0 }
    }
}

/// Why a step gave no velocity.
#[derive(Debug)]
pub enum Interruption {
    /// The step was too long for this body, and shorter ones may do.
    BadStep(usize, Fault),
    /// The solver failed.
    Solver(SolverError),
    /// The driver failed.
    Driver(Cause),
}

impl From<SolverError> for Interruption {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}

/// What a body did to make a step bad.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// A blob centre passed a wall, or the point where a wall's energy becomes infinite.
    #[error("enters the wall")]
    Wall,
    /// A blob moved too far.
    #[error("moves further than max_move")]
    TooFar,
    /// The energy or a force overflowed.
    #[error("feels an infinite force")]
    InfiniteForce,
}

/// The schemes, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchemeKind {
    /// A midpoint and a random difference. It has no factor that all bodies share.
    ProjectedMidpoint,
    /// The generalised drift-correcting scheme, with a finite-difference divergence.
    GdcFd,
    /// The generalised drift-correcting scheme, with a random finite difference.
    GdcRfd,
    /// A predictor and a corrector, of second order at kT = 0. It takes three solves.
    TrapezoidalSlip,
    /// Euler-Maruyama with the drift from a second solve.
    EmTraction,
    /// No drift. It does not sample the equilibrium, and serves as a control.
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

    /// Whether steps carry the factor ν.
    pub fn has_nu(self) -> bool {
        matches!(self, Self::GdcFd | Self::GdcRfd)
    }

    /// Whether the flow amplitude of a step is right in the mean at kT > 0.
    pub fn has_brownian_stress(self) -> bool {
        self.has_nu() || self == Self::ProjectedMidpoint
    }

    /// The scheme, with a workspace for the bodies of `x` at the temperature of `system`.
    pub fn build(self, system: &System, x: &Configuration) -> Box<dyn Scheme> {
        match self {
            Self::EulerMaruyama => Box::new(EulerMaruyama::new(x)),
            Self::TrapezoidalSlip => Box::new(TrapezoidalSlip::new(x)),
            // Without noise the rest are Euler's method, and their differences are zero.
            _ if system.kt == 0.0 => Box::new(EulerMaruyama::new(x)),
            Self::ProjectedMidpoint => Box::new(ProjectedMidpoint::new(x)),
            Self::EmTraction => Box::new(EmTraction::new(x)),
            Self::GdcFd => Box::new(Gdc::new(x, Divergence::EachCoordinate)),
            Self::GdcRfd => Box::new(Gdc::new(x, Divergence::RandomDirection)),
        }
    }
}
