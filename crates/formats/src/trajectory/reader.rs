//! Reads the exact state back from a trajectory.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use super::chunks;
use super::frame::{BodyType, Frame, StepLog};
use super::groups::StoredGroup;
use super::origin::{Ancestry, Bond};
use super::shown::Shown;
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

    /// Fails unless a run can add frames. It cannot if the file has lost its index, or another program has rewritten it.
    pub fn check_resumable(&self) -> io::Result<()> {
        self.container.own_index_location().map(drop)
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

    /// How the frame of this `index` was edited in the chunks that viewers show, if it was. The `frame` that was
    /// read there lacks such an edit.
    pub fn viewer_edit(&mut self, index: u64, frame: &Frame) -> io::Result<Option<String>> {
        let shown = Shown::read(&mut self.container, index, frame.poses.len())?;
        Ok(shown.and_then(|shown| shown.edit(&frame.poses)))
    }

    /// Whether the frame of this `index` gives the bodies' types itself. Most frames have those of frame 0.
    pub fn has_own_types(&self, index: u64) -> bool {
        [chunks::TYPES, chunks::TYPE_ID].iter().any(|name| self.container.has_chunk(index, name))
    }

    /// The name of a type that has other bodies in the `frame` that was read at `index` than it has in `types`, if
    /// there is such a type. A name that only one of the two has tells nothing.
    pub fn misplaced_type(
        &mut self,
        index: u64,
        frame: &Frame,
        types: &[BodyType],
    ) -> io::Result<Option<String>> {
        let mut members = HashMap::new();
        let mut first = 0;
        for group in types {
            members.insert(&group.name, first..first + group.count);
            first += group.count;
        }
        let is_misplaced = |group: &StoredGroup| {
            let expected = members.get(&group.name).cloned();
            expected.is_some_and(|expected| !expected.eq(group.members.iter().copied()))
        };
        Ok(self.groups(index, frame)?.into_iter().find(is_misplaced).map(|group| group.name))
    }

    /// The run's period or width along each axis that had one, to single precision. `frame` was read at `index`.
    pub(crate) fn extents(&mut self, index: u64, frame: &Frame) -> io::Result<[Option<f64>; 3]> {
        let shown = Shown::read(&mut self.container, index, frame.poses.len())?;
        Ok(shown.map_or([None; 3], |shown| shown.extents(&frame.poses)))
    }

    /// The groups of the `frame` that was read at `index`.
    pub(crate) fn groups(&mut self, index: u64, frame: &Frame) -> io::Result<Vec<StoredGroup>> {
        StoredGroup::read_all(&mut self.container, index, frame.poses.len())
    }

    /// The ancestry of a run that starts from a `frame` of this file.
    ///
    /// A file of an earlier release records only its own seed, and one that the `gsd` package has rewritten not even
    /// that. The frame's checksum then serves as a salt.
    pub(crate) fn ancestry(&mut self, frame: &Frame) -> io::Result<Ancestry> {
        let Some(salt) = self.optional_scalar(0, chunks::SALT)? else {
            return Ok(Ancestry {
                seeds: self.seeds(chunks::SEED)?,
                salt: frame.checksum().max(1),
            });
        };
        Ok(Ancestry { seeds: self.seeds(chunks::USED_SEEDS)?, salt })
    }

    /// The springs that the run had in a box. It is `None` if the file does not tell, as for an earlier release.
    pub(crate) fn bonds(&mut self) -> io::Result<Option<Vec<Bond>>> {
        let Some(numbers) = self.container.inherited::<f64, 1>(0, chunks::SPRING_SHIFTS)? else {
            return Ok(self.container.has_chunk(0, chunks::SALT).then(Vec::new));
        };
        let numbers = numbers.as_flattened();
        let (rows, rest) = numbers.as_chunks();
        if !rest.is_empty() || !numbers.iter().all(|number| number.is_finite()) {
            return Err(gsd::invalid(&format!("its chunk {} is damaged", chunks::SPRING_SHIFTS)));
        }
        let bond = |&[first, second, x, y, z]: &[f64; 5]| Bond {
            bodies: [first as usize, second as usize],
            shift: [x, y, z],
        };
        Ok(Some(rows.iter().map(bond).collect()))
    }

    /// The seeds in a chunk of frame 0, which may be absent.
    fn seeds(&mut self, name: &str) -> io::Result<Vec<u64>> {
        let seeds = self.container.inherited::<u64, 1>(0, name)?.unwrap_or_default();
        if seeds.iter().any(|&[seed]| i64::try_from(seed).is_err()) {
            return Err(gsd::invalid(&format!("its chunk {name} is damaged")));
        }
        Ok(seeds.into_flattened())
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
            step: self
                .container
                .inherited::<u64, 1>(frame, chunks::STEP)?
                .map_or(0, |rows| rows[0][0]),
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
