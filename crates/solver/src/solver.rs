//! The three operations that schemes are made of: the product, the noise and the solve.

use multiblob_lie::Vec3;
use multiblob_mobility::{
    Accuracy, BoundMobility, Draw, GridSeconds, Mobility, NoiseProducts, SolverError,
};
use multiblob_ranks::Ranks;
use multiblob_rigid::{Bodies, BodyVector, Configuration};
use multiblob_watch::{Stopped, Watch, Work};

use crate::conjugate_gradients::Vectors;
use crate::cost::Cost;
use crate::direct::DirectSolve;
use crate::free_blobs::FreeBlobSolve;
use crate::gmres;
use crate::iterative::{Iteration, IterativeSolve};
use crate::partition::Partition;
use crate::preconditioner::BlockDiagonal;
use crate::products::{AllBlobs, Products};
use crate::shape_factors::ShapeFactors;

/// The hydrodynamics of one set of bodies: those of the first configuration that it is bound to. Solves are direct
/// if the mobility holds a factor of M, and iterative otherwise, unless every body is one free blob.
pub struct Solver {
    mobility: Box<dyn Mobility>,
    accuracy: Accuracy,
    workspace: Workspace,
}

/// All of a [`Solver`] but its mobility, which is borrowed apart while it is bound.
struct Workspace {
    /// The factors of each shape's block, or why there are none. The first binding makes them.
    shape_factors: Result<Vec<ShapeFactors>, SolverError>,
    iterative: IterativeSolve,
    direct: DirectSolve,
    free_blobs: FreeBlobSolve,
    ranks: Ranks,
    watch: Watch,
    all_blobs: AllBlobs,
    cost: Cost,
}

/// A [`Solver`] at one configuration.
pub struct BoundSolver<'a> {
    x: &'a Configuration,
    mobility: &'a mut dyn BoundMobility,
    workspace: &'a mut Workspace,
    /// Whether the direct solve has been prepared for `x`.
    is_prepared: bool,
}

impl Solver {
    /// A solver that has done no work yet.
    pub fn new(mobility: Box<dyn Mobility>, accuracy: Accuracy) -> Self {
        let workspace = Workspace {
            shape_factors: Ok(Vec::new()),
            iterative: IterativeSolve::new(accuracy),
            direct: DirectSolve::default(),
            free_blobs: FreeBlobSolve::new(accuracy),
            ranks: Ranks::default(),
            watch: Watch::default(),
            all_blobs: AllBlobs::default(),
            cost: Cost::default(),
        };
        Self { mobility, accuracy, workspace }
    }

    /// Solves iteratively by this method, and not by the default one.
    #[must_use]
    pub fn iterating_by(mut self, iteration: Iteration) -> Self {
        self.workspace.iterative.iteration = iteration;
        self
    }

    /// The bytes of the factors that precondition the shapes of these `bodies`.
    pub fn shape_bytes(bodies: &Bodies) -> f64 {
        bodies.groups().map(|(shape, copies)| ShapeFactors::bytes(shape, copies.len())).sum()
    }

    /// The bytes of an iterative solve's vectors for these `bodies`, on each of this many `ranks`.
    pub fn vector_bytes(iteration: Iteration, bodies: &Bodies, ranks: usize) -> f64 {
        let whole_vectors = if ranks > 1 { AllBlobs::bytes(bodies.blob_count()) } else { 0 };
        let shared = match iteration {
            Iteration::ConjugateGradients => Vectors::bytes(bodies.blob_count(), bodies.count()),
            Iteration::Gmres => gmres::BYTES_PER_BLOB * bodies.blob_count(),
        };
        (shared / ranks + whole_vectors) as f64
    }

    /// Lets `watch` count the work, and stop it. A solve or a noise then fails with [`SolverError::Stopped`], on all
    /// ranks if the watch of any has asked.
    #[must_use]
    pub fn watched_by(mut self, watch: Watch) -> Self {
        self.workspace.direct = DirectSolve::watched_by(watch.clone());
        self.workspace.watch = watch;
        self
    }

    /// Spreads iterative solves over `ranks`, which must be the ranks that share the mobility.
    #[must_use]
    pub fn shared_among(mut self, ranks: Ranks) -> Self {
        self.workspace.ranks = ranks;
        self
    }

    /// Binds a configuration of the bodies.
    pub fn at<'a>(&'a mut self, x: &'a Configuration) -> BoundSolver<'a> {
        self.workspace.factorise_shapes(x.bodies(), &*self.mobility);
        self.workspace.bind(x, self.mobility.at(x.positions()))
    }

    /// Binds one side of a finite difference. See [`Mobility::near`].
    pub fn near<'a>(&'a mut self, x: &'a Configuration) -> BoundSolver<'a> {
        self.workspace.factorise_shapes(x.bodies(), &*self.mobility);
        self.workspace.bind(x, self.mobility.near(x.positions()))
    }

    /// The tolerance and the precision that the solver works to.
    pub fn accuracy(&self) -> Accuracy {
        self.accuracy
    }

