//! A run's folder: which files are the run's, and the order of changes that keeps it whole at every moment.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use multiblob_formats::checkpoint::{self, Plan};
use multiblob_formats::folder::{SCENARIO, SUMMARY, starts_with, trajectory_name};
use multiblob_formats::{InputError, PARTIAL, Place, write_atomically};
use multiblob_model::Resolved;

use super::Existing;
use crate::{Error, Summary};

/// The checkpoint that all replicas share.
const PLAN: &str = "checkpoint.bin";
const LOCK: &str = "checkpoint.lock";

/// The start of every resolved scenario. It tells ours from a user's file of the same name.
const MARK: &str = "# Resolved by multiblob";

/// The folder of a running job.
pub struct Folder {
    path: PathBuf,
    /// The locked file. The system releases it when the process ends, however it ends. Some file systems have no locks.
    lock: Option<File>,
}

impl Folder {
    /// Takes the folder for this process, and makes it if there is none.
    pub fn lock(path: &Path) -> Result<Self, InputError> {
        let place = Place::new(path.display());
        let unusable = |cause| {
            place.error(format!("cannot use this as the run's folder: {cause}; choose another"))
        };
        fs::create_dir_all(path).map_err(unusable)?;
        let file =
            File::options().create(true).append(true).open(path.join(LOCK)).map_err(unusable)?;
        let lock =
            match file.try_lock() {
                Ok(()) => Some(file),
                Err(TryLockError::Error(_)) => None,
                Err(TryLockError::WouldBlock) => return Err(place.error(
                    "another process is running in this folder; wait for it, stop it, or choose \
                     another folder",
                )),
            };
        Ok(Self { path: path.to_owned(), lock })
    }

    /// The folder on a rank other than 0. Rank 0 holds the lock.
    pub fn locked_elsewhere(path: &Path) -> Self {
        Self { path: path.to_owned(), lock: None }
    }

    /// The warning that the folder could not be locked, if it could not.
    pub fn warning(&self) -> Option<String> {
        self.lock.is_none().then(|| {
            "this file system has no locks, so nothing keeps a second process out of the \
             run's folder"
                .to_owned()
        })
    }

    /// The path of the trajectory of one of a run's `replicas`.
    pub fn trajectory(&self, replica: u64, replicas: u64) -> PathBuf {
        self.path.join(trajectory_name((replicas > 1).then_some(replica)))
    }

    /// The path of a replica's checkpoint.
    pub fn checkpoint(&self, replica: u64) -> PathBuf {
        self.path.join(format!("checkpoint-{replica}.bin"))
    }

    /// Starts a new run. Its plan comes first, so that `resume` can finish what a kill interrupts.
    pub fn start(&self, plan: &Plan, existing: Existing) -> Result<(), Error> {
        let earlier = self.earlier_replicas();
        self.check_no_foreign_files(plan.replicas, earlier)?;
        if earlier.is_some() {
            self.check_may_replace(existing)?;
        }
        self.adopt(&Plan { overwritten: earlier, ..plan.clone() })
    }

    /// Makes the folder that of `plan`, with its run unfinished.
    pub fn adopt(&self, plan: &Plan) -> Result<(), Error> {
        self.write_plan(plan)?;
        self.write_scenario(plan)?;
        remove(&self.path.join(SUMMARY))?;
        let Some(replicas) = plan.overwritten else { return Ok(()) };
        for result in self.results(replicas) {
            remove(&result)?;
            let name = result.file_name().unwrap_or_default().display();
            remove(&result.with_file_name(format!("{name}{PARTIAL}")))?;
        }
        self.write_plan(&Plan { overwritten: None, ..plan.clone() })
    }

    /// Writes `summary.json`, which marks the run as finished.
    pub fn write_summary(&self, summary: &Summary) -> Result<(), Error> {
        let path = self.path.join(SUMMARY);
        write_atomically(&path, |file| {
            serde_json::to_writer_pretty(&mut *file, summary)?;
            writeln!(file)
        })
        .map_err(Error::writing(&path))
    }

