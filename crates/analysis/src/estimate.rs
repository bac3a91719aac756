//! A value with its standard error, and the mean of independent samples.

use std::fmt;

/// A measured value and its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The measured value.
    pub value: f64,
    /// The standard error of `value`, in the same unit.
    pub error: f64,
}

impl Estimate {
    /// The distance from `exact`, in standard errors. It is infinite, never NaN, if it is undefined.
    pub fn deviation(self, exact: f64) -> f64 {
        let distance = (self.value - exact).abs();
        let deviation = if distance == 0.0 { 0.0 } else { distance / self.error };
        if deviation.is_nan() { f64::INFINITY } else { deviation }
    }

    /// This estimate multiplied by an exact number.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { value: factor * self.value, error: factor.abs() * self.error }
    }

    /// This estimate minus an independent one. The two errors add in quadrature.
    #[must_use]
    pub fn minus(self, other: Self) -> Self {
        Self { value: self.value - other.value, error: self.error.hypot(other.error) }
    }
}

/// The larger of two estimates of one standard error. An infinite one tells nothing, so the other is then taken.
pub(crate) fn larger_known_error(first: f64, second: f64) -> f64 {
    if first.is_finite() && second.is_finite() { first.max(second) } else { first.min(second) }
}

/// The value and its error, to the error's second digit.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.error > 0.0 && !(1e-7..1e7).contains(&self.error) && self.error.is_finite() {
            return f.pad(&format!("{:.4e} ± {:.1e}", self.value, self.error));
        }
        let decimals = (1.0 - self.error.log10().floor()).clamp(0.0, 9.0) as usize;
        f.pad(&format!("{:.decimals$} ± {:.decimals$}", self.value, self.error))
    }
}

/// The mean of independent samples, by Welford's recurrence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mean {
    /// The number of samples.
    pub count: u64,
    /// The mean of the samples.
    pub mean: f64,
    /// The sum of the samples' squared deviations from their mean.
    pub squared_deviations: f64,
}

impl Mean {
    /// Adds a sample.
    pub fn push(&mut self, sample: f64) {
        self.count += 1;
        let change = sample - self.mean;
        self.mean += change / self.count as f64;
        self.squared_deviations += change * (sample - self.mean);
    }

    /// The number of samples.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean of the n samples, with the standard error √(Σ (x − mean)²/(n (n − 1))). The error is infinite until
    /// there are two samples.
    pub fn estimate(&self) -> Estimate {
        let count = self.count as f64;
        let error = if self.count < 2 {
            f64::INFINITY
        } else {
            (self.squared_deviations / (count * (count - 1.0))).sqrt()
        };
        Estimate { value: self.mean, error }
    }
}

impl FromIterator<f64> for Mean {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut mean = Self::default();
        for sample in samples {
            mean.push(sample);
        }
        mean
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_and_its_error_survive_a_large_offset() {
        let mean: Mean = [1.0, 2.0, 3.0, 6.0].into_iter().map(|sample| 1e9 + sample).collect();
        assert!(mean.estimate().deviation(1e9 + 3.0) < 1e-6);
        assert!((mean.estimate().error - (14.0_f64 / 12.0).sqrt()).abs() < 1e-6);
        assert_eq!(Estimate { value: 11.00221, error: 0.0137 }.to_string(), "11.002 ± 0.014");
        assert_eq!(Estimate { value: f64::NAN, error: 1.0 }.deviation(0.0), f64::INFINITY);
    }
}
