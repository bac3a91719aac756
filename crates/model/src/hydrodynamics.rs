//! The mobilities and solvers of a chosen method, and whether they fit in memory.

use std::sync::Arc;

use multiblob_fcm::{FcmPlan, Grid, Usage};
use multiblob_forces::ForceField;
use multiblob_formats::scenario::{self, Summation};
use multiblob_formats::{InputError, Located, Place, memory, unknown_name};
use multiblob_integrators::SchemeKind;
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_ranks::Ranks;
use multiblob_rpy::{DenseRpy, Kernel, PairwiseRpy, UNTHREADED_BLOBS};
use multiblob_simd::VectorPath;
use multiblob_solver::{Iteration, Solver};
use multiblob_split::{SplitPlan, SplitRpy};
use multiblob_watch::Watch;

use crate::Suspension;
use crate::bodies::state_bytes;
use crate::domain::{MobilityKind, gridded_box_mut};
use crate::method::{LOOSEST_DEFAULT_SPLIT_TOLERANCE, Method, Task, needs_plain_method};
use crate::oversize::Blame;

/// The bytes for each blob in a Lanczos basis of about 30 vectors, which each rank holds whole.
const BASIS_BYTES_PER_BLOB: f64 = 950.0;
/// The bytes that do not depend on the system. They are mostly the buffer for dense products.
const FIXED_BYTES: f64 = 8e6;
const DEFAULT_MAX_ITERATIONS: u64 = 1000;

/// The chosen way to compute a suspension's hydrodynamics. It builds mobilities, solvers and force fields.
#[derive(Clone)]
pub struct Hydrodynamics {
    suspension: Arc<Suspension>,
    /// The processes that share each product and solve.
    ranks: Ranks,
    watch: Watch,
    method: Method,
    /// The number of blobs that M acts on.
    blobs: usize,
    accuracy: Accuracy,
    iteration: Iteration,
    path: VectorPath,
    usage: Usage,
    /// The grid of the coarse product, if there is one.
    coarse: Option<Grid>,
    /// Whether the scheme is why a box takes the plain method, for errors about memory.
    needs_plain_method: bool,
    /// The place of the scenario, for errors about memory.
    place: Place,
    /// The key to blame if the blobs take too much memory.
    largest_crowd: Blame,
    /// The key to blame if the shapes take too much memory.
    largest_shape: Blame,
}

