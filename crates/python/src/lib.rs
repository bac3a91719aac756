//! The compiled module `multiblob._core`, which is private to the Python package.
//!
//! The Python modules beside it check shapes and types, and hold the documentation for users.
//! Lengths, times and forces are in the scenario's own units. Structured results cross to Python
//! as JSON. `_core.pyi` declares every item that is exported here.

mod blobs;
mod callback;
mod convert;
mod folder;
mod pool;
mod progress;
mod scenario;
mod simulation;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::blobs::BlobMobility;
    #[pymodule_export]
    use crate::callback::Callback;
    #[pymodule_export]
    use crate::folder::{analyze, read_trajectory, run, sample};
    #[pymodule_export]
    use crate::pool::set_threads;
    #[pymodule_export]
    use crate::scenario::{Scenario, example, example_names};
    #[pymodule_export]
    use crate::simulation::{Sampler, Simulation};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
