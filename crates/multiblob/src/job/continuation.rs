//! Whether a scenario goes on with the run in a folder.

use std::path::Path;

use multiblob_formats::checkpoint::{Kind, Plan};
use multiblob_formats::{InputError, Place};
use multiblob_model::Resolved;

use super::checkpoints::Checkpoints;
use super::folder::read_plan;

/// A run that was begun earlier.
pub struct Continuation {
    pub plan: Plan,
    /// The scenario of the plan.
    pub stored: Resolved,
    /// The run's folder, for errors to point to.
    place: Place,
}

impl Continuation {
    /// The run in `folder`, if there is one. It must be work of this `kind`.
    pub fn find(folder: &Path, kind: Kind) -> Result<Option<Self>, InputError> {
        let Some(plan) = read_plan(folder)? else { return Ok(None) };
        let place = Place::new(folder.display());
        if plan.kind != kind {
            let command = match plan.kind {
                Kind::Run => "run",
                Kind::Sample => "sample",
            };
            return Err(place.error(format!(
                "this folder holds the work of `{command}`; resume it with `{command}`, or choose another folder"
            )));
        }
        Ok(Some(Self { stored: Resolved::parse(&plan.scenario, folder)?, plan, place }))
    }

    /// Refuses any difference from the run that could change a frame. `drives` is their number now.
    pub fn check(&self, resolved: &Resolved, drives: u64) -> Result<(), InputError> {
        self.stored.check_continuation(resolved, self.plan.kind)?;
        if drives != self.plan.drives {
            return Err(self.place.error(format!(
                "this run has {} forces or slips from a program, and now there are {drives}; resume it from that \
                 program, with the same ones",
                self.plan.drives
            )));
        }
        Ok(())
    }

    /// Refuses a `folder` in which another process has begun or replaced the run since it was found.
    pub fn check_unchanged(&self, folder: &Path) -> Result<(), InputError> {
        let is_same =
            |now: Plan| now.id == self.plan.id && now.overwritten == self.plan.overwritten;
        if read_plan(folder)?.is_some_and(is_same) {
            return Ok(());
        }
        Err(self.place.error("another process has just changed the run in this folder; try again"))
    }

    /// What finds the replicas' checkpoints.
    pub fn checkpoints(&self) -> Checkpoints {
        Checkpoints {
            run: self.plan.id,
            overwritten: self.plan.overwritten,
            place: self.place.clone(),
        }
    }
}
