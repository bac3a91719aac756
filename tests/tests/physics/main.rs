//! The physics, against reference values, closed forms and dense solves.
//!
//! Slow statistics are marked `#[ignore]`, and `cargo xtask validate` runs them.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

mod analysis;
mod blob_mobility;
mod blobs;
mod body_mobility;
mod boxes;
mod diffusion;
mod driven;
mod drives;
mod estimates;
mod fast_fcm;
mod field;
mod flow;
mod forces;
mod free_blobs;
mod grid;
mod halving;
mod hollow_bodies;
mod magnets;
mod many_bodies;
mod obstacles;
mod periodic_wall;
mod placement;
mod precision;
mod reproducibility;
mod sampling;
mod schemes;
mod split_products;
mod split_steps;
mod split_velocities;
mod springs;
mod summed_noise;
