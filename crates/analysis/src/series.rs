//! The mean of correlated samples, in bounded memory.
//!
//! Samples are averaged into batches, which double in length whenever there are too many. The error sums the
//! batches' autocovariances, in pairs, while they stay positive and fall (Geyer, Statistical Science 7, 1992).

use crate::estimate::{Estimate, Mean};

/// The number of batches at which neighbouring batches are merged in pairs.
const MAX_BATCHES: usize = 4096;

/// The number of samples below which a sum of autocovariances is often far too small by chance.
const SHORT_SERIES: u64 = 100;

/// A stationary sequence of samples.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// The mean of all samples, taken as if they were independent.
    pub all: Mean,
    /// The mean of each full batch.
    pub batches: Vec<f64>,
    /// How often the batches have doubled in length. Each holds 2 to this power of samples.
    pub doublings: u32,
    /// The mean of the samples after the last full batch.
    pub unfinished: Mean,
}

impl Series {
    /// Adds the next sample.
    pub fn push(&mut self, sample: f64) {
        self.all.push(sample);
        self.unfinished.push(sample);
        if Some(self.unfinished.count()) == 1_u64.checked_shl(self.doublings) {
            self.batches.push(std::mem::take(&mut self.unfinished).estimate().value);
        }
        if self.batches.len() == MAX_BATCHES {
            self.batches =
                self.batches.chunks_exact(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
            self.doublings += 1;
        }
    }

    /// The mean, with an error that allows for correlation.
    ///
    /// A series cannot show a correlation much longer than itself. Trust the error when there are 50 or more
    /// [`effective_samples`](Self::effective_samples).
    pub fn estimate(&self) -> Estimate {
        let naive = self.all.estimate();
        let error = correlated_error(&self.batches);
        // An anticorrelation that seems to cancel all variance is not believed.
        Estimate { error: if error > 0.0 { error } else { naive.error }, ..naive }
    }

    /// The number of independent samples that would give the same error.
    pub fn effective_samples(&self) -> f64 {
        self.samples_worth(self.estimate().error)
    }

    /// The [`estimate`](Self::estimate) of a series that may be short. A short one never gets a smaller error than
    /// independent samples would.
    pub fn cautious_estimate(&self) -> Estimate {
        let estimate = self.estimate();
        let least = if self.all.count() < SHORT_SERIES { self.all.estimate().error } else { 0.0 };
        Estimate { error: estimate.error.max(least), ..estimate }
    }

    /// The number of independent samples that would give the error of the
    /// [`cautious_estimate`](Self::cautious_estimate). A series that is not empty is worth at least one.
    pub fn cautious_effective_samples(&self) -> f64 {
        self.samples_worth(self.cautious_estimate().error).max(self.all.count().min(1) as f64)
    }

    /// The number of independent samples whose mean would have this `error`.
    fn samples_worth(&self, error: f64) -> f64 {
        let ratio = self.all.estimate().error / error;
        self.all.count() as f64 * if ratio.is_nan() { 1.0 } else { ratio * ratio }
    }
}

/// The standard error of the mean of n correlated `values`, by Geyer's initial monotone sequence.
///
/// With the autocovariances γₖ, the variance of the mean is (γ₀ + 2γ₁ + 2γ₂ + …)/n. The terms are summed in the pairs
/// γ₂ₖ + γ₂ₖ₊₁, up to the first pair that is not positive, and no pair may count for more than the one before it.
fn correlated_error(values: &[f64]) -> f64 {
    let count = values.len();
    let mean = values.iter().sum::<f64>() / count as f64;
    let covariance = |lag: usize| autocovariance(values, mean, lag);
    let pairs = (0..count / 2).map(|k| covariance(2 * k) + covariance(2 * k + 1));

    // The first pair will add γ₀ twice.
    let mut sum = -covariance(0);
    let mut lags = 0;
    let mut smallest_pair = f64::INFINITY;
    for pair in pairs.take_while(|&pair| pair > 0.0) {
        smallest_pair = pair.min(smallest_pair);
        sum += 2.0 * smallest_pair;
        lags += 2;
    }

    // The sum has 2 lags − 1 terms. Subtracting the values' own mean has lowered each by the variance that is
    // sought, and dividing by n minus their number makes up for it.
    let degrees_of_freedom = count as f64 - f64::from((2 * lags - 1).max(1));
    if degrees_of_freedom > 0.0 {
        (sum.max(0.0) / degrees_of_freedom).sqrt()
    } else {
        f64::INFINITY
    }
}

/// The autocovariance γₖ = Σ (xᵢ − mean)(xᵢ₊ₖ − mean)/n of n `values`, at the `lag` k.
fn autocovariance(values: &[f64], mean: f64, lag: usize) -> f64 {
    let products = values.iter().zip(&values[lag..]).map(|(a, b)| (a - mean) * (b - mean));
    products.sum::<f64>() / values.len() as f64
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut series = Self::default();
        for sample in samples {
            series.push(sample);
        }
        series
    }
}
