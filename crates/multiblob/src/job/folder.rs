//! A run's folder: which files are the run's, and the order of changes that keeps it whole at every moment.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use multiblob_formats::{InputError, PARTIAL, Place, checkpoint, scenario, write_atomically};

use super::Existing;
use super::plan::Plan;
use crate::{Error, Summary};

pub const SCENARIO: &str = "scenario.toml";
pub const SUMMARY: &str = "summary.json";
const PLAN: &str = "checkpoint.bin";
const LOCK: &str = "checkpoint.lock";

/// The start of every resolved scenario. It tells ours from a user's file of the same name.
const MARK: &str = "# Resolved by multiblob";

pub(super) struct Folder {
    path: PathBuf,
    /// The system releases it when the process ends, however it ends. Some file systems have no locks.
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
        let lock = match file.try_lock() {
            Ok(()) => Some(file),
            Err(TryLockError::Error(_)) => None,
            Err(TryLockError::WouldBlock) => return Err(place.error("another process is running in this folder; wait for it, stop it, or choose another folder")),
        };
        Ok(Self { path: path.to_owned(), lock })
    }

    pub fn locked_elsewhere(path: &Path) -> Self {
        Self { path: path.to_owned(), lock: None }
    }

    pub fn warning(&self) -> Option<String> {
        self.lock.is_none().then(|| "this file system has no locks, so nothing keeps a second process out of the run's folder".to_owned())
    }

    pub fn trajectory(&self, replica: u64, replicas: u64) -> PathBuf {
        self.path.join(trajectory_name((replicas > 1).then_some(replica)))
    }

    pub fn checkpoint(&self, replica: u64) -> PathBuf {
        self.path.join(format!("checkpoint-{replica}.bin"))
    }

    /// Starts a new run. Its plan comes first, so that `resume` can finish what a kill interrupts.
    pub fn start(&self, plan: &Plan, existing: Existing) -> Result<(), Error> {
        let (place, earlier) = (Place::new(self.path.display()), self.earlier_replicas());
        let mut owned: std::collections::HashSet<_> =
            earlier.into_iter().flat_map(|replicas| self.results(replicas)).collect();
        owned.extend(earlier.map(|_| self.path.join(PLAN)));
        owned.extend(Some(self.path.join(SCENARIO)).filter(|path| starts_with(path, MARK)));
        let mut needed =
            self.results(plan.replicas).chain([PLAN, SCENARIO].map(|name| self.path.join(name)));
        if let Some(foreign) = needed.find(|path| path.exists() && !owned.contains(path)) {
            let name = foreign.file_name().unwrap_or_default().display();
            return Err(place.error(format!("this folder has a {name} that no run wrote here, and a run would replace it; move it, or choose another folder")).into());
        }
        let problem = match existing {
            _ if earlier.is_none() => None,
            Existing::Overwrite => None,
            Existing::Refuse => Some("this folder already holds a run; pass --resume to go on with it or --overwrite to start again, or choose another".to_owned()),
            Existing::Resume => Some(format!("this folder holds a run, but its {PLAN} is missing; restore it, or start a new run from the last frame with --from")),
        };
        if let Some(problem) = problem {
            return Err(place.error(problem).into());
        }
        self.adopt(&Plan { overwritten: earlier, ..plan.clone() })
    }

    /// Makes the folder that of `plan`, with its run unfinished.
    pub fn adopt(&self, plan: &Plan) -> Result<(), Error> {
        let [path, scenario] = [PLAN, SCENARIO].map(|name| self.path.join(name));
        checkpoint::write(&path, plan).map_err(Error::writing(&path))?;
        let text = format!(
            "{MARK} {}. {}\n{}",
            env!("CARGO_PKG_VERSION"),
            if plan.drives == 0 {
                "Running this file repeats the run."
            } else {
                "A program added forces or slips, which this file lacks."
            },
            plan.scenario
        );
        write_atomically(&scenario, |file| file.write_all(text.as_bytes()))
            .map_err(Error::writing(&scenario))?;
        remove(&self.path.join(SUMMARY))?;
        let Some(replicas) = plan.overwritten else { return Ok(()) };
        for result in self.results(replicas) {
            remove(&result)?;
            remove(&result.with_file_name(format!(
                "{}{PARTIAL}",
                result.file_name().unwrap_or_default().display()
            )))?;
        }
        checkpoint::write(&path, &Plan { overwritten: None, ..plan.clone() })
            .map_err(Error::writing(&path))
    }

    pub fn write_summary(&self, summary: &Summary) -> Result<(), Error> {
        let path = self.path.join(SUMMARY);
        write_atomically(&path, |file| {
            serde_json::to_writer_pretty(&mut *file, summary)?;
            writeln!(file)
        })
        .map_err(Error::writing(&path))
    }

    fn results(&self, replicas: u64) -> impl Iterator<Item = PathBuf> {
        let own = (0..replicas).flat_map(move |replica| {
            [self.trajectory(replica, replicas), self.checkpoint(replica)]
        });
        [self.path.join(SUMMARY)].into_iter().chain(own)
    }

    /// Those of the run that is here, by its plan, or if that is lost by its scenario.
    fn earlier_replicas(&self) -> Option<u64> {
        if let Ok(Some(plan)) = read_plan(&self.path) {
            return Some(plan.overwritten.unwrap_or(plan.replicas));
        }
        let path = self.path.join(SCENARIO);
        starts_with(&path, MARK).then(|| {
            let Ok(file) = scenario::Scenario::load(&path, &[]) else { return 1 };
            let planned =
                [file.run.map(|run| run.replicas), file.sample.map(|sample| sample.replicas)];
            let is_here = |&replicas: &u64| self.trajectory(0, replicas).exists();
            planned.into_iter().flatten().filter(is_here).max().unwrap_or(1)
        })
    }
}

pub(super) fn read_plan(folder: &Path) -> Result<Option<Plan>, InputError> {
    read_checkpoint(&folder.join(PLAN))
}

pub(super) fn read_checkpoint<T: checkpoint::Content>(
    path: &Path,
) -> Result<Option<T>, InputError> {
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

pub(super) fn cannot_resume(path: &Path, cause: impl std::fmt::Display) -> InputError {
    Place::new(path.display()).error(format!("cannot resume from this file: {cause}; restore it, or start a new run from a frame of the trajectory with --from"))
}

fn remove(path: &Path) -> Result<(), Error> {
    let unless_gone =
        |cause: io::Error| if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(cause) };
    fs::remove_file(path).or_else(unless_gone).map_err(Error::writing(path))
}

pub fn trajectory_name(replica: Option<u64>) -> String {
    replica.map_or("trajectory.gsd".to_owned(), |replica| format!("trajectory-{replica}.gsd"))
}

pub fn starts_with(path: &Path, mark: &str) -> bool {
    let mut start = vec![0; mark.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == mark.as_bytes()
}
