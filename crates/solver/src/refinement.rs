//! GMRES with iterative refinement, for A u = b.
//!
//! In mixed precision GMRES uses products that are rounded to `f32`, and cannot be trusted below
//! [`Precision::ROUNDED_TOLERANCE`]. A tighter tolerance is reached by repeating
//!
//! ```text
//! r = b − A u      with an exact product
//! A d = r          by GMRES, with rounded products
//! u ← u + d
//! ```

use multiblob_krylov::{Error, Gmres, Operator};
use multiblob_mobility::{Accuracy, Precision};

use crate::saddle::Saddle;

/// The iterations after which GMRES restarts.
const RESTART: usize = 100;

/// GMRES, with the workspace to refine its solutions.
pub struct RefinedGmres {
    accuracy: Accuracy,
    /// The tolerance of one run of GMRES: the one that is asked for, or the best that rounded products allow.
    inner_tolerance: f64,
    gmres: Gmres,
    residual: Vec<f64>,
    correction: Vec<f64>,
}

/// The system A u = b, with the operator that approximates A⁻¹.
pub struct LinearSystem<'a, 'b> {
    pub saddle: &'a mut Saddle<'b>,
    pub preconditioner: &'a mut dyn Operator,
    pub right_side: &'a [f64],
    /// The size that the norm of a residual is measured against.
    pub scale: f64,
}

impl RefinedGmres {
    pub fn new(accuracy: Accuracy) -> Self {
        let inner_tolerance = match accuracy.precision {
            Precision::Double => accuracy.tolerance,
            Precision::Mixed => accuracy.tolerance.max(Precision::ROUNDED_TOLERANCE),
        };
        let gmres = Gmres::new(inner_tolerance)
            .with_restart(RESTART)
            .with_max_iterations(accuracy.max_iterations);
        Self { accuracy, inner_tolerance, gmres, residual: Vec::new(), correction: Vec::new() }
    }

    /// Runs GMRES once, from the guess in `unknowns`, and returns its iterations.
    pub fn solve(
        &mut self,
        system: &mut LinearSystem,
        unknowns: &mut [f64],
    ) -> Result<usize, Error> {
        self.gmres.set_residual_scale(Some(system.scale));
        let outcome = self.gmres.solve_preconditioned(
            system.saddle,
            system.preconditioner,
            system.right_side,
            unknowns,
        )?;
        Ok(outcome.iterations)
    }

    /// Brings a solution that took `iterations` within the tolerance, and returns the iterations in all. If one run
    /// of GMRES reaches the tolerance, there is nothing to do.
    pub fn refine(
        &mut self,
        system: &mut LinearSystem,
        unknowns: &mut [f64],
        mut iterations: usize,
    ) -> Result<usize, Error> {
        let Accuracy { tolerance, max_iterations, .. } = self.accuracy;
        if tolerance >= self.inner_tolerance {
            return Ok(iterations);
        }
        let scale = if system.scale > 0.0 { system.scale } else { 1.0 };
        let mut previous_norm = f64::INFINITY;
        loop {
            let residual_norm = self.find_residual(system, unknowns);
            if residual_norm <= tolerance * scale {
                return Ok(iterations);
            }
            if residual_norm >= previous_norm || iterations >= max_iterations {
                return Err(Error::NotConverged {
                    iterations,
                    residual: residual_norm / scale,
                    tolerance,
                });
            }
            previous_norm = residual_norm;

            // The last correction stops at half the tolerance, and does not go on to the limit of rounding.
            let scale_that_suffices = 0.5 * scale * tolerance / self.inner_tolerance;
            self.gmres.set_residual_scale(Some(residual_norm.max(scale_that_suffices)));
            iterations += self.add_correction(system, unknowns)?;
        }
    }

    /// Finds r = b − A u with an exact product, and returns its norm.
    fn find_residual(&mut self, system: &mut LinearSystem, unknowns: &[f64]) -> f64 {
        self.residual.resize(unknowns.len(), 0.0);
        system.saddle.multiply(Precision::Double, unknowns, &mut self.residual);
        for (entry, given) in self.residual.iter_mut().zip(system.right_side) {
            *entry = given - *entry;
        }
        system.saddle.partition.norm(self.residual.iter().map(|entry| entry * entry).sum())
    }

    /// Solves A d = r, adds d to u, and returns the iterations.
    fn add_correction(
        &mut self,
        system: &mut LinearSystem,
        unknowns: &mut [f64],
    ) -> Result<usize, Error> {
        self.correction.clear();
        self.correction.resize(unknowns.len(), 0.0);
        let outcome = self.gmres.solve_preconditioned(
            system.saddle,
            system.preconditioner,
            &self.residual,
            &mut self.correction,
        )?;
        for (unknown, correction) in unknowns.iter_mut().zip(&self.correction) {
            *unknown += correction;
        }
        Ok(outcome.iterations)
    }
}
