//! The results of a run.

use std::sync::Arc;

use multiblob_model::{RunSettings, Suspension};

use crate::figures::{Figure, figures};
use crate::{Measurement, Table};

/// The results of a run or of a Monte Carlo sample, in the scenario's units.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// The number of frames that the estimates rest on, over all replicas.
    pub frames: u64,
    /// The number of replicas that have a frame.
    pub replicas: u64,
    /// Whether the run had ended.
    pub finished: bool,
    /// The results that are single numbers.
    pub estimates: Vec<Measurement>,
    /// The results that are curves.
    pub tables: Vec<Table>,
    /// Reasons to doubt the results, from the run and from the analysis.
    pub warnings: Vec<String>,
    /// What the page shows beside the results.
    pub context: Context,
}

/// The facts of a run that its page shows beside the results.
#[derive(Clone, Debug)]
pub struct Context {
    /// The name of the run's folder.
    pub(crate) name: String,
    pub(crate) suspension: Arc<Suspension>,
    /// How the steps were taken, unless the frames are Monte Carlo samples.
    pub(crate) run: Option<RunSettings>,
    pub(crate) seed: u64,
    pub(crate) is_sample: bool,
    /// The time of the first frame that counts, and of the last.
    pub(crate) times: [f64; 2],
    /// Whether any frame comes before those that count.
    pub(crate) has_transient: bool,
    /// The poses in the first replica's last frame, in the scenario's units.
    pub(crate) last_poses: Vec<[f64; 7]>,
}

impl Context {
    /// Whether the frames are Monte Carlo samples.
    pub fn is_sample(&self) -> bool {
        self.is_sample
    }

    /// A picture of the first replica's last frame, as SVG.
    pub fn picture(&self) -> String {
        self.figures().swap_remove(0).svg
    }

    /// All pictures of the first replica's last frame, with the main one first.
    pub(crate) fn figures(&self) -> Vec<Figure> {
        figures(&self.suspension, &self.last_poses)
    }
}
