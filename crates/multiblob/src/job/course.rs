//! A job from its checks to its summary.

use std::time::Instant;

use multiblob_formats::{InputError, Place};
use multiblob_ranks::Ranks;

use super::continuation::Continuation;
use super::folder::{Folder, read_plan};
use super::plan::{Plan, Schedule};
use super::recording::Recording;
use super::replica::Replica;
use super::{Existing, Job};
use crate::agreement::{agree, collect};
use crate::{Error, Scenario, Summary};

/// A job that has passed its checks.
struct Checked {
    /// It keeps its ranks only if they share each replica.
    scenario: Scenario,
    earlier: Option<Continuation>,
    schedule: Schedule,
    plan: Plan,
}

impl Job<'_> {
    pub(super) fn record<R: Replica>(&self, given: &Scenario) -> Result<Summary, Error> {
        let (started, ranks) = (Instant::now(), &given.model().ranks);
        // Before the folder is touched, so that bad input cannot cost an earlier run.
        let checked = agree(ranks, self.check::<R>(given))?;
        let opened =
            agree(ranks, (ranks.rank() == 0).then(|| self.open::<R>(&checked)).transpose())?;
        let (locked, so_far) = opened.unzip();
        let (run, done, earlier_seconds) = collect(ranks, so_far)[0].unwrap_or_default();
        let folder = &agree(ranks, locked.map_or_else(|| Ok(self.join(run)?), Ok))?;

        let Checked { scenario, earlier, schedule, .. } = checked;
        let recording = Recording {
            job: self,
            scenario: &scenario,
            folder,
            earlier,
            schedule,
            run,
            started,
            earlier_seconds,
            done: done.into(),
            halted: false.into(),
        };
        let (reached, totals): (Vec<_>, Vec<_>) = recording.all::<R>(ranks)?.into_iter().unzip();
        let least = reached.into_iter().min().unwrap_or(0);
        let mut summary = Summary {
            finished: least == schedule.length() && totals.iter().all(Option::is_some),
            steps: least.saturating_sub(schedule.preparation),
            seed: scenario.seed(),
            replicas: schedule.replicas,
            wall_seconds: recording.seconds(),
            warnings: R::warnings(given).into_iter().chain(folder.warning()).collect(),
            ..Summary::default()
        };
        R::summarise(&scenario, &totals.into_iter().flatten().collect::<Vec<_>>(), &mut summary)?;
        if summary.finished && ranks.rank() == 0 {
            folder.write_summary(&summary)?;
        }
        Ok(summary)
    }

    fn check<R: Replica>(&self, given: &Scenario) -> Result<Checked, Error> {
        let earlier =
            if self.existing == Existing::Resume { read_plan(&self.folder)? } else { None };
        let earlier =
            earlier.map(|plan| Continuation::new(plan, R::KIND, &self.folder)).transpose()?;
        let mut scenario = earlier
            .as_ref()
            .map_or_else(|| Ok(given.clone()), |earlier| earlier.complete(given))?;
        let (schedule, ranks) =
            (super::plan::schedule(R::KIND, scenario.model())?, given.model().ranks.count() as u64);
        if ranks > 1 && (schedule.replicas >= ranks || !R::is_divisible(&scenario)) {
            scenario = scenario.changed(|model| model.ranks = Ranks::default());
        }

        let (model, resolved) = (scenario.model(), R::resolve(&scenario)?);
        let plan =
            super::plan::new(R::KIND, &resolved, schedule.replicas, model.drives.0.len() as u64);
        match &earlier {
            Some(earlier) => earlier.check(&resolved, plan.drives)?,
            None => {
                model.check_seed().and_then(|()| model.check_starts(schedule.replicas).map(drop))?
            }
        }
        Ok(Checked { scenario, earlier, schedule, plan })
    }

    /// Takes the folder. With it come the run's identity, and its work and wall time so far.
    fn open<R: Replica>(&self, checked: &Checked) -> Result<(Folder, (u64, u64, f64)), Error> {
        let (folder, Checked { scenario, earlier, schedule, plan }) =
            (Folder::lock(&self.folder)?, checked);
        let Some(earlier) = earlier else {
            folder.start(plan, self.existing)?;
            return Ok((folder, (plan.id, 0, 0.0)));
        };
        let (mut done, mut seconds) = (0, 0.0_f64);
        for replica in 0..schedule.replicas {
            if let Some(saved) = earlier.saved::<R>(&folder, scenario, *schedule, replica)? {
                (done, seconds) = (done + saved.done, seconds.max(saved.seconds));
            }
        }
        folder.adopt(&Plan { scenario: plan.scenario.clone(), ..earlier.plan.clone() })?;
        Ok((folder, (earlier.plan.id, done, seconds)))
    }

    /// The folder that rank 0 has taken.
    fn join(&self, run: u64) -> Result<Folder, InputError> {
        // Listing a folder makes a network file system forget that a name was missing from it.
        for folder in [self.folder.parent().unwrap_or(&self.folder), &self.folder] {
            let _ = folder.read_dir();
        }
        match read_plan(&self.folder)? {
            Some(plan) if plan.id == run => Ok(Folder::locked_elsewhere(&self.folder)),
            _ => Err(Place::new(self.folder.display()).error("this is not the folder that rank 0 writes to; put --out on a file system that all ranks share")),
        }
    }
}
