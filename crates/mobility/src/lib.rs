//! What a blob mobility is: the matrix M that maps forces on blobs to their velocities, and the
//! thermal noise of covariance M.
//!
//! A [`Mobility`] is planned once, bound to positions, and then applied many times. Here and in
//! every physics crate, the blob radius a and the viscosity η are 1, so M is in units of 1/(ηa).

mod accuracy;
mod error;
mod key;
mod method;
mod noise;
mod sum;

pub use accuracy::{Accuracy, Precision};
pub use error::SolverError;
pub use key::{Interval, Key, NoiseSource, Purpose};
pub use method::{BoundMobility, GridSeconds, MOST_BLOBS_WITH_KEPT_WORKSPACES, Mobility};
pub use noise::{ApproximateRoot, Draw, IdentityRoot, LanczosNoise, NoiseProducts};
pub use sum::{Part, RANDOM_SHARE, Sum};