    /// Refuses a folder in which a run of `replicas` would replace a user's file. `earlier` is the number of replicas of
    /// the run that is there.
    fn check_no_foreign_files(
        &self,
        replicas: u64,
        earlier: Option<u64>,
    ) -> Result<(), InputError> {
        let [plan, scenario] = [PLAN, SCENARIO].map(|name| self.path.join(name));
        let mut ours = HashSet::new();
        if let Some(replicas) = earlier {
            ours.extend(self.results(replicas));
            ours.insert(plan.clone());
        }
        if starts_with(&scenario, MARK) {
            ours.insert(scenario.clone());
        }
        let mut needed = self.results(replicas).chain([plan, scenario]);
        let Some(foreign) = needed.find(|path| path.exists() && !ours.contains(path)) else {
            return Ok(());
        };
        Err(Place::new(self.path.display()).error(format!(
"this folder has a {} that no run wrote here, and a run would replace it; move it, or choose \
             another folder",
foreign.file_name().unwrap_or_default().display()
)))
    }

    /// Refuses to start a new run in place of the one that is here, unless that was asked for.
    fn check_may_replace(&self, existing: Existing) -> Result<(), InputError> {
        let place = Place::new(self.path.display());
        match existing {
Existing::Overwrite => Ok(()),
Existing::Refuse => Err(place.error(
"this folder already holds a run; pass --resume to go on with it or --overwrite to start \
                 again, or choose another",
)),
Existing::Resume => Err(place.error(format!(
"this folder holds a run, but its {PLAN} is missing; restore it, or start a new run from \
                 the last frame with --from"
))),
}
    }

    fn write_plan(&self, plan: &Plan) -> Result<(), Error> {
        let path = self.path.join(PLAN);
        checkpoint::write(&path, plan).map_err(Error::writing(&path))
    }

    fn write_scenario(&self, plan: &Plan) -> Result<(), Error> {
        let path = self.path.join(SCENARIO);
        let remark = if plan.drives == 0 {
            "Running this file repeats the run."
        } else {
            "A program added forces or slips, which this file lacks."
        };
        let text = format!("{MARK} {}. {remark}\n{}", env!("CARGO_PKG_VERSION"), plan.scenario);
        write_atomically(&path, |file| file.write_all(text.as_bytes()))
            .map_err(Error::writing(&path))
    }

    /// The summary, the trajectories and the replicas' checkpoints of a run with this many replicas.
    fn results(&self, replicas: u64) -> impl Iterator<Item = PathBuf> {
        let own = (0..replicas).flat_map(move |replica| {
            [self.trajectory(replica, replicas), self.checkpoint(replica)]
        });
        [self.path.join(SUMMARY)].into_iter().chain(own)
    }

    /// The number of replicas of the run that is here, if there is one. Its plan tells, or if that is lost its scenario.
    fn earlier_replicas(&self) -> Option<u64> {
        if let Ok(Some(plan)) = read_plan(&self.path) {
            return Some(plan.overwritten.unwrap_or(plan.replicas));
        }
        let path = self.path.join(SCENARIO);
        starts_with(&path, MARK).then(|| {
            let Ok(stored) = Resolved::load(&path) else { return 1 };
            let is_here = |&replicas: &u64| self.trajectory(0, replicas).exists();
            stored.replica_counts().filter(is_here).max().unwrap_or(1)
        })
    }
}

/// The plan of the run in `folder`, if there is one.
pub fn read_plan(folder: &Path) -> Result<Option<Plan>, InputError> {
    read_checkpoint(&folder.join(PLAN))
}

/// The content of the checkpoint at `path`, if there is such a file.
pub fn read_checkpoint<T: checkpoint::Content>(path: &Path) -> Result<Option<T>, InputError> {
    match checkpoint::read(path) {
        Ok(content) => Ok(Some(content)),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        Err(cause) if cause.kind() == ErrorKind::Unsupported => Err(Place::new(path.display())
            .error(format!("cannot resume from this file: {cause}; upgrade multiblob"))),
        Err(cause) => Err(cannot_resume(path, cause)),
    }
}

/// The error for a file that a resumed run needs, and cannot use.
pub fn cannot_resume(path: &Path, cause: impl std::fmt::Display) -> InputError {
    Place::new(path.display()).error(format!(
        "cannot resume from this file: {cause}; restore it, or start a new run from a \
         frame of the trajectory with --from"
    ))
}

/// Removes a file, unless it is gone already.
fn remove(path: &Path) -> Result<(), Error> {
    let unless_gone =
        |cause: io::Error| if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(cause) };
    fs::remove_file(path).or_else(unless_gone).map_err(Error::writing(path))
}
