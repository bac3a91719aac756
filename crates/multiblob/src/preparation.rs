//! What comes before the dynamics: relaxation without noise, and then Monte Carlo.

use multiblob_formats::checkpoint;
use multiblob_integrators::{FreeDraining, Health, Stepper};
use multiblob_rigid::Configuration;

use crate::stored::{self, Stored};
use crate::{Error, Sampler, Scenario, sampler};

/// One replica on its way from its starting poses to frame 0.
pub struct Preparation {
    scenario: Scenario,
    replica: u64,
    stage: Stage,
}

enum Stage {
    /// The bodies are settling under their forces.
    Relaxing(Box<Stepper>),
    /// The relaxation is over, and Monte Carlo is bringing the bodies to equilibrium.
    Equilibrating(Box<Sampler>),
    /// The relaxation is over, and no Monte Carlo follows it.
    Relaxed(Configuration, Health),
}

/// The length of each stage of a preparation.
#[derive(Clone, Copy, Default)]
pub struct Lengths {
    relax_steps: u64,
    sweeps: u64,
}

impl Lengths {
    /// Both are zero for a scenario without `[run]`.
    pub fn of(scenario: &Scenario) -> Self {
        scenario.model().run_settings().map_or(Self::default(), |run| Self {
            relax_steps: run.relax_steps,
            sweeps: run.equilibrate_sweeps,
        })
    }

    pub fn total(self) -> u64 {
        self.relax_steps + self.sweeps
    }
}

/// Whether a stored preparation matches the scenario's bodies, and has taken `done` steps and sweeps.
pub fn fits(stored: &checkpoint::Preparation, scenario: &Scenario, done: u64) -> bool {
    let bodies = &scenario.suspension().bodies;
    let lengths = Lengths::of(scenario);
    match stored {
        checkpoint::Preparation::Relaxing { poses, health } => {
            done <= lengths.relax_steps
                && health.steps == done
                && stored::centroids_fit(poses, bodies)
        }
        checkpoint::Preparation::Equilibrating(chain) => {
            (lengths.relax_steps..=lengths.total()).contains(&done)
                && sampler::fits(chain, bodies, done - lengths.relax_steps)
        }
    }
}

impl Preparation {
    /// A replica at its starting poses.
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::after_relaxing(scenario, replica, scenario.start_of(replica)?, Health::default())
    }

    /// The preparation that a checkpoint holds, which must [fit](fits) the scenario.
    pub fn resumed(
        scenario: &Scenario,
        replica: u64,
        stored: &checkpoint::Preparation,
        spring_images: &[[i32; 3]],
    ) -> Result<Self, Error> {
        match stored {
            checkpoint::Preparation::Relaxing { poses, health } => {
                let x = stored::configuration(poses, spring_images, scenario.suspension());
                Self::after_relaxing(scenario, replica, x, Health::from_stored(health))
            }
            checkpoint::Preparation::Equilibrating(chain) => {
                let sampler = Sampler::resumed(
                    scenario,
                    replica,
                    chain,
                    spring_images,
                    Lengths::of(scenario).sweeps,
                )?;
                let stage = Stage::Equilibrating(Box::new(sampler));
                Ok(Self { scenario: scenario.clone(), replica, stage })
            }
        }
    }

    /// A replica at `x`, after the steps of relaxation that `health` counts, in whichever stage comes next.
    fn after_relaxing(
        scenario: &Scenario,
        replica: u64,
        x: Configuration,
        health: Health,
    ) -> Result<Self, Error> {
        let lengths = Lengths::of(scenario);
        let stage = if health.steps < lengths.relax_steps {
            let dt = scenario.model().run_settings()?.dt / scenario.suspension().units.time;
            let key = scenario.starts().key(replica);
            let stepper = Stepper::new(scenario.system()?, Box::new(FreeDraining), x, dt, key);
            Stage::Relaxing(Box::new(stepper.after(health)))
        } else if lengths.sweeps > 0 {
            Stage::Equilibrating(Box::new(Sampler::at(scenario, replica, x, lengths.sweeps)))
        } else {
            Stage::Relaxed(x, health)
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
                let step = stepper.health().steps + 1;
                stepper
                    .step()
                    .map_err(|cause| Error::step("relaxation step", self.replica, step, cause))?;
                if step == Lengths::of(&self.scenario).relax_steps {
                    let x = stepper.configuration().clone();
                    *self =
                        Self::after_relaxing(&self.scenario, self.replica, x, stepper.health())?;
                }
            }
            Stage::Equilibrating(sampler) => sampler.burn_in_sweep(),
            Stage::Relaxed(..) => {}
        }
        Ok(())
    }

    /// The number of independent samples that the untuned half of any Monte Carlo was worth.
    pub fn effective_samples(&self) -> Option<f64> {
        match &self.stage {
            Stage::Equilibrating(sampler) => Some(sampler.effective_samples()),
            Stage::Relaxing(_) | Stage::Relaxed(..) => None,
        }
    }

    pub fn replica(&self) -> u64 {
        self.replica
    }

    /// Where the bodies are now.
    pub fn configuration(&self) -> &Configuration {
        match &self.stage {
            Stage::Relaxing(stepper) => stepper.configuration(),
            Stage::Equilibrating(sampler) => sampler.configuration(),
            Stage::Relaxed(x, _) => x,
        }
    }

    /// All of the preparation that changes, for a checkpoint.
    pub fn to_stored(&self) -> checkpoint::Preparation {
        let relaxing = |health: Health| checkpoint::Preparation::Relaxing {
            poses: stored::centroids(self.configuration()),
            health: health.to_stored(),
        };
        match &self.stage {
            Stage::Relaxing(stepper) => relaxing(stepper.health()),
            Stage::Equilibrating(sampler) => {
                checkpoint::Preparation::Equilibrating(sampler.to_stored())
            }
            Stage::Relaxed(_, health) => relaxing(*health),
        }
    }
}
