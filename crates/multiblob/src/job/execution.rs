//! A job from its checks to its summary.

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use multiblob_formats::checkpoint::Plan;
use multiblob_formats::{InputError, Place};
use multiblob_model::Schedule;
use multiblob_ranks::Ranks;
use serde::{Deserialize, Serialize};

use super::continuation::Continuation;
use super::folder::{Folder, read_plan};
use super::lock::Lock;
use super::recording::Recording;
use super::replica::Replica;
use super::run::Dynamics;
use super::stop::passing_on;
use super::trials::Trials;
use super::{Existing, Job};
use crate::agreement::{agree, collect};
use crate::{Error, Sampler, Scenario, Summary};

/// The warning of a job that was stopped before it had replaced the run in its folder.
const UNSTARTED: &str = "the new run was stopped before it had started, so the folder still holds \
    the earlier run; repeat the command to replace that, since resuming would go on with it";

/// A job that has passed its checks, and has not touched its folder.
struct Checked {
    /// The scenario, which keeps its ranks only if they share the work of each replica.
    scenario: Scenario,
    /// The run that the job goes on with, if it resumes one.
    earlier: Option<Continuation>,
    schedule: Schedule,
    /// The plan that a new run would have. Its identity also names this job as the owner of the folder.
    plan: Plan,
}

/// What the run in a folder had done before this job.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct History {
    /// The identity of the run, as in its plan.
    run: u64,
    /// The number by which this job has claimed the folder.
    token: u64,
    /// The steps and sweeps of all replicas.
    done: u64,
    /// The wall time, in seconds.
    seconds: f64,
}

