//! The dynamics, as a replica of a job.

use multiblob_analysis::{Mean, Pool, Series};
use multiblob_fcm::Grid;
use multiblob_formats::checkpoint::{self, Dynamics as State};
use multiblob_formats::{Frame, StepLog, scenario};
use multiblob_integrators::Health;

use super::plan::Kind;
use super::replica::Replica;
use crate::preparation::{self, Preparation};
use crate::simulation::check_dynamics;
use crate::stored::{self, Stored};
use crate::{Error, Scenario, Simulation, Summary, Viscosity, advice};

pub struct Dynamics {
    scenario: Scenario,
    stage: Stage,
    tally: Tally,
}

enum Stage {
    Preparing(Box<Preparation>),
    Stepping(Box<Simulation>),
}

/// What the frames and the summary need of the steps so far.
#[derive(Clone, Default)]
pub struct Tally {
    health: Health,
    products: u64,
    /// The independent samples that the untuned half of any equilibration was worth.
    equilibration: Option<f64>,
    /// The flow amplitudes, in blob radii per unit of the scenario's time.
    amplitudes: Series,
    health_at_frame: Health,
    iterations_since_frame: u64,
    amplitudes_since_frame: Mean,
}

impl Stored for Tally {
    type Form = checkpoint::Tally;

    fn to_stored(&self) -> Self::Form {
        let Self {
            health,
            products,
            equilibration,
            amplitudes,
            health_at_frame,
            iterations_since_frame,
            amplitudes_since_frame,
        } = self;
        checkpoint::Tally {
            health: health.to_stored(),
            products: *products,
            equilibration: *equilibration,
            amplitudes: amplitudes.to_stored(),
            health_at_frame: health_at_frame.to_stored(),
            iterations_since_frame: *iterations_since_frame,
            amplitudes_since_frame: amplitudes_since_frame.to_stored(),
        }
    }

    fn from_stored(stored: &Self::Form) -> Self {
        Self {
            health: Health::from_stored(&stored.health),
            products: stored.products,
            equilibration: stored.equilibration,
            amplitudes: Series::from_stored(&stored.amplitudes),
            health_at_frame: Health::from_stored(&stored.health_at_frame),
            iterations_since_frame: stored.iterations_since_frame,
            amplitudes_since_frame: Mean::from_stored(&stored.amplitudes_since_frame),
        }
    }
}

impl Dynamics {
    fn begin_if_prepared(&mut self) -> Result<(), Error> {
        if let Stage::Preparing(preparation) = &self.stage
            && preparation.is_done()
        {
            self.tally.equilibration = preparation.effective_samples();
            self.stage = Stage::Stepping(Box::new(preparation.simulation()?));
        }
        Ok(())
    }

    fn preparing(scenario: &Scenario, preparation: Preparation) -> Result<Self, Error> {
        let mut dynamics = Self {
            scenario: scenario.clone(),
            stage: Stage::Preparing(Box::new(preparation)),
            tally: Tally::default(),
        };
        dynamics.begin_if_prepared().map(|()| dynamics)
    }
}

impl Replica for Dynamics {
    const KIND: Kind = Kind::Run;
    type State = State;
    type Totals = checkpoint::Tally;

    fn resolve(scenario: &Scenario) -> Result<scenario::Scenario, Error> {
        let model = scenario.model();
        let (replicas, hydrodynamics) = (model.run_settings()?.replicas, check_dynamics(model)?);
        let at_once = if model.ranks.count() > 1 { 1 } else { rayon::current_num_threads() };
        hydrodynamics.check_memory(model, replicas.min(at_once as u64))?;
        let mut resolved = model.file.clone();
        hydrodynamics.record(&mut resolved);
        Ok(resolved)
    }

    fn is_divisible(scenario: &Scenario) -> bool {
        !check_dynamics(scenario.model()).is_ok_and(|chosen| chosen.dense)
    }

    fn warnings(scenario: &Scenario) -> Vec<String> {
        scenario.run_warnings()
    }

    fn start(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::preparing(scenario, Preparation::new(scenario, replica)?)
    }

    fn fits(scenario: &Scenario, state: &State, done: u64) -> bool {
        let model = scenario.model();
        match state {
            State::Preparing(state) => preparation::fits(state, model, done),
            State::Stepping { poses, tally } => {
                stored::centroids_fit(poses, &model.bodies)
                    && super::plan::schedule(Kind::Run, model).is_ok_and(|schedule| {
                        done.checked_sub(schedule.preparation) == Some(tally.health.steps)
                    })
            }
        }
    }