    /// Whether a blob's noise depends on its own position alone. See [`Mobility::has_local_noise`].
    pub fn has_local_noise(&self) -> bool {
        self.mobility.has_local_noise()
    }

    /// Where a mobility on a grid has spent its time so far.
    pub fn grid_seconds(&self) -> Option<GridSeconds> {
        self.mobility.grid_seconds()
    }

    /// Fails on every rank if the watch of any has asked to stop.
    pub fn check_stop(&self) -> Result<(), Stopped> {
        self.workspace.check_stop()
    }

    /// The work so far.
    pub fn cost(&self) -> Cost {
        self.workspace.cost
    }
}

impl Workspace {
    /// Factorises each shape's block for the preconditioner, unless that has been done.
    fn factorise_shapes(&mut self, bodies: &Bodies, mobility: &dyn Mobility) {
        if self.shape_factors.as_ref().is_ok_and(|factors| !factors.is_empty()) {
            return;
        }
        let factors = ShapeFactors::of_all(bodies, mobility, &self.watch);
        // One rank may have been stopped while the others went on to the end.
        self.shape_factors = match self.check_stop() {
            Ok(()) => factors.map_err(SolverError::from),
            Err(stopped) => Err(stopped.into()),
        };
    }

    fn check_stop(&self) -> Result<(), Stopped> {
        let mut stopped_ranks = [f64::from(self.watch.is_stopped())];
        self.ranks.sum(&mut stopped_ranks);
        if stopped_ranks[0] > 0.0 { Err(Stopped) } else { Ok(()) }
    }

    /// The true cause of an iteration's `error`. A request to stop ends an iteration by turning its products into NaN.
    fn cause_of(&self, error: SolverError) -> SolverError {
        self.check_stop().map_or_else(SolverError::from, |()| error)
    }

    fn bind<'a>(
        &'a mut self,
        x: &'a Configuration,
        mobility: &'a mut dyn BoundMobility,
    ) -> BoundSolver<'a> {
        BoundSolver { x, mobility, workspace: self, is_prepared: false }
    }
}

impl BoundSolver<'_> {
    /// Overwrites `velocities` with `M forces`.
    pub fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.workspace.cost.products += 1;
        self.mobility.apply(forces, velocities);
    }

    /// Overwrites `velocities` with `M forces`, in the precision that iterations use.
    pub fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.workspace.cost.products += 1;
        self.mobility.apply_rounded(forces, velocities);
    }

    /// Overwrites `velocities` with `scale G W`. A scale of zero costs nothing.
    pub fn noise(
        &mut self,
        draw: Draw,
        scale: f64,
        velocities: &mut [Vec3],
    ) -> Result<(), SolverError> {
        if scale == 0.0 {
            velocities.fill(Vec3::ZERO);
            return Ok(());
        }
        let factors = self.workspace.shape_factors.as_ref().map_err(|&error| error)?;
        let mut root = BlockDiagonal { factors, x: self.x };
        let noise = self.mobility.noise(draw, &mut root, velocities);
        let NoiseProducts { fine, coarse } =
            noise.map_err(|error| self.workspace.cause_of(error))?;
        self.workspace.cost.products += fine as u64;
        self.workspace.cost.coarse_products += coarse as u64;
        // Replicas on several threads share the count, and the quick steps of the dense method have none to add.
        if fine + coarse > 0 {
            self.workspace.watch.count(Work::Product, (fine + coarse) as u64);
        }
        self.workspace.cost.draws += u64::from(draw != Draw::Again);
        self.workspace.cost.noises += 1;
        for velocity in velocities {
            *velocity = scale * *velocity;
        }
        Ok(())
    }

    /// Solves the mobility problem in place: `blobs` goes from w to λ, and `bodies` from F to V.
    pub fn solve(
        &mut self,
        blobs: &mut [Vec3],
        bodies: &mut [BodyVector],
    ) -> Result<(), SolverError> {
        let x = self.x;
        let Workspace {
            shape_factors,
            iterative,
            direct,
            free_blobs,
            ranks,
            watch,
            all_blobs,
            cost,
        } = &mut *self.workspace;
        let factors = shape_factors.as_ref().map_err(|&error| error)?;
        cost.solves += 1;
        if let Some(factor) = self.mobility.factor()? {
            if !self.is_prepared {
                direct.prepare(x, factor)?;
                self.is_prepared = true;
            }
            direct.solve(x, factor, blobs, bodies);
        } else if FreeBlobSolve::serves(x.bodies()) {
            cost.products += 1;
            watch.count(Work::Product, 1);
            let solved = free_blobs.solve(self.mobility, blobs, bodies);
            // A product that was stopped is incomplete, whether or not it is finite.
            self.workspace.check_stop()?;
            solved?;
        } else {
            let partition = Partition { bodies: x.bodies(), ranks };
            let products = Products { partition, mobility: self.mobility, all_blobs, cost, watch };
            let solved = iterative.solve(products, BlockDiagonal { factors, x }, blobs, bodies);
            solved.map_err(|error| self.workspace.cause_of(SolverError::Solve(error)))?;
        }
        Ok(())
    }
}
