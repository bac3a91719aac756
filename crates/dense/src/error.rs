//! The ways in which a factorisation fails.

use multiblob_watch::Stopped;

/// The reason why there is no factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FactorError {
    /// The matrix is not positive definite, or not finite.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// The factorisation was asked to stop.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}