    fn resume(scenario: &Scenario, replica: u64, state: State) -> Result<Self, Error> {
        match state {
            State::Preparing(state) => {
                Self::preparing(scenario, Preparation::resumed(scenario, replica, state)?)
            }
            State::Stepping { poses, tally } => {
                let tally = Tally::from_stored(&tally);
                let simulation = Simulation::at(
                    scenario,
                    replica,
                    stored::configuration(&poses, &scenario.model().bodies),
                    tally.health,
                )?;
                Ok(Self {
                    scenario: scenario.clone(),
                    stage: Stage::Stepping(Box::new(simulation)),
                    tally,
                })
            }
        }
    }

    fn advance(&mut self) -> Result<(), Error> {
        let simulation = match &mut self.stage {
            Stage::Preparing(preparation) => {
                return preparation.advance().and_then(|()| self.begin_if_prepared());
            }
            Stage::Stepping(simulation) => simulation,
        };
        let (model, tally, before) =
            (self.scenario.model(), &mut self.tally, simulation.stepper.cost());
        simulation.step()?;
        let cost = simulation.stepper.cost();
        tally.health = simulation.stepper.health();
        tally.products += cost.products - before.products;
        tally.iterations_since_frame += cost.iterations - before.iterations;
        if model.flow.wave().is_some() {
            let amplitude = simulation.stepper.flow_amplitude() / model.units.time;
            tally.amplitudes_since_frame.push(amplitude);
            tally.amplitudes.push(amplitude);
        }
        Ok(())
    }

    fn frame(&mut self) -> Frame {
        let (model, tally) = (self.scenario.model(), &mut self.tally);
        let Stage::Stepping(simulation) = &self.stage else {
            unreachable!("frames follow the preparation")
        };
        let health =
            tally.health.since(std::mem::replace(&mut tally.health_at_frame, tally.health));
        let amplitude = std::mem::take(&mut tally.amplitudes_since_frame).estimate().value;
        let log = StepLog {
            halved_steps: health.halved_steps(),
            iterations_per_step: std::mem::take(&mut tally.iterations_since_frame) as f64
                / health.steps().max(1) as f64,
            nu_sd: model
                .file
                .run
                .as_ref()
                .filter(|_| model.scheme.has_nu())
                .map(|_| health.nu_rms()),
            flow_amplitude: model.flow.wave().map(|_| amplitude * model.units.length),
        };
        Frame {
            step: simulation.steps(),
            time: simulation.time(),
            poses: simulation.poses(),
            log: Some(log),
        }
    }

    fn state(&self) -> State {
        match &self.stage {
            Stage::Preparing(preparation) => State::Preparing(preparation.state()),
            Stage::Stepping(simulation) => State::Stepping {
                poses: stored::centroids(simulation.stepper.configuration()),
                tally: self.tally.to_stored(),
            },
        }
    }

    fn totals(_: &Scenario, state: &State) -> checkpoint::Tally {
        match state {
            State::Preparing(_) => checkpoint::Tally::default(),
            State::Stepping { tally, .. } => tally.clone(),
        }
    }

    fn summarise(
        scenario: &Scenario,
        totals: &[checkpoint::Tally],
        summary: &mut Summary,
    ) -> Result<(), Error> {
        let totals: Vec<_> = totals.iter().map(Tally::from_stored).collect();
        let model = scenario.model();
        let (settings, hydrodynamics) = (model.run_settings()?, check_dynamics(model)?);
        let health =
            totals.iter().fold(Health::default(), |sum, replica| sum.merged(replica.health));
        let mut amplitudes = Pool::default();
        for replica in totals.iter().filter(|replica| replica.health.steps() > 0) {
            amplitudes.push(replica.amplitudes.estimate(), replica.health.steps() as f64);
        }
        summary.time = summary.steps as f64 * settings.dt;
        summary.scheme = model.scheme.name();
        summary.halved_steps = health.halved_steps();
        summary.products_per_step = totals.iter().map(|replica| replica.products).sum::<u64>()
            as f64
            / health.steps().max(1) as f64;
        summary.nu_sd = model.scheme.has_nu().then(|| health.nu_sd());
        summary.viscosity =
            amplitudes.estimate().zip(model.flow.wave()).map(|(mean, (free, wave_number))| {
                Viscosity::new(mean, free / model.units.time, wave_number, model.kt() > 0.0)
            });
        summary.method = Some(hydrodynamics.method_name());
        summary.precision = Some(hydrodynamics.precision_name());
        summary.grid = hydrodynamics.grid.map(Grid::nodes);
        summary.simd = Some(hydrodynamics.path.name());
        let equilibration =
            totals.iter().filter_map(|replica| replica.equilibration).reduce(f64::min);
        summary.warnings.extend(advice::after_run(health, equilibration, summary.viscosity));
        Ok(())
    }
}
