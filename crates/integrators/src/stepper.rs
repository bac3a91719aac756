//! The loop over whole steps. A bad step is discarded, and its interval is covered by two half steps with fresh noise.

use multiblob_mobility::{Key, SolverError};
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::Cost;

use crate::health::Health;
use crate::outcome::{Cause, Fault, Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{Driver, System, per_body};

/// The most nested halvings of one step.
const MAX_DEPTH: u32 = 60;

/// The most attempts that one whole step may discard. With the limit on depth alone, a step that needs halving
/// everywhere would take 2⁶⁰ pieces.
const MAX_DISCARDS: u32 = 20_000;

/// The reason why a whole step could not be taken.
#[derive(Debug, thiserror::Error)]
pub enum StepError {
    /// A solve or a draw of noise failed.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// The [`Driver`] failed.
    #[error(transparent)]
    Driver(Cause),
    /// Halving did not help.
    #[error(
        "body {body} still {fault} after {depth} nested halvings of the step, and {discards} in all"
    )]
    Halving {
        /// The body at fault in the last attempt.
        body: usize,
        /// The way in which the body made the last attempt bad.
        fault: Fault,
        /// The number of nested halvings that led to the last attempt.
        depth: u32,
        /// The number of attempts at this step that were discarded before the last one.
        discards: u32,
    },
}

/// The fate of one attempt at a step, or at a piece of one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    Taken,
    Discarded,
}

/// One trajectory, advanced by a scheme: x ← x + Δt V.
pub struct Stepper {
    system: System,
    scheme: Box<dyn Scheme>,
    /// The length Δt of a whole step.
    dt: f64,
    /// The seed and the replica of all random numbers.
    key: Key,
    /// The current configuration.
    x: Configuration,
    /// The end of the current attempt. It becomes `x` unless the attempt is discarded.
    trial: Configuration,
    /// The velocity V of the current attempt.
    velocity: Vec<BodyVector>,
    health: Health,
    /// The flow amplitude U of the last whole step, with its pieces weighted by their duration.
    flow_amplitude: f64,
}

impl Stepper {
    /// Starts at `x`, with the seed and replica of `key`.
    pub fn new(
        system: System,
        scheme: Box<dyn Scheme>,
        x: Configuration,
        dt: f64,
        key: Key,
    ) -> Self {
        let trial = x.clone();
        let velocity = per_body(&x);
        Self {
            system,
            scheme,
            dt,
            key,
            x,
            trial,
            velocity,
            health: Health::default(),
            flow_amplitude: 0.0,
        }
    }

    /// This stepper, resuming a run after the steps that `health` counts.
    #[must_use]
    pub fn after(self, health: Health) -> Self {
        Self { health, ..self }
    }

    /// Advances by one whole step. After an error, the configuration is as it was before the step.
    pub fn step(&mut self) -> Result<(), StepError> {
        let key = self.key.at_step(self.health.steps);
        self.flow_amplitude = 0.0;
        let mut discards = 0;
        if self.attempt(key, &mut discards)? == Attempt::Discarded {
            let poses_before = self.x.poses().to_vec();
            let health_before = self.health;
            if let Err(error) = self.halve(key, &mut discards) {
                for (body, pose) in poses_before.into_iter().enumerate() {
                    self.x.set_pose(body, pose);
                }
                self.health = health_before;
                return Err(error);
            }
            self.health.halved_steps += 1;
        }
        self.health.steps += 1;
        Ok(())
    }

    /// Computes the next step and throws it away, which takes all the memory that steps need. A bad step is no error.
    pub fn rehearse(&mut self) -> Result<(), StepError> {
        match self.propose(self.key.at_step(self.health.steps), self.dt) {
            Ok(_) | Err(Interruption::BadStep(..)) => Ok(()),
            Err(Interruption::Solver(error)) => Err(error.into()),
            Err(Interruption::Driver(cause)) => Err(StepError::Driver(cause)),
        }
    }

    /// The current configuration.
    pub fn configuration(&self) -> &Configuration {
        &self.x
    }

    /// Goes on from another configuration of the same bodies.
    pub fn set_configuration(&mut self, x: Configuration) {
        self.x = x;
    }

    /// Goes on with this driver, in place of any other.
    pub fn set_driver(&mut self, driver: Driver) {
        self.system.set_driver(driver);
    }

    /// The last whole step's flow amplitude U in blob radii per time, with its pieces weighted by their duration.
    pub fn flow_amplitude(&self) -> f64 {
        self.flow_amplitude
    }

    /// The fluid, the forces and the temperature of this trajectory.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The counts of steps, and the spread of ν.
    pub fn health(&self) -> Health {
        self.health
    }

    /// The solver's work so far, including its work on discarded steps.
    pub fn cost(&self) -> Cost {
        self.system.cost()
    }

    /// Covers the interval of `key` with two half steps, and halves either of them again if it is bad.
    fn halve(&mut self, key: Key, discards: &mut u32) -> Result<(), StepError> {
        // Steps that make no solve, as in a relaxation, would otherwise never look at the watch.
        self.system.solver.check_stop().map_err(SolverError::from)?;
        for half in key.halves() {
            if self.attempt(half, discards)? == Attempt::Discarded {
                self.halve(half, discards)?;
            }
        }
        Ok(())
    }

    /// Takes the piece of a step that `key` names. If the piece is bad, it is discarded and counted in `discards`.
    fn attempt(&mut self, key: Key, discards: &mut u32) -> Result<Attempt, StepError> {
        self.system.interval = key.interval();
        let duration = self.system.interval.duration;
        match self.propose(key, duration * self.dt) {
            Ok(Outcome { nu, flow_amplitude }) => {
                std::mem::swap(&mut self.x, &mut self.trial);
                self.flow_amplitude += duration * flow_amplitude;
                self.health.add_nu(nu, duration);
                Ok(Attempt::Taken)
            }
            Err(Interruption::Solver(error)) => Err(error.into()),
            Err(Interruption::Driver(cause)) => Err(StepError::Driver(cause)),
            Err(Interruption::BadStep(body, fault)) => {
                let depth = key.depth();
                if depth == MAX_DEPTH || *discards == MAX_DISCARDS {
                    return Err(StepError::Halving { body, fault, depth, discards: *discards });
                }
                *discards += 1;
                Ok(Attempt::Discarded)
            }
        }
    }

    /// Sets `trial` to x + Δt V, with the scheme's velocity V for a step of length `dt`.
    fn propose(&mut self, key: Key, dt: f64) -> Result<Outcome, Interruption> {
        let outcome = self.scheme.step(&mut self.system, &self.x, dt, key, &mut self.velocity)?;
        self.system.advance(&self.x, dt, &self.velocity, &mut self.trial)?;
        Ok(outcome)
    }
}