impl Hydrodynamics {
    /// Makes the choices that `file` leaves open. `scheme` is that of the steps, if any will be taken.
    pub(crate) fn choose(
        file: &scenario::Scenario,
        suspension: &Arc<Suspension>,
        task: Task,
        scheme: Option<SchemeKind>,
        ranks: &Ranks,
    ) -> Result<Self, InputError> {
        let settings = &file.solver;
        let crowding = task.crowding(file, suspension);
        let method = Method::choose(file, suspension, task, scheme, crowding.as_ref())?;
        let tolerance = task.tolerance(settings);
        let accuracy = Accuracy {
            tolerance,
            max_iterations: settings.max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS) as usize,
            precision: method.precision(file, task),
        };
        let thermal_scheme = scheme.filter(|_| suspension.is_thermal());
        let has_exact_difference =
            |scheme: SchemeKind| scheme.has_exact_difference(&suspension.bodies, accuracy);
        let usage = Usage {
            exact_products: thermal_scheme.is_some_and(has_exact_difference)
                || accuracy.least_precision() == Precision::Double,
            kept_flow: thermal_scheme.is_some_and(SchemeKind::has_nu),
        };
        let iteration = match settings.iteration {
            None | Some(scenario::Iteration::ConjugateGradients) => Iteration::ConjugateGradients,
            Some(scenario::Iteration::Gmres) => Iteration::Gmres,
        };
        let coarse = match (method.grid(), &crowding, accuracy.precision, iteration) {
            (Some(grid), Some(crowding), Precision::Mixed, Iteration::ConjugateGradients) => {
                grid.coarse(crowding)
            }
            _ => None,
        };
        let shape_sizes = || suspension.bodies.groups().map(|(shape, _)| shape.arms().len());
        Ok(Self {
            suspension: suspension.clone(),
            ranks: ranks.clone(),
            watch: Watch::default(),
            method,
            blobs: task.blobs(suspension),
            accuracy,
            iteration,
            path: choose_path(settings.simd.as_ref())?,
            usage,
            coarse,
            needs_plain_method: needs_plain_method(suspension, scheme),
            place: file.place.clone(),
            largest_crowd: Blame::crowd(file, shape_sizes()),
            largest_shape: Blame::shape(file, shape_sizes()),
        })
    }

    /// Writes the settings that repeat this choice. The vector path stays open, so that they run on any processor.
    pub(crate) fn record(&self, file: &mut scenario::Scenario) {
        file.solver.tolerance = Some(self.accuracy.tolerance);
        file.solver.max_iterations = Some(self.accuracy.max_iterations as u64);
        file.solver.precision = match self.accuracy.precision {
            Precision::Double => scenario::Precision::Double,
            Precision::Mixed => scenario::Precision::Mixed,
        };
        file.solver.method =
            if self.is_dense() { scenario::Method::Dense } else { scenario::Method::Iterative };
        file.solver.iteration = (!self.is_dense()).then_some(match self.iteration {
            Iteration::ConjugateGradients => scenario::Iteration::ConjugateGradients,
            Iteration::Gmres => scenario::Iteration::Gmres,
        });
        file.solver.summation =
            self.method.summation().map(|value| Located { value, place: file.place.clone() });
        if let Some(tolerance) = self.method.split_tolerance() {
            file.domain.set_split_tolerance(Some(tolerance));
        }
        if let Some((grid, settings)) = self.method.grid().zip(gridded_box_mut(&mut file.domain)) {
            let nodes = grid.nodes().map(|nodes| nodes as u64);
            settings.grid = Some(Located { value: nodes, place: file.place.clone() });
            settings.stencil =
                Some(Located { value: grid.stencil() as u64, place: file.place.clone() });
            settings.width = Some(Located { value: grid.width(), place: file.place.clone() });
        }
    }

    /// Whether M is written out and factorised. Ranks cannot share that work.
    pub fn is_dense(&self) -> bool {
        match self.method {
            Method::Dense(_) => true,
            Method::Pairwise(_) | Method::Split { .. } | Method::Grid(_) => false,
        }
    }

    /// `dense` or `iterative`.
    pub fn method_name(&self) -> &'static str {
        if self.is_dense() { "dense" } else { "iterative" }
    }

    /// Whether a product takes the split sum.
    pub fn is_split(&self) -> bool {
        self.method.summation() == Some(Summation::Split)
    }

    /// `direct` or `split`, unless the domain is a box.
    pub fn summation_name(&self) -> Option<&'static str> {
        let name = |summation| if summation == Summation::Split { "split" } else { "direct" };
        self.method.summation().map(name)
    }

    /// `double` or `mixed`.
    pub fn precision_name(&self) -> &'static str {
        match self.accuracy.precision {
            Precision::Double => "double",
            Precision::Mixed => "mixed",
        }
    }

    /// The name of the vector instructions.
    pub fn path_name(&self) -> &'static str {
        self.path.name()
    }

    /// The nodes along each axis, if there is a grid.
    pub fn grid_nodes(&self) -> Option<[usize; 3]> {
        self.method.grid().map(Grid::nodes)
    }

    /// The nodes that a blob touches along each axis, if there is a grid.
    pub fn stencil(&self) -> Option<usize> {
        self.method.grid().map(Grid::stencil)
    }

    /// Fast FCM's Σ/σ, if there is a grid.
    pub fn width(&self) -> Option<f64> {
        self.method.grid().map(Grid::width)
    }

    /// Whether one replica's products keep several threads busy.
    pub fn is_threaded(&self) -> bool {
        match self.method {
            Method::Dense(_) | Method::Pairwise(_) => self.blobs > UNTHREADED_BLOBS,
            Method::Split { .. } => self.blobs > multiblob_split::UNTHREADED_BLOBS,
            Method::Grid(grid) => grid.is_threaded(),
        }
    }

    /// An estimate of one replica's memory on this rank, in bytes.
    pub fn bytes(&self) -> f64 {
        let bodies = &self.suspension.bodies;
        let blobs = self.blobs;
        let mobility = match self.method {
            Method::Dense(_) => matrix_bytes(3 * blobs + bodies.mode_count()),
            Method::Pairwise(_) => BASIS_BYTES_PER_BLOB * blobs as f64,
            Method::Split { tolerance, .. } => split_bytes(blobs, tolerance),
            Method::Grid(grid) => {
                let plan = self.plan(grid);
                plan.node_bytes(self.usage) + plan.blob_bytes(blobs, self.usage)
            }
        };
        let vectors = Solver::vector_bytes(self.iteration, bodies, self.ranks.count());
        FIXED_BYTES + state_bytes(bodies) + vectors + self.shape_bytes() + mobility
    }

    /// Refuses to run this many replicas side by side, if they would not fit in memory. Under a `ulimit`, memory that the
    /// process holds already counts too, so call this once, before the work.
    pub fn check_memory(&self, replicas: u64) -> Result<(), InputError> {
        let bytes = replicas as f64 * self.bytes();
        if bytes <= memory::available() {
            return Ok(());
        }
        self.blame(replicas as f64).side_by_side(replicas).check(bytes)
    }

    /// Refuses a split product of loose blobs that would not fit in memory. `place` is where they were given.
    pub fn check_memory_of_split(&self, place: &Place) -> Result<(), InputError> {
        let Some(tolerance) = self.method.split_tolerance() else { return Ok(()) };
        memory::check(place, split_bytes(self.blobs, tolerance), "give fewer blobs")
    }

    /// This choice, with mobilities and solvers whose work `watch` counts and can stop.
    #[must_use]
    pub fn watched_by(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    /// A new mobility, with its own workspace.
    pub fn mobility(&self) -> Box<dyn Mobility> {
        let kernel = |tensor| Kernel::new(tensor, self.path).watched_by(self.watch.clone());
        match self.method {
            Method::Dense(tensor) => Box::new(DenseRpy::new(kernel(tensor))),
            Method::Pairwise(tensor) => Box::new(PairwiseRpy::new(
                kernel(tensor).shared_among(self.ranks.clone()),
                self.accuracy,
            )),
            Method::Split { tensor, tolerance } => {
                let plan = SplitPlan {
                    tensor,
                    tolerance,
                    path: self.path,
                    ranks: self.ranks.clone(),
                    watch: self.watch.clone(),
                };
                Box::new(SplitRpy::new(plan, self.accuracy))
            }
            Method::Grid(grid) => Box::new(self.plan(grid).build()),
        }
    }

    /// A new solver for bodies that have the suspension's blobs. They may be fixed or free in other ways.
    pub fn solver(&self) -> Solver {
        Solver::new(self.mobility(), self.accuracy)
            .iterating_by(self.iteration)
            .shared_among(self.ranks.clone())
            .watched_by(self.watch.clone())
    }

    /// A new evaluator of the suspension's forces, on the same vector path and ranks as the mobility.
    pub fn forces(&self) -> ForceField {
        ForceField::new(self.suspension.interactions.clone())
            .computed_on(self.path, self.ranks.clone())
    }

    fn plan(&self, grid: Grid) -> FcmPlan {
        FcmPlan {
            grid,
            coarse: self.coarse,
            path: self.path,
            precision: self.accuracy.precision,
            noise_tolerance: self.accuracy.tolerance,
            max_iterations: self.accuracy.max_iterations,
            ranks: self.ranks.clone(),
        }
    }

    /// The bytes for the factor of each shape's own mobility.
    fn shape_bytes(&self) -> f64 {
        Solver::shape_bytes(&self.suspension.bodies)
    }

    /// The key behind the largest need for memory, when this many `replicas` run at once.
    fn blame(&self, replicas: f64) -> Blame {
        let domain = &self.suspension.domain;
        let grid_bytes = match self.method {
            Method::Dense(_) => {
                return Blame::new(&self.place, "set solver.method = \"iterative\"");
            }
            Method::Pairwise(_) | Method::Split { .. } => 0.0,
            Method::Grid(grid) => self.plan(grid).node_bytes(self.usage),
        };
        let shape_bytes = self.shape_bytes();
        let blob_bytes = self.bytes() - FIXED_BYTES - shape_bytes - grid_bytes;
        if let (Some(grid), MobilityKind::Fcm(settings)) = (self.method.grid(), &domain.mobility)
            && grid_bytes > shape_bytes.max(blob_bytes)
        {
            let mut blame = Blame::grid(grid, replicas * grid_bytes, domain.boundaries, settings);
            if self.needs_plain_method && settings.is_automatic() {
                blame.remedy += ", or leave gdc-fd for a scheme that can take fast FCM";
            }
            blame
        } else if shape_bytes > blob_bytes {
            self.largest_shape.clone()
        } else {
            let mut blame = self.largest_crowd.clone();
            if self.would_fit_with_looser_split(replicas) {
                blame.remedy += ", or raise domain.tolerance";
            }
            blame
        }
    }

    /// Whether this many `replicas` would fit in memory if their split had the loosest default tolerance.
    fn would_fit_with_looser_split(&self, replicas: f64) -> bool {
        self.method.split_tolerance().is_some_and(|tolerance| {
            let looser = split_bytes(self.blobs, LOOSEST_DEFAULT_SPLIT_TOLERANCE);
            let saving = split_bytes(self.blobs, tolerance) - looser;
            replicas * (self.bytes() - saving) <= memory::available()
        })
    }
}

/// The bytes of a square matrix with this many `rows`.
fn matrix_bytes(rows: usize) -> f64 {
    size_of::<f64>() as f64 * (rows as f64).powi(2)
}

/// The bytes of a split mobility of this many `blobs`, with the basis of its Lanczos noise.
fn split_bytes(blobs: usize, tolerance: f64) -> f64 {
    multiblob_split::bytes(blobs, tolerance) as f64 + BASIS_BYTES_PER_BLOB * blobs as f64
}

/// The vector path of this name, or without one the best that the processor has.
pub(crate) fn choose_path(name: Option<&Located<String>>) -> Result<VectorPath, InputError> {
    let Some(name) = name else { return Ok(VectorPath::best()) };
    VectorPath::available().find(|path| path.name() == name.value).ok_or_else(|| {
        let known: Vec<_> = VectorPath::available().map(VectorPath::name).collect();
        name.place.error(unknown_name(
            "vector path on this processor",
            &name.value,
            known.iter().copied(),
        ))
    })
}
