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
use multiblob_rpy::{DenseRpy, Kernel, PairwiseRpy};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;

use crate::reference::{self, SIZE};
use crate::{A, KT};

/// How the hydrodynamics is solved.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// By Cholesky. Not on a grid.
    Dense,
    /// By GMRES and, without a grid, Lanczos, at this tolerance.
    Iterative(f64),
}

/// Bodies in a fluid, with no forces.
#[derive(Clone)]
pub struct Rig {
    /// Where the fluid is.
    pub domain: Boundaries,
    /// That of a box. It starts so fine that only rounding is left.
    pub grid: Option<Grid>,
    /// Where the bodies are.
    pub x: Configuration,
}

/// The domain of this name, with these sides if it is a box.
pub fn domain(name: &str, size: [f64; 3]) -> Boundaries {
    match name {
        "unbounded" => Boundaries::unbounded(),
        "wall" => Boundaries::above_wall(),
        "periodic" => Boundaries::periodic(size),
        "slip-channel" => Boundaries::slip_channel(size),
        _ => panic!("there is no domain {name}"),
    }
}

/// The domain of this name that the reference values are for.
pub fn reference_domain(name: &str) -> Boundaries {
    domain(name, SIZE.map(|side| side / A))
}

impl Rig {
    /// One body of each shape.
    pub fn new(domain: Boundaries, bodies: impl IntoIterator<Item = (Vec<Vec3>, Pose)>) -> Self {
        let (shapes, poses): (Vec<_>, Vec<_>) = bodies
            .into_iter()
            .map(|(centres, pose)| ((Shape::new(&centres).expect("the shape is valid"), 1), pose))
            .unzip();
        let x = Configuration::new(Arc::new(Bodies::new(shapes)), &poses);
        Self { domain, grid: None, x }.with_grid(1e-12)
    }

    /// Blobs that are each a body.
    pub fn loose_blobs(domain: Boundaries, positions: impl IntoIterator<Item = Vec3>) -> Self {
        let blob = |at| (vec![Vec3::ZERO], Pose::new(at, UnitQuaternion::IDENTITY));
        Self::new(domain, positions.into_iter().map(blob))
    }

    /// The reference bodies.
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

    /// The same, and if it is a box, on the grid of this tolerance.
    #[must_use]
    pub fn with_grid(self, tolerance: f64) -> Self {
        Self { grid: Grid::new(self.domain, tolerance, None, None).ok(), ..self }
    }

    /// The same with one body held in place.
    #[must_use]
    pub fn with_fixed(self, body: usize) -> Self {
        let all = 0..self.x.bodies().count();
        let shapes = all
            .clone()
            .map(|other| (self.x.bodies().shape(other).clone().with_fixed(other == body), 1));
        let poses: Vec<_> = all.map(|other| self.x.tracked_pose(other)).collect();
        Self { x: Configuration::new(Arc::new(Bodies::new(shapes)), &poses), ..self }
    }

    /// The methods that there are in this domain.
    pub fn methods(&self, tolerance: f64) -> impl Iterator<Item = Method> + use<> {
        self.grid
            .is_none()
            .then_some(Method::Dense)
            .into_iter()
            .chain([Method::Iterative(tolerance)])
    }

    /// The solver, on a vector path, and in the precision that a scenario would get.
    pub fn solver(&self, method: Method, path: VectorPath) -> Solver {
        let is_mixed = matches!(method, Method::Iterative(tolerance) if crate::all_mixed() || tolerance >= 1e-4);
        self.solver_in(if is_mixed { Precision::Mixed } else { Precision::Double }, method, path)
    }

    /// The same in a given precision.
    pub fn solver_in(&self, precision: Precision, method: Method, path: VectorPath) -> Solver {
        let kernel = if self.domain.has_walls() {
            Kernel::above_wall(path)
        } else {
            Kernel::unbounded(path)
        };
        let tolerance = if let Method::Iterative(tolerance) = method { tolerance } else { 0.0 };
        let accuracy = Accuracy { tolerance, max_iterations: 500, precision };
        let mobility: Box<dyn Mobility> = match (self.grid, method) {
            (Some(grid), _) => Box::new(FcmPlan { precision, ..FcmPlan::new(grid, path) }.build()),
            (None, Method::Dense) => Box::new(DenseRpy::new(kernel)),
            (None, Method::Iterative(_)) => Box::new(PairwiseRpy::new(kernel, accuracy)),
        };
        Solver::new(self.x.bodies(), mobility, accuracy)
            .expect("the shapes' blocks are positive definite")
    }

    /// What a scheme needs, with no limit on a move.
    pub fn system(&self, method: Method) -> System {
        let forces = ForceField::new(Interactions::new(self.domain));
        System::new(self.solver(method, VectorPath::best()), forces, KT, f64::INFINITY)
    }

    /// M, a product for each column.
    pub fn blob_mobility(&self, path: VectorPath) -> Vec<f64> {
        let (mut solver, blobs) =
            (self.solver(Method::Iterative(1e-8), path), self.x.positions().len());
        let mut here = solver.at(&self.x);
        let column = |column: usize| {
            let (mut forces, mut velocities) = (vec![Vec3::ZERO; blobs], vec![Vec3::ZERO; blobs]);
            forces[column / 3] = [Vec3::X, Vec3::Y, Vec3::Z][column % 3];
            here.apply(&forces, &mut velocities);
            velocities.into_iter().flat_map(Vec3::to_array)
        };
        (0..3 * blobs).flat_map(column).collect()
    }

    /// N about the centroids, exact but for rounding.
    pub fn mobility(&self) -> Vec<Vec<f64>> {
        (0..6 * self.x.bodies().count()).map(|row| self.mobility_row(&self.x, row)).collect()
    }

    /// One row of that, at an `x` near the rig's own.
    pub fn mobility_row(&self, x: &Configuration, row: usize) -> Vec<f64> {
        let mut bodies = vec![BodyVector::ZERO; x.bodies().count()];
        bodies[row / 6] = BodyVector::unit(row % 6);
        self.solve_near(x, &mut vec![Vec3::ZERO; x.positions().len()], &mut bodies);
        flatten(&bodies)
    }

    /// An exact solve at an `x` near the rig's own.
    pub fn solve_near(&self, x: &Configuration, blobs: &mut [Vec3], bodies: &mut [BodyVector]) {
        let method = self.methods(1e-13).next().expect("there is a method");
        let mut solver = self.solver(method, VectorPath::best());
        solver.at(&self.x);
        solver.near(x).solve(blobs, bodies).expect("M is positive definite");
    }
}

/// Six numbers for each body.
pub fn flatten(vectors: &[BodyVector]) -> Vec<f64> {
    vectors.iter().flat_map(|vector| vector.to_array()).collect()
}
