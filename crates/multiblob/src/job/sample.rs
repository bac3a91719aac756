//! Monte Carlo, as a replica of a job.

use multiblob_formats::checkpoint::{self, Kind, Tied};
use multiblob_formats::{Frame, InputError};
use multiblob_mcmc::Acceptance;
use multiblob_model::{Resolved, Schedule};
use multiblob_rigid::Configuration;
use multiblob_watch::Work;
use serde::{Deserialize, Serialize};

use super::replica::Replica;
use crate::{Error, Sampler, Scenario, Summary, sampler, stored};

/// The independent samples that an error bar needs.
const MIN_SAMPLES: f64 = 50.0;

/// What a summary needs of one chain.
#[derive(Serialize, Deserialize)]
pub struct ChainTotals {
    moves: checkpoint::Acceptance,
    effective_samples: f64,
}

impl Replica for Sampler {
    const KIND: Kind = Kind::Sample;
    const WORK: Work = Work::Sweep;
    const LENGTH_KEY: &str = "sample.sweeps";
    type State = Tied<checkpoint::Chain>;
    type Totals = ChainTotals;

    fn schedule(scenario: &Scenario) -> Result<Schedule, InputError> {
        scenario.model().sample_schedule()
    }

    fn resolve(scenario: &Scenario) -> Result<Resolved, Error> {
        scenario.check_sampling()?;
        let at_once = Self::schedule(scenario)?.replicas.min(rayon::current_num_threads() as u64);
        scenario.model().check_memory_of_poses(at_once)?;
        Ok(scenario.model().resolved_for_sample())
    }

    fn is_divisible(_: &Scenario) -> bool {
        false
    }

    fn warnings(scenario: &Scenario) -> Vec<String> {
        scenario.sample_warnings()
    }

    fn start(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::before_burn_in(scenario, replica)
    }

    fn rehearse(scenario: &Scenario, replica: u64) -> Result<impl Send, Error> {
        let mut sampler = Self::start(scenario, replica)?;
        sampler.advance().map(|()| sampler)
    }

    fn fits(scenario: &Scenario, Tied { state, spring_images }: &Self::State, done: u64) -> bool {
        sampler::fits(state, &scenario.suspension().bodies, done)
            && stored::images_fit(spring_images, scenario.suspension())
    }

    fn resume(scenario: &Scenario, replica: u64, tied: &Self::State) -> Result<Self, Error> {
        let burn_in = Self::schedule(scenario)?.preparation;
        Self::resumed(scenario, replica, &tied.state, &tied.spring_images, burn_in)
    }

    fn advance(&mut self) -> Result<(), Error> {
        self.advance_to_sample();
        Ok(())
    }

    fn frame(&mut self) -> Frame {
        Frame { step: self.sweeps(), time: self.sweeps() as f64, poses: self.poses(), log: None }
    }

    fn configuration(&self) -> &Configuration {
        Sampler::configuration(self)
    }

    fn state(&self) -> Self::State {
        stored::tied(self.to_stored(), self.configuration())
    }

    fn totals(Tied { state, .. }: &Self::State) -> ChainTotals {
        ChainTotals {
            moves: state.acceptance,
            effective_samples: sampler::effective_samples(state),
        }
    }

    fn summarise(_: &Scenario, totals: &[ChainTotals], summary: &mut Summary) -> Result<(), Error> {
        let moves = Acceptance {
            offered: totals.iter().map(|chain| chain.moves.offered).sum(),
            accepted: totals.iter().map(|chain| chain.moves.accepted).sum(),
        };
        let samples = totals.iter().map(|chain| chain.effective_samples);
        summary.time = summary.steps as f64;
        summary.scheme = "monte-carlo";
        summary.acceptance = Some(moves.share());
        summary.effective_samples = Some(samples.clone().sum());
        if let Some(fewest) = samples.reduce(f64::min)
            && fewest < MIN_SAMPLES
            && summary.finished
        {
            summary.warnings.push(format!(
                "a chain is worth only {fewest:.0} independent samples, so it may not have found the equilibrium; \
                 raise sample.sweeps and sample.burn_in"
            ));
        }
        Ok(())
    }
}
