//! Systems put together from the physics crates, for tests that need more control than a scenario
//! gives. The blob radius and the viscosity are 1, and kT is [`KT`].

use std::sync::Arc;

use multiblob_fcm::{FcmPlan, Grid};
use multiblob_forces::{ForceField, Interactions};
use multiblob_geometry::Boundaries;
use multiblob_integrators::System;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};
use multiblob_rpy::{DenseRpy, Kernel, PairwiseRpy, Tensor};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;

use crate::reference::{self, SIZE};
use crate::scenarios::forces_mixed_precision;
use crate::units::{A, KT};

/// The step of central differences over the bodies' coordinates, in blob radii or radians.
pub(crate) const DIFFERENCE_STEP: f64 = 1e-4;

/// A scenario gets mixed precision if its solver's tolerance is at least this.
const TOLERANCE_FOR_MIXED: f64 = 1e-4;

/// How the hydrodynamics is solved.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// By a Cholesky factor of the assembled M. A grid has no such method.
    Dense,
    /// By conjugate gradients at this relative tolerance. Without a grid, the noise comes from Lanczos at the same tolerance.
    Iterative(f64),
}

/// Bodies in a fluid, with no forces.
#[derive(Clone)]
pub struct Rig {
    /// What bounds the fluid along each axis.
    pub domain: Boundaries,
    /// The grid of a box, or `None` in a domain of RPY. A new rig's grid is so fine that its only error is rounding.
    pub grid: Option<Grid>,
    /// The shapes and the poses of the bodies.
    pub x: Configuration,
}

/// The boundaries of the domain that a scenario calls `name`. `size` gives the sides along the axes that have one.
pub fn domain(name: &str, size: [f64; 3]) -> Boundaries {
    match name {
        "unbounded" => Boundaries::unbounded(),
        "wall" => Boundaries::above_wall(),
        "periodic-wall" => Boundaries::periodic_wall([Some(size[0]), Some(size[1])]),
        "periodic" => Boundaries::periodic(size),
        "slip-channel" => Boundaries::slip_channel(size),
        _ => panic!("there is no domain {name}"),
    }
}

/// The boundaries that the reference values of the domain `name` are for, with lengths in blob radii.
pub fn reference_domain(name: &str) -> Boundaries {
    domain(name, SIZE.map(|side| side / A))
}

impl Rig {
    /// A rig of bodies, each given by the centres of its blobs in its own frame, and by its pose.
    pub fn new(domain: Boundaries, bodies: impl IntoIterator<Item = (Vec<Vec3>, Pose)>) -> Self {
        let (shapes, poses): (Vec<_>, Vec<_>) = bodies
            .into_iter()
            .map(|(centres, pose)| ((Shape::new(&centres).expect("the shape is valid"), 1), pose))
            .unzip();
        let x = Configuration::new(Arc::new(Bodies::new(shapes)), &poses);
        Self { domain, grid: None, x }.with_grid(1e-12)
    }

    /// A rig of blobs that are each a body.
    pub fn loose_blobs(domain: Boundaries, positions: impl IntoIterator<Item = Vec3>) -> Self {
        let blob = |at| (vec![Vec3::ZERO], Pose::new(at, UnitQuaternion::IDENTITY));
        Self::new(domain, positions.into_iter().map(blob))
    }

    /// A rig of the reference bodies, with their lengths converted to blob radii.
    pub fn reference(domain: &str) -> Self {
        let reference::Bodies { shapes, poses, .. } = reference::bodies(domain);
        let body = |(shape, pose): (Vec<[f64; 3]>, [f64; 7])| {
            let pose = Pose::from_array(pose).expect("the pose is valid");
            (
                shape.into_iter().map(|centre| Vec3::from(centre) / A).collect(),
                Pose::new(pose.position / A, pose.orientation),
            )
        };
        Self::new(reference_domain(domain), shapes.into_iter().zip(poses).map(body))
    }

    /// A bent body and a dumbbell that straddle the faces of a box so small, and on a grid so coarse, that
    /// a step takes a hundredth of the time that it does in the reference box.
    pub fn compact(name: &str) -> Self {
        let pose =
            |position: [f64; 3], turn: [f64; 3]| Pose::new(position, UnitQuaternion::exp(turn));
        let bent =
            vec![Vec3::new(-1.0, -0.5, 0.0), Vec3::new(1.0, -0.5, 0.0), Vec3::new(0.0, 1.0, 0.0)];
        let bodies = [
            (bent, pose([0.2, 1.3, 5.1], [0.9, -0.3, 0.4])),
            (vec![-Vec3::X, Vec3::X], pose([1.6, 2.7, 0.7], [0.2, -0.6, 0.5])),
        ];
        Self::new(domain(name, [5.5, 4.4, 5.2]), bodies).with_grid(3e-2)
    }

    /// Puts a box on the grid whose mobility has this relative error. It changes nothing in an open domain.
    #[must_use]
    pub fn with_grid(self, tolerance: f64) -> Self {
        Self { grid: Grid::new(self.domain, tolerance, None, None).ok(), ..self }
    }

    /// Puts a box on the grid of fast FCM with this relative error and this width Σ/σ.
    #[must_use]
    pub fn with_wide_grid(self, tolerance: f64, width: f64) -> Self {
        let grid = Grid::widened(self.domain, tolerance, width, None, None);
        Self { grid: Some(grid.expect("the rig is a box")), ..self }
    }

    /// Holds one body in place.
    #[must_use]
    pub fn with_fixed(self, body: usize) -> Self {
        let all = 0..self.x.bodies().count();
        let shapes = all
            .clone()
            .map(|other| (self.x.bodies().shape(other).clone().with_fixed(other == body), 1));
        let poses: Vec<_> = all.map(|other| self.x.tracked_pose(other)).collect();
        Self { x: Configuration::new(Arc::new(Bodies::new(shapes)), &poses), ..self }
    }

