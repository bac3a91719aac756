//! What a whole run or sample found.

use serde::Serialize;

use crate::Viscosity;

/// The content of `summary.json`. For Monte Carlo, a step and a unit of time are both one sweep.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the run reached its end. If it stopped early, it can be resumed, and has no `summary.json` yet.
    pub finished: bool,
    /// For the command: whether the run stopped before it had replaced an earlier one, and so has no files.
    #[doc(hidden)]
    #[serde(skip)]
    pub has_spared_earlier_run: bool,
    /// The steps that every replica has taken.
    pub steps: u64,
    /// The time that each replica reached.
    pub time: f64,
    /// The scheme's name, or `monte-carlo`.
    pub scheme: &'static str,
    /// The seed of the random numbers.
    pub seed: u64,
    /// The number of replicas.
    pub replicas: u64,
    /// The steps, over all replicas, that were halved at least once.
    pub halved_steps: u64,
    /// The mean number of products with M in a step. The dense method factorises M, and needs few or none.
    pub products_per_step: f64,
    /// The standard deviation of gDC's factor ν.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nu_sd: Option<f64>,
    /// The viscosity, under a sinusoidal force. It covers every step, including those before a steady state.
    #[serde(flatten)]
    pub viscosity: Option<Viscosity>,
    /// The share of Monte Carlo moves that were taken, after burn-in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acceptance: Option<f64>,
    /// The independent samples that Monte Carlo's sweeps are worth, over all replicas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective_samples: Option<f64>,
    /// The method of the dynamics: `dense` or `iterative`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<&'static str>,
    /// The summation of an RPY mobility in the dynamics: `direct` or `split`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summation: Option<&'static str>,
    /// The precision of the dynamics: `double` or `mixed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<&'static str>,
    /// The nodes along each axis, for dynamics on a grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<[usize; 3]>,
    /// The vector instructions used, for dynamics.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simd: Option<&'static str>,
    /// The wall time of the run in seconds, summed over its resumptions.
    pub wall_seconds: f64,
    /// Reasons to doubt the results.
    pub warnings: Vec<String>,
}
