//! Statistics for trajectories and samples. Every estimate comes with its standard error.

mod estimate;
mod histogram;
mod order;
mod series;

pub use estimate::{Estimate, Mean};
pub use histogram::{Distribution, Histogram};
pub use order::{extrapolate_to_zero, fit_limiting_order, fit_order};
pub use series::Series;
