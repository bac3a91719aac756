//! Where a job writes, and when it stops early.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::Progress;

/// What to do when the folder already holds a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Stop with an error.
    Refuse,
    /// Remove the earlier run's files, with its report and tables, and no others. They stay until the new run has
    /// shown that it can take a step.
    Overwrite,
    /// Go on from the run's checkpoints. In a folder without a run, start one.
    Resume,
}

/// A whole run in a folder. It writes `scenario.toml`, the trajectories, the checkpoints and `summary.json`.
///
/// If a replica fails, the others stop too, and all keep their work so far.
///
/// ```
/// use multiblob::{Existing, Job, Scenario};
///
/// let folder = tempfile::tempdir()?;
/// let job = Job::new(&folder).existing(Existing::Resume);
/// job.run(&Scenario::example("boomerang", &["run.steps=300"])?)?;
/// let summary = job.run(&Scenario::example("boomerang", &["run.steps=600"])?)?;
/// assert!(summary.finished && summary.steps == 600);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Job<'a> {
    pub(super) folder: PathBuf,
    pub(super) existing: Existing,
    pub(super) progress: Progress<'a>,
    pub(super) stop: Option<&'a AtomicBool>,
    pub(super) max_time: Option<Duration>,
}

impl<'a> Job<'a> {
    /// A job that refuses a folder with a run in it, and goes on to its end.
    pub fn new(folder: impl AsRef<Path>) -> Self {
        let folder = folder.as_ref().to_owned();
        Self {
            folder,
            existing: Existing::Refuse,
            progress: &|_, _| (),
            stop: None,
            max_time: None,
        }
    }

    /// Sets what to do if the folder already holds a run.
    pub fn existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }

    /// Calls `progress` after each step or sweep.
    pub fn progress(self, progress: Progress<'a>) -> Self {
        Self { progress, ..self }
    }

    /// Stops at a checkpoint once `flag` is set. A long step or placement is given up, and a resumed run does it again.
    pub fn stop_when(self, flag: &'a AtomicBool) -> Self {
        Self { stop: Some(flag), ..self }
    }

    /// Stops at a checkpoint when another step might end later than this after the start.
    pub fn max_time(self, max_time: Duration) -> Self {
        Self { max_time: Some(max_time), ..self }
    }

    /// Whether this time since the start is past the limit.
    pub(super) fn is_late(&self, elapsed: Duration) -> bool {
        self.max_time.is_some_and(|limit| elapsed >= limit)
    }
}
