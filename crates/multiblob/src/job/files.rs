//! Frames reach the disk before the checkpoint that counts them. A resumed replica drops any later ones,
//! and finds them again.

use multiblob_formats::{Frame, TrajectoryWriter, checkpoint};

use super::plan::Saved;
use super::recording::Recording;
use crate::Error;

/// One replica's trajectory and checkpoint. Of the ranks that share it, all count its frames, and the first writes.
pub struct Files<'a> {
    recording: &'a Recording<'a>,
    index: u64,
    trajectory: Option<TrajectoryWriter>,
    pub frames: u64,
    last_frame: u32,
}

impl<'a> Files<'a> {
    pub fn new(recording: &'a Recording, index: u64) -> Self {
        Self { recording, index, trajectory: None, frames: 0, last_frame: 0 }
    }

    fn writes(&self) -> bool {
        self.recording.scenario.model().ranks.rank() == 0
    }

    pub fn resume<State>(&mut self, saved: &Saved<State>) -> Result<(), Error> {
        (self.frames, self.last_frame) = (saved.frames, saved.last_frame);
        if self.frames > 0 && self.writes() {
            let model = self.recording.scenario.model();
            let reopened = TrajectoryWriter::resume(
                &self.path(),
                &model.body_types(),
                model.box_size(),
                self.frames,
            );
            self.trajectory = Some(reopened.map_err(|cause| self.failure(cause))?);
        }
        Ok(())
    }

    pub fn append(&mut self, frame: &Frame) -> Result<(), Error> {
        let model = self.recording.scenario.model();
        let writes = self.writes();
        let outcome = match &mut self.trajectory {
            _ if !writes => Ok(()),
            Some(trajectory) => trajectory.append(frame),
            None => TrajectoryWriter::create(
                &self.path(),
                &model.body_types(),
                model.box_size(),
                model.seed,
                frame,
            )
            .map(|created| self.trajectory = Some(created)),
        };
        (self.frames, self.last_frame) = (self.frames + 1, frame.checksum());
        outcome.map_err(|cause| self.failure(cause))
    }

    pub fn save(&mut self, done: u64, state: impl checkpoint::State) -> Result<(), Error> {
        if !self.writes() {
            return Ok(());
        }
        self.trajectory
            .as_mut()
            .map(TrajectoryWriter::flush)
            .transpose()
            .map_err(|cause| self.failure(cause))?;
        let Self { recording, index, frames, last_frame, .. } = *self;
        let saved = Saved {
            run: recording.run,
            replica: index,
            done,
            frames,
            last_frame,
            seconds: recording.seconds(),
            state,
        };
        let path = recording.folder.checkpoint(index);
        checkpoint::write(&path, &saved).map_err(Error::writing(&path))
    }

    fn path(&self) -> std::path::PathBuf {
        self.recording.folder.trajectory(self.index, self.recording.schedule.replicas)
    }

    fn failure(&self, cause: std::io::Error) -> Error {
        Error::writing(&self.path())(cause)
    }
}
