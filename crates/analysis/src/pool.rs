//! Combining the estimates of independent runs.

use crate::estimate::{Estimate, larger_known_error};

/// The number of runs from which the spread between them gives a better error than their own errors do.
const RUNS_FOR_SPREAD: u64 = 16;

/// The weighted mean of the estimates of independent runs, each with a value x, an error σ and a weight w.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pool {
    /// The number of runs with a positive weight.
    runs: u64,
    /// Σ w.
    weight: f64,
    /// Σ w².
    squared_weights: f64,
    /// Σ w x / Σ w.
    mean: f64,
    /// Σ w (x − mean)².
    squared_deviations: f64,
    /// Σ (w σ)².
    squared_errors: f64,
}

impl Pool {
    /// Adds a run, with a weight such as its length. A run of no weight is left out.
    pub fn push(&mut self, run: Estimate, weight: f64) {
        if weight > 0.0 {
            self.runs += 1;
            self.weight += weight;
            self.squared_weights += weight * weight;
            let change = run.value - self.mean;
            self.mean += change * weight / self.weight;
            self.squared_deviations += weight * change * (run.value - self.mean);
            self.squared_errors += (weight * run.error).powi(2);
        }
    }

    /// The mean, if there is a run. With few runs, its error is the larger of two: the one that follows from the
    /// runs' own errors, and the one that follows from their spread. With many runs, only the spread counts.
    pub fn estimate(&self) -> Option<Estimate> {
        let from_errors = self.squared_errors.sqrt() / self.weight;
        let effective_runs = self.weight * self.weight / self.squared_weights;
        let from_spread =
            (self.squared_deviations.max(0.0) / self.weight / (effective_runs - 1.0)).sqrt();
        let error = match self.runs {
            0 => return None,
            1 => from_errors,
            2..RUNS_FOR_SPREAD => larger_known_error(from_errors, from_spread),
            _ => from_spread,
        };
        Some(Estimate { value: self.mean, error })
    }
}
