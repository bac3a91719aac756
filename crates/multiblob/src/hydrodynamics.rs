//! The choice of method for a scenario, and whether it fits in memory.

use multiblob_fcm::{FcmPlan, Grid, GridError, Usage};
use multiblob_forces::ForceField;
use multiblob_formats::scenario::{self, GriddedBox, Method};
use multiblob_formats::{InputError, Located, unknown_name};

use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rigid::Bodies;
use multiblob_rpy::{DenseRpy, Kernel, PairwiseRpy, UNTHREADED_BLOBS};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;

use crate::model::Model;
use crate::{Error, memory};

/// Configurations and workspaces, which every rank holds whole.
pub const STATE_BYTES_PER_BLOB: f64 = 600.0;

/// A Krylov basis of about 30 vectors. Ranks share that of GMRES, and each holds that of Lanczos.
const BASIS_BYTES_PER_BLOB: f64 = 950.0;

/// Mostly the buffer for dense products.
const FIXED_BYTES: f64 = 8e6;

/// The tolerances of the solver and of a grid from which rounding is under a tenth of the error.
const MIXED_FROM: [f64; 2] = [1e-4, 1e-5];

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
    pub grid: Option<Grid>,
    pub path: VectorPath,
    usage: Usage,
}

impl Hydrodynamics {
    pub fn choose(model: &Model, task: Task) -> Result<Self, InputError> {
        let settings = &model.file.solver;
        let mut accuracy = Accuracy {
            precision: Precision::Double,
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
        let grid = grid(model)?;
        let size = 3 * model.bodies.blob_count() + model.bodies.mode_count();
        let dense = match settings.method {
            Method::Dense if grid.is_some() => {
                return Err(model.file.place.error(
                    "solver.method is \"dense\", but a domain with a grid is always solved iteratively; remove the key",
                ));
            }
            Method::Auto => grid.is_none() && size <= dense_limit,
            method => method == Method::Dense,
        };
        let is_loose = accuracy.tolerance >= MIXED_FROM[0]
            && model.file.domain.gridded_box().is_none_or(|given| given.tolerance >= MIXED_FROM[1]);
        accuracy.precision = match settings.precision {
            scenario::Precision::Auto if is_loose && !dense => Precision::Mixed,
            scenario::Precision::Mixed if !dense => Precision::Mixed,
            _ => Precision::Double,
        };
        let scheme = model
            .file
            .run
            .as_ref()
            .map(|_| model.scheme)
            .filter(|_| task == Task::Dynamics && model.kt() > 0.0);
        let differences_products = scheme.is_some_and(|scheme| !scheme.has_nu());
        let usage = Usage {
            exact_products: differences_products
                || accuracy.tolerance < Precision::ROUNDED_TOLERANCE,
            kept_flow: scheme.is_some_and(|scheme| scheme.has_nu()),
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
        let chosen = Self { accuracy, dense, grid, path, usage };
        chosen.check_memory(model, 1)?;
        Ok(chosen)
    }

    /// The same for work that ranks share, though their memories may differ.
    pub fn choose_together(model: &Model, task: Task) -> Result<Self, Error> {
        crate::agreement::agree(&model.ranks, Self::choose(model, task).map_err(Error::from))
    }

    pub fn method_name(self) -> &'static str {
        if self.dense { "dense" } else { "iterative" }
    }

    pub fn precision_name(self) -> &'static str {
        if self.accuracy.precision == Precision::Mixed { "mixed" } else { "double" }
    }

    fn plan(self, model: &Model, grid: Grid) -> FcmPlan {
        FcmPlan {
            precision: self.accuracy.precision,
            ranks: model.ranks.clone(),
            ..FcmPlan::new(grid, self.path)
        }
    }

    pub fn forces(self, model: &Model) -> ForceField {
        ForceField::new(model.interactions.clone()).computed_on(self.path, model.ranks.clone())
    }

    /// Whether one replica's products keep several threads busy.
    pub fn is_threaded(self, model: &Model) -> bool {
        self.grid.map_or(model.bodies.blob_count() > UNTHREADED_BLOBS, Grid::is_threaded)
    }

