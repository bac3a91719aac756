//! Combining the estimates of independent runs.

use crate::estimate::{Estimate, larger_known_error};

/// The number of equally long runs from which the spread between them gives a better error than their own errors do.
const RUNS_FOR_SPREAD: f64 = 16.0;

/// The weighted mean of the estimates of independent runs, each with a value x, an error σ and a weight w.
///
/// A run's variance is taken to fall as 1/w, as it does if w is the length of the run.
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
    /// Σ (w σ)², over the runs whose errors are known.
    squared_errors: f64,
    /// Σ w, over the runs whose errors are known.
    weight_with_errors: f64,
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
            if run.error.is_finite() {
                self.squared_errors += (weight * run.error).powi(2);
                self.weight_with_errors += weight;
            }
        }
    }

    /// The sum of the runs' weights.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The mean, if there is a run. With few runs, its error is the larger of two: the one that follows from the
    /// runs' own errors, and the one that follows from their spread. With many runs, only the spread counts.
    pub fn estimate(&self) -> Option<Estimate> {
        // A few long runs among many short ones count as few.
        let effective_runs = (self.weight * self.weight / self.squared_weights).round();
        let error = match self.runs {
            0 => return None,
            1 => self.error_from_errors(),
            _ if effective_runs >= RUNS_FOR_SPREAD => self.error_from_spread(),
            _ => larger_known_error(self.error_from_errors(), self.error_from_spread()),
        };
        Some(Estimate { value: self.mean, error })
    }

    /// The error that follows from the runs' own. A run too short to know its error is taken to be like the others.
    fn error_from_errors(&self) -> f64 {
        if self.weight_with_errors > 0.0 {
            (self.squared_errors * (self.weight / self.weight_with_errors)).sqrt() / self.weight
        } else {
            f64::INFINITY
        }
    }

    /// The error that follows from the spread between two or more runs.
    fn error_from_spread(&self) -> f64 {
        (self.squared_deviations.max(0.0) / self.weight / (self.runs - 1) as f64).sqrt()
    }
}
