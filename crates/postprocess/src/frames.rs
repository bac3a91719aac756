//! A run's scenario and trajectories, read back from its folder and checked against each other.

use std::io;
use std::path::{Path, PathBuf};

use multiblob_formats::folder::SCENARIO;
use multiblob_formats::{BodyType, Frame, InputError, TrajectoryReader};
use multiblob_model::{Model, Suspension};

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
    /// The scenario's groups, which the frames' types must not contradict.
    types: Vec<BodyType>,
    /// Whether the types that frames take from frame 0 have been compared with the scenario's.
    has_checked_first_types: bool,
}

impl FrameFile {
    /// Opens the trajectory at `path`, of a run of this suspension.
    pub fn open(path: PathBuf, suspension: &Suspension) -> Result<Self, InputError> {
        let reader = TrajectoryReader::open(&path).map_err(|cause| unreadable(&path, cause))?;
        let bodies = suspension.bodies.count();
        let types = suspension.body_types();
        Ok(Self { path, reader, bodies, types, has_checked_first_types: false })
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
        let has_own_types = self.reader.has_own_types(index);
        if has_own_types || !self.has_checked_first_types {
            self.check_types(index, &frame)?;
            self.has_checked_first_types |= index == 0 || !has_own_types;
        }
        Ok(frame)
    }

    /// The warning that the `frame` that was read at `index` lacks an edit that was made for viewers, if it does.
    pub fn edit_warning(
        &mut self,
        index: u64,
        frame: &Frame,
    ) -> Result<Option<String>, InputError> {
        let edit = self.reader.viewer_edit(index, frame);
        Ok(edit.map_err(|cause| unreadable(&self.path, cause))?.map(|edit| {
            format!(
                "{} was edited: in frame {index}, {edit}. Only the chunks under log/ are read, so \
                 make any edit there",
                self.path.display()
            )
        }))
    }

    /// Refuses a frame in which a group has other bodies than in the scenario, as after either has been reordered.
    fn check_types(&mut self, index: u64, frame: &Frame) -> Result<(), InputError> {
        let misplaced = self.reader.misplaced_type(index, frame, &self.types);
        let Some(name) = misplaced.map_err(|cause| unreadable(&self.path, cause))? else {
            return Ok(());
        };
        Err(self.error(format!(
            "`{name}` has other bodies in frame {index} than in {SCENARIO}; restore the order of \
             the groups and the bodies that the run wrote"
        )))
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
