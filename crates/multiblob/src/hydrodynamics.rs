//! The choice of method for a scenario, and whether it fits in memory.

use multiblob_formats::scenario::{self, Method};
use multiblob_formats::{InputError, Place, unknown_name};
use multiblob_mobility::{Accuracy, Mobility};
use multiblob_rigid::{Bodies, Solver};
use multiblob_rpy::{DenseRpy, Kernel, PairwiseRpy, VectorPath};

use crate::Error;
use crate::model::Model;

/// Configurations, workspaces, and two Krylov bases of about 30 vectors.
pub const BYTES_PER_BLOB: f64 = 2500.0;

/// Mostly the buffer for dense products.
const FIXED_BYTES: f64 = 8e6;

const MAX_ITERATIONS: u64 = 1000;

/// What a solver is for, which decides its defaults.
#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Dynamics,
    Velocities,
    /// Six solves for each body, all at one configuration.
    Mobility,
}

#[derive(Clone, Copy)]
pub struct Hydrodynamics {
    pub accuracy: Accuracy,
    pub dense: bool,
    pub path: VectorPath,
}

impl Hydrodynamics {
    pub fn choose(model: &Model, task: Task) -> Result<Self, InputError> {
        let settings = &model.file.solver;
        let accuracy = Accuracy {
            tolerance: settings.tolerance.unwrap_or(if task == Task::Dynamics {
                1e-3
            } else {
                1e-8
            }),
            max_iterations: settings.max_iterations.unwrap_or(MAX_ITERATIONS) as usize,
        };
        // The dense method is exact, so it keeps systems up to a little past the measured break-even.
        let dense_limit = match task {
            Task::Dynamics => 110,
            Task::Velocities => 300,
            Task::Mobility => 3000,
        };
        let size = 3 * model.bodies.blob_count() + model.bodies.mode_count();
        let dense = match settings.method {
            Method::Auto => size <= dense_limit,
            method => method == Method::Dense,
        };
        let path = match &settings.simd {
            None => VectorPath::best(),
            Some(name) => {
                VectorPath::available().find(|path| path.name() == name.value).ok_or_else(|| {
                    let known: Vec<_> = VectorPath::available().map(VectorPath::name).collect();
                    name.place.error(unknown_name(
                        "vector path on this processor",
                        &name.value,
                        known.iter().copied(),
                    ))
                })?
            }
        };
        let chosen = Self { accuracy, dense, path };
        check_memory(&model.file.place, chosen.bytes(&model.bodies))?;
        Ok(chosen)
    }

    pub fn method_name(self) -> &'static str {
        if self.dense { "dense" } else { "iterative" }
    }

    /// An estimate of one replica's memory.
    pub fn bytes(self, bodies: &Bodies) -> f64 {
        let matrix = |size: usize| 8.0 * (size as f64).powi(2);
        let shapes: f64 = bodies.groups().map(|(shape, _)| matrix(3 * shape.arms().len())).sum();
        let whole =
            if self.dense { matrix(3 * bodies.blob_count() + bodies.mode_count()) } else { 0.0 };
        FIXED_BYTES + BYTES_PER_BLOB * bodies.blob_count() as f64 + shapes + whole
    }

    pub fn solver(self, model: &Model) -> Result<Solver, Error> {
        let kernel = match model.file.domain {
            scenario::Domain::Unbounded => Kernel::unbounded(self.path),
            scenario::Domain::Wall => Kernel::above_wall(self.path),
        };
        let mobility: Box<dyn Mobility> = if self.dense {
            Box::new(DenseRpy::new(kernel))
        } else {
            Box::new(PairwiseRpy::new(kernel, self.accuracy))
        };
        Ok(Solver::new(&model.bodies, mobility, self.accuracy)?)
    }

    /// The settings that repeat this choice. The vector path stays open, so that they run anywhere.
    pub fn record(self, settings: &mut scenario::Solver) {
        settings.tolerance = Some(self.accuracy.tolerance);
        settings.max_iterations = Some(self.accuracy.max_iterations as u64);
        settings.method = if self.dense { Method::Dense } else { Method::Iterative };
    }
}

/// Refuses work that needs more than the machine's memory, where the system tells how much that is.
pub fn check_memory(place: &Place, bytes: f64) -> Result<(), InputError> {
    let installed = std::fs::read_to_string("/proc/meminfo").ok().and_then(|text| {
        text.strip_prefix("MemTotal:")?.split_whitespace().next()?.parse::<f64>().ok()
    });
    match installed.map(|kibibytes| 1024.0 * kibibytes) {
        Some(installed) if bytes > installed => Err(place.error(format!(
            "this needs about {:.0} GB of memory, and the machine has {:.0} GB; use fewer blobs, or \
             solver.method = \"iterative\" if it is \"dense\"",
            bytes / 1e9,
            installed / 1e9
        ))),
        _ => Ok(()),
    }
}
