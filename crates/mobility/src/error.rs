//! The ways in which the linear algebra of a step can fail.

use multiblob_dense::FactorError;
use multiblob_watch::Stopped;

/// The reason why a solve or a draw of noise failed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum SolverError {
    /// The Lanczos iteration failed.
    #[error("the thermal noise (Lanczos) did not converge: {0}")]
    Noise(multiblob_krylov::Error),
    /// The iteration for the mobility problem failed.
    #[error("the mobility solve did not converge: {0}")]
    Solve(multiblob_krylov::Error),
    /// A Cholesky factorisation met a matrix that is not positive definite.
    #[error("the blob mobility is singular, as it is when two blobs coincide")]
    Singular,
    /// The work was asked to stop.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

impl From<FactorError> for SolverError {
    fn from(error: FactorError) -> Self {
        match error {
            FactorError::NotPositiveDefinite => Self::Singular,
            FactorError::Stopped(stopped) => Self::Stopped(stopped),
        }
    }
}
