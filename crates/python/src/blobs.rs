//! The mobility of loose blobs, behind the Python classes `Mobility` and `BoundMobility`.

use std::sync::{Mutex, PoisonError};

use multiblob::{BoundBlobs, Error};
use multiblob_watch::Watch;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::convert::{Rows, from_rows, to_rows};
use crate::pool::{run_on_pool, run_watched};
use crate::scenario::Scenario;

/// The mobility M of loose blobs in one domain.
///
/// Every call takes the positions and binds them anew. So any number of Python's `BoundMobility`
/// objects can share one of these, and with it one grid.
#[pyclass(frozen)]
pub struct BlobMobility {
    state: Mutex<multiblob::BlobMobility>,
    /// The watch that `state` looks at.
    watch: Watch,
}

#[pymethods]
impl BlobMobility {
    #[new]
    fn new(py: Python, scenario: &Scenario) -> PyResult<Self> {
        run_on_pool(py, |watch| {
            let state = multiblob::BlobMobility::new(&scenario.0.watched_by(watch))?.into();
            Ok(Self { state, watch: watch.clone() })
        })
    }

    /// Raises an exception if the positions are not valid in this domain.
    fn check(&self, py: Python, positions: PyReadonlyArray2<f64>) -> PyResult<()> {
        self.at(py, &positions, |_| Ok(()))
    }

    /// The velocities M `forces`.
    fn apply<'py>(
        &self,
        py: Python<'py>,
        positions: PyReadonlyArray2<f64>,
        forces: PyReadonlyArray2<f64>,
    ) -> PyResult<Rows<'py>> {
        let forces = from_rows(&forces)?;
        to_rows(py, self.at(py, &positions, |mut bound| bound.apply(&forces))?)
    }

    /// Normal random velocities with the covariance M.
    fn noise<'py>(
        &self,
        py: Python<'py>,
        positions: PyReadonlyArray2<f64>,
        seed: u64,
    ) -> PyResult<Rows<'py>> {
        to_rows(py, self.at(py, &positions, |mut bound| bound.noise(seed))?)
    }
}

impl BlobMobility {
    /// Runs `action` on the mobility at `positions`, once no other thread is using it.
    fn at<T: Send>(
        &self,
        py: Python,
        positions: &PyReadonlyArray2<f64>,
        action: impl FnOnce(BoundBlobs) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let positions = from_rows(positions)?;
        let mobility =
            &mut *self.state.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        run_watched(py, &self.watch, || action(mobility.at(&positions)?))
    }
}
