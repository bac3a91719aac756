//! One replica's trajectory and checkpoint.
//!
//! Frames reach the disk before the checkpoint that counts them. A resumed replica drops any later frames, and
//! computes them again.

use std::path::PathBuf;
use std::time::Instant;

use multiblob_formats::{Frame, TrajectoryWriter, checkpoint};
use multiblob_rigid::Configuration;

use super::folder::Folder;
use super::owner::TRUSTED_FOR;
use crate::{Error, Scenario};

/// The files of one replica. If ranks share the replica, all count its frames, and the first writes them.
pub struct Files<'a> {
    scenario: &'a Scenario,
    folder: &'a Folder,
    /// When the folder was last seen to be this job's.
    confirmed_at: Option<Instant>,
    /// The identity of the run, as in its plan.
    run: u64,
    replica: u64,
    trajectory_path: PathBuf,
    checkpoint_path: PathBuf,
    /// The open trajectory, on the rank that writes and from the first frame on.
    trajectory: Option<TrajectoryWriter>,
    frames: u64,
    /// The checksum of the last frame.
    last_frame: u32,
}

impl<'a> Files<'a> {
    /// The files of one of a run's `replicas`, before its first frame.
    pub fn new(
        scenario: &'a Scenario,
        folder: &'a Folder,
        run: u64,
        replica: u64,
        replicas: u64,
    ) -> Self {
        Self {
            scenario,
            folder,
            confirmed_at: None,
            run,
            replica,
            trajectory_path: folder.trajectory(replica, replicas),
            checkpoint_path: folder.checkpoint(replica),
            trajectory: None,
            frames: 0,
            last_frame: 0,
        }
    }

    /// The number of frames so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Goes on after the frames that a checkpoint counts.
    pub fn resume<State>(&mut self, saved: &checkpoint::Replica<State>) -> Result<(), Error> {
        self.frames = saved.frames;
        self.last_frame = saved.last_frame;
        if self.frames > 0 && self.is_writer() {
            self.confirm_owner()?;
            let suspension = self.scenario.suspension();
            let path = &self.trajectory_path;
            let reopened = TrajectoryWriter::resume(
                path,
                &suspension.body_types(),
                suspension.domain.extents(),
                self.frames,
            );
            self.trajectory = Some(reopened.map_err(Error::writing(path))?);
        }
        Ok(())
    }

    /// Adds the frame of the configuration `x`. The first one makes the trajectory.
    pub fn append(&mut self, frame: &Frame, x: &Configuration) -> Result<(), Error> {
        self.frames += 1;
        self.last_frame = frame.checksum();
        if !self.is_writer() {
            return Ok(());
        }
        self.confirm_owner()?;
        let path = &self.trajectory_path;
        if let Some(trajectory) = &mut self.trajectory {
            return trajectory.append(frame).map_err(Error::writing(path));
        }
        let suspension = self.scenario.suspension();
        let created = TrajectoryWriter::create(
            path,
            &suspension.body_types(),
            suspension.domain.extents(),
            self.scenario.model().origin(x),
            frame,
        );
        self.trajectory = Some(created.map_err(Error::writing(path))?);
        Ok(())
    }

    /// Writes a checkpoint of `state`, after `done` steps and sweeps and this many `seconds` of the run.
    pub fn save(
        &mut self,
        done: u64,
        seconds: f64,
        state: impl checkpoint::State,
    ) -> Result<(), Error> {
        if !self.is_writer() {
            return Ok(());
        }
        self.confirm_owner()?;
        if let Some(trajectory) = &mut self.trajectory {
            trajectory.flush().map_err(Error::writing(&self.trajectory_path))?;
        }
        // The flush may have taken long.
        self.confirm_owner()?;
        let Self { run, replica, frames, last_frame, .. } = *self;
        let saved = checkpoint::Replica { run, replica, done, frames, last_frame, seconds, state };
        checkpoint::write(&self.checkpoint_path, &saved)
            .map_err(Error::writing(&self.checkpoint_path))
    }

    /// Fails if another process has taken the folder over. It looks at the folder only a few times a second, so it may be
    /// called at every step.
    pub fn confirm_owner(&mut self) -> Result<(), Error> {
        if !self.is_writer() || self.confirmed_at.is_some_and(|then| then.elapsed() < TRUSTED_FOR) {
            return Ok(());
        }
        let now = Instant::now();
        self.folder.confirm_owner()?;
        self.confirmed_at = Some(now);
        Ok(())
    }

    fn is_writer(&self) -> bool {
        self.scenario.ranks().rank() == 0
    }
}
