//! A run's scenario and trajectories, read back from its folder and checked against each other.

use std::io;
use std::path::{Path, PathBuf};

use multiblob_formats::folder::SCENARIO;
use multiblob_formats::{Frame, InputError, TrajectoryReader};
use multiblob_model::Model;

use crate::error::bad_input;

/// The model of the run in `folder`.
pub fn model_in(folder: &Path) -> Result<Model, InputError> {
    let path = folder.join(SCENARIO);
    if !path.is_file() {
        let message = format!(
            "there is no {SCENARIO} here; give the folder that was --out for `run` or `sample`"
        );
        return Err(bad_input(folder, message));
    }
    Model::load(&path, &[])
}

/// One replica's trajectory, with the frames that it had when it was opened.
pub struct FrameFile {
    path: PathBuf,
    reader: TrajectoryReader,
    /// The number of bodies that each frame must have.
    bodies: usize,
}

impl FrameFile {
    /// Opens the trajectory at `path`, of a run with this many bodies.
    pub fn open(path: PathBuf, bodies: usize) -> Result<Self, InputError> {
        let reader = TrajectoryReader::open(&path).map_err(|cause| unreadable(&path, cause))?;
        Ok(Self { path, reader, bodies })
    }

    /// The number of frames.
    pub fn frames(&self) -> u64 {
        self.reader.frames()
    }

    /// The warning that the file is cut short, if it is.
    pub fn warning(&self) -> Option<String> {
        self.reader.warning()
    }

    /// The index of the frame of this number, which counts from the end if it is negative.
    pub fn index_of(&self, number: i64) -> Result<u64, InputError> {
        self.reader.index_of(number).map_err(|problem| self.error(problem))
    }

    /// Reads one frame.
    pub fn frame(&mut self, index: u64) -> Result<Frame, InputError> {
        let frame = self.reader.frame(index).map_err(|cause| unreadable(&self.path, cause))?;
        if frame.poses.len() != self.bodies {
            return Err(self.error(format!(
                "frame {index} has {} bodies, but {SCENARIO} has {}; restore the scenario that the run wrote",
                frame.poses.len(), self.bodies
            )));
        }
        Ok(frame)
    }

    /// An error that points to this file.
    pub fn error(&self, message: String) -> InputError {
        bad_input(&self.path, message)
    }

    /// The error for a frame whose numbers no run could have written.
    pub(crate) fn damaged(&self, index: u64) -> InputError {
        unreadable(&self.path, io::Error::other(format!("frame {index} is damaged")))
    }
}

fn unreadable(path: &Path, cause: io::Error) -> InputError {
    bad_input(
        path,
        format!("cannot read this trajectory: {cause}; restore the file, or repeat the run"),
    )
}
