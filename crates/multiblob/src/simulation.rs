//! One replica's dynamics, for a program that takes the steps itself.

use multiblob_integrators::{Health, SchemeKind, Stepper};
use multiblob_model::{Task, configuration_at};
use multiblob_postprocess::long_step_warnings;
use multiblob_rigid::Configuration;

use crate::preparation::{Lengths, Preparation};
use crate::{
    BodyMobility, Drive, Error, Progress, Scenario, Velocities, body_mobility, velocities,
};

/// One replica's dynamics, a step at a time.
pub struct Simulation {
    scenario: Scenario,
    replica: u64,
    /// The time step in the scenario's unit, or 0 if the scenario has no `[run]`.
    dt: f64,
    stepper: Stepper,
}

impl Simulation {
    /// Starts a replica, counted from 0, and takes it through `run.minimise_steps`, `run.relax_steps` and then
    /// `run.equilibrate_sweeps`. It then takes the same steps as that replica of a [`Job`](crate::Job).
    /// Only steps need the table `[run]`.
    ///
    /// # Errors
    ///
    /// Wherever [`check`](crate::check) would fail for this replica, if the scenario starts from a run with the same
    /// seed, or if a step of the relaxation fails.
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::with_progress(scenario, replica, &|_, _| ())
    }

    /// Starts a replica as [`new`](Self::new) does, and calls `progress` after each step of the relaxation and each
    /// sweep of the equilibration.
    ///
    /// # Errors
    ///
    /// Wherever [`new`](Self::new) fails.
    pub fn with_progress(
        scenario: &Scenario,
        replica: u64,
        progress: Progress,
    ) -> Result<Self, Error> {
        scenario.check_dynamics()?;
        scenario.starts().check_seed()?;
        let mut preparation = Preparation::new(scenario, replica)?;
        let total = Lengths::of(scenario).total();
        for done in 1..=total {
            preparation.advance()?;
            progress(done, total);
        }
        Self::after(scenario, &preparation)
    }

    /// Advances by `run.dt`.
    ///
    /// # Errors
    ///
    /// If the scenario has no `[run]`, if a solve or a noise does not converge, if halving does not mend a bad step,
    /// or if a drive fails. The state is then that of the last good step.
    pub fn step(&mut self) -> Result<(), Error> {
        self.scenario.model().run_settings()?;
        self.stepper
            .step()
            .map_err(|cause| Error::step("step", self.replica, self.steps() + 1, cause))
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.stepper.health().steps
    }

    /// The number of steps that were bad, and were covered by shorter ones.
    pub fn halved_steps(&self) -> u64 {
        self.stepper.health().halved_steps
    }

    /// The time that has passed, in the scenario's unit.
    pub fn time(&self) -> f64 {
        self.steps() as f64 * self.dt
    }

    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub fn poses(&self) -> Vec<[f64; 7]> {
        self.scenario.suspension().poses_out(self.stepper.configuration())
    }

    /// Moves the bodies. Quaternions are normalised, and the time goes on. In a box, a spring keeps its length when
    /// its bodies are wrapped.
    ///
    /// # Errors
    ///
    /// If there is not one finite pose for each body, if a quaternion is zero, if a blob is inside a wall, or if two
    /// blobs coincide. The bodies then stay where they were.
    pub fn set_poses(&mut self, poses: &[[f64; 7]]) -> Result<(), Error> {
        let x = configuration_at(self.scenario.suspension(), poses, self.stepper.configuration())?;
        self.stepper.set_configuration(x);
        Ok(())
    }

    /// Adds forces or slips from now on.
    pub fn add_drive(&mut self, drive: impl Drive + 'static) {
        self.scenario = self.scenario.with_drive(drive);
        self.connect_drives();
    }

    /// The body mobility at the current poses. `progress` counts the solves, six for each body.
    ///
    /// # Errors
    ///
    /// If the matrix would not fit in memory, or if a solve does not converge.
    pub fn mobility(&self, progress: Progress) -> Result<BodyMobility, Error> {
        body_mobility::mobility_at(&self.scenario, self.stepper.configuration(), progress)
    }

    /// The loads at the current poses and time, and the motion that they cause without noise.
    ///
    /// # Errors
    ///
    /// If the solver would not fit in memory or does not converge, or if a drive fails.
    pub fn velocities(&self) -> Result<Velocities, Error> {
        let x = self.stepper.configuration();
        Ok(velocities::solve(&self.scenario, x, self.time(), Task::Velocities)?.0)
    }

    /// Each body's force and torque at the current poses and time, as [`velocities`](Self::velocities) gives them, but
    /// without a solve.
    ///
    /// # Errors
    ///
    /// If a drive fails.
    pub fn forces(&self) -> Result<Vec<[f64; 6]>, Error> {
        velocities::forces(&self.scenario, self.stepper.configuration(), self.time())
    }

    /// Signs in the steps so far that `run.dt` is too long.
    pub fn warnings(&self) -> Vec<String> {
        step_warnings(self.stepper.health())
    }
}

/// What jobs and timings need of a simulation.
impl Simulation {
    /// A replica at time 0, where its preparation has left it.
    pub(crate) fn after(scenario: &Scenario, preparation: &Preparation) -> Result<Self, Error> {
        Self::at(
            scenario,
            preparation.replica(),
            preparation.configuration().clone(),
            Health::default(),
        )
    }

    /// A replica at `x`, after the steps that `health` counts.
    pub(crate) fn at(
        scenario: &Scenario,
        replica: u64,
        x: Configuration,
        health: Health,
    ) -> Result<Self, Error> {
        let run = scenario.model().run_settings().ok();
        let dt = run.map_or(0.0, |run| run.dt);
        let internal_dt = dt / scenario.suspension().units.time;
        let system = scenario.system()?.with_clock(internal_dt);
        let scheme = run.map_or(SchemeKind::ALL[0], |run| run.scheme).build(&system, &x);
        let key = scenario.starts().key(replica);
        let stepper = Stepper::new(system, scheme, x, internal_dt, key);
        let mut simulation =
            Self { scenario: scenario.clone(), replica, dt, stepper: stepper.after(health) };
        simulation.connect_drives();
        Ok(simulation)
    }

    /// Makes one attempt at the next step, and throws it away.
    pub(crate) fn rehearse_step(&mut self) -> Result<(), Error> {
        self.stepper
            .rehearse()
            .map_err(|cause| Error::step("step", self.replica, self.steps() + 1, cause))
    }

    pub(crate) fn stepper(&self) -> &Stepper {
        &self.stepper
    }

    /// Hands the scenario's drives, if it has any, to the stepper.
    fn connect_drives(&mut self) {
        if self.scenario.drives().count() == 0 {
            return;
        }
        let drives = self.scenario.drives().clone();
        let suspension = self.scenario.suspension().clone();
        let dt = self.dt;
        self.stepper.set_driver(Box::new(move |x, steps, loads, w| {
            drives.apply(&suspension, x, steps * dt, loads, w)
        }));
    }
}

/// The warnings that the time step is too long, from the counts of the steps.
pub fn step_warnings(health: Health) -> Vec<String> {
    long_step_warnings(health.halved_steps as f64 / health.steps.max(1) as f64, health.nu_sd())
}
