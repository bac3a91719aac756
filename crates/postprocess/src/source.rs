//! The contents of a run's folder: its model, its summary and the frames of its replicas.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use multiblob_formats::Frame;
use multiblob_formats::folder::{SUMMARY, trajectory_name};
use multiblob_lie::Pose;
use multiblob_model::{Model, RunSettings};

use crate::error::Error;
use crate::frames::{FrameFile, model_in};

/// The relative error that rounding may leave in a frame's time.
const TIME_ROUNDING: f64 = 1e-12;
/// The distance from the origin, in blob radii, at which a position can only come from a damaged file.
const MAX_DISTANCE: f64 = 1e15;

/// The folder of a run or of a Monte Carlo sample, opened for reading.
pub struct Source {
    pub folder: PathBuf,
    pub model: Model,
    /// The time at which the transient ends, or for a sample the sweep.
    pub skip: f64,
    /// The trajectories that have at least one frame.
    pub trajectories: Vec<Trajectory>,
    /// Whether the frames are Monte Carlo samples.
    pub is_sample: bool,
    /// The summary, which a run writes when it has ended.
    summary: Option<serde_json::Value>,
    /// A warning for each trajectory that is cut short.
    cuts: Vec<String>,
}

/// The file of one replica.
pub struct Trajectory {
    path: PathBuf,
    /// The number of whole frames when the folder was opened. No later frame is read, though the run may go on.
    pub frames: u64,
    /// The warning of the first frame that was edited for viewers, if any was. The first reading finds it.
    edit: OnceLock<Option<String>>,
}

/// One frame of one replica, as the observers see it.
pub struct Snapshot {
    /// The frame's number in its file, from 0.
    pub index: u64,
    /// Whether the frame comes after the transient.
    pub counts: bool,
    /// The frame as it is stored, in the scenario's units.
    pub frame: Frame,
    /// Each body's tracking point, in blob radii, and its orientation.
    pub poses: Vec<Pose>,
}

impl Source {
    /// Opens a folder, whose frames before the time `skip` are its transient.
    pub fn open(folder: &Path, skip: f64) -> Result<Self, Error> {
        let model = model_in(folder)?;
        let summary = std::fs::read(folder.join(SUMMARY))
            .ok()
            .and_then(|text| serde_json::from_slice(&text).ok());
        let mut trajectories = Vec::new();
        let mut cuts = Vec::new();
        let mut has_step_logs = false;
        for replica in find_replicas(folder, &model, summary.as_ref()) {
            let path = folder.join(trajectory_name(replica));
            let mut file = FrameFile::open(path.clone(), model.suspension())?;
            cuts.extend(file.warning());
            if file.frames() > 0 {
                has_step_logs |= file.frame(0)?.log.is_some();
                trajectories.push(Trajectory {
                    path,
                    frames: file.frames(),
                    edit: OnceLock::new(),
                });
            }
        }
        // Only dynamics logs its steps, but a program that copied the frames may have left the logs out.
        let has_moves = summary.as_ref().is_none_or(|summary| summary["acceptance"].is_number());
        let may_be_sample = has_moves && model.sample_schedule().is_ok();
        let is_sample = !has_step_logs && (may_be_sample || model.run_settings().is_err());
        Ok(Self { folder: folder.to_owned(), model, skip, trajectories, is_sample, summary, cuts })
    }

    /// The name of the folder, without its parents.
    pub fn name(&self) -> String {
        let path = self.folder.canonicalize().unwrap_or_else(|_| self.folder.clone());
        path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
    }

    /// Whether the run has ended.
    pub fn is_finished(&self) -> bool {
        self.summary.is_some()
    }

    /// How the steps were taken. It is an error if the frames are of dynamics, and the scenario has no `[run]`.
    pub fn run_settings(&self) -> Result<Option<RunSettings>, Error> {
        Ok(if self.is_sample { None } else { Some(*self.model.run_settings()?) })
    }

