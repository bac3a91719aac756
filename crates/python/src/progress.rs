//! The passing of a computation's counts and warnings to `multiblob._progress`, which shows them.

use std::time::{Duration, Instant};

use multiblob_watch::{Counts, Watch};
use pyo3::prelude::*;

const MODULE: &str = "multiblob._progress";

/// The time before which nothing is shown. Short work thus stays silent.
const QUIET_TIME: Duration = Duration::from_secs(1);
/// The time between two showings of the counts.
const REFRESH_INTERVAL: Duration = Duration::from_millis(500);

/// The line of progress of one computation.
pub struct Display<'a> {
    watch: &'a Watch,
    started: Instant,
    /// The time since the start at which the line is next rewritten.
    due: Duration,
    /// The counts at the last showing.
    shown: Counts,
    /// The words of the last showing, if there was one.
    description: Option<String>,
}

impl<'a> Display<'a> {
    pub fn new(watch: &'a Watch) -> Self {
        Self {
            watch,
            started: Instant::now(),
            due: QUIET_TIME,
            shown: Counts::default(),
            description: None,
        }
    }

    /// Issues any new warnings, and rewrites the line if that is due.
    pub fn refresh(&mut self, py: Python) -> PyResult<()> {
        let warnings = self.watch.take_warnings();
        if !warnings.is_empty() {
            py.import(MODULE)?.call_method1("warn_now", (warnings,))?;
        }
        let elapsed = self.started.elapsed();
        if elapsed < self.due {
            return Ok(());
        }
        self.due = elapsed + REFRESH_INTERVAL;
        let counts = self.watch.counts();
        let described = counts.describe_since(&self.shown).or(self.description.take());
        self.shown = counts;
        let what = self.description.insert(described.unwrap_or_else(|| "Preparing".to_owned()));
        let text = format!("{what}, {} s so far", elapsed.as_secs());
        py.import(MODULE)?.call_method1("show", (text,)).map(drop)
    }

    /// Blanks the line, if anything was shown.
    pub fn clear(self) -> PyResult<()> {
        if self.description.is_none() {
            return Ok(());
        }
        Python::attach(|py| py.import(MODULE)?.call_method1("show", ("",)).map(drop))
    }
}
