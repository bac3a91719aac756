//! Whole runs, of dynamics or of Monte Carlo, in a folder from which they can be resumed.

mod continuation;
mod execution;
mod files;
mod folder;
mod options;
mod recording;
mod replica;
mod run;
mod sample;
mod tally;

pub use options::{Existing, Job};
