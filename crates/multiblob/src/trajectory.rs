//! One replica's frames, read from a run's folder, and written for other programs.

use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use multiblob_formats::{
    Frame, InputError, Place, TrajectoryReader, export, unknown_name, write_atomically,
};

use crate::job::folder::{SCENARIO, trajectory_name};
use crate::{Error, Scenario};

/// A text format for [`Trajectory::export`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// For each frame, the number of bodies and then their poses.
    Clones,
    /// A row for each body of each frame.
    Csv,
    /// Extended XYZ, with a row for each blob.
    Xyz,
}

/// The frames that a replica has written so far, or a part of them.
pub struct Trajectory {
    path: PathBuf,
    scenario: Scenario,
    reader: TrajectoryReader,
    frames: Range<u64>,
    groups: Range<usize>,
}

impl Trajectory {
    /// Opens a replica of the run in `folder`. `None` stands for the only one.
    pub fn open(folder: impl AsRef<Path>, replica: Option<u64>) -> Result<Self, Error> {
        let (folder, scenario) = (folder.as_ref(), scenario_in(folder.as_ref())?);
        let only = folder.join(trajectory_name(None));
        if replica.is_none() && !only.exists() && folder.join(trajectory_name(Some(0))).exists() {
            return Err(Place::new(folder.display())
                .error("this run has several replicas; choose one, as with --replica 0")
                .into());
        }
        let is_only = replica == Some(0) && only.exists();
        let path = if is_only { only } else { folder.join(trajectory_name(replica)) };
        let reader = TrajectoryReader::open(&path).map_err(|cause| unreadable(&path, cause))?;
        Ok(Self {
            frames: 0..reader.frames(),
            groups: 0..scenario.model().file.bodies.len(),
            path,
            scenario,
            reader,
        })
    }

    /// Keeps one frame, counted from 0, or from -1 for the last.
    pub fn only_frame(self, number: i64) -> Result<Self, Error> {
        let index = self
            .reader
            .index_of(number)
            .map_err(|problem| Place::new(self.path.display()).error(problem))?;
        Ok(Self { frames: index..index + 1, ..self })
    }

    /// Keeps the bodies of one group, which then count from 0.
    pub fn only_group(self, name: &str) -> Result<Self, Error> {
        let names = self.scenario.model().file.bodies.iter().map(|group| &group.name[..]);
        let unknown =
            || Place::new(self.path.display()).error(unknown_name("group", name, names.clone()));
        let index = names.clone().position(|known| known == name).ok_or_else(unknown)?;
        Ok(Self { groups: index..index + 1, ..self })
    }

    /// Reads each frame's time, and each body's `[x, y, z, q0, q1, q2, q3]` in it.
    pub fn frames(&mut self) -> impl ExactSizeIterator<Item = Result<(f64, Vec<[f64; 7]>), Error>> {
        (self.frames.start as usize..self.frames.end as usize)
            .map(|index| Ok(self.frame(index as u64).map(|frame| (frame.time, frame.poses))?))
    }

    /// Writes the frames, in place of any file at `path`. Positions are not wrapped into a box.
    pub fn export(&mut self, format: ExportFormat, path: impl AsRef<Path>) -> Result<(), Error> {
        let model = self.scenario.model();
        let types = &model.body_types()[self.groups.clone()];
        let cell = model.box_size().map(|size| {
            (size, model.interactions.boundaries.periods().map(|period| period.is_some()))
        });
        let fill = |file: &mut dyn Write| {
            if format == ExportFormat::Csv {
                writeln!(file, "{}", export::CSV_HEADER)?;
            }
            self.frames.clone().try_for_each(|index| {
                let frame = self.frame(index).map_err(io::Error::other)?;
                match format {
                    ExportFormat::Clones => export::clones(file, &frame.poses),
                    ExportFormat::Csv => export::csv_rows(file, types, &frame),
                    ExportFormat::Xyz => export::extended_xyz(file, types, &frame, cell),
                }
            })
        };
        write_atomically(path.as_ref(), fill).map_err(|cause| {
            cause.downcast::<InputError>().map_or_else(Error::writing(path.as_ref()), Error::from)
        })
    }

    fn frame(&mut self, index: u64) -> Result<Frame, InputError> {
        let frame = self.reader.frame(index).map_err(|cause| unreadable(&self.path, cause))?;
        let bodies = &self.scenario.model().bodies;
        check_bodies(&self.path, index, &frame, bodies.count())?;
        let kept = frame
            .poses
            .iter()
            .enumerate()
            .filter(|&(body, _)| self.groups.contains(&bodies.group_of(body)));
        Ok(Frame { poses: kept.map(|(_, &pose)| pose).collect(), ..frame })
    }
}

/// The scenario of the run in a folder.
pub(crate) fn scenario_in(folder: &Path) -> Result<Scenario, Error> {
    if !folder.join(SCENARIO).is_file() {
        return Err(Place::new(folder.display())
            .error(format!(
                "there is no {SCENARIO} here; give the folder that was --out for `run` or `sample`"
            ))
            .into());
    }
    Scenario::load(folder.join(SCENARIO), &[])
}

pub(crate) fn unreadable(path: &Path, cause: io::Error) -> InputError {
    Place::new(path.display())
        .error(format!("cannot read this trajectory: {cause}; restore the file, or repeat the run"))
}

pub(crate) fn check_bodies(
    path: &Path,
    index: u64,
    frame: &Frame,
    expected: usize,
) -> Result<(), InputError> {
    match frame.poses.len() {
        found if found == expected => Ok(()),
        found => Err(Place::new(path.display()).error(format!("frame {index} has {found} bodies, but {SCENARIO} has {expected}; restore the scenario that the run wrote"))),
    }
}
