//! Restarted GMRES, which solves A x = b for a square matrix A that need not be symmetric.
//!
//! Source: Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 1986.
//!
//! A cycle starts from a guess x₀, whose residual is r₀ = b − A x₀. With a right preconditioner
//! P ≈ A⁻¹, Arnoldi's process builds an orthonormal basis V of the Krylov space of A P and r₀, and
//! a Hessenberg matrix H with A P Vₖ = Vₖ₊₁ H. The cycle ends with
//!
//! ```text
//! x = x₀ + P V y,    where y minimises ‖b − A x‖ = ‖ ‖r₀‖ e₁ − H y ‖
//! ```

use crate::basis::Basis;
use crate::least_squares::LeastSquares;
use crate::operator::Operator;
use crate::outcome::{Convergence, Error, check_lengths};
use crate::vector::{add_scaled, norm};

/// The least relative tolerance at which the residual of the least-squares problem is trusted.
/// Below it, rounding can make that residual smaller than the true one, ‖b − A x‖.
const TRUSTED_RESIDUAL: f64 = 1e-7;

/// A reusable solver for `A x = b`.
///
/// It stops when `‖b − A x‖ ≤ tolerance ‖b‖`. The preconditioner acts from the right, so it does
/// not change that measure. If the tolerance is below 1e-7, one more product confirms the residual.
#[derive(Clone, Debug)]
pub struct Gmres {
    tolerance: f64,
    /// The most iterations in one cycle.
    restart: usize,
    max_iterations: usize,
    /// The norm that residuals are relative to, if it is not ‖b‖.
    residual_scale: Option<f64>,
    /// The basis V of the current cycle.
    basis: Basis,
    least_squares: LeastSquares,
    /// The newest column of H, without its subdiagonal entry.
    column: Vec<f64>,
    /// Storage for a product with the preconditioner.
    direction: Vec<f64>,
    /// Storage for a product with A or V, and for the residual that starts a cycle.
    product: Vec<f64>,
}

/// The way in which a cycle of Arnoldi's process ended.
enum CycleEnd {
    /// The cycle reached its target or its last iteration.
    Regular,
    /// A P has a null vector in the Krylov space, so the residual can fall no further.
    Singular,
}

