//! Whether a scenario goes on with the run in a folder, and where each replica takes it up.

use std::path::Path;

use multiblob_formats::scenario::{self, Method, Precision};
use multiblob_formats::{Difference, InputError, Place, TrajectoryReader};

use super::folder::{Folder, cannot_resume, read_checkpoint};
use super::plan::{Kind, Plan, Saved, Schedule};
use super::replica::Replica;
use crate::{Error, Scenario};

/// A run that was begun.
pub struct Continuation {
    pub plan: Plan,
    stored: scenario::Scenario,
    place: Place,
}

impl Continuation {
    pub fn new(plan: Plan, kind: Kind, folder: &Path) -> Result<Self, InputError> {
        let place = Place::new(folder.display());
        if plan.kind != kind {
            return Err(place.error(format!("this folder holds the work of `{0}`; resume it with `{0}`, or choose another folder", super::plan::name(plan.kind))));
        }
        Ok(Self {
            stored: scenario::Scenario::parse(&plan.scenario, &place, folder, &[])?,
            plan,
            place,
        })
    }

    /// The scenario, with the choices that it leaves open made as they were for the run.
    pub fn complete(&self, given: &Scenario) -> Result<Scenario, Error> {
        let (mut file, stored) = (given.model().file.clone(), &self.stored);
        if given.model().drew_seed {
            file.seed = stored.seed;
        }
        if let (
            scenario::Domain::Periodic(ours) | scenario::Domain::SlipChannel(ours),
            Some(theirs),
        ) = (&mut file.domain, stored.domain.gridded_box())
            && ours.grid.is_none()
            && ours.stencil.is_none()
            && (ours.size.value, ours.tolerance) == (theirs.size.value, theirs.tolerance)
        {
            (ours.grid, ours.stencil) = (theirs.grid.clone(), theirs.stencil.clone());
        }
        if file.solver.method == Method::Auto && file.domain.name() == stored.domain.name() {
            file.solver.method = stored.solver.method;
        }
        if file.solver.precision == Precision::Auto {
            file.solver.precision = stored.solver.precision;
        }
        if let Some((ours, theirs)) = file.sample.as_mut().zip(stored.sample.as_ref()) {
            ours.burn_in = ours.burn_in.or(theirs.burn_in);
        }
        given.with_file(file)
    }

    /// Refuses any difference from the run that could change a frame.
    pub fn check(&self, resolved: &scenario::Scenario, drives: u64) -> Result<(), InputError> {
        let [before, now] = [&self.stored, resolved].map(|file| decisive(file, self.plan.kind));
        if let Some(Difference { key, values: [before, now] }) = before.first_difference(&now) {
            return Err(self.place.error(format!(
                "cannot resume with another `{key}`: it was {before}, and is now {now}; set it back, or start a new run from this one's last frame with --from"
            )));
        }
        if drives != self.plan.drives {
            return Err(self.place.error(format!("this run has {} forces or slips from a program, and now there are {drives}; resume it from that program, with the same ones", self.plan.drives)));
        }
        Ok(())
    }

    /// A replica's checkpoint, unless it never started. It is checked against the trajectory.
    pub fn saved<R: Replica>(
        &self,
        folder: &Folder,
        scenario: &Scenario,
        schedule: Schedule,
        replica: u64,
    ) -> Result<Option<Saved<R::State>>, InputError> {
        if self.plan.overwritten.is_some() {
            return Ok(None);
        }
        let (path, trajectory) =
            (folder.checkpoint(replica), folder.trajectory(replica, schedule.replicas));
        let Some(saved) = read_checkpoint::<Saved<R::State>>(&path)? else {
            return if trajectory.exists() {
                Err(cannot_resume(&path, "it is missing"))
            } else {
                Ok(None)
            };
        };
        let is_in_step = saved.frames == schedule.frames(saved.done)
            || (saved.frames == 0 && saved.done == schedule.preparation);
        if (saved.run, saved.replica) != (self.plan.id, replica)
            || !is_in_step
            || !R::fits(scenario, &saved.state, saved.done)
        {
            return Err(cannot_resume(&path, "it belongs to another run or replica"));
        }
        if saved.done > schedule.length() {
            let (key, steps) =
                (super::plan::length_key(self.plan.kind), saved.done - schedule.preparation);
            return Err(self.place.error(format!(
                "`{key}` is {}, but the run has already reached {steps}; raise it to at least that",
                schedule.steps
            )));
        }
        if let Some(last) = saved.frames.checked_sub(1) {
            let unusable = |cause| cannot_resume(&trajectory, cause);
            let mut reader = TrajectoryReader::open(&trajectory).map_err(unusable)?;
            if reader.frames() <= last
                || reader.frame(last).map_err(unusable)?.checksum() != saved.last_frame
            {
                return Err(cannot_resume(
                    &trajectory,
                    format_args!("its frame {last} is not the one that the checkpoint follows"),
                ));
            }
        }
        Ok(Some(saved))
    }
}

/// A scenario without the keys that a resumed run may change.
fn decisive(file: &scenario::Scenario, kind: Kind) -> scenario::Scenario {
    let mut file = file.clone();
    (file.resistance, file.field, file.solver.simd, file.solver.max_iterations) =
        Default::default();
    match kind {
        Kind::Run => file.sample = None,
        Kind::Sample => (file.run, file.solver) = Default::default(),
    }
    file.run.iter_mut().for_each(|run| (run.steps, run.checkpoint_seconds) = (0, 0.0));
    file.sample.iter_mut().for_each(|sample| (sample.sweeps, sample.checkpoint_seconds) = (0, 0.0));
    file
}
