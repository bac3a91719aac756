//! The mean of correlated samples, in bounded memory.
//!
//! Samples are averaged into batches, which double in length whenever there are too many. The error sums the
//! batches' autocovariances, in pairs, while they stay positive and fall (Geyer, Statistical Science 7, 1992).

use crate::{Estimate, Mean};

const MAX_BATCHES: usize = 4096;

/// A stationary sequence of samples.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// Every sample, taken as if they were independent.
    pub all: Mean,
    /// The mean of each full batch.
    pub batches: Vec<f64>,
    /// Each batch holds 2 to this power of samples.
    pub doublings: u32,
    /// The samples after the last full batch.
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
        let (naive, count) = (self.all.estimate(), self.batches.len());
        let centre = self.batches.iter().sum::<f64>() / count as f64;
        let covariance = |lag: usize| {
            let products = self
                .batches
                .iter()
                .zip(&self.batches[lag..])
                .map(|(a, b)| (a - centre) * (b - centre));
            products.sum::<f64>() / count as f64
        };
        let (mut sum, mut lags, mut previous) = (-covariance(0), 0, f64::INFINITY);
        for pair in (0..count / 2)
            .map(|k| covariance(2 * k) + covariance(2 * k + 1))
            .take_while(|&pair| pair > 0.0)
        {
            previous = pair.min(previous);
            sum += 2.0 * previous;
            lags += 2;
        }
        // Taking off the series' own mean lowers each of the 2 lags − 1 terms by the variance sought.
        let freedom = count as f64 - f64::from((2 * lags - 1).max(1));
        let error = if freedom > 0.0 { (sum.max(0.0) / freedom).sqrt() } else { f64::INFINITY };
        // An anticorrelation that seems to cancel all variance is not believed.
        Estimate { error: if error > 0.0 { error } else { naive.error }, ..naive }
    }

    /// The number of independent samples that would give the same error.
    pub fn effective_samples(&self) -> f64 {
        let ratio = self.all.estimate().error / self.estimate().error;
        self.all.count() as f64 * if ratio.is_nan() { 1.0 } else { ratio * ratio }
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut series = Self::default();
        samples.into_iter().for_each(|sample| series.push(sample));
        series
    }
}
