//! The dynamics, as a replica of a job.

use multiblob_analysis::Pool;
use multiblob_formats::checkpoint::{self, Kind, Tied};
use multiblob_formats::{Frame, InputError};
use multiblob_integrators::{Health, SchemeKind, Wave};
use multiblob_model::{Resolved, Schedule, Suspension};
use multiblob_postprocess::{viscosity, viscosity_warning};
use multiblob_rigid::Configuration;
use multiblob_watch::Work;

use super::replica::Replica;
use super::tally::Tally;
use crate::preparation::{self, Lengths, Preparation};
use crate::simulation::step_warnings;
use crate::stored::{self, Stored};
use crate::{Error, Scenario, Simulation, Summary, Viscosity};

/// The independent samples that show an equilibration to have forgotten its start.
const MIN_EQUILIBRATION_SAMPLES: f64 = 5.0;

/// One replica of a run, from its starting poses to its last step.
pub struct Dynamics {
    scenario: Scenario,
    scheme: SchemeKind,
    stage: Stage,
    tally: Tally,
}

enum Stage {
    Preparing(Box<Preparation>),
    Stepping(Box<Simulation>),
}

impl Dynamics {
    fn new(scenario: &Scenario, stage: Stage, tally: Tally) -> Result<Self, Error> {
        let scheme = scenario.model().run_settings()?.scheme;
        let mut dynamics = Self { scenario: scenario.clone(), scheme, stage, tally };
        dynamics.begin_if_prepared()?;
        Ok(dynamics)
    }

    /// Goes over from a preparation that is done to the steps.
    fn begin_if_prepared(&mut self) -> Result<(), Error> {
        if let Stage::Preparing(preparation) = &self.stage
            && preparation.is_done()
        {
            self.tally.equilibration = preparation.effective_samples();
            self.stage = Stage::Stepping(Box::new(Simulation::after(&self.scenario, preparation)?));
        }
        Ok(())
    }
}

impl Replica for Dynamics {
    const KIND: Kind = Kind::Run;
    const WORK: Work = Work::Step;
    const LENGTH_KEY: &str = "run.steps";
    type State = Tied<checkpoint::Dynamics>;
    type Totals = checkpoint::Tally;

    fn schedule(scenario: &Scenario) -> Result<Schedule, InputError> {
        Ok(scenario.model().run_settings()?.schedule)
    }

    fn resolve(scenario: &Scenario) -> Result<Resolved, Error> {
        let replicas = Self::schedule(scenario)?.replicas;
        let hydrodynamics = scenario.check_dynamics()?;
        let at_once = if scenario.ranks().count() > 1 { 1 } else { rayon::current_num_threads() };
        hydrodynamics.check_memory(replicas.min(at_once as u64))?;
        Ok(scenario.model().resolved_for_run(&hydrodynamics))
    }

    fn is_divisible(scenario: &Scenario) -> bool {
        !scenario.hydrodynamics_of_steps().is_ok_and(|hydrodynamics| hydrodynamics.is_dense())
    }

    fn warnings(scenario: &Scenario) -> Vec<String> {
        scenario.run_warnings()
    }

    fn start(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        let preparation = Preparation::new(scenario, replica)?;
        Self::new(scenario, Stage::Preparing(Box::new(preparation)), Tally::default())
    }

    fn rehearse(scenario: &Scenario, replica: u64) -> Result<impl Send, Error> {
        let has_preparation = Lengths::of(scenario).total() > 0;
        if has_preparation {
            Preparation::new(scenario, replica)?.advance()?;
        }
        let x = scenario.start_of(replica)?;
        let mut simulation = Simulation::at(scenario, replica, x, Health::default())?;
        if !has_preparation {
            return simulation.step().map(|()| simulation);
        }
        match simulation.rehearse_step() {
            Ok(()) => Ok(simulation),
            Err(error) if error.is_stop() => Err(error),
            // Without its preparation, a solve or a force may fail where the run's will not. Only the real step tells.
            Err(_) => {
                drop(simulation);
                let progress = |done, total| scenario.watch().report(Work::Step, done, total);
                let mut prepared = Simulation::with_progress(scenario, replica, &progress)?;
                prepared.step().map(|()| prepared)
            }
        }
    }

    fn fits(scenario: &Scenario, Tied { state, spring_images }: &Self::State, done: u64) -> bool {
        if !stored::images_fit(spring_images, scenario.suspension()) {
            return false;
        }
        match state {
            checkpoint::Dynamics::Preparing(stored) => preparation::fits(stored, scenario, done),
            checkpoint::Dynamics::Stepping { poses, tally } => {
                stored::centroids_fit(poses, &scenario.suspension().bodies)
                    && done.checked_sub(Lengths::of(scenario).total()) == Some(tally.health.steps)
            }
        }
    }

