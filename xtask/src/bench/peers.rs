//! The Python packages that the benchmarks time beside our code.

use std::path::PathBuf;

use anyhow::Result;

use crate::shell;

/// The Python that has PyStokes, FFTW and fmm3dpy.
pub fn python() -> Result<PathBuf> {
    shell::python_with("benches/requirements.txt")
}
