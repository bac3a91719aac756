//! Dense Cholesky factorisation, on `faer` or, with the feature `lapack`, on the system's OpenBLAS.
//! Without that feature, small matrices have kernels of their own.

#[cfg_attr(not(feature = "lapack"), path = "faer_backend.rs")]
#[cfg_attr(feature = "lapack", path = "lapack_backend.rs")]
mod backend;
mod cholesky;
mod error;
mod large;
mod small;

pub use cholesky::Cholesky;
pub use error::FactorError;