    /// The fraction of moves that were accepted, if this is a finished Monte Carlo sample.
    pub fn acceptance(&self) -> Option<f64> {
        self.summary.as_ref()?["acceptance"].as_f64()
    }

    /// The warnings of trajectories that are cut short or edited, and then those of the run.
    pub fn warnings(&self) -> Vec<String> {
        let edits = self.trajectories.iter().filter_map(|file| file.edit.get()?.clone());
        [self.cuts.clone(), edits.collect(), self.warnings_of_run()].concat()
    }

    /// The warnings in a finished run's summary. An unfinished run gets a warning that it is unfinished, and the
    /// warnings that it gave before its first step.
    fn warnings_of_run(&self) -> Vec<String> {
        let Some(summary) = &self.summary else {
            let unfinished =
                "the run has not finished, so these results are from its frames so far".to_owned();
            let early = if self.is_sample {
                self.model.sample_warnings()
            } else {
                self.model.run_warnings()
            };
            return [vec![unfinished], early].concat();
        };
        let warnings = summary["warnings"].as_array().into_iter().flatten();
        warnings.filter_map(|warning| warning.as_str().map(str::to_owned)).collect()
    }

    /// Calls `visit` with the frames of these numbers in turn. A problem that it returns becomes an error in the file.
    pub fn read(
        &self,
        trajectory: &Trajectory,
        indices: impl Iterator<Item = u64>,
        mut visit: impl FnMut(&Snapshot) -> Result<(), String>,
    ) -> Result<(), Error> {
        let suspension = self.model.suspension();
        let mut file = FrameFile::open(trajectory.path.clone(), suspension)?;
        if file.frames() < trajectory.frames {
            let problem = "this file lost frames while it was being read, as it does when a run \
                           resumes or starts anew; try again";
            return Err(file.error(problem.to_owned()).into());
        }
        let in_blob_radii = |&stored: &[f64; 7]| {
            let pose = Pose::from_array(stored)?;
            let position = pose.position / suspension.units.length;
            (position.norm() < MAX_DISTANCE).then_some(Pose::new(position, pose.orientation))
        };
        for index in indices {
            let frame = file.frame(index)?;
            if trajectory.edit.get().is_none()
                && let Some(warning) = file.edit_warning(index, &frame)?
            {
                trajectory.edit.get_or_init(|| Some(warning));
            }
            let poses = frame.poses.iter().map(in_blob_radii).collect::<Option<_>>();
            let poses = poses.ok_or_else(|| file.damaged(index))?;
            // A frame that falls short of `skip` only by rounding counts.
            let counts = self.skip == 0.0 || frame.time >= self.skip * (1.0 - TIME_ROUNDING);
            visit(&Snapshot { index, counts, frame, poses })
                .map_err(|problem| file.error(problem))?;
        }
        trajectory.edit.get_or_init(|| None);
        Ok(())
    }
}

/// The replicas that the summary counts. If there is no summary, or its count is not the scenario's, they are the
/// replicas whose files exist. `None` stands for the only replica, whose file has no number.
fn find_replicas(
    folder: &Path,
    model: &Model,
    summary: Option<&serde_json::Value>,
) -> Vec<Option<u64>> {
    let planned = [
        model.run_settings().ok().map(|run| run.schedule.replicas),
        model.sample_schedule().ok().map(|schedule| schedule.replicas),
    ];
    match summary.and_then(|summary| summary["replicas"].as_u64()) {
        Some(1) => vec![None],
        Some(count) if planned.contains(&Some(count)) => (0..count).map(Some).collect(),
        Some(_) | None => {
            let most = planned.into_iter().flatten().max().unwrap_or(0);
            let candidates = std::iter::once(None).chain((0..most).map(Some));
            candidates.filter(|&replica| folder.join(trajectory_name(replica)).exists()).collect()
        }
    }
}
