//! The error of the split product against the direct sum, on systems that are hard for it in different ways.
//! Lengths are in blob radii.

use std::sync::Arc;

use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rigid::{Bodies, BodyVector, BuiltInShape, Configuration, Shape};
use multiblob_rpy::{Kernel, PairwiseRpy, Tensor};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;
use multiblob_split::{SplitPlan, SplitRpy};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The solves only have to give typical constraint forces, and the size of an error.
const ROUGH: Accuracy =
    Accuracy { tolerance: 3e-3, max_iterations: 500, precision: Precision::Double };

/// Bodies of one shape, at random in some boxes.
#[derive(Clone, Copy)]
pub struct System {
    /// What the system is, in a few words.
    pub name: &'static str,
    shape: &'static str,
    /// The periods along x and y, where the wall repeats.
    cell: [f64; 2],
    /// The least distance between two blobs of different bodies.
    clearance: f64,
    /// Each box's number of bodies, lowest corner and sides.
    boxes: &'static [(usize, [f64; 3], [f64; 3])],
}

/// Systems of one to two thousand blobs.
pub const SYSTEMS: [System; 7] = [
    System {
        name: "a layer of boomerangs",
        shape: "boomerang",
        cell: [96.0, 80.0],
        clearance: 2.0,
        boxes: &[(100, [0.0, 0.0, 1.0], [96.0, 80.0, 7.0])],
    },
    System {
        name: "a dense monolayer",
        shape: "blob",
        cell: [110.0, 90.0],
        clearance: 2.0,
        boxes: &[(1400, [0.0, 0.0, 1.0], [110.0, 90.0, 0.5])],
    },
    System {
        name: "clumps of shells",
        shape: "sphere-42",
        cell: [90.0, 70.0],
        clearance: 2.0,
        boxes: &[
            (18, [-10.0, -10.0, 1.0], [28.0; 3]),
            (12, [45.0, 30.0, 1.0], [24.0; 3]),
            (6, [30.0, -20.0, 40.0], [18.0; 3]),
        ],
    },
    System {
        name: "a tall column",
        shape: "hedgehog",
        cell: [24.0, 20.0],
        clearance: 2.0,
        boxes: &[(70, [0.0, 0.0, 1.0], [24.0, 20.0, 300.0])],
    },
    System {
        name: "overlapping blobs",
        shape: "blob",
        cell: [36.0, 30.0],
        clearance: 0.0,
        boxes: &[(1500, [0.0, 0.0, 0.1], [36.0, 30.0, 8.0])],
    },
    System {
        name: "one body far from the rest",
        shape: "boomerang",
        cell: [70.0, 70.0],
        clearance: 2.0,
        boxes: &[(70, [0.0, 0.0, 1.0], [70.0, 70.0, 9.0]), (1, [3e4, -7e3, 5e3], [1.0; 3])],
    },
    System {
        name: "a dilute cloud, far from the origin",
        shape: "rod",
        cell: [900.0, 700.0],
        clearance: 2.0,
        boxes: &[(70, [1e6, -1e6, 2e3], [900.0, 700.0, 500.0])],
    },
];

impl System {
    /// The tensors of an unbounded fluid, a wall, a periodic wall, and walls that repeat along one axis.
    pub fn tensors(&self) -> [Tensor; 5] {
        let [x, y] = self.cell.map(Some);
        let periodic = |periods| Tensor::PeriodicWall { periods };
        [
            Tensor::Unbounded,
            Tensor::AboveWall,
            periodic([x, y]),
            periodic([x, None]),
            periodic([None, y]),
        ]
    }

    /// The bodies, placed one by one where they are clear of the wall, the others and their images.
    pub fn configuration(&self) -> Configuration {
        let centres = BuiltInShape::named(self.shape).expect("the shape is built in").centres();
        let random = &mut ChaCha8Rng::seed_from_u64(15);
        let (mut poses, mut placed) = (Vec::new(), Vec::<Vec3>::new());
        let is_clear = |mut offset: Vec3| {
            offset.x -= self.cell[0] * (offset.x / self.cell[0]).round();
            offset.y -= self.cell[1] * (offset.y / self.cell[1]).round();
            offset.norm() >= self.clearance
        };
        for &(count, corner, sides) in self.boxes {
            let wanted = poses.len() + count;
            while poses.len() < wanted {
                let position =
                    [0, 1, 2].map(|axis| corner[axis] + sides[axis] * random.random::<f64>());
                let pose = Pose::new(position, UnitQuaternion::random(random));
                let blobs = || centres.iter().map(|&centre| pose.transform(centre));
                let fits = |blob: Vec3| {
                    blob.z >= corner[2].min(1.0)
                        && placed.iter().all(|&other| is_clear(blob - other))
                };
                if blobs().all(fits) {
                    placed.extend(blobs());
                    poses.push(pose);
                }
            }
        }
        let shape = Shape::new(&centres).expect("the shape is valid");
        Configuration::new(Arc::new(Bodies::new([(shape, poses.len())])), &poses)
    }
}

