//! Whole steps. A bad one is discarded, and its interval covered by two half steps with fresh noise.

use multiblob_mobility::{Key, SolverError};
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::Cost;

use crate::system::per_body;
use crate::{Cause, Driver, Fault, Interruption, Outcome, Scheme, System};

const MAX_DEPTH: u32 = 60;

/// A step that needs halving everywhere would take 2⁶⁰ pieces within the limit on depth.
const MAX_DISCARDS: u32 = 20_000;

/// Why a whole step could not be taken.
#[derive(Debug, thiserror::Error)]
pub enum StepError {
    /// The solver failed.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// The driver failed.
    #[error(transparent)]
    Driver(Cause),
    /// Halving did not help.
    #[error(
        "body {body} still {fault} after {depth} nested halvings of the step, and {discards} in all"
    )]
    Halving {
        /// The body at fault in the last attempt.
        body: usize,
        /// What it did.
        fault: Fault,
        /// The depth of the last attempt.
        depth: u32,
        /// The attempts discarded before it.
        discards: u32,
    },
}

/// The signs of a time step that is too long.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Health {
    /// The whole steps taken.
    pub steps: u64,
    /// The whole steps that were halved at least once.
    pub halved_steps: u64,
    /// The sums of ν − 1 and its square, each piece of a step weighted by its share.
    pub nu_moments: [f64; 2],
}

impl Health {
    /// The whole steps taken.
    pub fn steps(self) -> u64 {
        self.steps
    }

    /// The whole steps that were halved at least once.
    pub fn halved_steps(self) -> u64 {
        self.halved_steps
    }

    /// The standard deviation of ν. Diffusion is too fast by a factor of about 1 + its square.
    pub fn nu_sd(self) -> f64 {
        let [mean, square] = self.nu_moments.map(|sum| sum / self.steps.max(1) as f64);
        (square - mean * mean).max(0.0).sqrt()
    }

    /// The root mean square of ν − 1. The mean of ν is 1, so this tells its spread even from one step.
    pub fn nu_rms(self) -> f64 {
        (self.nu_moments[1] / self.steps.max(1) as f64).sqrt()
    }

    /// That of the steps after an `earlier` moment of the same run.
    #[must_use]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            steps: self.steps - earlier.steps,
            halved_steps: self.halved_steps - earlier.halved_steps,
            nu_moments: [0, 1].map(|i| self.nu_moments[i] - earlier.nu_moments[i]),
        }
    }

    /// The health of two runs together.
    #[must_use]
    pub fn merged(self, other: Self) -> Self {
        Self {
            steps: self.steps + other.steps,
            halved_steps: self.halved_steps + other.halved_steps,
            nu_moments: [0, 1].map(|i| self.nu_moments[i] + other.nu_moments[i]),
        }
    }
}

/// One trajectory, advanced by a scheme.
pub struct Stepper {
    system: System,
    scheme: Box<dyn Scheme>,
    dt: f64,
    key: Key,
    x: Configuration,
    trial: Configuration,
    velocity: Vec<BodyVector>,
    health: Health,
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
        let (trial, velocity) = (x.clone(), per_body(&x));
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

    /// The same, going on after the steps that `health` counts.
    #[must_use]
    pub fn after(self, health: Health) -> Self {
        Self { health, ..self }
    }

    /// Advances by one whole step. After an error, the configuration is that before the step.
    pub fn step(&mut self) -> Result<(), StepError> {
        let key = self.key.at_step(self.health.steps);
        self.flow_amplitude = 0.0;
        if !self.attempt(key, &mut 0)? {
            let before = (self.x.clone(), self.health);
            self.halve(key, &mut 1).inspect_err(|_| (self.x, self.health) = before)?;
            self.health.halved_steps += 1;
        }
        self.health.steps += 1;
        Ok(())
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

    /// The last whole step's flow amplitude, with its pieces weighted by their duration.
    pub fn flow_amplitude(&self) -> f64 {
        self.flow_amplitude
    }

    /// What the scheme acts with.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The counts of steps, and the spread of ν.
    pub fn health(&self) -> Health {
        self.health
    }

    /// The solver's work so far, that on discarded steps included.
    pub fn cost(&self) -> Cost {
        self.system.cost()
    }

    fn halve(&mut self, key: Key, discards: &mut u32) -> Result<(), StepError> {
        for half in key.halves() {
            if !self.attempt(half, discards)? {
                self.halve(half, discards)?;
            }
        }
        Ok(())
    }

    /// Takes the piece of a step that `key` names, and returns false if it was discarded.
    fn attempt(&mut self, key: Key, discards: &mut u32) -> Result<bool, StepError> {
        let depth = key.depth();
        self.system.interval = key.interval();
        let share = self.system.interval.1;
        let dt = share * self.dt;
        let outcome = self
            .scheme
            .step(&mut self.system, &self.x, dt, key, &mut self.velocity)
            .and_then(|outcome| {
                self.system.advance(&self.x, dt, &self.velocity, &mut self.trial).map(|()| outcome)
            });
        match outcome {
            Ok(Outcome { nu, flow_amplitude }) => {
                self.flow_amplitude += share * flow_amplitude;
                std::mem::swap(&mut self.x, &mut self.trial);
                self.health.nu_moments[0] += share * (nu - 1.0);
                self.health.nu_moments[1] += share * (nu - 1.0).powi(2);
                Ok(true)
            }
            Err(Interruption::Solver(error)) => Err(error.into()),
            Err(Interruption::Driver(cause)) => Err(StepError::Driver(cause)),
            Err(Interruption::BadStep(body, fault))
                if depth == MAX_DEPTH || *discards == MAX_DISCARDS =>
            {
                Err(StepError::Halving { body, fault, depth, discards: *discards })
            }
            Err(Interruption::BadStep(..)) => {
                *discards += 1;
                Ok(false)
            }
        }
    }
}
