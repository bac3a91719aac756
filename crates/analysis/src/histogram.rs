//! Histograms of single runs, and the distribution that independent runs give together.

use std::ops::Range;

use crate::estimate::{Estimate, Mean};

/// The counts of samples in equal bins.
#[derive(Clone, Debug, PartialEq)]
pub struct Histogram {
    range: Range<f64>,
    counts: Vec<u64>,
    /// The number of samples, including any outside `range`.
    total: u64,
}

impl Histogram {
    /// An empty histogram, whose last bin includes the end of `range`.
    pub fn new(range: Range<f64>, bins: usize) -> Self {
        assert!(range.start < range.end && bins > 0, "a histogram needs a range and a bin");
        Self { range, counts: vec![0; bins], total: 0 }
    }

    /// Adds a sample. One outside the range still counts towards the total, so that densities stay true.
    pub fn push(&mut self, sample: f64) {
        self.total += 1;
        if (self.range.start..=self.range.end).contains(&sample) {
            let bin = ((sample - self.range.start) / self.bin_width()) as usize;
            let last_bin = self.counts.len() - 1;
            self.counts[bin.min(last_bin)] += 1;
        }
    }

    /// The width of each bin.
    pub fn bin_width(&self) -> f64 {
        (self.range.end - self.range.start) / self.counts.len() as f64
    }

    /// The middle of each bin.
    pub fn centres(&self) -> Vec<f64> {
        (0..self.counts.len())
            .map(|bin| self.range.start + (bin as f64 + 0.5) * self.bin_width())
            .collect()
    }

    /// The probability density in each bin: its count, over the number of samples times the width of a bin.
    pub fn density(&self) -> Vec<f64> {
        let scale = self.total.max(1) as f64 * self.bin_width();
        self.counts.iter().map(|&count| count as f64 / scale).collect()
    }
}

/// A probability density, with errors from the spread between independent runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    bin_width: f64,
    density: Vec<Estimate>,
}

impl Distribution {
    /// The mean of the densities of equally long runs, all with the same bins.
    pub fn of_runs<'a>(bin_width: f64, densities: impl IntoIterator<Item = &'a [f64]>) -> Self {
        let mut bins = Vec::new();
        for density in densities {
            bins.resize(density.len(), Mean::default());
            for (bin, &value) in bins.iter_mut().zip(density) {
                bin.push(value);
            }
        }
        Self { bin_width, density: bins.iter().map(Mean::estimate).collect() }
    }

    /// The density in each bin.
    pub fn density(&self) -> &[Estimate] {
        &self.density
    }

    /// The L2 distance √∫(p − q)² from an independent distribution with the same bins.
    pub fn distance(&self, other: &Self) -> f64 {
        self.norm_of_difference(other, |difference| difference.value)
    }

    /// The root mean square of the [`distance`](Self::distance) that sampling noise alone gives.
    pub fn noise_floor(&self, other: &Self) -> f64 {
        self.norm_of_difference(other, |difference| difference.error)
    }

    /// The L2 norm of one `part` of the difference between two densities: its value, or its error.
    fn norm_of_difference(&self, other: &Self, part: fn(Estimate) -> f64) -> f64 {
        let squares =
            self.density.iter().zip(&other.density).map(|(p, &q)| part(p.minus(q)).powi(2));
        (self.bin_width * squares.sum::<f64>()).sqrt()
    }
}
