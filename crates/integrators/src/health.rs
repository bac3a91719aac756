//! Statistics that show whether a run's time step is too long.

/// The signs of a time step that is too long: how often steps were halved, and how widely gDC's factor ν spread.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Health {
    /// The number of whole steps taken.
    pub steps: u64,
    /// The number of whole steps that were halved at least once.
    pub halved_steps: u64,
    /// The sums of ν − 1 and of (ν − 1)² over the steps. Each piece of a halved step is weighted by its duration.
    pub nu_moments: [f64; 2],
}

impl Health {
    /// The number of whole steps taken.
    pub fn steps(self) -> u64 {
        self.steps
    }

    /// The number of whole steps that were halved at least once.
    pub fn halved_steps(self) -> u64 {
        self.halved_steps
    }

    /// The standard deviation of ν. Diffusion is too fast by a factor of about 1 + sd(ν)².
    pub fn nu_sd(self) -> f64 {
        let [mean, square] = self.nu_moments.map(|sum| sum / self.steps.max(1) as f64);
        (square - mean * mean).max(0.0).sqrt()
    }

    /// The root mean square of ν − 1. The mean of ν is 1, so this tells its spread even from one step.
    pub fn nu_rms(self) -> f64 {
        (self.nu_moments[1] / self.steps.max(1) as f64).sqrt()
    }

    /// The health of only the steps that were taken after an `earlier` health of this run.
    #[must_use]
    pub fn since(self, earlier: Self) -> Self {
        Self {
            steps: self.steps - earlier.steps,
            halved_steps: self.halved_steps - earlier.halved_steps,
            nu_moments: [0, 1].map(|i| self.nu_moments[i] - earlier.nu_moments[i]),
        }
    }

    /// The health of two runs together.
    #[must_use]
    pub fn merged(self, other: Self) -> Self {
        Self {
            steps: self.steps + other.steps,
            halved_steps: self.halved_steps + other.halved_steps,
            nu_moments: [0, 1].map(|i| self.nu_moments[i] + other.nu_moments[i]),
        }
    }

    /// Adds the factor `nu` of a piece of a step, whose `duration` is counted in whole steps.
    pub(crate) fn add_nu(&mut self, nu: f64, duration: f64) {
        self.nu_moments[0] += duration * (nu - 1.0);
        self.nu_moments[1] += duration * (nu - 1.0).powi(2);
    }
}
