//! The physics, against reference values, closed forms and dense solves.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

mod blob_mobility;
mod body_mobility;
mod diffusion;
mod forces;
mod halving;
mod placement;
mod reproducibility;
mod sampling;
mod schemes;
