//! The first reading of a run's frames, which checks their times and finds the ranges for the bins.

use std::ops::Range;

use multiblob_analysis::Mean;
use multiblob_lie::Pose;
use multiblob_model::{Suspension, figure};

use crate::error::{Error, bad_input};
use crate::source::{Source, Trajectory};
use crate::timeline::Timeline;

/// The least range of heights where there is no second wall, in blob radii.
const MIN_HEIGHT_RANGE: f64 = 1.0;

/// The findings of the first reading. A frame counts if it comes after the transient.
pub struct Survey {
    /// For each of the source's trajectories, the numbers of the frames that count.
    pub counted: Vec<Range<u64>>,
    pub timeline: Timeline,
    /// For each group, the lowest and highest height over the lower wall, in blob radii. The range holds the group's
    /// tracking points in the frames that count, and the whole of any channel. A tracking point can lie beyond a wall.
    pub heights: Vec<[f64; 2]>,
    /// For each group, the height that a body's centroid gains from a replica's first frame that counts to its last, in
    /// blob radii. It has no samples without a wall.
    pub rises: Vec<Mean>,
    /// The poses in the first replica's last frame, in the scenario's units.
    pub last_poses: Vec<[f64; 7]>,
}

impl Survey {
    /// Reads every frame, and calls `on_frame` after each. Fails if no frame counts, or if their times are not in order.
    pub fn read(source: &Source, on_frame: &dyn Fn()) -> Result<Self, Error> {
        let suspension = source.model.suspension();
        let groups = suspension.groups.len();
        let top = suspension.boundaries().channel().map_or(MIN_HEIGHT_RANGE, |(_, width)| width);
        let mut survey = Self {
            counted: Vec::new(),
            timeline: Timeline::new(source.run_settings()?.map(|run| run.dt)),
            heights: vec![[0.0, top]; groups],
            rises: vec![Mean::default(); groups],
            last_poses: Vec::new(),
        };
        for trajectory in &source.trajectories {
            survey.read_replica(source, trajectory, on_frame)?;
        }
        match survey.problem(source.skip) {
            Some(problem) => Err(bad_input(&source.folder, problem).into()),
            None => Ok(survey),
        }
    }

    /// The number of frames that count, over all replicas.
    pub fn counted_frames(&self) -> u64 {
        self.counted.iter().map(|frames| frames.end - frames.start).sum()
    }

    /// The mean number of intervals between the frames that count, over the replicas that have any such interval.
    pub fn mean_intervals(&self) -> f64 {
        let frames = self.counted.iter().map(|frames| frames.end - frames.start);
        frames.filter(|&frames| frames > 1).map(|frames| (frames - 1) as f64).collect::<Mean>().mean
    }

    fn read_replica(
        &mut self,
        source: &Source,
        trajectory: &Trajectory,
        on_frame: &dyn Fn(),
    ) -> Result<(), Error> {
        let suspension = source.model.suspension();
        let mut skipped = 0;
        let mut first_counted: Option<Vec<Pose>> = None;
        source.read(trajectory, 0..trajectory.frames, |snapshot| {
            self.timeline.push(snapshot)?;
            let is_last = snapshot.index + 1 == trajectory.frames;
            if is_last && self.counted.is_empty() {
                self.last_poses.clone_from(&snapshot.frame.poses);
            }
            if snapshot.counts {
                self.widen_heights(&snapshot.poses, suspension);
                if let Some(first) = first_counted.as_ref().filter(|_| is_last) {
                    self.add_rises(first, &snapshot.poses, suspension);
                }
                first_counted.get_or_insert_with(|| snapshot.poses.clone());
            } else {
                skipped += 1;
            }
            on_frame();
            Ok(())
        })?;
        self.counted.push(skipped..trajectory.frames);
        Ok(())
    }

    /// Widens the ranges of heights to hold these poses.
    fn widen_heights(&mut self, poses: &[Pose], suspension: &Suspension) {
        let boundaries = suspension.boundaries();
        for (body, pose) in poses.iter().enumerate() {
            if let Some(height) = boundaries.height(pose.position) {
                let [lowest, highest] = &mut self.heights[suspension.bodies.group_of(body)];
                *lowest = lowest.min(height);
                *highest = highest.max(height);
            }
        }
    }

    /// Adds each body's rise from the `first` poses to the `last`.
    fn add_rises(&mut self, first: &[Pose], last: &[Pose], suspension: &Suspension) {
        let Some(normal) = suspension.boundaries().wall_axis() else { return };
        for (body, (&first, &last)) in first.iter().zip(last).enumerate() {
            let height =
                |pose| normal.of(suspension.bodies.shape(body).centroid_pose(pose).position);
            self.rises[suspension.bodies.group_of(body)].push(height(last) - height(first));
        }
    }

    /// The reason why the frames cannot be analysed from the time `skip`, if there is one.
    fn problem(&self, skip: f64) -> Option<String> {
        if self.counted.is_empty() {
            Some("the run has written no frame; if it is still preparing, try again later".into())
        } else if skip.is_nan() || skip < 0.0 || self.counted_frames() == 0 {
            Some(format!(
                "cannot skip to the time {skip}; give --skip, or --skip-against for an overlay, a \
                 time from 0 to that of the last frame, {}",
                figure(self.timeline.end)
            ))
        } else {
            None
        }
    }
}
