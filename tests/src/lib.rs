//! Measurements that the quick tests and the long studies share. They panic if the code under test fails.

pub mod brownian_stress;
mod comparison;
pub mod deterministic;
pub mod diffusion;
pub mod dumbbell;
pub mod reference;
pub mod rig;
mod scenarios;
pub mod sharp;
pub mod split_errors;
mod units;

pub use comparison::{BOUND, relative_error};
pub use scenarios::{forces_mixed_precision, mobility, scenario};
pub use units::{A, ETA, KT, TAU};
