//! What comes before the dynamics: relaxation, and then Monte Carlo.

use multiblob_formats::checkpoint::Preparation as State;
use multiblob_integrators::{FreeDraining, Health, Stepper};
use multiblob_mobility::Key;
use multiblob_rigid::Configuration;

use crate::model::Model;
use crate::simulation::system;
use crate::stored::{self, Stored};
use crate::{Error, Sampler, Scenario, Simulation, sampler};

pub struct Preparation {
    scenario: Scenario,
    replica: u64,
    stage: Stage,
}

enum Stage {
    Relaxing(Box<Stepper>),
    Equilibrating(Box<Sampler>),
    Relaxed(Configuration, Health),
}

/// Whether a stored preparation is one of the model's bodies, after `done` steps and sweeps.
pub fn fits(state: &State, model: &Model, done: u64) -> bool {
    let (relax_steps, sweeps) = lengths(model);
    done <= relax_steps + sweeps
        && match state {
            State::Relaxing { poses, health } => {
                stored::centroids_fit(poses, &model.bodies)
                    && health.steps == done
                    && done <= relax_steps
            }
            State::Equilibrating(chain) => {
                done >= relax_steps && sampler::fits(chain, model, done - relax_steps)
            }
        }
}

impl Preparation {
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::relaxing(scenario, replica, scenario.model().start(replica)?, Health::default())
    }

    pub fn resumed(scenario: &Scenario, replica: u64, state: State) -> Result<Self, Error> {
        let model = scenario.model();
        match state {
            State::Relaxing { poses, health } => Self::relaxing(
                scenario,
                replica,
                stored::configuration(&poses, &model.bodies),
                Health::from_stored(&health),
            ),
            State::Equilibrating(state) => {
                let sampler = Sampler::resumed(scenario, replica, state, lengths(model).1)?;
                Ok(Self {
                    scenario: scenario.clone(),
                    replica,
                    stage: Stage::Equilibrating(Box::new(sampler)),
                })
            }
        }
    }

    fn relaxing(
        scenario: &Scenario,
        replica: u64,
        x: Configuration,
        health: Health,
    ) -> Result<Self, Error> {
        let model = scenario.model();
        let stage = match lengths(model) {
            (relax_steps, _) if health.steps() < relax_steps => {
                let (dt, key) =
                    (model.run_settings()?.dt / model.units.time, Key::new(model.seed, replica));
                Stage::Relaxing(Box::new(
                    Stepper::new(system(scenario)?, Box::new(FreeDraining), x, dt, key)
                        .after(health),
                ))
            }
            (_, 0) => Stage::Relaxed(x, health),
            (_, sweeps) => {
                Stage::Equilibrating(Box::new(Sampler::at(scenario, replica, x, sweeps)))
            }
        };
        Ok(Self { scenario: scenario.clone(), replica, stage })
    }

    pub fn is_done(&self) -> bool {
        match &self.stage {
            Stage::Relaxing(_) => false,
            Stage::Equilibrating(sampler) => sampler.is_burnt_in(),
            Stage::Relaxed(..) => true,
        }
    }

    /// Takes a step or a sweep.
    pub fn advance(&mut self) -> Result<(), Error> {
        match &mut self.stage {
            Stage::Relaxing(stepper) => {
                let step = stepper.health().steps() + 1;
                stepper
                    .step()
                    .map_err(|cause| Error::step("relaxation step", self.replica, step, cause))?;
                if step == lengths(self.scenario.model()).0 {
                    *self = Self::relaxing(
                        &self.scenario,
                        self.replica,
                        stepper.configuration().clone(),
                        stepper.health(),
                    )?;
                }
            }
            Stage::Equilibrating(sampler) => sampler.burn(),
            Stage::Relaxed(..) => {}
        }
        Ok(())
    }

    /// What the untuned half of the Monte Carlo was worth.
    pub fn effective_samples(&self) -> Option<f64> {
        match &self.stage {
            Stage::Equilibrating(sampler) => Some(sampler.effective_samples()),
            _ => None,
        }
    }

    /// The dynamics from here.
    pub fn simulation(&self) -> Result<Simulation, Error> {
        let x = match &self.stage {
            Stage::Relaxing(stepper) => stepper.configuration(),
            Stage::Equilibrating(sampler) => sampler.configuration(),
            Stage::Relaxed(x, _) => x,
        };
        Simulation::at(&self.scenario, self.replica, x.clone(), Health::default())
    }

    pub fn state(&self) -> State {
        match &self.stage {
            Stage::Relaxing(stepper) => State::Relaxing {
                poses: stored::centroids(stepper.configuration()),
                health: stepper.health().to_stored(),
            },
            Stage::Equilibrating(sampler) => State::Equilibrating(sampler.saved()),
            Stage::Relaxed(x, health) => {
                State::Relaxing { poses: stored::centroids(x), health: health.to_stored() }
            }
        }
    }
}

/// The steps of relaxation, and the sweeps of Monte Carlo.
pub fn lengths(model: &Model) -> (u64, u64) {
    model.file.run.as_ref().map_or((0, 0), |run| (run.relax_steps, run.equilibrate_sweeps))
}
