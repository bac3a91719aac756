//! Why an analysis failed.

use std::io;
use std::path::{Path, PathBuf};

use multiblob_formats::{InputError, Place};
use multiblob_mobility::SolverError;

/// Why an analysis failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The folder, one of its files or an option cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The solve for a shape's centre of mobility failed.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// An output could not be written. The results of any earlier analysis are as they were.
    #[error("cannot write {path}: {cause}")]
    Write {
        /// The file or the folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// An output was written, but could not be moved into its place.
    #[error(
        "cannot replace {path}: {cause}; some files in its folder may still be of an earlier \
         analysis, so close any program that has them open, and analyse again"
    )]
    Replace {
        /// The place of the output.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A result of an earlier analysis could not be removed.
    #[error("cannot remove {path}: {cause}; it is left from an earlier analysis, so remove it")]
    Remove {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl Error {
    /// Turns the system's error from writing `path` into ours.
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}

/// An error that points to a whole file or folder.
pub fn bad_input(path: &Path, message: String) -> InputError {
    Place::new(path.display()).error(message)
}
