//! Where each replica of a resumed run takes it up.

use std::path::Path;

use multiblob_formats::{InputError, Place, TrajectoryReader, checkpoint};
use multiblob_model::Schedule;

use super::folder::{Folder, cannot_resume, read_checkpoint};
use super::replica::Replica;
use crate::Scenario;

/// The checkpoints of a run that was begun earlier. It lacks the run's scenario, whose poses can be too large to keep.
pub struct Checkpoints {
    /// The identity of the run, as in its plan.
    pub run: u64,
    /// The replicas of an earlier run whose files this one had not finished removing, as in its plan.
    pub overwritten: Option<u64>,
    /// The run's folder, for errors to point to.
    pub place: Place,
}

impl Checkpoints {
    /// A replica's checkpoint, unless the replica never started. It is checked against the scenario and the trajectory.
    pub fn of_replica<R: Replica>(
        &self,
        folder: &Folder,
        scenario: &Scenario,
        schedule: Schedule,
        replica: u64,
    ) -> Result<Option<checkpoint::Replica<R::State>>, InputError> {
        // The run was killed while it was removing the files of an earlier one, so any that are left are not its own.
        if self.overwritten.is_some() {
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

        let is_ours = saved.run == self.run && saved.replica == replica;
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
