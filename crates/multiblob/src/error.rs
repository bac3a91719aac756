//! The one error type of the library.

use std::io;
use std::path::{Path, PathBuf};

use multiblob_formats::InputError;
use multiblob_integrators::{Cause, Fault, StepError};
use multiblob_mobility::SolverError;
use multiblob_model::NoStart;
use multiblob_watch::Stopped;

/// Bad input, or a computation that failed. The message says where, and what to change.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Kind);

#[derive(Debug, thiserror::Error)]
enum Kind {
    #[error(transparent)]
    Input(InputError),
    #[error("{0}; {remedy}", remedy = solver_remedy(.0))]
    Solver(SolverError),
    #[error("{stage} {step} of replica {replica} failed: {cause}; {remedy}", remedy = step_remedy(.cause))]
    Step { stage: &'static str, replica: u64, step: u64, cause: StepError },
    #[error(
        "cannot write {path}: {cause}; check the folder's permissions and free space, and any quota or limit on the \
         size of files. What was written earlier is whole"
    )]
    Write { path: PathBuf, cause: io::Error },
    #[error("an added force or slip failed: {0}")]
    Drive(#[source] Cause),
    #[error(transparent)]
    Stopped(Stopped),
    #[error(
        "{folder}: this process is no longer the owner of the folder, since {reason}. It has stopped, and writes \
         nothing more there; let only one process at a time run in a folder"
    )]
    Ousted { folder: PathBuf, reason: String },
    /// An error that is only a message, such as that of one rank as it was sent to all.
    #[error("{message}")]
    Reported { is_bad_input: bool, message: String },
}

impl Error {
    /// Whether the scenario or an option is at fault, as opposed to a run that failed on the way.
    pub fn is_bad_input(&self) -> bool {
        match self.0 {
            Kind::Input(_) => true,
            Kind::Reported { is_bad_input, .. } => is_bad_input,
            Kind::Solver(_)
            | Kind::Step { .. }
            | Kind::Write { .. }
            | Kind::Drive(_)
            | Kind::Stopped(_)
            | Kind::Ousted { .. } => false,
        }
    }

    /// Whether the work gave up only because its watch asked it to stop.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self.0, Kind::Stopped(_))
    }

    /// The loss of a run's `folder` to another process. The `reason` says how that was noticed.
    pub(crate) fn ousted(folder: &Path, reason: String) -> Self {
        Self(Kind::Ousted { folder: folder.to_owned(), reason })
    }

    /// A failed step. `stage` names its kind, such as "step" or "relaxation step".
    pub(crate) fn step(stage: &'static str, replica: u64, step: u64, cause: StepError) -> Self {
        match cause {
            StepError::Driver(cause) => Self::drive(cause),
            StepError::Solver(SolverError::Stopped(stopped)) => stopped.into(),
            StepError::Solver(_) | StepError::Halving { .. } => {
                Self(Kind::Step { stage, replica, step, cause })
            }
        }
    }

    /// A drive's own error, or our refusal of a value that it gave.
    pub(crate) fn drive(cause: Cause) -> Self {
        Self(cause.downcast().map_or_else(Kind::Drive, |refusal| Kind::Input(*refusal)))
    }

    pub(crate) fn reported(is_bad_input: bool, message: String) -> Self {
        Self(Kind::Reported { is_bad_input, message })
    }

    pub(crate) fn postprocessing(error: multiblob_postprocess::Error) -> Self {
        Self(match error {
            multiblob_postprocess::Error::Input(error) => Kind::Input(error),
            multiblob_postprocess::Error::Solver(error) => Kind::Solver(error),
            multiblob_postprocess::Error::Write { path, cause } => Kind::Write { path, cause },
            multiblob_postprocess::Error::Replace { .. }
            | multiblob_postprocess::Error::Remove { .. } => {
                Kind::Reported { is_bad_input: false, message: error.to_string() }
            }
        })
    }

    /// Turns the system's error from writing `path` into ours.
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self(Kind::Write { path: path.to_owned(), cause })
    }
}

#[doc(hidden)]
impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self(Kind::Input(error))
    }
}

#[doc(hidden)]
impl From<SolverError> for Error {
    fn from(error: SolverError) -> Self {
        match error {
            SolverError::Stopped(stopped) => stopped.into(),
            SolverError::Noise(_) | SolverError::Solve(_) | SolverError::Singular => {
                Self(Kind::Solver(error))
            }
        }
    }
}

#[doc(hidden)]
impl From<Stopped> for Error {
    fn from(stopped: Stopped) -> Self {
        Self(Kind::Stopped(stopped))
    }
}

#[doc(hidden)]
impl From<NoStart> for Error {
    fn from(error: NoStart) -> Self {
        match error {
            NoStart::Refused(error) => error.into(),
            NoStart::Stopped(stopped) => stopped.into(),
        }
    }
}

fn solver_remedy(error: &SolverError) -> &'static str {
    match error {
        SolverError::Singular => {
            "move the blobs apart and out of the wall, or add a repulsion that keeps them so"
        }
        SolverError::Noise(_) | SolverError::Solve(_) => {
            "raise solver.max_iterations or solver.tolerance, and check that no blobs nearly coincide"
        }
        SolverError::Stopped(_) => "start it again",
    }
}

fn step_remedy(error: &StepError) -> &'static str {
    match error {
        StepError::Solver(error) => solver_remedy(error),
        StepError::Halving { fault: Fault::TooFar, .. } => {
            "lower run.dt, weaken the forces, or raise run.max_move"
        }
        StepError::Halving { fault: Fault::Wall | Fault::InfiniteForce, .. }
        | StepError::Driver(_) => {
            "lower run.dt, and check that no force drives a body into a wall or into another body"
        }
    }
}
