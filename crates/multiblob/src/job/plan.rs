//! The work of a run, and what all its replicas share.

use std::hash::{BuildHasher, RandomState};

use multiblob_formats::InputError;
pub use multiblob_formats::checkpoint::{Kind, Plan, Replica as Saved};
use multiblob_formats::scenario::Scenario;

use crate::model::Model;

/// The name of its command, and of its table.
pub fn name(kind: Kind) -> &'static str {
    match kind {
        Kind::Run => "run",
        Kind::Sample => "sample",
    }
}

pub fn length_key(kind: Kind) -> &'static str {
    match kind {
        Kind::Run => "run.steps",
        Kind::Sample => "sample.sweeps",
    }
}

pub fn schedule(kind: Kind, model: &Model) -> Result<Schedule, InputError> {
    Ok(match kind {
        Kind::Run => {
            let run = model.run_settings()?;
            Schedule {
                replicas: run.replicas,
                preparation: run.relax_steps + run.equilibrate_sweeps,
                steps: run.steps,
                save_every: run.save_every,
                checkpoint_seconds: run.checkpoint_seconds,
            }
        }
        Kind::Sample => {
            let sample = model.sample_settings()?;
            Schedule {
                replicas: sample.replicas,
                preparation: sample.burn_in(),
                steps: sample.sweeps,
                save_every: sample.save_every,
                checkpoint_seconds: sample.checkpoint_seconds,
            }
        }
    })
}

/// The work of a run, in steps or sweeps.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub replicas: u64,
    /// Those before frame 0.
    pub preparation: u64,
    pub steps: u64,
    pub save_every: u64,
    pub checkpoint_seconds: f64,
}

impl Schedule {
    pub fn length(self) -> u64 {
        self.preparation + self.steps
    }

    /// The frames of a replica that has done this much.
    pub fn frames(self, done: u64) -> u64 {
        done.checked_sub(self.preparation).map_or(0, |steps| 1 + steps / self.save_every)
    }
}

/// The plan of a run that has not begun.
pub fn new(kind: Kind, resolved: &Scenario, replicas: u64, drives: u64) -> Plan {
    let id = RandomState::new().hash_one(0);
    Plan { kind, id, scenario: resolved.to_toml(), replicas, drives, overwritten: None }
}
