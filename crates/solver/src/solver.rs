//! The three operations that schemes are made of: the product, the noise and the solve.

use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, BoundMobility, Draw, GridSeconds, Mobility, SolverError};
use multiblob_ranks::Ranks;
use multiblob_rigid::{Bodies, BodyVector, Configuration};

use crate::direct::DirectSolve;
use crate::iterative::IterativeSolve;
use crate::partition::Partition;
use crate::preconditioner::{BlockDiagonal, ShapeFactors};
use crate::saddle::{AllBlobs, Saddle};

/// Counts of the work that a [`Solver`] has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]

pub struct Cost {
    /// Products with M, including the products within noises and solves.
    pub products: u64,
    /// Fresh draws of W.
    pub draws: u64,
    /// Evaluations of G W, with a fresh W or with the last one.
    pub noises: u64,
    /// Mobility problems solved.
    pub solves: u64,
    /// GMRES iterations.
    pub iterations: u64,
}

/// The hydrodynamics of a set of bodies. Solves are direct if the mobility holds a factor of M, and
/// by GMRES otherwise.
pub struct Solver {
    mobility: Box<dyn Mobility>,
    workspace: Workspace,
}

/// All of a [`Solver`] but its mobility, which is borrowed apart while it is bound.
struct Workspace {
    shape_factors: Vec<ShapeFactors>,
    iterative: IterativeSolve,
    direct: DirectSolve,
    ranks: Ranks,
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
    /// Factorises each shape's block for the preconditioner.
    pub fn new(
        bodies: &Bodies,
        mobility: Box<dyn Mobility>,
        accuracy: Accuracy,
    ) -> Result<Self, SolverError> {
        let workspace = Workspace {
            shape_factors: ShapeFactors::of_all(bodies, &*mobility)?,
            iterative: IterativeSolve::new(accuracy),
            direct: DirectSolve::default(),
            ranks: Ranks::default(),
            all_blobs: AllBlobs::default(),
            cost: Cost::default(),
        };
        Ok(Self { mobility, workspace })
    }

    /// Spreads GMRES over `ranks`, which must be the ranks that share the mobility.
    #[must_use]
    pub fn shared_among(mut self, ranks: Ranks) -> Self {
        self.workspace.ranks = ranks;
        self
    }

    /// Binds a configuration of the bodies.
    pub fn at<'a>(&'a mut self, x: &'a Configuration) -> BoundSolver<'a> {
        self.workspace.bind(x, self.mobility.at(x.positions()))
    }

    /// Binds one side of a finite difference. See [`Mobility::near`].
    pub fn near<'a>(&'a mut self, x: &'a Configuration) -> BoundSolver<'a> {
        self.workspace.bind(x, self.mobility.near(x.positions()))
    }

    /// Whether a blob's noise depends on its own position alone. See [`Mobility::has_local_noise`].
    pub fn has_local_noise(&self) -> bool {
        self.mobility.has_local_noise()
    }

    /// Where a mobility on a grid has spent its time so far.
    pub fn grid_seconds(&self) -> Option<GridSeconds> {
        self.mobility.grid_seconds()
    }

    /// The work so far.
    pub fn cost(&self) -> Cost {
        self.workspace.cost
    }
}

impl Workspace {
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
        let mut root = BlockDiagonal { factors: &self.workspace.shape_factors, x: self.x };
        self.workspace.cost.products += self.mobility.noise(draw, &mut root, velocities)? as u64;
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
        let Workspace { shape_factors, iterative, direct, ranks, all_blobs, cost } =
            &mut *self.workspace;
        cost.solves += 1;
        if let Some(factor) = self.mobility.factor()? {
            if !self.is_prepared {
                direct.prepare(x, factor)?;
                self.is_prepared = true;
            }
            direct.solve(x, factor, blobs, bodies);
        } else {
            let partition = Partition { bodies: x.bodies(), ranks };
            let mut saddle = Saddle {
                x,
                partition,
                mobility: self.mobility,
                all_blobs,
                products: &mut cost.products,
            };
            let mut preconditioner = BlockDiagonal { factors: shape_factors, x }.on(partition);
            cost.iterations +=
                iterative.solve(&mut saddle, &mut preconditioner, blobs, bodies)? as u64;
        }
        Ok(())
    }
}