/// The split product of a process that works alone.
pub fn split(tensor: Tensor, tolerance: f64, path: VectorPath, accuracy: Accuracy) -> SplitRpy {
    let plan = SplitPlan { tensor, tolerance, path, ranks: <_>::default(), watch: <_>::default() };
    SplitRpy::new(plan, accuracy)
}

/// Relative errors. Each is the worst over random loads and equal loads along x and along z, and the worse of the
/// Euclidean and the maximum norm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    /// The error of the blobs' velocities, for given forces on the blobs.
    pub product: f64,
    /// The error of the bodies' linear and angular velocities, for given loads on the bodies.
    pub bodies: f64,
}

/// A system with its direct products, to which any number of split ones can be compared.
pub struct Comparison {
    /// The bodies.
    pub x: Configuration,
    tensor: Tensor,
    /// A solver on a coarse split, which turns an error of the blobs' velocities into that of the bodies'.
    solver: Solver,
    /// Forces on the blobs, and the direct product with them.
    products: Vec<[Vec<Vec3>; 2]>,
    /// The constraint forces of a solve and their direct product, with the bodies' velocities.
    solves: Vec<([Vec<Vec3>; 2], Vec<BodyVector>)>,
}

impl Comparison {
    /// Takes the direct products for these bodies.
    pub fn new(x: Configuration, tensor: Tensor) -> Self {
        let path = VectorPath::best();
        let mut direct = PairwiseRpy::new(Kernel::new(tensor, path), ROUGH);
        let direct = direct.at(x.positions());
        let mut with_product = |forces: Vec<Vec3>| {
            let mut velocities = forces.clone();
            direct.apply(&forces, &mut velocities);
            [forces, velocities]
        };
        let random = &mut ChaCha8Rng::seed_from_u64(16);
        let mut random = || Vec3::from([(); 3].map(|()| random.random_range(-1.0..1.0)));
        let (blobs, bodies) = (x.positions().len(), x.bodies().count());

        let forces =
            [(0..blobs).map(|_| random()).collect(), vec![Vec3::X; blobs], vec![Vec3::Z; blobs]];
        let products = forces.map(&mut with_product).to_vec();

        let mut solver = Solver::new(Box::new(split(tensor, 1e-4, path, ROUGH)), ROUGH);
        let random_load = |_| BodyVector::force_at(random(), random());
        let loads = [
            (0..bodies).map(random_load).collect(),
            vec![BodyVector::unit(0); bodies],
            vec![BodyVector::unit(2); bodies],
        ];
        let solves = loads.map(|mut motions: Vec<BodyVector>| {
            let mut forces = vec![Vec3::ZERO; blobs];
            solver.at(&x).solve(&mut forces, &mut motions).expect("the solve converges");
            (with_product(forces), motions)
        });
        Self { x, tensor, solver, products, solves: solves.to_vec() }
    }

    /// The errors of the split for this `tolerance`.
    ///
    /// To first order, an error δM moves the bodies as a flow δM λ at the blobs does, where λ are the constraint forces.
    /// That gives the error of a solve without the many direct products that an exact one would take.
    pub fn errors(&mut self, tolerance: f64, path: VectorPath, precision: Precision) -> Errors {
        let mut split = split(self.tensor, tolerance, path, Accuracy { precision, ..ROUGH });
        split.at(self.x.positions());
        assert!(split.cutoff().is_some(), "{:?} is summed directly at {tolerance:e}", self.tensor);
        let split = split.near(self.x.positions());
        let mut difference = |[forces, direct]: &[Vec<Vec3>; 2]| {
            let mut velocities = forces.clone();
            split.apply_rounded(forces, &mut velocities);
            velocities
                .iter()
                .zip(direct)
                .map(|(&split, &direct)| split - direct)
                .collect::<Vec<_>>()
        };
        let of_blobs = |vectors: &[Vec3]| vectors.iter().flat_map(|v| v.to_array()).collect();
        let of_bodies =
            |vectors: &[BodyVector]| vectors.iter().flat_map(|v| v.to_array()).collect();

        let mut errors = Errors::default();
        for product in &self.products {
            let error = relative(of_blobs(&difference(product)), of_blobs(&product[1]));
            errors.product = errors.product.max(error);
        }
        let mut solver = self.solver.at(&self.x);
        for (product, motions) in &self.solves {
            let mut changes = vec![BodyVector::ZERO; motions.len()];
            solver.solve(&mut difference(product), &mut changes).expect("the solve converges");
            errors.bodies = errors.bodies.max(relative(of_bodies(&changes), of_bodies(motions)));
        }
        errors
    }
}

/// The size of `error` over that of `exact`, in the worse of the Euclidean and the maximum norm.
fn relative(error: Vec<f64>, exact: Vec<f64>) -> f64 {
    assert!(error.iter().all(|value| value.is_finite()), "the split gives finite velocities");
    let euclidean = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>().sqrt();
    let largest = |values: &[f64]| values.iter().map(|value| value.abs()).fold(0.0, f64::max);
    (euclidean(&error) / euclidean(&exact)).max(largest(&error) / largest(&exact))
}
