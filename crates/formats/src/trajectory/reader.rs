//! Reads the exact state back from a trajectory.

use std::io;
use std::path::{Path, PathBuf};

use super::chunks;
use super::frame::{Frame, StepLog};
use crate::gsd::{self, FramePattern};

/// What lets frames be found in a file that has lost its index.
const PATTERN: FramePattern =
    FramePattern { first_only: chunks::FIRST_ONLY, rising: chunks::STEP, constant: chunks::COUNT };

/// A reader of the exact state in a trajectory, one frame at a time.
pub struct TrajectoryReader {
    path: PathBuf,
    pub(super) container: gsd::Reader,
    /// The frame that the iterator gives next.
    next: u64,
}

impl TrajectoryReader {
    /// Opens the file, with the whole frames that it has now. A run may be writing the next. A file that is cut short
    /// is an error only if it has no whole frame.
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { path: path.to_owned(), container: gsd::Reader::open(path, &PATTERN)?, next: 0 })
    }

    /// The number of whole frames.
    pub fn frames(&self) -> u64 {
        self.container.frames()
    }

    /// The warning that the file is cut short, if it is. It names the file.
    pub fn warning(&self) -> Option<String> {
        self.container.is_cut_short().then(|| {
            format!(
                "{} is cut short, so only its whole frames are read, which are 0 to {}",
                self.path.display(),
                self.frames() - 1
            )
        })
    }

    /// The index of the frame `number`, which counts from the end if it is negative. If there is no
    /// such frame, the error is a message for the user.
    pub fn index_of(&self, number: i64) -> Result<u64, String> {
        let frames = self.frames();
        let index = u64::try_from(number).ok().or(frames.checked_add_signed(number));
        index.filter(|&index| index < frames).ok_or_else(|| {
            format!(
                "there is no frame {number} among the trajectory's {frames}; count from 0 for the \
                 first, or from -1 for the last"
            )
        })
    }

    /// The seed of the run.
    pub fn seed(&mut self) -> io::Result<u64> {
        self.scalar(0, chunks::SEED)
    }

    /// The number of bodies of each type.
    pub(crate) fn group_sizes(&mut self) -> io::Result<Vec<usize>> {
        Ok(self
            .container
            .chunk::<u32, 1>(0, chunks::TYPE_ID)?
            .chunk_by(PartialEq::eq)
            .map(<[_]>::len)
            .collect())
    }

    fn scalar<T: gsd::Element>(&mut self, frame: u64, name: &str) -> io::Result<T> {
        Ok(self.container.chunk::<T, 1>(frame, name)?[0][0])
    }

    fn optional_scalar<T: gsd::Element>(
        &mut self,
        frame: u64,
        name: &str,
    ) -> io::Result<Option<T>> {
        self.container.has_chunk(frame, name).then(|| self.scalar(frame, name)).transpose()
    }

    /// The rows of a chunk of the HOOMD schema. The `gsd` package leaves out a chunk that is as in frame 0, and one
    /// that has its default value, for which this gives `None`.
    fn inherited<T: gsd::Element, const COLUMNS: usize>(
        &mut self,
        frame: u64,
        name: &str,
    ) -> io::Result<Option<Vec<[T; COLUMNS]>>> {
        let holder = [frame, 0].into_iter().find(|&frame| self.container.has_chunk(frame, name));
        holder.map(|frame| self.container.chunk(frame, name)).transpose()
    }

    /// Reads one frame. A frame with a zero quaternion, or a number that is not finite, is an
    /// error.
    pub fn frame(&mut self, frame: u64) -> io::Result<Frame> {
        let positions = self.container.chunk::<f64, 3>(frame, chunks::EXACT_POSITION)?;
        let orientations = self.container.chunk::<f64, 4>(frame, chunks::EXACT_ORIENTATION)?;
        let damaged = || gsd::invalid(&format!("frame {frame} is damaged"));
        if positions.len() != orientations.len() || orientations.contains(&[0.0; 4]) {
            return Err(damaged());
        }
        let log = match self.optional_scalar(frame, chunks::HALVED_STEPS)? {
            None => None,
            Some(halved_steps) => Some(StepLog {
                halved_steps,
                iterations_per_step: self.scalar(frame, chunks::ITERATIONS)?,
                nu_sd: self.optional_scalar(frame, chunks::NU_SD)?,
                flow_amplitude: self.optional_scalar(frame, chunks::FLOW_AMPLITUDE)?,
            }),
        };
        let found = Frame {
            step: self.inherited::<u64, 1>(frame, chunks::STEP)?.map_or(0, |rows| rows[0][0]),
            time: self.scalar(frame, chunks::TIME)?,
            log,
            poses: positions
                .into_iter()
                .zip(orientations)
                .map(|([x, y, z], [w, i, j, k])| [x, y, z, w, i, j, k])
                .collect(),
        };
        if found.is_finite() { Ok(found) } else { Err(damaged()) }
    }
}

impl Iterator for TrajectoryReader {
    type Item = io::Result<Frame>;

    fn next(&mut self) -> Option<Self::Item> {
        let frame = self.next;
        self.next += 1;
        (frame < self.frames()).then(|| self.frame(frame))
    }
}
