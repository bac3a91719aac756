//! Work on our threads, while the caller waits without the interpreter lock and watches for Ctrl-C.

use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

use multiblob::Error;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// A pool, with the process that it belongs to.
type Started = Option<(u32, Arc<ThreadPool>)>;

/// With the number of threads asked for.
static POOL: Mutex<(usize, Started)> = Mutex::new((0, None));

/// What unwinds from work that has no other way to stop.
struct Cancelled;

#[pyfunction]
pub fn set_threads(count: usize) {
    let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    forget_if_inherited(&mut pool.1);
    *pool = (count, None);
}

/// A forked process has none of its parent's threads.
fn forget_if_inherited(pool: &mut Started) {
    std::mem::forget(pool.take_if(|(process, _)| *process != std::process::id()));
}

fn pool() -> PyResult<Arc<ThreadPool>> {
    let (count, pool) = &mut *POOL.lock().unwrap_or_else(PoisonError::into_inner);
    forget_if_inherited(pool);
    if let Some((_, threads)) = pool {
        return Ok(threads.clone());
    }
    // Callbacks run on these threads, and Python expects a main thread's stack.
    let threads = ThreadPoolBuilder::new().num_threads(*count).stack_size(8 << 20).build();
    let threads = threads.map_err(|error| {
        PyRuntimeError::new_err(format!(
            "cannot start the threads: {error}; ask set_threads for fewer"
        ))
    })?;
    Ok(pool.insert((std::process::id(), Arc::new(threads))).1.clone())
}

/// Runs `job`, whose flag is set when a signal's handler has raised. That exception then takes the place of its result.
pub fn work<T: Send>(
    py: Python,
    job: impl FnOnce(&AtomicBool) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (pool, stop) = (pool()?, &AtomicBool::new(false));
    let job = || catch_unwind(AssertUnwindSafe(|| job(stop)));
    let (outcome, signal) = py.detach(|| {
        // A callback that waited for the pool might wait for its own thread.
        if rayon::current_thread_index().is_some() {
            return (job(), None);
        }
        let ((sender, receiver), mut signal) = (channel(), None);
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(job())));
            loop {
                match receiver.recv_timeout(SIGNAL_CHECKS) {
                    Ok(outcome) => return (outcome, signal),
                    Err(RecvTimeoutError::Disconnected) => unreachable!("the job always answers"),
                    Err(RecvTimeoutError::Timeout) => {
                        signal = signal.or_else(|| Python::attach(|py| py.check_signals().err()));
                        stop.store(signal.is_some(), Relaxed);
                    }
                }
            }
        })
    });
    match (outcome, signal) {
        (Ok(result), None) => result.map_err(|error| exception(py, &error)),
        (Err(panic), signal) if signal.is_none() || !panic.is::<Cancelled>() => {
            resume_unwind(panic)
        }
        (_, signal) => Err(signal.expect("the other cases have none")),
    }
}

/// A report of progress that ends the work once `stop` is set.
pub fn cancelling(stop: &AtomicBool) -> impl Fn(u64, u64) + Sync {
    |_, _| {
        if stop.load(Relaxed) {
            resume_unwind(Box::new(Cancelled));
        }
    }
}

/// A callback's own exception, or else one with the command's message.
pub fn exception(py: Python, error: &Error) -> PyErr {
    match error.source().and_then(|source| source.downcast_ref::<PyErr>()) {
        Some(raised) => raised.clone_ref(py),
        None if error.is_bad_input() => PyValueError::new_err(error.to_string()),
        None => PyRuntimeError::new_err(error.to_string()),
    }
}

/// An object's state, unless a call on it is still going on.
pub fn claim<T>(state: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    state.try_lock().or_else(|refusal| match refusal {
        TryLockError::Poisoned(poisoned) => Ok(poisoned.into_inner()),
        TryLockError::WouldBlock => Err(PyRuntimeError::new_err("this object is busy with another call; in a callback, use the poses and the time that it is given, and give each thread its own")),
    })
}
