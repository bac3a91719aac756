//! The pool of threads on which all computations run. Meanwhile the calling thread releases the
//! interpreter lock, watches for signals such as Ctrl-C, and displays the progress.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use multiblob::Error;
use multiblob_watch::{Watch, Work};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::to_exception;
use crate::progress::Display;

/// The time between two checks for a signal.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// The stack of each thread, in bytes. Callbacks run on these threads, and Python expects a stack
/// as large as a main thread's.
const STACK_SIZE: usize = 8 << 20;

static POOL: Mutex<LazyPool> = Mutex::new(LazyPool { thread_count: 0, started: None });

/// A pool of threads that starts on first use.
struct LazyPool {
    /// The number of threads that was asked for, or 0 for one on each core.
    thread_count: usize,
    started: Option<StartedPool>,
}

struct StartedPool {
    /// The process that started the threads.
    process_id: u32,
    threads: Arc<ThreadPool>,
}

impl LazyPool {
    /// Leaks a pool that came from the parent of a forked process. A fork copies no threads, so that
    /// pool can neither be used nor shut down.
    fn forget_if_inherited(&mut self) {
        std::mem::forget(self.started.take_if(|pool| pool.process_id != std::process::id()));
    }

    /// The threads of this process. The first call starts them.
    fn threads(&mut self) -> PyResult<Arc<ThreadPool>> {
        self.forget_if_inherited();
        if let Some(pool) = &self.started {
            return Ok(pool.threads.clone());
        }
        let builder =
            ThreadPoolBuilder::new().num_threads(self.thread_count).stack_size(STACK_SIZE);
        let threads = Arc::new(builder.build().map_err(|error| {
            PyRuntimeError::new_err(format!(
                "cannot start the threads: {error}; ask set_threads for fewer"
            ))
        })?);
        self.started =
            Some(StartedPool { process_id: std::process::id(), threads: threads.clone() });
        Ok(threads)
    }
}

/// Sets the number of threads for all later computations.
#[pyfunction]
pub fn set_threads(count: usize) {
    let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    pool.forget_if_inherited();
    *pool = LazyPool { thread_count: count, started: None };
}

/// Runs `job` as [`run_watched`] does, with a new watch that it is given.
pub fn run_on_pool<T: Send>(
    py: Python,
    job: impl FnOnce(&Watch) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let watch = &Watch::active();
    run_watched(py, watch, || job(watch))
}

/// Runs `job` on the pool, and waits for it without the interpreter lock. No other work may be using `watch`.
///
/// If Python's handler of a signal raises an exception, `watch` asks the job to stop. That exception
/// then takes the place of the job's result.
pub fn run_watched<T: Send>(
    py: Python,
    watch: &Watch,
    job: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    let threads = POOL.lock().unwrap_or_else(PoisonError::into_inner).threads()?;
    watch.reset();
    let job = || catch_unwind(AssertUnwindSafe(job));
    let (outcome, interruption) = py.detach(|| {
        // A call from within a callback is already on the pool. If it waited for the pool, it
        // might wait for its own thread.
        if rayon::current_thread_index().is_some() {
            (job(), None)
        } else {
            watch_signals_during(job, &threads, watch)
        }
    });
    match (outcome, interruption) {
        (Ok(result), None) => result.map_err(|error| to_exception(py, &error)),
        (Ok(_), Some(exception)) => Err(exception),
        (Err(panic), Some(exception)) if panic.is::<Cancelled>() => Err(exception),
        (Err(panic), None | Some(_)) => resume_unwind(panic),
    }
}

/// Runs `job` on `threads`, while the calling thread lets Python handle signals and shows the counts of
/// `watch`. Returns the job's result, and the exception of a signal's handler if there was one.
fn watch_signals_during<T: Send>(
    job: impl FnOnce() -> T + Send,
    threads: &ThreadPool,
    watch: &Watch,
) -> (T, Option<PyErr>) {
    let (sender, receiver) = channel();
    let mut display = Display::new(watch);
    let mut interruption = None;
    let outcome = threads.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(job())));
        loop {
            match receiver.recv_timeout(SIGNAL_CHECK_INTERVAL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => unreachable!("the job always answers"),
                Err(RecvTimeoutError::Timeout) if interruption.is_some() => {}
                Err(RecvTimeoutError::Timeout) => {
                    // The display runs Python code, so a signal's handler may also be called within it.
                    let attend = |py: Python| py.check_signals().and_then(|()| display.refresh(py));
                    interruption = Python::attach(attend).err();
                    if interruption.is_some() {
                        watch.request_stop();
                    }
                }
            }
        }
    });
    let cleared = display.clear();
    (outcome, interruption.or(cleared.err()))
}

/// The payload that unwinds out of a computation which has no other way to stop.
struct Cancelled;

/// A progress callback that passes its counts of `work` on to `watch`. Once that asks to stop, it ends the
/// computation by unwinding to [`run_watched`].
pub fn report_or_cancel(watch: &Watch, work: Work) -> impl Fn(u64, u64) + Sync {
    move |done, total| {
        watch.report(work, done, total);
        if watch.is_stopped() {
            resume_unwind(Box::new(Cancelled));
        }
    }
}