    fn resume(scenario: &Scenario, replica: u64, tied: &Self::State) -> Result<Self, Error> {
        let Tied { state, spring_images } = tied;
        match state {
            checkpoint::Dynamics::Preparing(stored) => {
                let preparation = Preparation::resumed(scenario, replica, stored, spring_images)?;
                Self::new(scenario, Stage::Preparing(Box::new(preparation)), Tally::default())
            }
            checkpoint::Dynamics::Stepping { poses, tally } => {
                let tally = Tally::from_stored(tally);
                let x = stored::configuration(poses, spring_images, scenario.suspension());
                let simulation = Simulation::at(scenario, replica, x, tally.health)?;
                Self::new(scenario, Stage::Stepping(Box::new(simulation)), tally)
            }
        }
    }

    fn advance(&mut self) -> Result<(), Error> {
        match &mut self.stage {
            Stage::Preparing(preparation) => {
                preparation.advance()?;
                self.begin_if_prepared()
            }
            Stage::Stepping(simulation) => {
                let before = simulation.stepper().cost();
                simulation.step()?;
                self.tally.add_step(simulation.stepper(), before, self.scenario.suspension());
                Ok(())
            }
        }
    }

    fn frame(&mut self) -> Frame {
        let Stage::Stepping(simulation) = &self.stage else {
            unreachable!("frames follow the preparation")
        };
        Frame {
            step: simulation.steps(),
            time: simulation.time(),
            poses: simulation.poses(),
            log: Some(self.tally.end_frame(self.scheme, self.scenario.suspension())),
        }
    }

    fn configuration(&self) -> &Configuration {
        match &self.stage {
            Stage::Preparing(preparation) => preparation.configuration(),
            Stage::Stepping(simulation) => simulation.stepper().configuration(),
        }
    }

    fn state(&self) -> Self::State {
        let state = match &self.stage {
            Stage::Preparing(preparation) => {
                checkpoint::Dynamics::Preparing(preparation.to_stored())
            }
            Stage::Stepping(simulation) => checkpoint::Dynamics::Stepping {
                poses: stored::centroids(simulation.stepper().configuration()),
                tally: self.tally.to_stored(),
            },
        };
        stored::tied(state, self.configuration())
    }

    fn totals(Tied { state, .. }: &Self::State) -> Self::Totals {
        match state {
            checkpoint::Dynamics::Preparing(_) => checkpoint::Tally::default(),
            checkpoint::Dynamics::Stepping { tally, .. } => tally.clone(),
        }
    }

    fn summarise(
        scenario: &Scenario,
        totals: &[Self::Totals],
        summary: &mut Summary,
    ) -> Result<(), Error> {
        let settings = scenario.model().run_settings()?;
        let hydrodynamics = scenario.hydrodynamics_of_steps()?;
        let tallies: Vec<_> = totals.iter().map(Tally::from_stored).collect();
        let health = tallies.iter().fold(Health::default(), |sum, tally| sum.merged(tally.health));
        let products: u64 = tallies.iter().map(|tally| tally.products).sum();

        summary.time = summary.steps as f64 * settings.dt;
        summary.scheme = settings.scheme.name();
        summary.halved_steps = health.halved_steps;
        summary.products_per_step = products as f64 / health.steps.max(1) as f64;
        summary.nu_sd = settings.scheme.has_nu().then(|| health.nu_sd());
        summary.viscosity = pooled_viscosity(&tallies, scenario.suspension());
        summary.method = Some(hydrodynamics.method_name());
        summary.summation = hydrodynamics.summation_name();
        summary.precision = Some(hydrodynamics.precision_name());
        summary.grid = hydrodynamics.grid_nodes();
        summary.simd = Some(hydrodynamics.path_name());

        let mut equilibrations = tallies.iter().filter_map(|tally| tally.equilibration);
        if equilibrations.any(|samples| samples < MIN_EQUILIBRATION_SAMPLES) {
            let warning = "Monte Carlo was still drifting when the dynamics began; raise run.equilibrate_sweeps";
            summary.warnings.push(warning.to_owned());
        }
        summary.warnings.extend(step_warnings(health));
        summary.warnings.extend(summary.viscosity.and_then(viscosity_warning));
        Ok(())
    }
}

/// The viscosity under a sinusoidal force, from the flow amplitudes of all replicas weighted by their steps.
fn pooled_viscosity(tallies: &[Tally], suspension: &Suspension) -> Option<Viscosity> {
    let Wave { free_amplitude, wave_number } = suspension.flow.wave()?;
    let mut amplitudes = Pool::default();
    for tally in tallies.iter().filter(|tally| tally.health.steps > 0) {
        amplitudes.push(tally.amplitudes.estimate(), tally.health.steps as f64);
    }
    let free_amplitude = free_amplitude / suspension.units.time;
    Some(viscosity(amplitudes.estimate()?, free_amplitude, wave_number, suspension.is_thermal()))
}
