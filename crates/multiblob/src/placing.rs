//! Trying the start of every replica beforehand, so that none fails after hours of the others' work.

use multiblob_watch::Work;
use rayon::prelude::*;

use crate::{Error, Scenario};

/// Places a run's `replicas` side by side, but skips each for which `is_wanted` is false when its turn comes. Of several
/// errors, it gives that of the first replica.
pub fn try_all(
    scenario: &Scenario,
    replicas: u64,
    is_wanted: &(dyn Fn(u64) -> bool + Sync),
) -> Result<(), Error> {
    if replicas == 1 || !scenario.starts().is_random() {
        return scenario.start_of(0).map(drop);
    }
    let watch = scenario.watch();
    let wanted = (0..replicas).filter(|&replica| is_wanted(replica)).count();
    scenario.model().check_memory_of_poses(wanted.min(rayon::current_num_threads()) as u64)?;
    watch.expect(Work::PlacedReplica, wanted as u64);
    let failure = |replica| {
        let failure = is_wanted(replica).then(|| scenario.start_of(replica))?.err();
        watch.count(Work::PlacedReplica, 1);
        failure
    };
    (0..replicas).into_par_iter().find_map_first(failure).map_or(Ok(()), Err)
}
