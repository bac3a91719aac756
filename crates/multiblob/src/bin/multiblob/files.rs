//! The conversion of files by `export`, and the check of a file that a command is about to write.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use multiblob::{Error, ExportFormat, Trajectory};
use multiblob_formats::{Place, folder_of};
use multiblob_watch::Watch;

use crate::arguments::{Export, Format};

/// The extensions of a run's trajectories, scenario and checkpoint. No command replaces such a file.
const RUN_EXTENSIONS: [&str; 3] = ["gsd", "toml", "bin"];

/// A trajectory that was written in another format.
pub struct Exported {
    pub file: PathBuf,
    /// The number of frames in the file.
    pub frames: usize,
    pub warnings: Vec<String>,
}

/// Writes the frames and bodies that `options` select.
pub fn export(options: &Export, watch: &Watch) -> Result<Exported, Error> {
    let (format, extension) = match chosen_format(options)? {
        Format::Clones => (ExportFormat::Clones, "clones"),
        Format::Csv => (ExportFormat::Csv, "csv"),
        Format::Xyz => (ExportFormat::Xyz, "xyz"),
    };
    let mut trajectory = Trajectory::open(&options.folder, options.replica)?;
    if let Some(frame) = options.frame {
        trajectory = trajectory.only_frame(frame)?;
    }
    if let Some(group) = &options.group {
        trajectory = trajectory.only_group(group)?;
    }
    let file = options.out.clone().unwrap_or_else(|| {
        let replica = options.replica.map(|replica| format!("-{replica}")).unwrap_or_default();
        options.folder.join(format!("trajectory{replica}.{extension}"))
    });
    check_output_path(&file, options.overwrite)?;
    trajectory = trajectory.watched_by(watch);
    trajectory.export(format, &file)?;
    let warnings = trajectory.warnings();
    Ok(Exported { file, frames: trajectory.frames().len(), warnings })
}

/// The format that `--format` gives, or else the one that the extension of `--out` names.
fn chosen_format(options: &Export) -> Result<Format, Error> {
    let out = options.out.as_deref().unwrap_or(Path::new(""));
    let by_extension = || Format::from_str(out.extension()?.to_str()?, true).ok();
    options.format.or_else(by_extension).ok_or_else(|| {
        let problem = "this name does not tell the format; give --format clones, csv or xyz";
        Place::new(out.display()).error(problem).into()
    })
}

/// Fails unless a command may write the file `path`. `overwrite` is the value of the flag `--overwrite`.
pub fn check_output_path(path: &Path, overwrite: bool) -> Result<(), Error> {
    let has_run_extension = path
        .extension()
        .is_some_and(|extension| RUN_EXTENSIONS.iter().any(|ours| extension == *ours));
    let problem = match path.metadata() {
        Ok(found) if !found.is_file() => "this is not a plain file; give --out the name of one",
        Ok(_) if has_run_extension => "this may be a run's own file; choose another --out",
        Ok(_) if !overwrite => "this file exists; choose another --out, or pass --overwrite",
        Err(_) if !folder_of(path).is_dir() => {
            "its folder does not exist; make it, or choose another --out"
        }
        Ok(_) | Err(_) => return Ok(()),
    };
    Err(Place::new(path.display()).error(problem).into())
}
