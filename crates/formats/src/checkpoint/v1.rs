//! Version 1 of the checkpoint. **Nothing in this file may change but its comments.**
//!
//! The encoding is postcard's, which stores no names: a struct is its fields in order, and an enum is the number of its
//! variant and then that variant's fields. So adding, removing or moving anything would misread users' stored runs.
//!
//! A pose is `[x, y, z, q0, q1, q2, q3]` of a body's centroid, with lengths in blob radii.

use serde::{Deserialize, Serialize};

/// The content of `checkpoint.bin`: what all replicas of a run share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The command that began the run.
    pub kind: Kind,
    /// A random number that tells this run's checkpoints from those of any other.
    pub id: u64,
    /// The scenario as TOML, with every choice made. Unlike `scenario.toml`, nobody edits it.
    pub scenario: String,
    /// The number of replicas.
    pub replicas: u64,
    /// The number of forces and slips that a program supplies, which no file can hold.
    pub drives: u64,
    /// The number of replicas of an overwritten run, for as long as files of theirs may be left.
    pub overwritten: Option<u64>,
}

/// The kind of work in a run's folder.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    /// Dynamics, whose replicas hold [`Dynamics`].
    Run,
    /// Monte Carlo, whose replicas hold a [`Chain`].
    Sample,
}

/// The content of `checkpoint-N.bin`: how far one replica has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Replica<State> {
    /// The [`Plan::id`] of the run.
    pub run: u64,
    /// The replica's number, from 0.
    pub replica: u64,
    /// The steps and sweeps taken, including those before frame 0.
    pub done: u64,
    /// The frames that were on the disk when this was written.
    pub frames: u64,
    /// The checksum of the last of those frames.
    pub last_frame: u32,
    /// The run's wall time so far, in seconds.
    pub seconds: f64,
    /// All of the replica that changes.
    pub state: State,
}

/// The state of a replica of the dynamics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Dynamics {
    /// The replica has not reached frame 0.
    Preparing(Preparation),
    /// The replica is taking its steps.
    Stepping {
        /// The pose of each body.
        poses: Vec<[f64; 7]>,
        /// The statistics of the steps so far.
        tally: Tally,
    },
}

/// The state of a replica before frame 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Preparation {
    /// The bodies are settling without noise.
    Relaxing {
        /// The pose of each body.
        poses: Vec<[f64; 7]>,
        /// The counts of the relaxation's steps.
        health: Health,
    },
    /// Monte Carlo is bringing the bodies to equilibrium.
    Equilibrating(Chain),
}

/// The statistics of a replica's steps.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// The counts of all steps.
    pub health: Health,
    /// The products with M in all steps.
    pub products: u64,
    /// The independent samples that the untuned half of any equilibration was worth.
    pub equilibration: Option<f64>,
    /// The flow amplitude of each step, in blob radii per unit of the scenario's time.
    pub amplitudes: Series,
    /// The counts of the steps up to the last frame.
    pub health_at_frame: Health,
    /// The solver's iterations since the last frame.
    pub iterations_since_frame: u64,
    /// The flow amplitudes since the last frame.
    pub amplitudes_since_frame: Mean,
}

/// Counts of time steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Health {
    /// The whole steps taken.
    pub steps: u64,
    /// The whole steps that were halved at least once.
    pub halved_steps: u64,
    /// The sums over the steps of ν − 1 and of its square.
    pub nu_moments: [f64; 2],
}

/// The state of a Monte Carlo chain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    /// The pose of each body.
    pub poses: Vec<[f64; 7]>,
    /// The translations and the rotations of each group of bodies, and then of each cluster that springs join.
    pub moves: Vec<[MoveKind; 2]>,
    /// The sweeps taken, including the burn-in.
    pub sweeps: u64,
    /// The moves that count towards the summary.
    pub acceptance: Acceptance,
    /// How much those moves have raised the energy, in kT.
    pub energy_change: f64,
    /// `energy_change` after each sweep.
    pub energies: Series,
    /// For each free group in a domain with walls, its mean height after each sweep, in blob radii.
    pub heights: Vec<Series>,
}

/// One kind of Monte Carlo move.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MoveKind {
    /// The largest move along an axis, in blob radii or radians.
    pub size: f64,
    /// The moves since `size` was last tuned.
    pub since_tuning: Acceptance,
}

/// A count of Monte Carlo moves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Acceptance {
    /// The moves that were tried.
    pub offered: u64,
    /// The moves that were taken.
    pub accepted: u64,
}

/// A sequence of correlated samples, as the means of batches of equal length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// Every sample.
    pub all: Mean,
    /// The mean of each full batch.
    pub batches: Vec<f64>,
    /// A batch holds 2 to this power of samples.
    pub doublings: u32,
    /// The samples after the last full batch.
    pub unfinished: Mean,
}

/// A running mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mean {
    /// The number of samples.
    pub count: u64,
    /// The mean of the samples.
    pub mean: f64,
    /// The sum of the samples' squared deviations from their mean.
    pub squared_deviations: f64,
}