impl Job<'_> {
    /// Runs the dynamics. A job that stops early, as it was asked to, gives a summary that is not `finished`.
    ///
    /// # Errors
    ///
    /// - Before the folder is touched: if the scenario has no `[run]` or fails [`check`](crate::check), if it differs
    ///   from the run that it should resume, or if it would replace a run and its first step fails.
    /// - If the folder is in use, holds a run that it may not replace, or has damaged checkpoints.
    /// - If another process takes the folder over, as it can where locks do not hold.
    /// - If a [step](crate::Simulation::step) fails, or a file cannot be written. The work so far is then kept.
    pub fn run(&self, scenario: &Scenario) -> Result<Summary, Error> {
        self.execute::<Dynamics>(scenario)
    }

    /// Samples the equilibrium by Monte Carlo. Frame 0 is the first sample after the burn-in.
    ///
    /// # Errors
    ///
    /// Wherever [`Sampler::new`] would fail, and for the same faults of the folder and its files as [`run`](Self::run).
    pub fn sample(&self, scenario: &Scenario) -> Result<Summary, Error> {
        self.execute::<Sampler>(scenario)
    }

    fn execute<R: Replica>(&self, given: &Scenario) -> Result<Summary, Error> {
        let watch = given.watch().or_active();
        passing_on(self.stop, &watch, || self.execute_watched::<R>(&given.watched_by(&watch)))
    }

    fn execute_watched<R: Replica>(&self, given: &Scenario) -> Result<Summary, Error> {
        let started = Instant::now();
        let ranks = given.ranks();
        // The checks and trials come before the folder is touched, so that bad input cannot cost an earlier run.
        let checked = agree(ranks, self.check::<R>(given))?;
        if checked.earlier.is_none() && !self.try_new_run::<R>(&checked, ranks, started)? {
            return unstarted::<R>(&checked, started);
        }

        // Rank 0 takes the folder, and then the others join it.
        let opened = (ranks.rank() == 0).then(|| self.open::<R>(&checked)).transpose();
        let (taken, history) = agree(ranks, opened)?.unzip();
        let history = collect(ranks, history)[0].unwrap_or_default();
        let folder = &agree(ranks, taken.map_or_else(|| Ok(self.join(history)?), Ok))?;
        let lock_warning = folder.warning();
        if let Some(warning) = &lock_warning {
            given.watch().warn(warning.clone());
        }

        // The plans hold every given pose as text, so they are freed before the steps take their memory.
        let Checked { scenario, earlier, schedule, plan } = checked;
        let earlier = earlier.map(|earlier| earlier.checkpoints());
        drop(plan);
        let recording = Recording {
            job: self,
            scenario: &scenario,
            folder,
            earlier,
            schedule,
            run: history.run,
            started,
            earlier_seconds: history.seconds,
            done: history.done.into(),
            halted: false.into(),
        };
        let replicas = recording.record_all::<R>(ranks)?;

        let least_done = replicas.iter().map(|reached| reached.done).min().unwrap_or(0);
        let totals: Vec<_> = replicas.into_iter().filter_map(|reached| reached.totals).collect();
        let mut summary = Summary {
            finished: least_done == schedule.length() && totals.len() as u64 == schedule.replicas,
            steps: least_done.saturating_sub(schedule.preparation),
            seed: scenario.seed(),
            replicas: schedule.replicas,
            wall_seconds: recording.seconds(),
            warnings: R::warnings(given).into_iter().chain(lock_warning).collect(),
            ..Summary::default()
        };
        R::summarise(&scenario, &totals, &mut summary)?;
        if summary.finished && ranks.rank() == 0 {
            folder.write_summary(&summary)?;
        }
        Ok(summary)
    }

    fn check<R: Replica>(&self, given: &Scenario) -> Result<Checked, Error> {
        let earlier = match self.existing {
            Existing::Resume => Continuation::find(&self.folder, R::KIND)?,
            Existing::Refuse | Existing::Overwrite => None,
        };
        let mut scenario = match &earlier {
            Some(earlier) => given.continuing(&earlier.stored)?,
            None => given.clone(),
        };
        let schedule = R::schedule(&scenario)?;
        // Whole replicas need no communication, so ranks share one only if there are fewer replicas than ranks.
        let ranks = given.ranks().count() as u64;
        if ranks > 1 && (schedule.replicas >= ranks || !R::is_divisible(&scenario)) {
            scenario = scenario.unshared();
        }

        let resolved = R::resolve(&scenario)?;
        let drives = scenario.drives().count() as u64;
        match &earlier {
            Some(earlier) => earlier.check(&resolved, drives)?,
            None => scenario.starts().check_seed()?,
        }
        let plan = Plan {
            kind: R::KIND,
            // The standard library seeds its hashers from the system.
            id: RandomState::new().hash_one(0),
            scenario: resolved.to_toml(),
            replicas: schedule.replicas,
            drives,
            overwritten: None,
        };
        Ok(Checked { scenario, earlier, schedule, plan })
    }

    /// Makes the trials of a new run, and returns whether the job may take its folder. It may not if it was stopped before
    /// it had shown that it can run, and would replace another run.
    fn try_new_run<R: Replica>(
        &self,
        checked: &Checked,
        ranks: &Ranks,
        started: Instant,
    ) -> Result<bool, Error> {
        // The folder is looked at first, since placement can take minutes.
        let replicas = checked.schedule.replicas;
        let look = || {
            Lock::check_free(&self.folder)?;
            Ok(Folder::at(&self.folder).check_new_run(replicas, self.existing)?.is_some())
        };
        let replaces = agree(ranks, if ranks.rank() == 0 { look() } else { Ok(false) })?;
        let replaces = collect(ranks, replaces)[0];

        let trials =
            Trials { job: self, scenario: &checked.scenario, ranks, replicas, replaces, started };
        let is_placed = trials.place()?.is_some();
        Ok(!replaces || (is_placed && trials.rehearse::<R>()?.is_some()))
    }

    /// Takes the folder, and makes it that of a new run or of the resumed one.
    fn open<R: Replica>(&self, checked: &Checked) -> Result<(Folder, History), Error> {
        let Checked { scenario, earlier, schedule, plan } = checked;
        let token = plan.id;
        let Some(earlier) = earlier else {
            let check = |folder: &Folder| folder.check_new_run(plan.replicas, self.existing);
            let (folder, overwritten) = Folder::take(&self.folder, token, check)?;
            folder.adopt(&Plan { overwritten, ..plan.clone() })?;
            return Ok((folder, History { run: plan.id, token, ..History::default() }));
        };
        let (folder, history) = Folder::take(&self.folder, token, |folder| {
            earlier.check_unchanged(&self.folder)?;
            let mut history = History { run: earlier.plan.id, token, ..History::default() };
            for replica in 0..schedule.replicas {
                if let Some(saved) =
                    earlier.checkpoints().of_replica::<R>(folder, scenario, *schedule, replica)?
                {
                    history.done += saved.done;
                    history.seconds = history.seconds.max(saved.seconds);
                }
            }
            Ok(history)
        })?;
        // The scenario may have changed in ways that touch no frame, such as the number of steps.
        folder.adopt(&Plan { scenario: plan.scenario.clone(), ..earlier.plan.clone() })?;
        Ok((folder, history))
    }

    /// Finds the folder that rank 0 has taken.
    fn join(&self, History { run, token, .. }: History) -> Result<Folder, InputError> {
        // Listing a folder makes a network file system forget that a name was missing from it.
        for folder in [self.folder.parent().unwrap_or(&self.folder), &self.folder] {
            let _ = folder.read_dir();
        }
        if read_plan(&self.folder)?.is_some_and(|plan| plan.id == run) {
            return Ok(Folder::claimed_elsewhere(&self.folder, token));
        }
        Err(Place::new(self.folder.display()).error(
            "this is not the folder that rank 0 writes to; put --out on a file system that all ranks share",
        ))
    }
}

/// The summary of a job that was stopped before it had replaced the run in its folder.
fn unstarted<R: Replica>(checked: &Checked, started: Instant) -> Result<Summary, Error> {
    let Checked { scenario, schedule, .. } = checked;
    let mut summary = Summary {
        seed: scenario.seed(),
        replicas: schedule.replicas,
        wall_seconds: started.elapsed().as_secs_f64(),
        warnings: R::warnings(scenario),
        has_spared_earlier_run: true,
        ..Summary::default()
    };
    R::summarise(scenario, &[], &mut summary)?;
    summary.warnings.push(UNSTARTED.to_owned());
    Ok(summary)
}
