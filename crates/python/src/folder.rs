//! The functions that write, read and analyse the folder of a run.

use std::path::PathBuf;

use std::time::Duration;

use multiblob::{Existing, Job, Trajectory};
use multiblob_watch::Work;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{Rows, to_json, to_rows};
use crate::pool::{report_or_cancel, run_on_pool};
use crate::scenario::Scenario;

/// Runs the dynamics into `folder`, and returns the summary as JSON.
#[pyfunction]
pub fn run(
    py: Python,
    scenario: &Scenario,
    folder: PathBuf,
    resume: bool,
    overwrite: bool,
    max_time: Option<f64>,
) -> PyResult<String> {
    let existing = existing(resume, overwrite)?;
    let limit = time_limit(max_time)?;
    let summary = run_on_pool(py, |watch| {
        let progress = |done, total| watch.report(Work::Step, done, total);
        let job = Job::new(folder).existing(existing).progress(&progress).max_time(limit);
        job.run(&scenario.0.watched_by(watch))
    })?;
    Ok(to_json(&summary))
}

/// Samples the equilibrium into `folder`, and returns the summary as JSON.
#[pyfunction]
pub fn sample(
    py: Python,
    scenario: &Scenario,
    folder: PathBuf,
    resume: bool,
    overwrite: bool,
    max_time: Option<f64>,
) -> PyResult<String> {
    let existing = existing(resume, overwrite)?;
    let limit = time_limit(max_time)?;
    let summary = run_on_pool(py, |watch| {
        let progress = |done, total| watch.report(Work::Sweep, done, total);
        let job = Job::new(folder).existing(existing).progress(&progress).max_time(limit);
        job.sample(&scenario.0.watched_by(watch))
    })?;
    Ok(to_json(&summary))
}

/// What to do with an earlier run in the folder, from Python's keywords `resume` and `overwrite`.
fn existing(resume: bool, overwrite: bool) -> PyResult<Existing> {
    match (resume, overwrite) {
        (true, true) => {
            Err(PyValueError::new_err("resume and overwrite exclude each other; give one"))
        }
        (true, false) => Ok(Existing::Resume),
        (false, true) => Ok(Existing::Overwrite),
        (false, false) => Ok(Existing::Refuse),
    }
}

/// The limit on a job's wall-clock time, from Python's keyword `max_time` in seconds.
fn time_limit(max_time: Option<f64>) -> PyResult<Duration> {
    let Some(seconds) = max_time else { return Ok(Duration::MAX) };
    Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0).ok_or_else(|| {
        PyValueError::new_err("max_time: give a positive number of seconds, or None")
    })
}

/// Analyses `folder` from the time `skip` on, and returns the results as JSON.
///
/// With `out`, it also writes the tables and the report there. `against` is a second folder for
/// them to compare with, and the time from which that one is analysed.
#[pyfunction]
pub fn analyze(
    py: Python,
    folder: PathBuf,
    skip: f64,
    against: Option<(PathBuf, f64)>,
    out: Option<PathBuf>,
) -> PyResult<String> {
    run_on_pool(py, |watch| {
        let read = |(folder, skip)| {
            multiblob::analyze(folder, skip, &report_or_cancel(watch, Work::Frame))
        };
        let analysis = read((folder, skip))?;
        let comparison = against.map(read).transpose()?;
        if let Some(out) = out {
            analysis.write(out, comparison.as_ref())?;
        }
        Ok(to_json(&analysis))
    })
}

/// Reads the time of each frame, the poses of all frames as rows of seven, frame after frame, and any warnings.
#[pyfunction]
pub fn read_trajectory(
    py: Python<'_>,
    folder: PathBuf,
    replica: Option<u64>,
) -> PyResult<(Vec<f64>, Rows<'_>, Vec<String>)> {
    let mut times = Vec::new();
    let mut all_poses = Vec::new();
    let warnings = run_on_pool(py, |watch| {
        let mut trajectory = Trajectory::open(folder, replica)?.watched_by(watch);
        for frame in trajectory.frames() {
            watch.check()?;
            let (time, poses) = frame?;
            times.push(time);
            all_poses.extend(poses);
        }
        Ok(trajectory.warnings())
    })?;
    Ok((times, to_rows(py, all_poses)?, warnings))
}
