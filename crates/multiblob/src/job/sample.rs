//! Monte Carlo, as a replica of a job.

use multiblob_formats::{Frame, checkpoint, scenario};
use multiblob_mcmc::Acceptance;

use super::plan::Kind;
use super::replica::Replica;
use crate::sampler::{self, check_sampling};
use crate::{Error, Sampler, Scenario, Summary, advice};

impl Replica for Sampler {
    const KIND: Kind = Kind::Sample;
    type State = checkpoint::Chain;
    /// Its moves, and its effective samples.
    type Totals = (checkpoint::Acceptance, f64);

    fn resolve(scenario: &Scenario) -> Result<scenario::Scenario, Error> {
        check_sampling(scenario.model())?;
        let mut resolved = scenario.model().file.clone();
        resolved.sample.iter_mut().for_each(|sample| sample.burn_in = Some(sample.burn_in()));
        Ok(resolved)
    }

    fn is_divisible(_: &Scenario) -> bool {
        false
    }

    fn warnings(scenario: &Scenario) -> Vec<String> {
        scenario.sample_warnings()
    }

    fn start(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        let model = scenario.model();
        Ok(Self::at(scenario, replica, model.start(replica)?, model.sample_settings()?.burn_in()))
    }

    fn fits(scenario: &Scenario, state: &Self::State, done: u64) -> bool {
        sampler::fits(state, scenario.model(), done)
    }

    fn resume(scenario: &Scenario, replica: u64, state: Self::State) -> Result<Self, Error> {
        Self::resumed(scenario, replica, state, scenario.model().sample_settings()?.burn_in())
    }

    fn advance(&mut self) -> Result<(), Error> {
        self.advance_to_sample();
        Ok(())
    }

    fn frame(&mut self) -> Frame {
        Frame { step: self.sweeps(), time: self.sweeps() as f64, poses: self.poses(), log: None }
    }

    fn state(&self) -> Self::State {
        self.saved()
    }

    fn totals(_: &Scenario, state: &Self::State) -> Self::Totals {
        (state.acceptance, sampler::effective_samples(state))
    }

    fn summarise(
        _: &Scenario,
        totals: &[Self::Totals],
        summary: &mut Summary,
    ) -> Result<(), Error> {
        let sum = |count: fn(&checkpoint::Acceptance) -> u64| {
            totals.iter().map(|(moves, _)| count(moves)).sum()
        };
        let samples = || totals.iter().map(|&(_, samples)| samples);
        (summary.time, summary.scheme) = (summary.steps as f64, "monte-carlo");
        summary.acceptance = Some(
            Acceptance {
                offered: sum(|moves| moves.offered),
                accepted: sum(|moves| moves.accepted),
            }
            .share(),
        );
        summary.effective_samples = Some(samples().sum());
        summary.warnings.extend(
            samples()
                .reduce(f64::min)
                .filter(|_| summary.finished)
                .and_then(advice::after_sampling),
        );
        Ok(())
    }
}
