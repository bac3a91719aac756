//! What a job needs of dynamics and of Monte Carlo alike.

use multiblob_formats::checkpoint::{self, Kind};
use multiblob_formats::{Frame, InputError};
use multiblob_model::{Resolved, Schedule};
use multiblob_rigid::Configuration;
use multiblob_watch::Work;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Scenario, Summary};

/// A replica that advances by steps or by sweeps, from the start of its preparation.
pub trait Replica: Sized {
    /// The kind of work, as a run's folder records it.
    const KIND: Kind;
    /// What a watch counts the steps or sweeps as.
    const WORK: Work;
    /// The key that sets the number of steps or sweeps, for messages.
    const LENGTH_KEY: &str;
    /// All of a replica that changes, as a checkpoint holds it.
    type State: checkpoint::State + Send;
    /// The part of a replica's state that the summary needs. Ranks send it to each other.
    type Totals: Serialize + DeserializeOwned + Send;

    /// The length of the work. It is an error if the scenario lacks the table for it.
    fn schedule(scenario: &Scenario) -> Result<Schedule, InputError>;

    /// Makes the checks that come before any work, and returns the scenario with every choice made.
    fn resolve(scenario: &Scenario) -> Result<Resolved, Error>;

    /// Whether ranks can share the work of one replica.
    fn is_divisible(scenario: &Scenario) -> bool;

    /// The warnings that are known before any work.
    fn warnings(scenario: &Scenario) -> Vec<String>;

    /// A replica at its starting poses.
    fn start(scenario: &Scenario, replica: u64) -> Result<Self, Error>;

    /// Takes a replica's first step or sweep, to show that the run can start. It returns a value that holds the memory
    /// which the run will need.
    fn rehearse(scenario: &Scenario, replica: u64) -> Result<impl Send, Error>;

    /// Whether `state` matches the scenario's bodies, and has taken `done` steps and sweeps.
    fn fits(scenario: &Scenario, state: &Self::State, done: u64) -> bool;

    /// A replica in a `state` that [fits](Self::fits) the scenario.
    fn resume(scenario: &Scenario, replica: u64, state: &Self::State) -> Result<Self, Error>;

    /// Takes a step or a sweep. After an error, the state is as it was before the call.
    fn advance(&mut self) -> Result<(), Error>;

    /// The poses, and what has happened since the last frame.
    fn frame(&mut self) -> Frame;

    /// Where the bodies are now.
    fn configuration(&self) -> &Configuration;

    fn state(&self) -> Self::State;

    fn totals(state: &Self::State) -> Self::Totals;

    /// Fills in the parts of a summary that belong to this kind of work, from the replicas that have a frame.
    fn summarise(
        scenario: &Scenario,
        totals: &[Self::Totals],
        summary: &mut Summary,
    ) -> Result<(), Error>;
}

/// How far a replica had come when it stopped.
#[derive(Serialize, serde::Deserialize)]
pub struct Reached<Totals> {
    /// The steps and sweeps taken, including the preparation.
    pub done: u64,
    /// The replica's totals, if it has written a frame.
    pub totals: Option<Totals>,
}
