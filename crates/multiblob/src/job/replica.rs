use multiblob_formats::{Frame, checkpoint, scenario};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::plan::Kind;
use crate::{Error, Scenario, Summary};

/// A replica that advances by steps or by sweeps, from the start of its preparation.
pub trait Replica: Sized {
    const KIND: Kind;
    /// All of it that changes.
    type State: checkpoint::State + Send;
    /// What the summary needs of that.
    type Totals: Serialize + DeserializeOwned + Send;

    /// Makes the checks that come first, and returns the scenario with every choice made.
    fn resolve(scenario: &Scenario) -> Result<scenario::Scenario, Error>;
    /// Whether ranks can share the work of one replica.
    fn is_divisible(scenario: &Scenario) -> bool;
    fn warnings(scenario: &Scenario) -> Vec<String>;
    fn start(scenario: &Scenario, replica: u64) -> Result<Self, Error>;
    /// Whether this is a state of the scenario's bodies, after `done` steps and sweeps.
    fn fits(scenario: &Scenario, state: &Self::State, done: u64) -> bool;
    fn resume(scenario: &Scenario, replica: u64, state: Self::State) -> Result<Self, Error>;
    /// After an error, the state is that before the call.
    fn advance(&mut self) -> Result<(), Error>;
    /// The poses, and what has happened since the last call.
    fn frame(&mut self) -> Frame;
    fn state(&self) -> Self::State;
    fn totals(scenario: &Scenario, state: &Self::State) -> Self::Totals;
    /// Adds what is its own to a summary, from the replicas that have started.
    fn summarise(
        scenario: &Scenario,
        totals: &[Self::Totals],
        summary: &mut Summary,
    ) -> Result<(), Error>;
}

/// How far a replica has come, and its totals there.
pub type Reached<R> = (u64, Option<<R as Replica>::Totals>);
