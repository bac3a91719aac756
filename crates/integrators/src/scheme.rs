//! The trait that every scheme implements.

use multiblob_mobility::Key;
use multiblob_rigid::{BodyVector, Configuration};

use crate::outcome::{Interruption, Outcome};
use crate::system::System;

/// A rule for one time step, with its workspace.
pub trait Scheme: Send {
    /// Writes the `velocity` V with which the step from `x` ends at x + Δt V, for the time step Δt = `dt`.
    ///
    /// All random numbers come from `key`. The result must not depend on earlier steps, or on what `velocity`
    /// held before.
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption>;
}
