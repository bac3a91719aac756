//! The state that long work shares with whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::counts::{Counts, Work};

/// The error of work that gave up because it was asked to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the work was asked to stop")]
pub struct Stopped;

/// A handle on the progress of some work, which can also ask that work to stop. Clones share one state.
///
/// The default stands for work that nobody watches: it counts nothing, and never stops.
#[derive(Clone, Debug, Default)]
pub struct Watch(Option<Arc<Shared>>);

#[derive(Debug, Default)]
struct Shared {
    is_stopped: AtomicBool,
    done: [AtomicU64; Work::ALL.len()],
    expected: [AtomicU64; Work::ALL.len()],
    /// The warnings that have not been shown yet.
    warnings: Mutex<Vec<String>>,
}

/// The side of whoever waits.
impl Watch {
    /// A watch that counts, and can stop its work.
    pub fn active() -> Self {
        Self(Some(Arc::default()))
    }

    /// This watch if it is active, and otherwise a new one that is.
    #[must_use]
    pub fn or_active(&self) -> Self {
        Self(Some(self.0.clone().unwrap_or_default()))
    }

    /// Asks the work to stop. The request stands until a [`reset`](Self::reset).
    pub fn request_stop(&self) {
        if let Some(shared) = &self.0 {
            shared.is_stopped.store(true, Relaxed);
        }
    }

    /// Forgets the counts and any request to stop. No work may be under way: it relies on a request to stand.
    pub fn reset(&self) {
        let Some(shared) = &self.0 else { return };
        shared.is_stopped.store(false, Relaxed);
        for count in shared.done.iter().chain(&shared.expected) {
            count.store(0, Relaxed);
        }
    }

    /// The progress so far.
    pub fn counts(&self) -> Counts {
        self.0.as_ref().map_or_else(Counts::default, |shared| Counts {
            done: shared.done.each_ref().map(|count| count.load(Relaxed)),
            expected: shared.expected.each_ref().map(|count| count.load(Relaxed)),
        })
    }

    /// The warnings that the work has given since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        let Some(shared) = &self.0 else { return Vec::new() };
        std::mem::take(&mut shared.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// The side of the work.
impl Watch {
    /// Whether the work has been asked to stop.
    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.0.as_ref().is_some_and(|shared| shared.is_stopped.load(Relaxed))
    }

    /// Fails if the work has been asked to stop.
    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_stopped() { Err(Stopped) } else { Ok(()) }
    }

    /// Announces `more` units of `work` that are to come.
    pub fn expect(&self, work: Work, more: u64) {
        if let Some(shared) = &self.0 {
            shared.expected[work as usize].fetch_add(more, Relaxed);
        }
    }

    /// Counts `more` units of `work` as done.
    #[inline]
    pub fn count(&self, work: Work, more: u64) {
        if let Some(shared) = &self.0 {
            shared.done[work as usize].fetch_add(more, Relaxed);
        }
    }

    /// Takes a report that `done` of `total` units of `work` are finished. Reports may come out of order.
    pub fn report(&self, work: Work, done: u64, total: u64) {
        if let Some(shared) = &self.0 {
            shared.done[work as usize].fetch_max(done, Relaxed);
            shared.expected[work as usize].store(total, Relaxed);
        }
    }

    /// Gives a warning that should not wait for the end of the work.
    pub fn warn(&self, warning: String) {
        if let Some(shared) = &self.0 {
            shared.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
        }
    }
}

#[test]
fn only_work_that_is_under_way_is_described() {
    let watch = Watch::active();
    let start = watch.counts();
    assert_eq!(start.describe_since(&start), None);

    watch.expect(Work::PlacedReplica, 8);
    watch.count(Work::PlacedReplica, 3);
    watch.count(Work::SeparationSweep, 120);
    let middle = watch.counts();
    assert_eq!(
        middle.describe_since(&start).as_deref(),
        Some("3/8 replicas placed, 120 sweeps to push them apart")
    );
    assert_eq!(middle.describe_since(&middle).as_deref(), Some("3/8 replicas placed"));
}
