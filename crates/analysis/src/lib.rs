//! Statistics for trajectories and samples. Every estimate comes with its standard error.

mod estimate;

pub use estimate::{Estimate, Mean};
