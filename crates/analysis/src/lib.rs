//! Statistics for trajectories and samples. Every estimate comes with its standard error.

mod centres;
mod displacement;
mod estimate;
mod histogram;
mod layers;
mod nematic;
mod order;
mod pair_space;
mod pairs;
mod pool;
mod profile;
mod series;

pub use displacement::Displacements;
pub use estimate::{Estimate, Mean};
pub use histogram::{Distribution, Histogram};
pub use nematic::nematic_order;
pub use order::{extrapolate_to_zero, fit_limiting_order, fit_order};
pub use pair_space::PairSpace;
pub use pairs::{PairBin, PairCorrelation};
pub use pool::Pool;
pub use profile::Profile;
pub use series::Series;
