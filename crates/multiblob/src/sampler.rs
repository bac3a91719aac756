//! One Monte Carlo chain, for its own sake or to start the dynamics.

use std::sync::Arc;

use multiblob_analysis::Series;
use multiblob_formats::checkpoint;
use multiblob_mcmc::{Acceptance, ChainState, Metropolis, MoveKind};
use multiblob_model::Suspension;
use multiblob_rigid::{Bodies, Configuration};

use crate::mixing::Mixing;
use crate::stored::{self, Stored};
use crate::{Error, Progress, Scenario};

/// One replica's samples of the Gibbs-Boltzmann distribution exp(−U/kT), a sweep at a time.
pub struct Sampler {
    suspension: Arc<Suspension>,
    /// The number of sweeps before the first sample.
    burn_in: u64,
    chain: Metropolis,
    mixing: Mixing,
}

impl Sampler {
    /// Starts a replica, counted from 0, and takes it through `sample.burn_in`. It then gives the same
    /// samples as that replica of a [`Job`](crate::Job).
    ///
    /// # Errors
    ///
    /// If the scenario has no `[sample]`, if it has no equilibrium (as at kT = 0, in a flow or with a drive), if it
    /// starts from a run with the same seed, or if its bodies cannot be placed.
    pub fn new(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        Self::with_progress(scenario, replica, &|_, _| ())
    }

    /// Starts a replica as [`new`](Self::new) does, and calls `progress` after each sweep of the burn-in.
    ///
    /// # Errors
    ///
    /// Wherever [`new`](Self::new) fails.
    pub fn with_progress(
        scenario: &Scenario,
        replica: u64,
        progress: Progress,
    ) -> Result<Self, Error> {
        scenario.check_sampling()?;
        scenario.starts().check_seed()?;
        let mut sampler = Self::before_burn_in(scenario, replica)?;
        while !sampler.is_burnt_in() {
            sampler.advance_to_sample();
            progress(sampler.chain.state().sweeps, sampler.burn_in);
        }
        Ok(sampler)
    }

    /// Offers every body a translation and a rotation.
    pub fn sweep(&mut self) {
        self.chain.sweep();
        self.mixing.record(&self.chain, self.suspension.boundaries());
    }

    /// The number of sweeps since the burn-in.
    pub fn sweeps(&self) -> u64 {
        self.chain.state().sweeps.saturating_sub(self.burn_in)
    }

    /// How many independent samples the sweeps since the burn-in are worth, judged by the energy and by each group's
    /// mean distance from a wall. With fewer than about 50, the chain may not have found its equilibrium.
    pub fn effective_samples(&self) -> f64 {
        self.mixing.effective_samples(self.chain.acceptance())
    }

    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub fn poses(&self) -> Vec<[f64; 7]> {
        self.suspension.poses_out(self.configuration())
    }
}

/// What jobs and the preparation of a run need of a chain.
impl Sampler {
    /// A replica of `[sample]` at its starting poses.
    pub(crate) fn before_burn_in(scenario: &Scenario, replica: u64) -> Result<Self, Error> {
        let x = scenario.start_of(replica)?;
        Ok(Self::at(scenario, replica, x, scenario.model().sample_schedule()?.preparation))
    }

    /// A chain at `x`, with its burn-in still to come.
    pub(crate) fn at(scenario: &Scenario, replica: u64, x: Configuration, burn_in: u64) -> Self {
        let suspension = scenario.suspension().clone();
        let key = scenario.starts().key(replica);
        let chain = Metropolis::new(suspension.interactions.clone(), suspension.kt(), x, key);
        Self { mixing: Mixing::new(&suspension), suspension, burn_in, chain }
    }

    /// The chain that a checkpoint holds, which must [fit](fits) the scenario.
    pub(crate) fn resumed(
        scenario: &Scenario,
        replica: u64,
        stored: &checkpoint::Chain,
        spring_images: &[[i32; 3]],
        burn_in: u64,
    ) -> Result<Self, Error> {
        let x = stored::configuration(&stored.poses, spring_images, scenario.suspension());
        let fresh = Self::at(scenario, replica, x, burn_in);
        let state = ChainState {
            kinds: stored
                .moves
                .iter()
                .map(|kinds| kinds.each_ref().map(MoveKind::from_stored))
                .collect(),
            sweeps: stored.sweeps,
            acceptance: Acceptance::from_stored(&stored.acceptance),
            energy_change: stored.energy_change,
        };
        let chain = fresh.chain.resumed(state).ok_or_else(|| {
            scenario.model().place().error(format!(
                "the checkpoint of replica {replica} is of other bodies; restore it"
            ))
        })?;
        Ok(Self { chain, mixing: stored_mixing(stored), ..fresh })
    }

    /// All of the chain that changes, for a checkpoint.
    pub(crate) fn to_stored(&self) -> checkpoint::Chain {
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

    /// Takes a sweep of the burn-in. Only the first half of the burn-in tunes the moves, so that the second can undo
    /// the bias of tuning.
    pub(crate) fn burn_in_sweep(&mut self) {
        if self.chain.state().sweeps < self.burn_in / 2 {
            self.chain.tuning_sweep();
            self.chain.restart_count();
        } else {
            self.sweep();
        }
    }

    /// Takes the next sweep, of the burn-in or after it. The burn-in counts towards no statistic.
    pub(crate) fn advance_to_sample(&mut self) {
        if self.is_burnt_in() {
            return self.sweep();
        }
        self.burn_in_sweep();
        if self.is_burnt_in() {
            self.chain.restart_count();
            self.mixing = Mixing::new(&self.suspension);
        }
    }

    pub(crate) fn configuration(&self) -> &Configuration {
        self.chain.configuration()
    }
}

/// Whether a stored chain matches these bodies, and has taken this many sweeps.
pub fn fits(stored: &checkpoint::Chain, bodies: &Bodies, sweeps: u64) -> bool {
    stored::centroids_fit(&stored.poses, bodies) && stored.sweeps == sweeps
}

/// The number of independent samples that a stored chain is worth.
pub fn effective_samples(stored: &checkpoint::Chain) -> f64 {
    stored_mixing(stored).effective_samples(Acceptance::from_stored(&stored.acceptance))
}

fn stored_mixing(stored: &checkpoint::Chain) -> Mixing {
    Mixing {
        energy: Series::from_stored(&stored.energies),
        heights: stored.heights.iter().map(Series::from_stored).collect(),
    }
}
