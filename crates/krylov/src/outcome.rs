//! What a method returns: a record of its convergence, or the reason for its failure.

/// The cost and the accuracy of a successful solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The number of Krylov vectors built, each at the cost of one product.
    pub iterations: usize,
    /// The relative residual (GMRES), or the relative change in the last iteration (Lanczos).
    pub residual: f64,
}

/// The reason why a solve failed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The iterations ran out, or stopped making progress, above the tolerance.
    #[error(
        "no convergence after {iterations} iterations: the relative residual is {residual:.2e}, \
         and the tolerance {tolerance:.2e}"
    )]
    NotConverged {
        /// The iterations taken.
        iterations: usize,
        /// The relative residual reached.
        residual: f64,
        /// The relative residual asked for.
        tolerance: f64,
    },
    /// The iteration met a null vector of the operator or of the preconditioner.
    #[error("the operator is singular: the relative residual stays at {residual:.2e}")]
    Singular {
        /// The least relative residual within the Krylov space.
        residual: f64,
    },
    /// Lanczos found that the operator has no real square root.
    #[error("the operator is indefinite: it has an eigenvalue of {eigenvalue:.2e} or less")]
    Indefinite {
        /// A negative eigenvalue of the operator's projection on the Krylov space (a Ritz value).
        /// The operator's least eigenvalue is no larger.
        eigenvalue: f64,
    },
    /// The input or a product holds a NaN or an infinity.
    #[error("a vector holds a NaN or an infinity")]
    NotFinite,
    /// The input and output slices differ in length.
    #[error("the input has {input} entries, but the output has {output}")]
    LengthMismatch {
        /// The length of the right-hand side.
        input: usize,
        /// The length of the result.
        output: usize,
    },
}

pub(crate) fn check_lengths(input: &[f64], output: &[f64]) -> Result<(), Error> {
    if input.len() == output.len() {
        Ok(())
    } else {
        Err(Error::LengthMismatch { input: input.len(), output: output.len() })
    }
}
