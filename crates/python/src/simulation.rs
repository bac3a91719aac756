//! The state behind the Python classes `Simulation` and `Sampler`.

use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use multiblob_watch::{Watch, Work};
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

use crate::callback::Callback;
use crate::convert::{Rows, from_rows, to_json, to_rows};
use crate::pool::{report_or_cancel, run_on_pool, run_watched};
use crate::scenario::Scenario;

/// The dynamics of one replica.
#[pyclass(frozen)]
pub struct Simulation {
    state: Mutex<multiblob::Simulation>,
    /// The watch that `state` looks at. Only the call that holds the lock on `state` may use it.
    watch: Watch,
    /// The callbacks that `state` holds, where Python's garbage collector can see them even during a
    /// step. Each shares its one reference to a function with its clone in `state`.
    callbacks: Mutex<Vec<Callback>>,
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, scenario: &Scenario, replica: u64) -> PyResult<Self> {
        run_on_pool(py, |watch| {
            let progress = report_or_cancel(watch, Work::Step);
            let simulation = multiblob::Simulation::with_progress(
                &scenario.0.watched_by(watch),
                replica,
                &progress,
            )?;
            Ok(Self { state: simulation.into(), watch: watch.clone(), callbacks: Mutex::default() })
        })
    }

    /// Takes `count` steps, or fewer if a signal interrupts them.
    fn step(&self, py: Python, count: u64) -> PyResult<()> {
        let simulation = &mut *lock_if_idle(&self.state)?;
        run_watched(py, &self.watch, || {
            for done in 0..count {
                self.watch.report(Work::Step, done, count);
                self.watch.check()?;
                simulation.step()?;
            }
            Ok(())
        })
    }

    fn steps(&self) -> PyResult<u64> {
        Ok(lock_if_idle(&self.state)?.steps())
    }

    fn halved_steps(&self) -> PyResult<u64> {
        Ok(lock_if_idle(&self.state)?.halved_steps())
    }

    fn time(&self) -> PyResult<f64> {
        Ok(lock_if_idle(&self.state)?.time())
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        Ok(lock_if_idle(&self.state)?.warnings())
    }

    fn poses<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        to_rows(py, lock_if_idle(&self.state)?.poses())
    }

    fn set_poses(&self, py: Python, poses: PyReadonlyArray2<f64>) -> PyResult<()> {
        let simulation = &mut *lock_if_idle(&self.state)?;
        let poses = from_rows(&poses)?;
        run_on_pool(py, |_| simulation.set_poses(&poses))
    }

    fn add_callback(&self, py: Python, callback: &Callback) -> PyResult<()> {
        let callback = callback.with_own_reference(py);
        lock_if_idle(&self.state)?.add_drive(callback.clone());
        self.callbacks.lock().unwrap_or_else(PoisonError::into_inner).push(callback);
        Ok(())
    }

    /// Shows the callbacks to the garbage collector, since they may refer to this simulation. There
    /// is no `__clear__`, because the collector breaks such a cycle at its Python functions.
    fn __traverse__(&self, visit: PyVisit) -> Result<(), PyTraverseError> {
        let Ok(callbacks) = self.callbacks.try_lock() else { return Ok(()) };
        callbacks.iter().try_for_each(|callback| visit.call(callback.function()))
    }

    /// The 6N × 6N mobility of the N bodies at their current poses.
    fn mobility<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        let simulation = &mut *lock_if_idle(&self.state)?;
        let found = run_watched(py, &self.watch, move || {
            simulation.mobility(&report_or_cancel(&self.watch, Work::Solve))
        })?;
        Ok(PyArray2::from_vec2(py, &found.mobility)?)
    }

    /// The current forces and torques, and the velocities that they cause without noise, as JSON.
    fn velocities(&self, py: Python) -> PyResult<String> {
        let simulation = &mut *lock_if_idle(&self.state)?;
        run_watched(py, &self.watch, move || simulation.velocities()).map(|found| to_json(&found))
    }

    /// The current force and torque on each body.
    fn forces<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        let simulation = &mut *lock_if_idle(&self.state)?;
        to_rows(py, run_on_pool(py, move |_| simulation.forces())?)
    }
}

/// One Monte Carlo chain.
#[pyclass(frozen)]
pub struct Sampler(Mutex<multiblob::Sampler>);

#[pymethods]
impl Sampler {
    #[new]
    fn new(py: Python, scenario: &Scenario, replica: u64) -> PyResult<Self> {
        run_on_pool(py, |watch| {
            let progress = report_or_cancel(watch, Work::Sweep);
            multiblob::Sampler::with_progress(&scenario.0.watched_by(watch), replica, &progress)
        })
        .map(|sampler| Self(sampler.into()))
    }

    /// Makes `count` sweeps, or fewer if a signal interrupts them.
    fn sweep(&self, py: Python, count: u64) -> PyResult<()> {
        let sampler = &mut *lock_if_idle(&self.0)?;
        run_on_pool(py, |watch| {
            for done in 0..count {
                watch.report(Work::Sweep, done, count);
                watch.check()?;
                sampler.sweep();
            }
            Ok(())
        })
    }

    fn sweeps(&self) -> PyResult<u64> {
        Ok(lock_if_idle(&self.0)?.sweeps())
    }

    fn effective_samples(&self) -> PyResult<f64> {
        Ok(lock_if_idle(&self.0)?.effective_samples())
    }

    fn poses<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        to_rows(py, lock_if_idle(&self.0)?.poses())
    }
}

/// Locks an object's state, or raises an exception if another call on it is still going on. To wait
/// for the lock would deadlock a callback that uses its own simulation.
fn lock_if_idle<T>(state: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    match state.try_lock() {
        Ok(guard) => Ok(guard),
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(
            "this object is busy with another call; in a callback, use the poses and the time \
             that it is given, and give each thread its own",
        )),
    }
}
