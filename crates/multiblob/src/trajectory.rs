//! One replica's frames, read from a run's folder, and written for other programs.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use multiblob_formats::folder::trajectory_name;
use multiblob_formats::{Frame, InputError, Place, export, unknown_name, write_atomically};
use multiblob_model::Suspension;
use multiblob_postprocess::{FrameFile, model_in};
use multiblob_watch::{Watch, Work};

use crate::Error;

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
    suspension: Arc<Suspension>,
    file: FrameFile,
    /// The frames that are kept.
    frames: Range<u64>,
    /// The groups whose bodies are kept.
    groups: Range<usize>,
    /// The warning of the first frame that was read and had been edited for viewers.
    edit: Option<String>,
    /// The count of the frames that have been read.
    watch: Watch,
}

impl Trajectory {
    /// Opens a replica of the run in `folder`. `None` stands for the only one.
    ///
    /// # Errors
    ///
    /// If the folder holds no run, if `replica` is `None` and the run has several, or if the trajectory is missing or
    /// damaged.
    pub fn open(folder: impl AsRef<Path>, replica: Option<u64>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let suspension = model_in(folder)?.suspension().clone();
        let only = folder.join(trajectory_name(None));
        if replica.is_none() && !only.exists() && folder.join(trajectory_name(Some(0))).exists() {
            return Err(Place::new(folder.display())
                .error("this run has several replicas; choose one, as with --replica 0")
                .into());
        }
        let is_only = replica == Some(0) && only.exists();
        let path = if is_only { only } else { folder.join(trajectory_name(replica)) };
        let file = FrameFile::open(path, &suspension)?;
        let frames = 0..file.frames();
        Ok(Self {
            frames,
            groups: 0..suspension.groups.len(),
            suspension,
            file,
            edit: None,
            watch: Watch::default(),
        })
    }

    /// For the command and Python: this trajectory, with `watch` counting the frames that are read, out of those that
    /// are kept now.
    #[doc(hidden)]
    #[must_use]
    pub fn watched_by(self, watch: &Watch) -> Self {
        watch.expect(Work::Frame, self.frames.end - self.frames.start);
        Self { watch: watch.clone(), ..self }
    }

    /// What a user should know of the file: that it is cut short, so that only its whole frames count, or that a frame
    /// that has been read so far was edited in the chunks that only viewers use.
    pub fn warnings(&self) -> Vec<String> {
        self.file.warning().into_iter().chain(self.edit.clone()).collect()
    }

    /// Keeps one frame, counted from 0, or from -1 for the last.
    ///
    /// # Errors
    ///
    /// If the trajectory has no such frame.
    pub fn only_frame(self, number: i64) -> Result<Self, Error> {
        let index = self.file.index_of(number)?;
        Ok(Self { frames: index..index + 1, ..self })
    }

    /// Keeps the bodies of one group, which then count from 0.
    ///
    /// # Errors
    ///
    /// If no group has this name.
    pub fn only_group(self, name: &str) -> Result<Self, Error> {
        let names = self.suspension.groups.iter().map(|group| group.name.as_str());
        let unknown = || self.file.error(unknown_name("group", name, names.clone()));
        let index = names.clone().position(|known| known == name).ok_or_else(unknown)?;
        Ok(Self { groups: index..index + 1, ..self })
    }

    /// Reads each frame's time, and each body's `[x, y, z, q0, q1, q2, q3]` in it. A frame that is damaged, or has
    /// other bodies than the scenario, gives an error.
    pub fn frames(&mut self) -> impl ExactSizeIterator<Item = Result<(f64, Vec<[f64; 7]>), Error>> {
        (self.frames.start as usize..self.frames.end as usize)
            .map(|index| Ok(self.frame(index as u64).map(|frame| (frame.time, frame.poses))?))
    }

    /// Writes the frames, in place of any file at `path`. Positions are not wrapped into a box.
    ///
    /// # Errors
    ///
    /// If the name tells another format, if a frame is damaged, or if the file cannot be written. An earlier file is
    /// then left as it was.
    pub fn export(&mut self, format: ExportFormat, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let fitting: &[&str] = match format {
            ExportFormat::Clones => &["clones"],
            ExportFormat::Csv => &["csv"],
            ExportFormat::Xyz => &["xyz", "extxyz"],
        };
        multiblob_formats::extension::check(
            path,
            fitting,
            &format!("the format is {}", fitting[0]),
        )?;
        write_atomically(path, |file| self.write_frames(format, file)).map_err(|cause| {
            cause.downcast::<InputError>().map_or_else(Error::writing(path), Error::from)
        })
    }

    /// A frame that cannot be read comes back as an `io::Error` that holds an [`InputError`].
    fn write_frames(&mut self, format: ExportFormat, file: &mut dyn Write) -> io::Result<()> {
        let types = &self.suspension.body_types()[self.groups.clone()];
        let is_periodic = self.suspension.boundaries().periods().map(|period| period.is_some());
        let cell = export::Cell { extents: self.suspension.domain.extents(), is_periodic };
        if format == ExportFormat::Csv {
            writeln!(file, "{}", export::CSV_HEADER)?;
        }
        for index in self.frames.clone() {
            let frame = self.frame(index).map_err(io::Error::other)?;
            match format {
                ExportFormat::Clones => export::clones(file, &frame.poses)?,
                ExportFormat::Csv => export::csv_rows(file, types, &frame)?,
                ExportFormat::Xyz => export::extended_xyz(file, types, &frame, cell)?,
            }
        }
        Ok(())
    }

    /// A frame, with the bodies of the kept groups alone.
    fn frame(&mut self, index: u64) -> Result<Frame, InputError> {
        let frame = self.file.frame(index)?;
        self.watch.count(Work::Frame, 1);
        if self.edit.is_none() {
            self.edit = self.file.edit_warning(index, &frame)?;
        }
        let bodies = &self.suspension.bodies;
        let kept = bodies.members(self.groups.start).start..bodies.members(self.groups.end - 1).end;
        Ok(Frame { poses: frame.poses[kept].to_vec(), ..frame })
    }
}
