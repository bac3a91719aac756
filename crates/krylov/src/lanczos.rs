//! The Lanczos square root, which computes y = A^½ b for a symmetric positive semidefinite A.
//!
//! Source: Chow and Saad, SIAM J. Sci. Comput. 36, 2014.
//!
//! After k iterations, the orthonormal columns of V span the Krylov space {b, A b, …, Aᵏ⁻¹ b}, and
//! T = Vᵀ A V is tridiagonal. With e₁ = (1, 0, …, 0), the iterate is
//!
//! ```text
//! y = ‖b‖ V T^½ e₁
//! ```
//!
//! The k products also give the next column of V, and all of the next T but its last entry. To
//! *look ahead* is to guess that entry, which gives nearly the next iterate without its product.

use crate::basis::Basis;
use crate::operator::Operator;
use crate::outcome::{Convergence, Error, check_lengths};
use crate::tridiagonal::Tridiagonal;
use crate::vector::norm;

/// A guessed iterate has had up to 1.3 times the error of the true one, so its change counts this many
/// times.
const CAUTION: f64 = 2.0;

/// A reusable solver for `y = A^½ b`, with A symmetric and positive semidefinite.
///
/// It stops when one iteration changes `y` by at most `tolerance ‖y‖`. That estimates the error
/// well when convergence is quick, and understates it when hundreds of iterations are needed.
///
/// To precondition a Gaussian sample, take `L Lᵀ ≈ A`, find the root of `L⁻¹ A L⁻ᵀ`, and multiply
/// the result by L. The sample's covariance is still A.
#[derive(Clone, Debug)]
pub struct Lanczos {
    tolerance: f64,
    max_iterations: usize,
    looks_ahead: bool,
    /// The basis V of the Krylov space.
    basis: Basis,
    /// The projection T = Vᵀ A V.
    tridiagonal: Tridiagonal,
    /// The newest column of Vᵀ A V, from Gram-Schmidt.
    column: Vec<f64>,
    /// T^½ e₁: the coordinates of y / ‖b‖ in the basis.
    weights: Vec<f64>,
    /// T^½ e₁ of the previous iteration, which has one entry fewer.
    earlier_weights: Vec<f64>,
    /// A guess at T^½ e₁ of the next iteration, which has one entry more.
    next_weights: Vec<f64>,
}

