//! The contents of a run's folder: its model, its summary and the frames of its replicas.

use std::path::{Path, PathBuf};

use multiblob_formats::Frame;
use multiblob_formats::folder::{SUMMARY, trajectory_name};
use multiblob_lie::Pose;
use multiblob_model::Model;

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
    /// The summary, which a run writes when it has ended.
    summary: Option<serde_json::Value>,
    /// The numbers of the replicas to read. `None` stands for the only replica, whose file has no number.
    pub replicas: Vec<Option<u64>>,
}

/// One frame of one replica, as the observers see it.
pub struct Snapshot {
    /// The frame's number in its replica, from 0.
    pub index: u64,
    /// The frame as it is stored, in the scenario's units.
    pub frame: Frame,
    /// Each body's tracking point, in blob radii, and its orientation.
    pub poses: Vec<Pose>,
}

impl Snapshot {
    /// Whether the frame belongs to the transient before the time `skip`. A frame that falls short of `skip` only by
    /// rounding does not.
    pub fn is_skipped(&self, skip: f64) -> bool {
        self.frame.time < skip * (1.0 - TIME_ROUNDING)
    }
}

impl Source {
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let model = model_in(folder)?;
        let summary = std::fs::read(folder.join(SUMMARY))
            .ok()
            .and_then(|text| serde_json::from_slice(&text).ok());
        let replicas = find_replicas(folder, &model, summary.as_ref());
        Ok(Self { folder: folder.to_owned(), model, summary, replicas })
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

    /// The fraction of moves that were accepted, if this is a finished Monte Carlo sample.
    pub fn acceptance(&self) -> Option<f64> {
        self.summary.as_ref()?["acceptance"].as_f64()
    }

    /// The warnings in a finished run's summary. An unfinished run gets a warning that it is unfinished, and the
    /// warnings that it gave before its first step.
    pub fn warnings(&self, is_sample: bool) -> Vec<String> {
        let Some(summary) = &self.summary else {
            let unfinished =
                "the run has not finished, so these results are from its frames so far".to_owned();
            let early =
                if is_sample { self.model.sample_warnings() } else { self.model.run_warnings() };
            return [vec![unfinished], early].concat();
        };
        let warnings = summary["warnings"].as_array().into_iter().flatten();
        warnings.filter_map(|warning| warning.as_str().map(str::to_owned)).collect()
    }

    /// Calls `visit` with each frame of a replica in turn, and stops after `max_frames`.
    pub fn read(
        &self,
        replica: Option<u64>,
        max_frames: u64,
        mut visit: impl FnMut(&Snapshot),
    ) -> Result<(), Error> {
        let suspension = self.model.suspension();
        let path = self.folder.join(trajectory_name(replica));
        let mut file = FrameFile::open(path, suspension.bodies.count())?;
        let in_blob_radii = |&stored: &[f64; 7]| {
            let pose = Pose::from_array(stored)?;
            let position = pose.position / suspension.units.length;
            (position.norm() < MAX_DISTANCE).then_some(Pose::new(position, pose.orientation))
        };
        for index in 0..max_frames.min(file.frames()) {
            let frame = file.frame(index)?;
            let poses = frame.poses.iter().map(in_blob_radii).collect::<Option<_>>();
            let poses = poses.ok_or_else(|| file.damaged(index))?;
            visit(&Snapshot { index, frame, poses });
        }
        Ok(())
    }
}

/// The replicas that the summary counts. If there is no summary, or its count is not the scenario's, they are the
/// replicas whose files exist.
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
