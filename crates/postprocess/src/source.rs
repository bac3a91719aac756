//! The frames in a run's folder.

use std::path::{Path, PathBuf};

use multiblob_formats::Frame;
use multiblob_formats::folder::{SUMMARY, trajectory_name};
use multiblob_lie::Pose;
use multiblob_model::{Model, figure};

use crate::error::bad_input;
use crate::{Error, FrameFile, model_in};

pub struct Source {
    folder: PathBuf,
    pub model: Model,
    summary: Option<serde_json::Value>,
    /// The replicas that have a file, or `None` for the only one.
    replicas: Vec<Option<u64>>,
}

/// A frame, and its poses with lengths in blob radii.
pub struct Snapshot {
    pub index: u64,
    pub frame: Frame,
    pub poses: Vec<Pose>,
}

impl Snapshot {
    /// A frame that misses `skip` by rounding counts.
    pub fn is_skipped(&self, skip: f64) -> bool {
        self.frame.time < skip * (1.0 - 1e-12)
    }
}

/// What a first reading finds. A second one reads no further, though the run may have gone on.
pub struct Survey {
    pub replicas: Vec<Replica>,
    pub is_sample: bool,
    /// The frames of the longest replica, and the time between two.
    pub frames: u64,
    pub interval: f64,
    /// The time of the first frame that counts, and of the last.
    pub times: [f64; 2],
    /// For each group, a range of heights over the first wall that holds its tracking points in the frames that
    /// count, and the whole of any channel. A tracking point can lie beyond a wall.
    pub heights: Vec<[f64; 2]>,
    /// Of the first replica.
    pub last_poses: Vec<[f64; 7]>,
}

pub struct Replica {
    pub index: Option<u64>,
    pub frames: u64,
    /// Those after the transient.
    pub counted: u64,
}

impl Source {
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let model = model_in(folder)?;
        let summary = std::fs::read(folder.join(SUMMARY))
            .ok()
            .and_then(|text| serde_json::from_slice(&text).ok());
        let mut source = Self { folder: folder.to_owned(), model, summary, replicas: Vec::new() };

        let planned = [
            source.model.run_settings().ok().map(|run| run.schedule.replicas),
            source.model.sample_schedule().ok().map(|schedule| schedule.replicas),
        ];
        source.replicas =
            match source.summary.as_ref().and_then(|summary| summary["replicas"].as_u64()) {
                Some(1) => vec![None],
                Some(count) if planned.contains(&Some(count)) => (0..count).map(Some).collect(),
                _ => {
                    let numbered = (0..planned.into_iter().flatten().max().unwrap_or(0)).map(Some);
                    [None]
                        .into_iter()
                        .chain(numbered)
                        .filter(|&index| source.path(index).exists())
                        .collect()
                }
            };
        Ok(source)
    }

    pub fn name(&self) -> String {
        let whole = self.folder.canonicalize().unwrap_or_else(|_| self.folder.clone());
        whole.file_name().unwrap_or(whole.as_os_str()).to_string_lossy().into_owned()
    }

    pub fn is_finished(&self) -> bool {
        self.summary.is_some()
    }

    pub fn acceptance(&self) -> Option<f64> {
        self.summary.as_ref()?["acceptance"].as_f64()
    }

    /// Those that the run gave, or would give before it starts.
    pub fn warnings(&self, is_sample: bool) -> Vec<String> {
        let Some(summary) = &self.summary else {
            let unfinished =
                "the run has not finished, so these results are from its frames so far".to_owned();
            let early =
                if is_sample { self.model.sample_warnings() } else { self.model.run_warnings() };
            return [vec![unfinished], early].concat();
        };
        let given = summary["warnings"].as_array().into_iter().flatten();
        given.filter_map(|warning| warning.as_str().map(str::to_owned)).collect()
    }

    pub fn survey(&self, skip: f64) -> Result<Survey, Error> {
        let bodies = &self.model.suspension().bodies;
        let domain = self.model.suspension().boundaries();
        let mut survey = Survey {
            replicas: Vec::new(),
            is_sample: false,
            frames: 0,
            interval: 0.0,
            times: [f64::INFINITY, 0.0],
            heights: vec![
                [0.0, domain.box_size().map_or(1.0, |size| size[1])];
                bodies.groups().count()
            ],
            last_poses: Vec::new(),
        };
        for &index in &self.replicas {
            let mut replica = Replica { index, frames: 0, counted: 0 };
            self.read(index, u64::MAX, |snapshot| {
                let frame = &snapshot.frame;
                replica.frames += 1;
                survey.is_sample = frame.log.is_none();
                survey.times[1] = survey.times[1].max(frame.time);
                if snapshot.index == 1 {
                    survey.interval = frame.time;
                }
                if survey.replicas.is_empty() {
                    survey.last_poses.clone_from(&frame.poses);
                }
                if !snapshot.is_skipped(skip) {
                    replica.counted += 1;
                    survey.times[0] = survey.times[0].min(frame.time);
                    for (body, pose) in snapshot.poses.iter().enumerate() {
                        let [low, high] = &mut survey.heights[bodies.group_of(body)];
                        let height =
                            domain.walls(pose.position).next().map_or(0.0, |(height, _)| height);
                        (*low, *high) = (low.min(height), high.max(height));
                    }
                }
            })?;
            survey.frames = survey.frames.max(replica.frames);
            survey.replicas.extend((replica.frames > 0).then_some(replica));
        }
        let problem = if survey.frames == 0 {
            "the run has written no frame; if it is still preparing, try again later".to_owned()
        } else if !(0.0..).contains(&skip) || survey.times[0].is_infinite() {
            format!(
                "cannot skip to the time {skip}; give --skip, or --skip-against for an overlay, a time from 0 to that of the last frame, {}",
                figure(survey.times[1])
            )
        } else {
            return Ok(survey);
        };
        Err(bad_input(&self.folder, problem).into())
    }

    /// Calls `visit` with each of a replica's first frames.
    pub fn read(
        &self,
        replica: Option<u64>,
        frames: u64,
        mut visit: impl FnMut(&Snapshot),
    ) -> Result<(), Error> {
        let suspension = self.model.suspension();
        let mut file = FrameFile::open(self.path(replica), suspension.bodies.count())?;
        for index in 0..frames.min(file.frames()) {
            let frame = file.frame(index)?;
            let pose = |&pose: &[f64; 7]| {
                let pose = Pose::from_array(pose)?;
                let position = pose.position / suspension.units.length;
                (position.norm() < 1e15).then_some(Pose::new(position, pose.orientation))
            };
            let poses = frame.poses.iter().map(pose).collect::<Option<_>>();
            let poses = poses.ok_or_else(|| file.damaged(index))?;
            visit(&Snapshot { index, frame, poses });
        }
        Ok(())
    }

    fn path(&self, replica: Option<u64>) -> PathBuf {
        self.folder.join(trajectory_name(replica))
    }
}
