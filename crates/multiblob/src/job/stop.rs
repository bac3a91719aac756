//! The passing on of a caller's flag to the watch that long work looks at.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use multiblob_watch::Watch;

/// The time between two looks at the flag.
const POLLING_INTERVAL: Duration = Duration::from_millis(20);

/// Calls `work`, and meanwhile asks `watch` to stop once `flag` is set.
///
/// The flag is only borrowed, so solvers cannot hold it. They hold the watch, and a thread joins the two.
pub fn passing_on<T>(flag: Option<&AtomicBool>, watch: &Watch, work: impl FnOnce() -> T) -> T {
    let Some(flag) = flag else { return work() };
    thread::scope(|scope| {
        // Dropping the sender ends the thread, also if `work` panics.
        let (_while_working, end) = channel::<()>();
        // If the system has no thread to spare, a job still looks at the flag between its steps.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            while !flag.load(Relaxed) {
                if end.recv_timeout(POLLING_INTERVAL) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
            watch.request_stop();
        });
        work()
    })
}
