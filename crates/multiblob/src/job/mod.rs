//! Whole runs, of dynamics or of Monte Carlo, in a folder from which they can be resumed.

mod checkpoints;
mod continuation;
mod execution;
mod files;
mod folder;
mod lock;
mod options;
mod owner;
mod recording;
mod replica;
mod run;
mod sample;
mod stop;
mod tally;
mod trials;

pub use options::{Existing, Job};
