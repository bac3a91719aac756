//! One Monte Carlo chain, for its own sake or to start the dynamics.

use multiblob_analysis::Series;
use multiblob_formats::{InputError, checkpoint};
use multiblob_mcmc::{
    Acceptance, ChainState, Metropolis, MoveKind, NoEquilibrium, check_force_balance, check_torques,
};
use multiblob_mobility::Key;
use multiblob_rigid::Configuration;

use crate::mixing::Mixing;
use crate::model::Model;
use crate::stored::{self, Stored};
use crate::{Error, Progress, Scenario};

/// One replica's samples of the Gibbs-Boltzmann distribution, a sweep at a time.
pub struct Sampler {
    scenario: Scenario,
    burn_in: u64,
    chain: Metropolis,
    mixing: Mixing,
}

/// Whether a stored chain is one of the model's bodies, after this many sweeps.
pub fn fits(state: &checkpoint::Chain, model: &Model, sweeps: u64) -> bool {
    stored::centroids_fit(&state.poses, &model.bodies) && state.sweeps == sweeps
}

/// The independent samples that a stored chain is worth.
pub fn effective_samples(state: &checkpoint::Chain) -> f64 {
    mixing(state).effective_samples(Acceptance::from_stored(&state.acceptance))
}

fn mixing(state: &checkpoint::Chain) -> Mixing {
    Mixing {
        energy: Series::from_stored(&state.energies),
        heights: state.heights.iter().map(Series::from_stored).collect(),
    }
}

impl Sampler {
    /// Starts a replica, counted from 0, and takes it through `sample.burn_in`. It then gives the same
    /// samples as that replica of a [`Job`](crate::Job).
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::with_progress(scenario, replica, &|_, _| ())
    }

    /// The same, calling `progress` after each sweep of the burn-in.
    pub fn with_progress(
        scenario: &Scenario,
        replica: u64,
        progress: Progress,
    ) -> Result<Self, Error> {
        let model = scenario.model();
        check_sampling(model)?;
        model.check_seed()?;
        let mut sampler =
            Self::at(scenario, replica, model.start(replica)?, model.sample_settings()?.burn_in());
        while !sampler.is_burnt_in() {
            sampler.advance_to_sample();
            progress(sampler.chain.state().sweeps, sampler.burn_in);
        }
        Ok(sampler)
    }

    /// A chain at `x`, with its burn-in still to come.
    pub(crate) fn at(scenario: &Scenario, replica: u64, x: Configuration, burn_in: u64) -> Self {
        let model = scenario.model();
        let chain = Metropolis::new(
            model.interactions.clone(),
            model.kt(),
            x,
            Key::new(model.seed, replica),
        );
        Self { scenario: scenario.clone(), burn_in, chain, mixing: Mixing::new(model) }
    }

    pub(crate) fn resumed(
        scenario: &Scenario,
        replica: u64,
        state: checkpoint::Chain,
        burn_in: u64,
    ) -> Result<Self, Error> {
        let model = scenario.model();
        let fresh = Self::at(
            scenario,
            replica,
            stored::configuration(&state.poses, &model.bodies),
            burn_in,
        );
        let foreign = || {
            model.file.place.error(format!(
                "the checkpoint of replica {replica} is of other bodies; restore it"
            ))
        };
        let chain = ChainState {
            kinds: state
                .moves
                .iter()
                .map(|kinds| kinds.each_ref().map(MoveKind::from_stored))
                .collect(),
            sweeps: state.sweeps,
            acceptance: Acceptance::from_stored(&state.acceptance),
            energy_change: state.energy_change,
        };
        Ok(Self {
            chain: fresh.chain.resumed(chain).ok_or_else(foreign)?,
            mixing: mixing(&state),
            ..fresh
        })
    }

    pub(crate) fn saved(&self) -> checkpoint::Chain {
        let ChainState { kinds, sweeps, acceptance, energy_change } = self.chain.state();
        let Mixing { energy, heights } = &self.mixing;
        checkpoint::Chain {
            poses: stored::centroids(self.configuration()),
            moves: kinds.iter().map(|kinds| kinds.each_ref().map(Stored::to_stored)).collect(),
            sweeps: *sweeps,
            acceptance: acceptance.to_stored(),
            energy_change: *energy_change,
            energies: energy.to_stored(),
            heights: heights.iter().map(Stored::to_stored).collect(),
        }
    }

    pub(crate) fn is_burnt_in(&self) -> bool {
        self.chain.state().sweeps >= self.burn_in
    }

    /// A sweep of the burn-in. Only its first half tunes, so that the second can undo the bias of tuning.
    pub(crate) fn burn(&mut self) {
        if self.chain.state().sweeps < self.burn_in / 2 {
            self.chain.tuning_sweep();
            self.chain.restart_count();
        } else {
            self.sweep();
        }
    }

    /// The next sweep, of the burn-in or after it. The burn-in counts towards no statistic.
    pub(crate) fn advance_to_sample(&mut self) {
        if self.is_burnt_in() {
            return self.sweep();
        }
        self.burn();
        if self.is_burnt_in() {
            self.chain.restart_count();
            self.mixing = Mixing::new(self.scenario.model());
        }
    }

    /// Offers every body a translation and a rotation.
    pub fn sweep(&mut self) {
        self.chain.sweep();
        self.mixing.record(&self.chain, self.scenario.model().interactions.boundaries);
    }

    /// The sweeps since burn-in.
    pub fn sweeps(&self) -> u64 {
        self.chain.state().sweeps.saturating_sub(self.burn_in)
    }

    /// How many independent samples those sweeps are worth, judged by the energy and by each group's mean
    /// distance from a wall. With fewer than about 50, the chain may not have found its equilibrium.
    pub fn effective_samples(&self) -> f64 {
        self.mixing.effective_samples(self.chain.acceptance())
    }

    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub fn poses(&self) -> Vec<[f64; 7]> {
        self.scenario.model().poses_out(self.configuration())
    }

    pub(crate) fn configuration(&self) -> &Configuration {
        self.chain.configuration()
    }
}

