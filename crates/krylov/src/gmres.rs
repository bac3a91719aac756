//! Restarted GMRES: x = x₀ + P V y, where V spans the Krylov space of A P and the first residual,
//! and y minimises ‖b − A x‖ (Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 1986).

use crate::basis::{Basis, add_scaled, largest, norm};
use crate::outcome::check_lengths;
use crate::{Convergence, Error, Operator};

/// Below this relative residual, rounding can part the recurrence's estimate from the truth.
const TRUSTED_RESIDUAL: f64 = 1e-7;

/// A reusable solver for `A x = b`.
///
/// It stops when `‖b − A x‖ ≤ tolerance ‖b‖`. The preconditioner acts from the right, so it does
/// not change that measure. Under a tolerance of 1e-7, one more product confirms the residual.
#[derive(Clone, Debug)]
pub struct Gmres {
    tolerance: f64,
    restart: usize,
    max_iterations: usize,
    residual_scale: Option<f64>,
    basis: Basis,
    least_squares: LeastSquares,
    column: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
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
    pub fn set_residual_scale(&mut self, scale: Option<f64>) {
        self.residual_scale = scale.filter(|&scale| scale > 0.0);
    }

    /// Solves `A x = b`, starting from the guess in `x`. A guess of zero saves a product.
    ///
    /// # Errors
    ///
    /// See [`Error`]. After `NotConverged` or `Singular`, `x` holds the best iterate.
    pub fn solve(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        b: &[f64],
        x: &mut [f64],
    ) -> Result<Convergence, Error> {
        self.solve_preconditioned(a, &mut |v: &[f64], z: &mut [f64]| z.copy_from_slice(v), b, x)
    }

    /// As [`solve`](Self::solve), with a fixed linear `preconditioner` that approximates A⁻¹.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve).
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
        let mut before_cycle = f64::INFINITY;
        loop {
            let residual_norm = self.start_residual(a, b, x)?;
            let residual = residual_norm / scale;
            if residual <= tolerance {
                return Ok(Convergence { iterations, residual });
            }
            // A cycle that gained nothing would only repeat itself.
            if iterations >= self.max_iterations || residual >= before_cycle {
                return Err(Error::NotConverged { iterations, residual, tolerance });
            }
            before_cycle = residual;

            let budget = self.restart.min(self.max_iterations - iterations);
            let singular =
                self.cycle(a, preconditioner, residual_norm, tolerance * scale, budget)?;
            iterations += self.least_squares.columns();
            let residual = self.least_squares.residual() / scale;
            self.basis.combine(self.least_squares.solve(), &mut self.product);
            preconditioner.apply(&self.product, &mut self.direction);
            add_scaled(x, 1.0, &self.direction);

            if singular {
                return Err(Error::Singular { residual });
            }
            if residual <= tolerance && tolerance >= TRUSTED_RESIDUAL {
                return Ok(Convergence { iterations, residual });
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

    /// Runs Arnoldi from the residual in `self.product`. Returns whether it met a null vector.
    fn cycle(
        &mut self,
        a: &mut (impl Operator + ?Sized),
        preconditioner: &mut (impl Operator + ?Sized),
        residual_norm: f64,
        target: f64,
        budget: usize,
    ) -> Result<bool, Error> {
        self.basis.restart(&self.product, residual_norm);
        self.least_squares.restart(residual_norm);
        loop {
            preconditioner.apply(self.basis.newest(), &mut self.direction);
            a.apply(&self.direction, &mut self.product);
            let remainder = self.basis.orthogonalise(a, &mut self.product, &mut self.column)?;
            if !self.least_squares.push(&mut self.column, remainder) {
                return Ok(true);
            }
            let reached = remainder == 0.0 || self.least_squares.residual() <= target;
            if reached || self.least_squares.columns() == budget {
                return Ok(false);
            }
            self.basis.push(&self.product, remainder);
        }
    }
}

/// min ‖β e₁ − H y‖ for a growing Hessenberg matrix H, kept triangular by Givens rotations.
#[derive(Clone, Debug, Default)]
struct LeastSquares {
    /// The triangle's columns, back to back.
    triangle: Vec<f64>,
    rotations: Vec<(f64, f64)>,
    right_side: Vec<f64>,
}

impl LeastSquares {
    fn restart(&mut self, beta: f64) {
        self.triangle.clear();
        self.rotations.clear();
        self.right_side.clear();
        self.right_side.push(beta);
    }

    fn columns(&self) -> usize {
        self.rotations.len()
    }

    fn residual(&self) -> f64 {
        self.right_side[self.columns()].abs()
    }

    /// Appends a column, unless it depends on the earlier ones.
    fn push(&mut self, column: &mut [f64], subdiagonal: f64) -> bool {
        for (k, &(cos, sin)) in self.rotations.iter().enumerate() {
            let (upper, lower) = (column[k], column[k + 1]);
            (column[k], column[k + 1]) = (cos * upper + sin * lower, cos * lower - sin * upper);
        }
        let last = self.columns();
        let pivot = column[last].hypot(subdiagonal);
        if pivot <= 8.0 * f64::EPSILON * largest(column) {
            return false;
        }
        let (cos, sin) = (column[last] / pivot, subdiagonal / pivot);
        column[last] = pivot;
        self.triangle.extend_from_slice(column);
        self.rotations.push((cos, sin));
        self.right_side.push(-sin * self.right_side[last]);
        self.right_side[last] *= cos;
        true
    }

    /// Finds y by back substitution, which uses up the right side.
    fn solve(&mut self) -> &[f64] {
        let columns = self.columns();
        for k in (0..columns).rev() {
            let column = &self.triangle[k * (k + 1) / 2..][..=k];
            let weight = self.right_side[k] / column[k];
            self.right_side[k] = weight;
            add_scaled(&mut self.right_side[..k], -weight, column);
        }
        &self.right_side[..columns]
    }
}
