//! Whether a scenario goes on with the run in a folder, and where each replica takes it up.

use std::path::Path;

use multiblob_formats::checkpoint::{self, Kind, Plan};
use multiblob_formats::{InputError, Place, TrajectoryReader};
use multiblob_model::{Resolved, Schedule};

use super::folder::{Folder, cannot_resume, read_checkpoint, read_plan};
use super::replica::Replica;
use crate::Scenario;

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

    /// A replica's checkpoint, unless the replica never started. It is checked against the scenario and the trajectory.
    pub fn checkpoint<R: Replica>(
        &self,
        folder: &Folder,
        scenario: &Scenario,
        schedule: Schedule,
        replica: u64,
    ) -> Result<Option<checkpoint::Replica<R::State>>, InputError> {
        // The run was killed while it was removing the files of an earlier one, so any that are left are not its own.
        if self.plan.overwritten.is_some() {
            return Ok(None);
        }
        let path = folder.checkpoint(replica);
        let trajectory = folder.trajectory(replica, schedule.replicas);
        let Some(saved) = read_checkpoint::<checkpoint::Replica<R::State>>(&path)? else {
            return if trajectory.exists() {
                Err(cannot_resume(&path, "it is missing"))
            } else {
                Ok(None)
            };
        };

        let is_ours = saved.run == self.plan.id && saved.replica == replica;
        let awaits_first_frame = saved.frames == 0 && saved.done == schedule.preparation;
        let has_its_frames = saved.frames == schedule.frames(saved.done) || awaits_first_frame;
        if !(is_ours && has_its_frames && R::fits(scenario, &saved.state, saved.done)) {
            return Err(cannot_resume(&path, "it belongs to another run or replica"));
        }
        if saved.done > schedule.length() {
            return Err(self.place.error(format!(
                "`{}` is {}, but the run has already reached {}; raise it to at least that",
                R::LENGTH_KEY,
                schedule.steps,
                saved.done - schedule.preparation
            )));
        }
        if let Some(last) = saved.frames.checked_sub(1) {
            check_frame(&trajectory, last, saved.last_frame)?;
        }
        Ok(Some(saved))
    }
}

/// Refuses a trajectory whose frame of this `index` is missing, or has another `checksum`.
fn check_frame(trajectory: &Path, index: u64, checksum: u32) -> Result<(), InputError> {
    let unusable = |cause| cannot_resume(trajectory, cause);
    let mut reader = TrajectoryReader::open(trajectory).map_err(unusable)?;
    reader.check_resumable().map_err(unusable)?;
    if index < reader.frames() && reader.frame(index).map_err(unusable)?.checksum() == checksum {
        return Ok(());
    }
    Err(cannot_resume(
        trajectory,
        format_args!("its frame {index} is not the one that the checkpoint follows"),
    ))
}
