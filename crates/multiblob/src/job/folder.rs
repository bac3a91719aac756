//! A run's folder: which files are the run's, and the order of changes that keeps it whole at every moment.

use std::collections::HashSet;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use multiblob_formats::checkpoint::{self, Plan};
use multiblob_formats::folder::{
    PROGRAM_REMARK, SCENARIO, SCENARIO_MARK, SUMMARY, starts_with, trajectory_name,
};
use multiblob_formats::{
    InputError, PARTIAL, Place, remove_if_present, sync_folder_of, write_atomically,
};
use multiblob_model::Resolved;
use multiblob_postprocess::remove_results;

use super::Existing;
use super::lock::Lock;
use super::owner::Claim;
use crate::{Error, Summary};

/// The checkpoint that all replicas share.
const PLAN: &str = "checkpoint.bin";

/// The folder of a job, whether or not the job has taken it yet.
pub struct Folder {
    path: PathBuf,
    /// The record that the job owns the folder. Fields are dropped in order, so it goes while the lock still holds.
    claim: Option<Claim>,
    /// The lock, on the rank that has taken the folder.
    lock: Option<Lock>,
}

impl Folder {
    /// A folder that is only looked at.
    pub fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), claim: None, lock: None }
    }

    /// The folder on a rank other than 0, which has claimed it with this `token`.
    pub fn claimed_elsewhere(path: &Path, token: u64) -> Self {
        Self { claim: Some(Claim::shared(path, token)), ..Self::at(path) }
    }

    /// Takes the folder for the job with this `token`, and makes it if there is none.
    ///
    /// `inspect` reads what the job needs, and may refuse. It is called before the claim, so that a job which is refused
    /// stops no earlier owner. It is called again afterwards, when that owner can change nothing more.
    pub fn take<T>(
        path: &Path,
        token: u64,
        inspect: impl Fn(&Self) -> Result<T, InputError>,
    ) -> Result<(Self, T), Error> {
        let lock = Lock::take(path)?;
        inspect(&Self::at(path))?;
        let claim = Claim::take(path, token, &lock, || Ok(inspect(&Self::at(path)).map(drop)?))?;
        let folder = Self { path: path.to_owned(), claim: Some(claim), lock: Some(lock) };
        let found = inspect(&folder)?;
        sync_folder_of(path).map_err(Error::writing(path))?;
        Ok((folder, found))
    }

    /// Fails if another process has taken the folder over. Nothing may be written to it then.
    pub fn confirm_owner(&self) -> Result<(), Error> {
        self.claim.as_ref().map_or(Ok(()), Claim::confirm)
    }

    /// The warning that the lock does not keep every other process out, if that is known.
    pub fn warning(&self) -> Option<String> {
        self.lock.as_ref()?.warning(&self.path)
    }

    /// The path of the trajectory of one of a run's `replicas`.
    pub fn trajectory(&self, replica: u64, replicas: u64) -> PathBuf {
        self.path.join(trajectory_name((replicas > 1).then_some(replica)))
    }

    /// The path of a replica's checkpoint.
    pub fn checkpoint(&self, replica: u64) -> PathBuf {
        self.path.join(format!("checkpoint-{replica}.bin"))
    }

    /// Refuses a new run of `replicas` unless it may start here. Returns the replicas of the run that it would replace.
    pub fn check_new_run(
        &self,
        replicas: u64,
        existing: Existing,
    ) -> Result<Option<u64>, InputError> {
        let earlier = self.earlier_replicas();
        self.check_no_foreign_files(replicas, earlier)?;
        if earlier.is_some() {
            self.check_may_replace(existing)?;
        }
        Ok(earlier)
    }

    /// Makes the folder that of `plan`, with its run unfinished. The plan comes first, so that `resume` can finish what
    /// a kill interrupts.
    pub fn adopt(&self, plan: &Plan) -> Result<(), Error> {
        self.write_plan(plan)?;
        self.write_scenario(plan)?;
        remove(&self.path.join(SUMMARY))?;
        let Some(replicas) = plan.overwritten else { return Ok(()) };
        remove_results(&self.path).map_err(Error::postprocessing)?;
        for result in self.results(replicas) {
            remove(&result)?;
            let name = result.file_name().unwrap_or_default().display();
            remove(&result.with_file_name(format!("{name}{PARTIAL}")))?;
        }
        self.write_plan(&Plan { overwritten: None, ..plan.clone() })
    }

    /// Writes `summary.json`, which marks the run as finished.
    pub fn write_summary(&self, summary: &Summary) -> Result<(), Error> {
        self.confirm_owner()?;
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
        if starts_with(&scenario, SCENARIO_MARK) {
            ours.insert(scenario.clone());
        }
        let mut needed = self.results(replicas).chain([plan, scenario]);
        let Some(foreign) = needed.find(|path| path.exists() && !ours.contains(path)) else {
            return Ok(());
        };
        let name = foreign.file_name().unwrap_or_default().display();
        Err(Place::new(self.path.display()).error(format!(
            "this folder has a {name} that no run wrote here, and a run would replace it; \
             move it, or choose another folder"
        )))
    }

    /// Refuses to start a new run in place of the one that is here, unless that was asked for.
    fn check_may_replace(&self, existing: Existing) -> Result<(), InputError> {
        let place = Place::new(self.path.display());
        match existing {
            Existing::Overwrite => Ok(()),
            Existing::Refuse => Err(place.error(
                "this folder already holds a run; pass --resume to go on with it or \
                 --overwrite to start again, or choose another",
            )),
            Existing::Resume if self.path.join(PLAN).exists() => Err(place.error(
                "another process has just started a run in this folder; wait for it, or stop it",
            )),
            Existing::Resume => Err(place.error(format!(
                "this folder holds a run, but its {PLAN} is missing; restore it, or start \
                 a new run from the last frame with --from"
            ))),
        }
    }

    fn write_plan(&self, plan: &Plan) -> Result<(), Error> {
        let path = self.path.join(PLAN);
        checkpoint::write(&path, plan).map_err(Error::writing(&path))
    }

    fn write_scenario(&self, plan: &Plan) -> Result<(), Error> {
        let path = self.path.join(SCENARIO);
        let remark =
            if plan.drives == 0 { "Running this file repeats the run." } else { PROGRAM_REMARK };
        let text =
            format!("{SCENARIO_MARK} {}. {remark}\n{}", env!("CARGO_PKG_VERSION"), plan.scenario);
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
        starts_with(&path, SCENARIO_MARK).then(|| {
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
    remove_if_present(path).map_err(Error::writing(path))
}