pub(crate) fn check_sampling(model: &Model) -> Result<(), InputError> {
    if let Some(flow) = model.file.flow.as_ref().filter(|_| model.flow.is_moving()) {
        return Err(flow.place.error("there is no equilibrium to sample in a flow; remove [flow], or set its force_density or rate to 0"));
    }
    if !model.drives.0.is_empty() {
        return Err(model.file.place.error("Monte Carlo needs energies, which added forces and slips lack; remove them, or run the dynamics"));
    }
    if let Some((slip, _)) = model.slips().find(|(_, shape)| shape.is_active()) {
        return Err(slip.error("there is no equilibrium to sample with an active slip; remove it"));
    }
    let refuse = |reason| refusal(model, "there is no equilibrium to sample", reason);
    check_torques(&model.bodies, &model.interactions)
        .and(check_force_balance(&model.bodies, &model.interactions))
        .map_err(refuse)?;
    check_motion(model)
}

/// Constant torques, slips and flows have no energy, so a run may start from the equilibrium without them.
pub(crate) fn check_equilibration(model: &Model) -> Result<(), InputError> {
    if model.file.run.as_ref().is_none_or(|run| run.equilibrate_sweeps == 0) {
        return Ok(());
    }
    let refuse = |reason| refusal(model, "run.equilibrate_sweeps needs an equilibrium", reason);
    check_force_balance(&model.bodies, &model.interactions).map_err(refuse)?;
    check_motion(model)
}

fn check_motion(model: &Model) -> Result<(), InputError> {
    if model.bodies.mode_count() == 0 {
        return Err(model
            .file
            .place
            .error("Monte Carlo has nothing to move, since every body is fixed; free one"));
    }
    if model.kt() > 0.0 {
        return Ok(());
    }
    Err(model
        .file
        .place
        .error("Monte Carlo needs a temperature, but fluid.kT is 0; make it positive"))
}

fn refusal(model: &Model, problem: &str, reason: NoEquilibrium) -> InputError {
    model.file.place.error(format!("{problem}: {reason}"))
}
