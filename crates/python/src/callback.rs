//! Python functions that supply forces or slips to a simulation.

use std::sync::Arc;

use multiblob::{Drive, DriveError};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{from_rows, to_rows};

/// A Python function that drives the bodies. It takes the poses, the time, and the number of rows
/// that it must return.
#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Callback {
    function: Arc<Py<PyAny>>,
    quantity: Quantity,
}

/// The quantity that a callback returns.
#[derive(Clone, Copy)]
enum Quantity {
    /// A force and a torque for each body.
    Loads,
    /// A slip velocity for each blob.
    Slips,
}

#[pymethods]
impl Callback {
    /// A callback whose `function` returns a row of six for each body: its force and its torque.
    #[staticmethod]
    fn force(function: Py<PyAny>) -> Self {
        Self { function: Arc::new(function), quantity: Quantity::Loads }
    }

    /// A callback whose `function` returns a row of three for each blob: its slip velocity.
    #[staticmethod]
    fn slip(function: Py<PyAny>) -> Self {
        Self { function: Arc::new(function), quantity: Quantity::Slips }
    }
}

impl Callback {
    /// A callback with a reference of its own to the same function. Clones share one reference.
    pub fn with_own_reference(&self, py: Python) -> Self {
        Self { function: Arc::new(self.function.clone_ref(py)), quantity: self.quantity }
    }

    pub fn function(&self) -> &Py<PyAny> {
        &self.function
    }

    /// Takes the interpreter lock, calls the function, and overwrites `rows` with its result.
    fn call<const N: usize>(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        rows: &mut [[f64; N]],
    ) -> PyResult<()> {
        Python::attach(|py| {
            let returned =
                self.function.bind(py).call1((to_rows(py, poses.to_vec())?, time, rows.len()))?;
            let returned = from_rows(&returned.extract::<PyReadonlyArray2<f64>>()?)?;
            if returned.len() != rows.len() {
                return Err(PyValueError::new_err(format!("expected {} rows", rows.len())));
            }
            rows.copy_from_slice(&returned);
            Ok(())
        })
    }
}

impl Drive for Callback {
    fn loads(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        loads: &mut [[f64; 6]],
    ) -> Result<(), DriveError> {
        match self.quantity {
            Quantity::Loads => Ok(self.call(poses, time, loads)?),
            Quantity::Slips => Ok(()),
        }
    }

    fn slips(
        &self,
        poses: &[[f64; 7]],
        time: f64,
        slips: &mut [[f64; 3]],
    ) -> Result<(), DriveError> {
        match self.quantity {
            Quantity::Loads => Ok(()),
            Quantity::Slips => Ok(self.call(poses, time, slips)?),
        }
    }
}
