//! What a new run tries before it touches its folder: every replica's start, and a step if it would replace a run.

use std::time::Instant;

use multiblob_ranks::Ranks;
use rayon::prelude::*;

use super::Job;
use super::replica::Replica;
use crate::agreement::unless_stopped;
use crate::{Error, Scenario, placing};

/// The trials of a new run.
pub struct Trials<'a> {
    pub job: &'a Job<'a>,
    /// The scenario, which keeps its ranks only if they share the work of each replica.
    pub scenario: &'a Scenario,
    /// All the job's processes.
    pub ranks: &'a Ranks,
    pub replicas: u64,
    /// Whether the folder holds a run that the new one would replace.
    pub replaces: bool,
    /// When the job began.
    pub started: Instant,
}

impl Trials<'_> {
    /// Places this rank's replicas. A run that replaces none leaves out those for which its time is up. It is `None` if
    /// the job was asked to stop.
    pub fn place(&self) -> Result<Option<()>, Error> {
        let has_time = || self.replaces || !self.job.is_late(self.started.elapsed());
        let is_wanted = |replica| self.is_own(replica) && has_time();
        unless_stopped(self.ranks, placing::try_all(self.scenario, self.replicas, &is_wanted))
    }

    /// Rehearses as many replicas at once as the run will hold. It is `None` if the job was asked to stop.
    pub fn rehearse<R: Replica>(&self) -> Result<Option<()>, Error> {
        let at_once = if self.are_replicas_shared() { 1 } else { rayon::current_num_threads() };
        let first: Vec<u64> =
            (0..self.replicas).filter(|&replica| self.is_own(replica)).take(at_once).collect();
        let rehearsals: Vec<_> =
            first.par_iter().map(|&replica| R::rehearse(self.scenario, replica)).collect();
        unless_stopped(self.ranks, rehearsals.into_iter().try_for_each(|held| held.map(drop)))
    }

    fn are_replicas_shared(&self) -> bool {
        self.scenario.ranks().count() > 1
    }

    /// Whether this rank will work on a replica.
    fn is_own(&self, replica: u64) -> bool {
        self.are_replicas_shared()
            || replica % self.ranks.count() as u64 == self.ranks.rank() as u64
    }
}
