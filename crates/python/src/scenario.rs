//! Scenarios from files, from dicts and from the built-in examples.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::callback::Callback;
use crate::convert::{to_exception, to_json, to_toml};
use crate::pool::run_on_pool;

/// A scenario that has been read and validated.
#[pyclass(frozen)]
pub struct Scenario(pub multiblob::Scenario);

#[pymethods]
impl Scenario {
    /// Reads a TOML file. Each of the `overrides` is a dotted key and its new value.
    #[staticmethod]
    fn load(py: Python, path: PathBuf, overrides: Vec<(String, Bound<PyAny>)>) -> PyResult<Self> {
        read_with_overrides(py, &overrides, |overrides| multiblob::Scenario::load(path, overrides))
    }

    /// Reads a dict in the form of a file. Each of the `overrides` is a dotted key and its new value.
    #[staticmethod]
    fn from_dict(
        py: Python,
        tables: &Bound<PyAny>,
        overrides: Vec<(String, Bound<PyAny>)>,
    ) -> PyResult<Self> {
        let tables = to_toml(tables, "", 0)?;
        read_with_overrides(py, &overrides, |overrides| {
            multiblob::Scenario::from_data(&tables, overrides)
        })
    }

    /// A copy of the scenario with one more force or slip.
    fn with_callback(&self, callback: Callback) -> Self {
        Self(self.0.with_drive(callback))
    }

    fn seed(&self) -> u64 {
        self.0.seed()
    }

    /// The warnings that are known before the dynamics start.
    fn run_warnings(&self) -> Vec<String> {
        self.0.run_warnings()
    }

    /// The warnings that are known before Monte Carlo sampling starts.
    fn sample_warnings(&self) -> Vec<String> {
        self.0.sample_warnings()
    }

    /// Makes the checks of `multiblob check`, and returns that command's overview as JSON.
    fn check(&self, py: Python) -> PyResult<String> {
        run_on_pool(py, |watch| multiblob::check(&self.0.watched_by(watch)))
            .map(|overview| to_json(&overview))
    }
}

/// Calls `read` on the pool, with the `overrides` written as `key=value`, as for the flag `--set`.
fn read_with_overrides(
    py: Python,
    overrides: &[(String, Bound<PyAny>)],
    read: impl FnOnce(&[&str]) -> Result<multiblob::Scenario, multiblob::Error> + Send,
) -> PyResult<Scenario> {
    let assignments =
        overrides.iter().map(|(key, value)| Ok(format!("{key}={}", to_toml(value, key, 0)?)));
    let assignments: Vec<String> = assignments.collect::<PyResult<_>>()?;
    run_on_pool(py, |_| read(&assignments.iter().map(String::as_str).collect::<Vec<_>>()))
        .map(Scenario)
}

#[pyfunction]
pub fn example_names() -> Vec<&'static str> {
    multiblob::examples().map(|(name, _)| name).collect()
}

/// The built-in scenario of this name, as JSON.
#[pyfunction]
pub fn example(py: Python, name: &str) -> PyResult<String> {
    let text = multiblob::Scenario::example_text(name).map_err(|error| to_exception(py, &error))?;
    Ok(to_json(&text.parse::<toml::Table>().expect("the examples are TOML")))
}
