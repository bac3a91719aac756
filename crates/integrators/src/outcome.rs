//! What a scheme's step returns, when it succeeds and when it does not.

use multiblob_mobility::SolverError;

/// The results of a step, other than its velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    /// gDC's factor ν = 1 + (Δt/2) ∂·𝒱, which the velocity includes. It is 1 for a scheme without one.
    pub nu: f64,
    /// The amplitude U of the flow under a sinusoidal force, in blob radii per time, and zero without one.
    /// See [`Flow::amplitude`](crate::Flow::amplitude) and
    /// [`SchemeKind::has_brownian_stress`](crate::SchemeKind::has_brownian_stress).
    pub flow_amplitude: f64,
}

impl Default for Outcome {
    fn default() -> Self {
        Self { nu: 1.0, flow_amplitude: 0.0 }
    }
}

/// The error that a [`Driver`](crate::Driver) returns when it fails.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// The reason why a step gave no velocity.
#[derive(Debug)]
pub enum Interruption {
    /// The step was too long for the body of this number. Shorter steps may succeed.
    BadStep(usize, Fault),
    /// A solve or a draw of noise failed.
    Solver(SolverError),
    /// The [`Driver`](crate::Driver) failed.
    Driver(Cause),
}

impl From<SolverError> for Interruption {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}

/// The way in which a body made a step bad.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// A blob centre passed a wall, or the point where a wall's energy becomes infinite.
    #[error("enters the wall")]
    Wall,
    /// A blob moved further than the limit `max_move`.
    #[error("moves further than max_move")]
    TooFar,
    /// The force or the torque on the body is not finite.
    #[error("feels an infinite force")]
    InfiniteForce,
}