impl Gmres {
    /// A solver with this relative tolerance, a restart every 60 iterations, and 1,000 at most.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            restart: 60,
            max_iterations: 1000,
            residual_scale: None,
            basis: Basis::default(),
            least_squares: LeastSquares::default(),
            column: Vec::new(),
            direction: Vec::new(),
            product: Vec::new(),
        }
    }

    /// Restarts after this many iterations (one at least). Fewer save memory and converge slower.
    #[must_use]
    pub fn with_restart(mut self, iterations: usize) -> Self {
        self.restart = iterations.max(1);
        self
    }

    /// Gives up after this many iterations in all.
    #[must_use]
    pub fn with_max_iterations(mut self, iterations: usize) -> Self {
        self.max_iterations = iterations;
        self
    }

    /// Measures residuals against a positive `scale` in place of `‖b‖`, as suits a system whose
    /// rows have different units. A scale of 1 makes the tolerance absolute.
    ///
    /// `None`, or a scale that is zero, negative or NaN, restores `‖b‖`.
    pub fn set_residual_scale(&mut self, scale: Option<f64>) {
        self.residual_scale = scale.filter(|&scale| scale > 0.0);
    }

    /// Solves `A x = b`, starting from the guess in `x`. A guess of zero saves a product.
    ///
    /// # Errors
    ///
    /// - [`Error::LengthMismatch`] if `b` and `x` differ in length.
    /// - [`Error::NotFinite`] if `b`, the guess or a product holds a NaN or an infinity.
    /// - [`Error::NotConverged`] if the iterations run out, or a whole cycle between restarts does
    ///   not lower the residual.
    /// - [`Error::Singular`] if the iteration meets a null vector of A.
    ///
    /// After `NotConverged` or `Singular`, `x` holds the best iterate.
    pub fn solve(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        x: &mut [f64],
    ) -> Result<Convergence, Error> {
        self.solve_preconditioned(a, &mut |v: &[f64], z: &mut [f64]| z.copy_from_slice(v), b, x)
    }

    /// Solves `A x = b` with a fixed linear `preconditioner` that approximates A⁻¹, starting from
    /// the guess in `x`. A guess of zero saves a product.
    ///
    /// # Errors
    ///
    /// - [`Error::LengthMismatch`] if `b` and `x` differ in length.
    /// - [`Error::NotFinite`] if `b`, the guess or a product holds a NaN or an infinity.
    /// - [`Error::NotConverged`] if the iterations run out, or a whole cycle between restarts does
    ///   not lower the residual.
    /// - [`Error::Singular`] if the iteration meets a null vector of A or of the preconditioner.
    ///
    /// After `NotConverged` or `Singular`, `x` holds the best iterate.
    pub fn solve_preconditioned(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        preconditioner: &mut (impl Operator + ?Sized),
        b: &[f64],
        x: &mut [f64],
    ) -> Result<Convergence, Error> {
        check_lengths(b, x)?;
        let b_norm = norm(a, b)?;
        if b_norm == 0.0 {
            x.fill(0.0);
            return Ok(Convergence { iterations: 0, residual: 0.0 });
        }
        let scale = self.residual_scale.unwrap_or(b_norm);
        let tolerance = self.tolerance;
        self.direction.resize(b.len(), 0.0);
        self.product.resize(b.len(), 0.0);

        let mut iterations = 0;
        let mut previous_residual = f64::INFINITY;
        loop {
            let residual_norm = self.start_residual(a, b, x)?;
            let residual = residual_norm / scale;
            if residual <= tolerance {
                return Ok(Convergence { iterations, residual });
            }
            // A cycle that gained nothing would only repeat itself.
            if iterations >= self.max_iterations || residual >= previous_residual {
                return Err(Error::NotConverged { iterations, residual, tolerance });
            }
            previous_residual = residual;

            let cycle_length = self.restart.min(self.max_iterations - iterations);
            let end =
                self.cycle(a, preconditioner, residual_norm, tolerance * scale, cycle_length)?;
            iterations += self.least_squares.columns();
            let residual = self.least_squares.residual() / scale;
            self.update_solution(preconditioner, x);

            match end {
                CycleEnd::Singular => return Err(Error::Singular { residual }),
                CycleEnd::Regular if residual <= tolerance && tolerance >= TRUSTED_RESIDUAL => {
                    return Ok(Convergence { iterations, residual });
                }
                CycleEnd::Regular => {}
            }
        }
    }

    /// Leaves b − A x in `self.product`, and returns its norm.
    fn start_residual(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        x: &[f64],
    ) -> Result<f64, Error> {
        if norm(a, x)? == 0.0 {
            self.product.fill(0.0);
        } else {
            a.apply(x, &mut self.product);
        }
        for (entry, b) in self.product.iter_mut().zip(b) {
            *entry = b - *entry;
        }
        norm(a, &self.product)
    }

    /// Runs Arnoldi's process from the residual in `self.product`, until the residual's norm falls
    /// to `target_norm` or `cycle_length` iterations are taken.
    fn cycle(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        preconditioner: &mut (impl Operator + ?Sized),
        residual_norm: f64,
        target_norm: f64,
        cycle_length: usize,
    ) -> Result<CycleEnd, Error> {
        self.basis.restart(&self.product, residual_norm);
        self.least_squares.restart(residual_norm);
        loop {
            preconditioner.apply(self.basis.newest(), &mut self.direction);
            a.apply(&self.direction, &mut self.product);
            let remainder = self.basis.orthogonalise(a, &mut self.product, &mut self.column)?;
            if !self.least_squares.push(&mut self.column, remainder) {
                return Ok(CycleEnd::Singular);
            }
            let converged = remainder == 0.0 || self.least_squares.residual() <= target_norm;
            if converged || self.least_squares.columns() == cycle_length {
                return Ok(CycleEnd::Regular);
            }
            self.basis.push(&self.product, remainder);
        }
    }

    /// Ends a cycle with x ← x + P V y, where y solves the least-squares problem.
    fn update_solution(&mut self, preconditioner: &mut (impl Operator + ?Sized), x: &mut [f64]) {
        self.basis.combine(self.least_squares.solve(), &mut self.product);
        preconditioner.apply(&self.product, &mut self.direction);
        add_scaled(x, 1.0, &self.direction);
    }
}
