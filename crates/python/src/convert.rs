//! Conversions of arrays, scenarios, results and errors between Python and Rust.

use std::error::Error as _;

use multiblob_formats::{Place, memory};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use toml::Value;

/// The deepest nesting that is converted. It is far beyond that of any scenario, and ends the
/// recursion for a dict that holds itself.
const MAX_DEPTH: usize = 16;

/// The memory of a scenario's number on its way from NumPy, as a Python object, a TOML value and text.
const BYTES_PER_NUMBER: f64 = 200.0;
/// The fewest rows of a list for which the memory is checked.
const MIN_CHECKED_ROWS: usize = 1000;

/// A two-dimensional NumPy array, with one row for each body or blob.
pub type Rows<'py> = Bound<'py, PyArray2<f64>>;

/// Copies an array with N columns. Unlike the array, the copy cannot be changed by another thread
/// once the interpreter lock is released.
pub fn from_rows<const N: usize>(array: &PyReadonlyArray2<f64>) -> PyResult<Vec<[f64; N]>> {
    if array.shape()[1] != N || !array.is_c_contiguous() {
        return Err(PyValueError::new_err(format!("expected contiguous rows of {N} numbers")));
    }
    Ok(array.as_slice()?.as_chunks().0.to_vec())
}

/// Moves `rows` into a NumPy array with N columns.
pub fn to_rows<const N: usize>(py: Python<'_>, rows: Vec<[f64; N]>) -> PyResult<Rows<'_>> {
    let count = rows.len();
    PyArray1::from_vec(py, rows.into_flattened()).reshape([count, N])
}

pub fn to_json(result: &impl serde::Serialize) -> String {
    serde_json::to_string(result).expect("results are plain data")
}

/// The Python exception for an error. If a callback raised one, that very exception is returned.
/// Otherwise it has the command's message: a `ValueError` for bad input, or else a `RuntimeError`.
pub fn to_exception(py: Python, error: &multiblob::Error) -> PyErr {
    match error.source().and_then(|source| source.downcast_ref::<PyErr>()) {
        Some(raised) => raised.clone_ref(py),
        None if error.is_bad_input() => PyValueError::new_err(error.to_string()),
        None => PyRuntimeError::new_err(error.to_string()),
    }
}

/// Converts a scenario, or a part of one, to TOML. NumPy arrays become lists, and paths become text.
///
/// `key` is the dotted key of the part, for error messages, and `depth` is how deeply it is nested.
pub fn to_toml(value: &Bound<PyAny>, key: &str, depth: usize) -> PyResult<Value> {
    let message = |problem: &str| format!("scenario: {key}: {problem}");
    if depth > MAX_DEPTH {
        return Err(PyValueError::new_err(message(
            "this is nested too deeply; give it the form of a scenario file",
        )));
    }
    // In Python a bool is also an int, so it must be tested first.
    if value.is_instance_of::<PyBool>() {
        value.extract().map(Value::Boolean)
    } else if value.is_instance_of::<PyInt>() {
        value.extract().map(Value::Integer).map_err(|_| {
            PyValueError::new_err(message("this number is too large; keep it below 2**63"))
        })
    } else if value.is_instance_of::<PyFloat>() {
        value.extract().map(Value::Float)
    } else if value.is_instance_of::<PyString>() {
        value.extract().map(Value::String)
    } else if let Ok(dict) = value.cast::<PyDict>() {
        to_table(dict, key, depth).map(Value::Table)
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        check_memory(value, key)?;
        let items = value.try_iter()?.map(|item| to_toml(&item?, key, depth + 1));
        items.collect::<PyResult<_>>().map(Value::Array)
    } else if let Some(method) = value.getattr_opt("tolist")?.or(value.getattr_opt("__fspath__")?) {
        check_memory(value, key)?;
        let plain = method.call0()?;
        // `tolist` returns NumPy's widest floats unchanged, so a recursion would not end.
        if plain.get_type().is(value.get_type()) {
            plain.extract().map(Value::Float)
        } else {
            to_toml(&plain, key, depth + 1)
        }
    } else {
        let kind = value.get_type().name()?;
        Err(PyTypeError::new_err(message(&format!(
            "a {kind} has no meaning here; give a number, text, a list, an array or a dict"
        ))))
    }
}

/// Refuses a list or an array at a scenario's dotted `key` whose conversion would not fit in memory.
/// Running out would end the interpreter.
fn check_memory(rows: &Bound<PyAny>, key: &str) -> PyResult<()> {
    let count = rows.len().unwrap_or(0);
    if count < MIN_CHECKED_ROWS {
        return Ok(());
    }
    let width = rows.get_item(0).and_then(|row| row.len()).unwrap_or(1);
    let bytes = BYTES_PER_NUMBER * count as f64 * width as f64;
    let place = Place::new(format_args!("scenario: {key}"));
    memory::check(&place, bytes, "give fewer rows, or name a file that holds them")
        .map_err(|error| PyValueError::new_err(error.to_string()))
}

/// Converts the dict at a scenario's dotted `key` to a table. An entry of `None` is left out.
fn to_table(dict: &Bound<PyDict>, key: &str, depth: usize) -> PyResult<toml::Table> {
    let mut table = toml::Table::new();
    // Converting a value can run Python code, which must not change the dict that is iterated.
    for (name, value) in dict.copy()?.iter().filter(|(_, value)| !value.is_none()) {
        let name = name.str()?.to_string();
        let value = to_toml(&value, format!("{key}.{name}").trim_start_matches('.'), depth + 1)?;
        table.insert(name, value);
    }
    Ok(table)
}