impl Lanczos {
    /// A solver with this relative tolerance, and 1,000 iterations at most.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            max_iterations: 1000,
            looks_ahead: false,
            basis: Basis::default(),
            tridiagonal: Tridiagonal::default(),
            column: Vec::new(),
            weights: Vec::new(),
            earlier_weights: Vec::new(),
            next_weights: Vec::new(),
        }
    }

    /// Gives up after this many iterations (one at least).
    #[must_use]
    pub fn with_max_iterations(mut self, iterations: usize) -> Self {
        self.max_iterations = iterations;
        self
    }

    /// Counts the negative eigenvalues of A as zero, and never fails with [`Error::Indefinite`]. Use it where A is a
    /// positive matrix whose small entries were dropped.
    #[must_use]
    pub fn clipping_negative_eigenvalues(mut self) -> Self {
        self.tridiagonal.is_clipped = true;
        self
    }

    /// Ends with a guess at the next iterate, which is more accurate or saves a product, and tells the operator
    /// how large an error each product may have. See [`Operator::apply_within`].
    #[must_use]
    pub fn looking_ahead(mut self) -> Self {
        self.looks_ahead = true;
        self
    }

    /// Overwrites `y` with `A^½ b`.
    ///
    /// # Errors
    ///
    /// - [`Error::LengthMismatch`] if `b` and `y` differ in length.
    /// - [`Error::NotFinite`] if `b` or a product holds a NaN or an infinity.
    /// - [`Error::Indefinite`] if the iteration finds a negative eigenvalue beyond rounding.
    /// - [`Error::NotConverged`] if the iterations run out. `y` then holds the last iterate.
    ///
    /// After any other error than `NotConverged`, `y` holds no result. The symmetry of A is not
    /// checked.
    pub fn sqrt(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        y: &mut [f64],
    ) -> Result<Convergence, Error> {
        let tolerance = self.tolerance;
        let convergence = self.iterate(a, b, y, tolerance, self.max_iterations)?;
        let Convergence { iterations, residual } = convergence;
        if residual <= tolerance {
            Ok(convergence)
        } else {
            Err(Error::NotConverged { iterations, residual, tolerance })
        }
    }

    /// Overwrites `y` with the approximation of `A^½ b` after a set number of `iterations` (one at
    /// least), whatever the tolerance. It stops earlier only if the result is already exact.
    ///
    /// Use it for finite differences in A. If the two sides of a difference took different numbers
    /// of iterations, the difference would be the solver's error and not the derivative.
    ///
    /// # Errors
    ///
    /// - [`Error::LengthMismatch`] if `b` and `y` differ in length.
    /// - [`Error::NotFinite`] if `b` or a product holds a NaN or an infinity.
    /// - [`Error::Indefinite`] if the iteration finds a negative eigenvalue beyond rounding.
    ///
    /// After an error, `y` holds no result.
    pub fn sqrt_fixed(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        y: &mut [f64],
        iterations: usize,
    ) -> Result<Convergence, Error> {
        self.iterate(a, b, y, f64::NEG_INFINITY, iterations)
    }

    /// Iterates until the relative change of `y` is within `tolerance`, or `max_iterations` are
    /// taken. Neither end is an error. Until then, `y` is the storage for products.
    fn iterate(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        y: &mut [f64],
        tolerance: f64,
        max_iterations: usize,
    ) -> Result<Convergence, Error> {
        check_lengths(b, y)?;
        let b_norm = norm(a, b)?;
        if b_norm == 0.0 {
            y.fill(0.0);
            return Ok(Convergence { iterations: 0, residual: 0.0 });
        }
        self.basis.restart(b, b_norm);
        self.tridiagonal.clear();
        self.weights.clear();

        let (mut iterations, mut allowed_error) = (0, 0.0);
        loop {
            a.apply_within(allowed_error, self.basis.newest(), y);
            let remainder = self.basis.orthogonalise(a, y, &mut self.column)?;
            self.tridiagonal.push(self.column[iterations], remainder);
            iterations += 1;

            std::mem::swap(&mut self.weights, &mut self.earlier_weights);
            self.tridiagonal.first_column_of_sqrt(&mut self.weights)?;
            let exact = remainder == 0.0;
            let is_ahead = self.looks_ahead
                && !exact
                && self.tridiagonal.first_column_ahead(&mut self.next_weights)?;
            let residual = match (exact, is_ahead) {
                (true, _) => 0.0,
                (false, true) => CAUTION * relative_change(&self.weights, &self.next_weights),
                (false, false) => relative_change(&self.earlier_weights, &self.weights),
            };
            let is_last = exact || residual <= tolerance || iterations >= max_iterations;
            if is_ahead || !is_last {
                self.basis.push(y, remainder);
            }
            if is_last {
                let weights = if is_ahead { &mut self.next_weights } else { &mut self.weights };
                for weight in weights.iter_mut() {
                    *weight *= b_norm;
                }
                self.basis.combine(weights, y);
                return Ok(Convergence { iterations, residual });
            }
            // The error of a product enters y with the weight of the vector that it is applied to.
            allowed_error = if is_ahead { CAUTION * tolerance.max(0.0) / residual } else { 0.0 };
        }
    }
}

/// The change ‖yₖ − yₖ₋₁‖ / ‖yₖ‖ from the `earlier` weights to the `later` ones, which have one
/// entry more. The basis is orthonormal, so the weights give it without forming y.
fn relative_change(earlier: &[f64], later: &[f64]) -> f64 {
    let earlier = earlier.iter().chain(&[0.0]);
    let change: f64 = later.iter().zip(earlier).map(|(new, old)| (new - old).powi(2)).sum();
    let size: f64 = later.iter().map(|weight| weight * weight).sum();
    if size > 0.0 { (change / size).sqrt() } else { 1.0 }
}
