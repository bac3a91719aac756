use multiblob_formats::InputError;
use multiblob_integrators::{Health, SchemeKind, Stepper, System};
use multiblob_mobility::Key;
use multiblob_rigid::Configuration;

use crate::hydrodynamics::{Hydrodynamics, Task};
use crate::model::Model;
use crate::preparation::{self, Preparation};
use crate::sampler::check_equilibration;
use crate::{
    BodyMobility, Drive, Error, Progress, Scenario, Velocities, advice, body_mobility, velocities,
    viscosity,
};

/// One replica's dynamics, a step at a time.
pub struct Simulation {
    scenario: Scenario,
    replica: u64,
    dt: f64,
    pub(crate) stepper: Stepper,
}

impl Simulation {
    /// Starts a replica, counted from 0, and takes it through `run.relax_steps` and then
    /// `run.equilibrate_sweeps`. It then takes the same steps as that replica of a [`Job`](crate::Job).
    /// Only steps need the table `[run]`.
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::with_progress(scenario, replica, &|_, _| ())
    }

    /// The same, calling `progress` after each of those steps and sweeps.
    pub fn with_progress(
        scenario: &Scenario,
        replica: u64,
        progress: Progress,
    ) -> Result<Self, Error> {
        check_dynamics(scenario.model())?;
        scenario.model().check_seed()?;
        let mut preparation = Preparation::new(scenario, replica)?;
        let (relax_steps, sweeps) = preparation::lengths(scenario.model());
        for done in 1..=relax_steps + sweeps {
            preparation.advance()?;
            progress(done, relax_steps + sweeps);
        }
        preparation.simulation()
    }

    /// A replica at `x`, after the steps that `health` counts.
    pub(crate) fn at(
        scenario: &Scenario,
        replica: u64,
        x: Configuration,
        health: Health,
    ) -> Result<Self, Error> {
        let model = scenario.model();
        let (run, system) = (model.file.run.as_ref(), system(scenario)?);
        let (kind, dt) = run.map_or((SchemeKind::ALL[0], 0.0), |run| (model.scheme, run.dt));
        let (scheme, key) = (kind.build(&system, &x), Key::new(model.seed, replica));
        let stepper = Stepper::new(system, scheme, x, dt / model.units.time, key).after(health);
        let mut simulation = Self { scenario: scenario.clone(), replica, dt, stepper };
        simulation.connect_drives();
        Ok(simulation)
    }

    /// Advances by `run.dt`. After an error, the state is that of the last good step.
    pub fn step(&mut self) -> Result<(), Error> {
        self.scenario.model().run_settings()?;
        self.stepper
            .step()
            .map_err(|cause| Error::step("step", self.replica, self.steps() + 1, cause))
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

    /// Moves the bodies, with the checks of a start. Quaternions are normalised, and the time goes on.
    pub fn set_poses(&mut self, poses: &[[f64; 7]]) -> Result<(), Error> {
        self.stepper.set_configuration(self.scenario.model().configuration_at(poses)?);
        Ok(())
    }

    /// Adds forces or slips from now on.
    pub fn add_drive(&mut self, drive: impl Drive + 'static) {
        self.scenario = self.scenario.with_drive(drive);
        self.connect_drives();
    }

    /// The body mobility at the current poses.
    pub fn mobility(&self, progress: Progress) -> Result<BodyMobility, Error> {
        body_mobility::mobility_at(self.scenario.model(), self.stepper.configuration(), progress)
    }

    /// The loads at the current poses and time, and the motion that they cause without noise.
    pub fn velocities(&self) -> Result<Velocities, Error> {
        Ok(velocities::solve(self.scenario.model(), self.stepper.configuration(), self.time())?.0)
    }

    /// Signs in the steps so far that `run.dt` is too long.
    pub fn warnings(&self) -> Vec<String> {
        advice::after_run(self.stepper.health(), None, None)
    }

    fn connect_drives(&mut self) {
        let (scenario, dt) = (self.scenario.clone(), self.dt);
        if !scenario.model().drives.0.is_empty() {
            self.stepper.set_driver(Box::new(move |x, steps, loads, w| {
                scenario.model().drive(x, steps * dt, loads, w)
            }));
        }
    }
}

/// The checks that come before any dynamics, but for those of the starting poses.
pub(crate) fn check_dynamics(model: &Model) -> Result<Hydrodynamics, InputError> {
    model.file.run.iter().try_for_each(|_| viscosity::check_scheme(model, model.scheme))?;
    check_equilibration(model)?;
    model.check_slips()?;
    Hydrodynamics::choose(model, Task::Dynamics)
}

pub(crate) fn system(scenario: &Scenario) -> Result<System, Error> {
    let model = scenario.model();
    let chosen = Hydrodynamics::choose(model, Task::Dynamics)?;
    let max_move = model.file.run.as_ref().and_then(|run| run.max_move).unwrap_or(f64::INFINITY)
        / model.units.length;
    Ok(System::new(chosen.solver(model)?, chosen.forces(model), model.kt(), max_move)
        .with_flow(model.flow))
}