    /// The rig's configuration, with one coordinate moved by `distance`, in blob radii or radians. Each body has six
    /// coordinates: three translations and then three rotations.
    pub(crate) fn displaced(&self, coordinate: usize, distance: f64) -> Configuration {
        let mut motion = vec![BodyVector::ZERO; self.x.bodies().count()];
        motion[coordinate / 6] = BodyVector::unit(coordinate % 6);
        let mut displaced = self.x.clone();
        displaced.displace(&self.x, distance, &motion);
        displaced
    }

    /// The ways to solve the hydrodynamics in this domain, with the dense one first if there is one.
    pub fn methods(&self, tolerance: f64) -> impl Iterator<Item = Method> + use<> {
        self.grid
            .is_none()
            .then_some(Method::Dense)
            .into_iter()
            .chain([Method::Iterative(tolerance)])
    }

    /// A solver that uses the vector instructions `path`, in the precision that a scenario would get.
    pub fn solver(&self, method: Method, path: VectorPath) -> Solver {
        let is_mixed = match method {
            Method::Dense => false,
            Method::Iterative(tolerance) => {
                forces_mixed_precision() || tolerance >= TOLERANCE_FOR_MIXED
            }
        };
        self.solver_in(if is_mixed { Precision::Mixed } else { Precision::Double }, method, path)
    }

    /// A solver that uses the vector instructions `path`, in the given precision.
    pub fn solver_in(&self, precision: Precision, method: Method, path: VectorPath) -> Solver {
        let kernel = || Kernel::new(self.tensor(), path);
        let tolerance = if let Method::Iterative(tolerance) = method { tolerance } else { 0.0 };
        let accuracy = Accuracy { tolerance, max_iterations: 500, precision };
        let mobility: Box<dyn Mobility> = match (self.grid, method) {
            (Some(grid), _) => {
                let plan =
                    FcmPlan { precision, noise_tolerance: tolerance, ..FcmPlan::new(grid, path) };
                Box::new(plan.build())
            }
            (None, Method::Dense) => Box::new(DenseRpy::new(kernel())),
            (None, Method::Iterative(_)) => Box::new(PairwiseRpy::new(kernel(), accuracy)),
        };
        Solver::new(mobility, accuracy)
    }

    /// The RPY tensor of a rig that has no grid.
    fn tensor(&self) -> Tensor {
        let axes = self.domain.axes();
        let [x, y, _] = self.domain.periods();
        if axes == Boundaries::unbounded().axes() {
            Tensor::Unbounded
        } else if axes == Boundaries::above_wall().axes() {
            Tensor::AboveWall
        } else if axes == Boundaries::periodic_wall([x, y]).axes() {
            Tensor::PeriodicWall { periods: [x, y] }
        } else {
            panic!("the rig has no mobility for {axes:?}")
        }
    }

    /// The system that a scheme steps. It has no forces, and no move is too long for it.
    pub fn system(&self, method: Method) -> System {
        self.system_with(self.solver(method, VectorPath::best()))
    }

    /// The rig's [`system`](Self::system), with any `solver` for its domain.
    pub fn system_with(&self, solver: Solver) -> System {
        let forces = ForceField::new(Interactions::new(self.domain));
        System::new(solver, forces, KT, f64::INFINITY)
    }

    /// The entries of the blob mobility M, column after column. Each column is the product with a unit force.
    pub fn blob_mobility(&self, path: VectorPath) -> Vec<f64> {
        let mut solver = self.solver(Method::Iterative(1e-8), path);
        let blobs = self.x.positions().len();
        let mut here = solver.at(&self.x);
        let column = |column: usize| {
            let mut forces = vec![Vec3::ZERO; blobs];
            let mut velocities = vec![Vec3::ZERO; blobs];
            forces[column / 3] = [Vec3::X, Vec3::Y, Vec3::Z][column % 3];
            here.apply(&forces, &mut velocities);
            velocities.into_iter().flat_map(Vec3::to_array)
        };
        (0..3 * blobs).flat_map(column).collect()
    }

    /// The rows of the body mobility N about the centroids, exact but for rounding.
    pub fn mobility(&self) -> Vec<Vec<f64>> {
        (0..6 * self.x.bodies().count()).map(|row| self.mobility_row(&self.x, row)).collect()
    }

    /// One row of the body mobility N, at an `x` near the rig's own.
    pub fn mobility_row(&self, x: &Configuration, row: usize) -> Vec<f64> {
        let mut bodies = vec![BodyVector::ZERO; x.bodies().count()];
        bodies[row / 6] = BodyVector::unit(row % 6);
        self.solve_near(x, &mut vec![Vec3::ZERO; x.positions().len()], &mut bodies);
        flatten(&bodies)
    }

    /// Solves the mobility problem exactly, at an `x` near the rig's own. A grid keeps the stencils of the rig's own
    /// poses, so that finite differences are smooth.
    ///
    /// The ambient velocity w in `blobs` is replaced by the constraint forces λ, and the loads F in `bodies` by the
    /// velocities V.
    pub fn solve_near(&self, x: &Configuration, blobs: &mut [Vec3], bodies: &mut [BodyVector]) {
        let method = self.methods(1e-13).next().expect("there is a method");
        let mut solver = self.solver(method, VectorPath::best());
        solver.at(&self.x);
        solver.near(x).solve(blobs, bodies).expect("M is positive definite");
    }
}

/// The six components of each vector, one body after another.
pub fn flatten(vectors: &[BodyVector]) -> Vec<f64> {
    vectors.iter().flat_map(|vector| vector.to_array()).collect()
}
