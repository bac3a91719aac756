//! The first reading of a run's frames, which counts them and finds the ranges for the bins.

use multiblob_model::{Suspension, figure};

use crate::error::{Error, bad_input};
use crate::source::{Snapshot, Source};

/// The least range of heights where there is no second wall, in blob radii.
const MIN_HEIGHT_RANGE: f64 = 1.0;

/// The findings of the first reading. The second reading stops at the same frames, though the run may have gone on.
///
/// A frame counts if it comes after the transient. Times are in the scenario's unit, or in sweeps for a sample.
pub struct Survey {
    /// The replicas that have at least one frame.
    pub replicas: Vec<Replica>,
    /// Whether the frames are Monte Carlo samples.
    pub is_sample: bool,
    /// The number of frames of the longest replica.
    pub frames: u64,
    /// The time from one frame to the next.
    pub interval: f64,
    /// The time of the first frame that counts, and of the last.
    pub times: [f64; 2],
    /// For each group, the lowest and highest height over the lower wall, in blob radii. The range holds the group's
    /// tracking points in the frames that count, and the whole of any channel. A tracking point can lie beyond a wall.
    pub heights: Vec<[f64; 2]>,
    /// The poses in the first replica's last frame, in the scenario's units.
    pub last_poses: Vec<[f64; 7]>,
}

/// The frames of one replica.
pub struct Replica {
    /// The replica's number, or `None` if it is the only one.
    pub index: Option<u64>,
    /// The number of frames, with the transient.
    pub frames: u64,
    /// The number of frames after the transient.
    pub counted: u64,
}

impl Survey {
    /// Reads every frame, with a transient that ends at the time `skip`. Fails if no frame counts.
    pub fn read(source: &Source, skip: f64) -> Result<Self, Error> {
        let suspension = source.model.suspension();
        let mut survey = Self::empty(suspension);
        for &index in &source.replicas {
            let mut replica = Replica { index, frames: 0, counted: 0 };
            source.read(index, u64::MAX, |snapshot| {
                replica.frames += 1;
                survey.note_frame(snapshot);
                if !snapshot.is_skipped(skip) {
                    replica.counted += 1;
                    survey.note_counted_frame(snapshot, suspension);
                }
            })?;
            survey.frames = survey.frames.max(replica.frames);
            if replica.frames > 0 {
                survey.replicas.push(replica);
            }
        }
        match survey.problem(skip) {
            Some(problem) => Err(bad_input(&source.folder, problem).into()),
            None => Ok(survey),
        }
    }

    fn empty(suspension: &Suspension) -> Self {
        let top = suspension.boundaries().channel().map_or(MIN_HEIGHT_RANGE, |(_, width)| width);
        Self {
            replicas: Vec::new(),
            is_sample: false,
            frames: 0,
            interval: 0.0,
            times: [f64::INFINITY, 0.0],
            heights: vec![[0.0, top]; suspension.bodies.groups().count()],
            last_poses: Vec::new(),
        }
    }

    /// Takes in what any frame tells, whether or not it counts.
    fn note_frame(&mut self, snapshot: &Snapshot) {
        let frame = &snapshot.frame;
        self.is_sample = frame.log.is_none();
        self.times[1] = self.times[1].max(frame.time);
        if snapshot.index == 1 {
            self.interval = frame.time;
        }
        let is_first_replica = self.replicas.is_empty();
        if is_first_replica {
            self.last_poses.clone_from(&frame.poses);
        }
    }

    /// Widens the ranges of times and heights to hold a frame that counts.
    fn note_counted_frame(&mut self, snapshot: &Snapshot, suspension: &Suspension) {
        self.times[0] = self.times[0].min(snapshot.frame.time);
        let boundaries = suspension.boundaries();
        for (body, pose) in snapshot.poses.iter().enumerate() {
            if let Some(height) = boundaries.height(pose.position) {
                let [lowest, highest] = &mut self.heights[suspension.bodies.group_of(body)];
                *lowest = lowest.min(height);
                *highest = highest.max(height);
            }
        }
    }

    /// The reason why the frames cannot be analysed from the time `skip`, if there is one.
    fn problem(&self, skip: f64) -> Option<String> {
        let [first_time, last_time] = self.times;
        if self.frames == 0 {
            Some("the run has written no frame; if it is still preparing, try again later".into())
        } else if skip.is_nan() || skip < 0.0 || first_time.is_infinite() {
            Some(format!(
                "cannot skip to the time {skip}; give --skip, or --skip-against for an overlay, a \
                 time from 0 to that of the last frame, {}",
                figure(last_time)
            ))
        } else {
            None
        }
    }
}
