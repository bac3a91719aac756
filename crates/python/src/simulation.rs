//! The state behind the Python classes `Simulation` and `Sampler`.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, TryLockError};

use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::callback::Callback;
use crate::convert::{Rows, from_rows, to_json, to_rows};
use crate::pool::{cancel_when, run_on_pool};
use crate::scenario::Scenario;

/// The dynamics of one replica.
#[pyclass(frozen)]
pub struct Simulation(Mutex<multiblob::Simulation>);

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, scenario: &Scenario, replica: u64) -> PyResult<Self> {
        run_on_pool(py, |stop| {
            multiblob::Simulation::with_progress(&scenario.0, replica, &cancel_when(stop))
        })
        .map(|simulation| Self(simulation.into()))
    }

    /// Takes `count` steps, or fewer if a signal interrupts them.
    fn step(&self, py: Python, count: u64) -> PyResult<()> {
        let simulation = &mut *lock_if_idle(&self.0)?;
        run_on_pool(py, |stop| {
            for _ in (0..count).take_while(|_| !stop.load(Relaxed)) {
                simulation.step()?;
            }
            Ok(())
        })
    }

    fn steps(&self) -> PyResult<u64> {
        Ok(lock_if_idle(&self.0)?.steps())
    }

    fn halved_steps(&self) -> PyResult<u64> {
        Ok(lock_if_idle(&self.0)?.halved_steps())
    }

    fn time(&self) -> PyResult<f64> {
        Ok(lock_if_idle(&self.0)?.time())
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        Ok(lock_if_idle(&self.0)?.warnings())
    }

    fn poses<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        to_rows(py, lock_if_idle(&self.0)?.poses())
    }

    fn set_poses(&self, py: Python, poses: PyReadonlyArray2<f64>) -> PyResult<()> {
        let simulation = &mut *lock_if_idle(&self.0)?;
        let poses = from_rows(&poses)?;
        run_on_pool(py, |_| simulation.set_poses(&poses))
    }

    fn add_callback(&self, callback: Callback) -> PyResult<()> {
        lock_if_idle(&self.0)?.add_drive(callback);
        Ok(())
    }

    /// The 6N × 6N mobility of the N bodies at their current poses.
    fn mobility<'py>(&self, py: Python<'py>) -> PyResult<Rows<'py>> {
        let simulation = &mut *lock_if_idle(&self.0)?;
        let found = run_on_pool(py, move |stop| simulation.mobility(&cancel_when(stop)))?;
        Ok(PyArray2::from_vec2(py, &found.mobility)?)
    }

    /// The current forces and torques, and the velocities that they cause without noise, as JSON.
    fn velocities(&self, py: Python) -> PyResult<String> {
        let simulation = &mut *lock_if_idle(&self.0)?;
        run_on_pool(py, move |_| simulation.velocities()).map(|found| to_json(&found))
    }
}

/// One Monte Carlo chain.
#[pyclass(frozen)]
pub struct Sampler(Mutex<multiblob::Sampler>);

#[pymethods]
impl Sampler {
    #[new]
    fn new(py: Python, scenario: &Scenario, replica: u64) -> PyResult<Self> {
        run_on_pool(py, |stop| {
            multiblob::Sampler::with_progress(&scenario.0, replica, &cancel_when(stop))
        })
        .map(|sampler| Self(sampler.into()))
    }

    /// Makes `count` sweeps, or fewer if a signal interrupts them.
    fn sweep(&self, py: Python, count: u64) -> PyResult<()> {
        let sampler = &mut *lock_if_idle(&self.0)?;
        run_on_pool(py, |stop| {
            for _ in (0..count).take_while(|_| !stop.load(Relaxed)) {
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
