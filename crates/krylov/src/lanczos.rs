//! The Lanczos square root: A^½ b ≈ ‖b‖ V T^½ e₁, where V spans the Krylov space of A and b, and
//! T = Vᵀ A V is tridiagonal (Chow and Saad, SIAM J. Sci. Comput. 36, 2014).

use crate::basis::{Basis, norm};
use crate::outcome::check_lengths;
use crate::tridiagonal::Tridiagonal;
use crate::{Convergence, Error, Operator};

/// A reusable solver for `y = A^½ b`, with A symmetric and positive semidefinite.
///
/// It stops when one iteration changes `y` by at most `tolerance ‖y‖`. That estimates the error
/// well when convergence is quick, and understates it when hundreds of iterations are needed.
///
/// To precondition a Gaussian sample, take `L Lᵀ ≈ A`, find the root of `L⁻¹ A L⁻ᵀ`, and multiply
/// the result by L. Its covariance is still A.
#[derive(Clone, Debug)]
pub struct Lanczos {
    tolerance: f64,
    max_iterations: usize,
    basis: Basis,
    tridiagonal: Tridiagonal,
    column: Vec<f64>,
    weights: Vec<f64>,
    earlier_weights: Vec<f64>,
}

impl Lanczos {
    /// A solver with this relative tolerance, and 1,000 iterations at most.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            max_iterations: 1000,
            basis: Basis::default(),
            tridiagonal: Tridiagonal::default(),
            column: Vec::new(),
            weights: Vec::new(),
            earlier_weights: Vec::new(),
        }
    }

    /// Gives up after this many iterations (one at least).
    #[must_use]
    pub fn with_max_iterations(mut self, iterations: usize) -> Self {
        self.max_iterations = iterations;
        self
    }

    /// Overwrites `y` with `A^½ b`.
    ///
    /// # Errors
    ///
    /// See [`Error`]. After `NotConverged`, `y` holds the last iterate.
    pub fn sqrt(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        y: &mut [f64],
    ) -> Result<Convergence, Error> {
        let tolerance = self.tolerance;
        let reached = self.iterate(a, b, y, tolerance, self.max_iterations)?;
        let Convergence { iterations, residual } = reached;
        if residual <= tolerance {
            Ok(reached)
        } else {
            Err(Error::NotConverged { iterations, residual, tolerance })
        }
    }

    /// As [`sqrt`](Self::sqrt), but takes exactly `iterations` (one at least), unless fewer are exact.
    ///
    /// Use it for finite differences in A. If the two sides took different counts, their difference
    /// would be the solver's error and not the derivative.
    ///
    /// # Errors
    ///
    /// As for [`sqrt`](Self::sqrt), but never `NotConverged`.
    pub fn sqrt_fixed(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        y: &mut [f64],
        iterations: usize,
    ) -> Result<Convergence, Error> {
        self.iterate(a, b, y, f64::NEG_INFINITY, iterations)
    }

    fn iterate(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        y: &mut [f64],
        tolerance: f64,
        limit: usize,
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

        let mut iterations = 0;
        loop {
            a.apply(self.basis.newest(), y);
            let remainder = self.basis.orthogonalise(a, y, &mut self.column)?;
            self.tridiagonal.push(self.column[iterations], remainder);
            iterations += 1;

            std::mem::swap(&mut self.weights, &mut self.earlier_weights);
            self.tridiagonal.first_column_of_sqrt(&mut self.weights)?;
            let exact = remainder == 0.0;
            let residual = if exact { 0.0 } else { self.relative_change() };
            if exact || residual <= tolerance || iterations >= limit {
                self.weights.iter_mut().for_each(|weight| *weight *= b_norm);
                self.basis.combine(&self.weights, y);
                return Ok(Convergence { iterations, residual });
            }
            self.basis.push(y, remainder);
        }
    }

    /// The basis is orthonormal, so the weights change as much as the result does.
    fn relative_change(&self) -> f64 {
        let earlier = self.earlier_weights.iter().chain(&[0.0]);
        let change: f64 =
            self.weights.iter().zip(earlier).map(|(new, old)| (new - old).powi(2)).sum();
        let size: f64 = self.weights.iter().map(|weight| weight * weight).sum();
        if size > 0.0 { (change / size).sqrt() } else { 1.0 }
    }
}