    /// An estimate of one replica's memory on this rank.
    pub fn bytes(self, model: &Model) -> f64 {
        let (bodies, blobs) = (&model.bodies, model.bodies.blob_count());
        let matrix = |size: usize| 8.0 * (size as f64).powi(2);
        let shapes: f64 = bodies.groups().map(|(shape, _)| matrix(3 * shape.arms().len())).sum();
        let whole = match self.grid {
            Some(grid) => self.plan(model, grid).bytes(blobs, self.usage),
            None if self.dense => matrix(3 * blobs + bodies.mode_count()),
            None => BASIS_BYTES_PER_BLOB * blobs as f64,
        };
        let per_blob = STATE_BYTES_PER_BLOB + BASIS_BYTES_PER_BLOB / model.ranks.count() as f64;
        FIXED_BYTES + per_blob * blobs as f64 + shapes + whole
    }

    /// Refuses this many replicas side by side, if they would not fit.
    pub fn check_memory(self, model: &Model, replicas: u64) -> Result<(), InputError> {
        let (place, mut remedy) = match self.grid.zip(model.file.domain.gridded_box()) {
            Some((grid, given)) => {
                let [x, y, z] = grid.nodes();
                let (place, fix) = match &given.grid {
                    Some(nodes) => (&nodes.place, "use a coarser one"),
                    None => (&given.size.place, "make the box smaller, or raise domain.tolerance"),
                };
                (place, format!("the grid has {x} x {y} x {z} nodes, so {fix}"))
            }
            None if self.dense => {
                (&model.file.place, "set solver.method = \"iterative\"".to_owned())
            }
            None => (&model.file.place, "use fewer blobs".to_owned()),
        };
        if replicas > 1 {
            remedy += &format!(", or lower --threads, since {replicas} replicas run at once");
        }
        memory::check(place, replicas as f64 * self.bytes(model), &remedy)
    }

    pub fn solver(self, model: &Model) -> Result<Solver, Error> {
        self.solver_for(model, &model.bodies)
    }

    /// The same for the model's blobs, held in other ways.
    pub fn solver_for(self, model: &Model, bodies: &Bodies) -> Result<Solver, Error> {
        Ok(Solver::new(bodies, self.mobility(model), self.accuracy)?
            .shared_among(model.ranks.clone()))
    }

    pub fn mobility(self, model: &Model) -> Box<dyn Mobility> {
        let kernel = || {
            if model.interactions.boundaries.has_walls() {
                Kernel::above_wall(self.path)
            } else {
                Kernel::unbounded(self.path)
            }
        };
        match self.grid {
            Some(grid) => Box::new(self.plan(model, grid).build()),
            None if self.dense => Box::new(DenseRpy::new(kernel())),
            None => Box::new(PairwiseRpy::new(
                kernel().shared_among(model.ranks.clone()),
                self.accuracy,
            )),
        }
    }

    /// The settings that repeat this choice. The vector path stays open, so that they run anywhere.
    pub fn record(self, file: &mut scenario::Scenario) {
        file.solver.tolerance = Some(self.accuracy.tolerance);
        file.solver.max_iterations = Some(self.accuracy.max_iterations as u64);
        file.solver.precision = match self.accuracy.precision {
            Precision::Double => scenario::Precision::Double,
            Precision::Mixed => scenario::Precision::Mixed,
        };
        file.solver.method = if self.dense { Method::Dense } else { Method::Iterative };
        if let (
            Some(grid),
            scenario::Domain::Periodic(given) | scenario::Domain::SlipChannel(given),
        ) = (self.grid, &mut file.domain)
        {
            let place = || file.place.clone();
            given.grid =
                Some(Located { value: grid.nodes().map(|nodes| nodes as u64), place: place() });
            given.stencil = Some(Located { value: grid.stencil() as u64, place: place() });
        }
    }
}

/// The grid, if the domain has one.
pub fn grid(model: &Model) -> Result<Option<Grid>, InputError> {
    let Some(GriddedBox { size, tolerance, grid, stencil, .. }) = model.file.domain.gridded_box()
    else {
        return Ok(None);
    };
    let nodes = grid.as_ref().map(|grid| grid.value.map(|nodes| nodes as usize));
    let width = stencil.as_ref().map(|stencil| stencil.value as usize);
    Grid::new(model.interactions.boundaries, *tolerance, nodes, width).map(Some).map_err(|error| {
        let place = match (error, stencil, grid) {
            (GridError::Stencil(_), Some(stencil), _) => &stencil.place,
            (_, _, Some(grid)) => &grid.place,
            _ => &size.place,
        };
        place.error(error.to_string())
    })
}
