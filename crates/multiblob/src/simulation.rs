use multiblob_forces::ForceField;
use multiblob_integrators::{Stepper, System};
use multiblob_mobility::Key;

use crate::hydrodynamics::{Hydrodynamics, Task};
use crate::sampler::check_equilibration;
use crate::{Error, Sampler, Scenario};

/// One replica's dynamics, a step at a time.
pub struct Simulation {
    scenario: Scenario,
    replica: u64,
    dt: f64,
    pub(crate) stepper: Stepper,
    /// The independent samples that the untuned half of the equilibration was worth, if there was one.
    pub(crate) equilibration: Option<f64>,
}

impl Simulation {
    /// Starts a replica, counted from 0, and takes it through `run.equilibrate_sweeps`. It then takes the
    /// same steps as that replica of [`run`](crate::run).
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::reporting(scenario, replica, &|| ())
    }

    pub(crate) fn reporting(
        scenario: &Scenario,
        replica: u64,
        after_sweep: &dyn Fn(),
    ) -> Result<Self, Error> {
        let model = scenario.model();
        let (settings, units) = (model.run_settings()?, model.units);
        let hydrodynamics = Hydrodynamics::choose(model, Task::Dynamics)?;
        check_equilibration(model)?;
        let (x, equilibration) = match settings.equilibrate_sweeps {
            0 => (model.start(replica)?, None),
            sweeps => {
                let sampler = Sampler::burnt_in(scenario, replica, sweeps, after_sweep)?;
                (sampler.chain.configuration().clone(), Some(sampler.effective_samples()))
            }
        };
        let max_move = settings.max_move.unwrap_or(f64::INFINITY) / units.length;
        let forces = ForceField::new(model.interactions.clone());
        let system = System::new(hydrodynamics.solver(model)?, forces, model.kt(), max_move);
        let scheme = settings.scheme.build(&system, &x);
        let stepper = Stepper::new(
            system,
            scheme,
            x,
            settings.dt / units.time,
            Key::new(model.seed, replica),
        );
        Ok(Self { scenario: scenario.clone(), replica, dt: settings.dt, stepper, equilibration })
    }

    /// Advances by `run.dt`. After an error, the state is that of the last good step.
    pub fn step(&mut self) -> Result<(), Error> {
        self.stepper.step().map_err(|cause| Error::step(self.replica, self.steps() + 1, cause))
    }

    /// The steps taken.
    pub fn steps(&self) -> u64 {
        self.stepper.health().steps()
    }

    /// The steps that were bad, and were covered by shorter ones.
    pub fn halved_steps(&self) -> u64 {
        self.stepper.health().halved_steps()
    }

    /// The time passed.
    pub fn time(&self) -> f64 {
        self.steps() as f64 * self.dt
    }

    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub fn poses(&self) -> Vec<[f64; 7]> {
        self.scenario.model().poses_out(self.stepper.configuration())
    }
}
