//! Products by the direct sum and in a box, steps of boomerangs and of hedgehogs, and Monte Carlo.
#![allow(missing_docs, reason = "criterion's macros define public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use multiblob::{Sampler, Scenario, Simulation};
use multiblob_fcm::{Crowding, FcmPlan, Grid};
use multiblob_geometry::Boundaries;
use multiblob_integrators::SchemeKind;
use multiblob_lie::{Pose, Vec3};
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rigid::BuiltInShape;
use multiblob_rpy::{Kernel, PairwiseRpy};
use multiblob_simd::VectorPath;

/// The distance between neighbouring blobs along x and y, in blob radii.
const SPACING: f64 = 2.5;
/// The blobs in each row along x.
const ROW_LENGTH: u32 = 64;

/// The sides of the cubes that the paper's 1,177 hedgehogs fill to 20% and to 1%, in blob radii.
const BOXES: [(&str, f64); 2] = [("dense", 77.65), ("dilute", 210.8)];
/// The default `domain.tolerance`.
const GRID_TOLERANCE: f64 = 1e-4;

/// A square lattice of blobs, at irregular heights above the wall.
fn layer_of_blobs(count: u32) -> Vec<Vec3> {
    let position = |i: u32| {
        let height = 2.0 + f64::from(i).sin();
        SPACING * Vec3::new(f64::from(i % ROW_LENGTH), f64::from(i / ROW_LENGTH), height)
    };
    (0..count).map(position).collect()
}

/// The product U = M F in double precision, with and without a wall. Throughput counts ordered pairs.
fn products(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("product");
    let accuracy = Accuracy { tolerance: 1e-3, max_iterations: 100, precision: Precision::Double };
    for blobs in [3840, 15_360_u32] {
        let positions = layer_of_blobs(blobs);
        let forces = vec![Vec3::new(0.3, -0.4, 0.5); positions.len()];
        let mut velocities = vec![Vec3::ZERO; positions.len()];
        group.sample_size(10).throughput(Throughput::Elements(u64::from(blobs).pow(2)));
        for path in VectorPath::available() {
            for (domain, kernel) in
                [("wall", Kernel::above_wall(path)), ("unbounded", Kernel::unbounded(path))]
            {
                let mut mobility = PairwiseRpy::new(kernel, accuracy);
                let bound = mobility.at(&positions);
                let name = format!("{domain}/{}/{blobs}", path.name());
                group.bench_function(name, |bencher| {
                    bencher.iter(|| bound.apply(&forces, &mut velocities))
                });
            }
        }
    }
}

/// The paper's hedgehogs under the default scheme, settled in a cube of this side.
fn hedgehogs(side: f64) -> Simulation {
    let overrides = [
        &format!("domain.size={:?}", [side; 3]),
        "run.scheme=projected-midpoint",
        // In the dilute box, the flow alone carries a blob further than the default allows.
        "run.max_move=6",
    ];
    let scenario = Scenario::example("hedgehogs-repel-attract", &overrides);
    scenario.and_then(|scenario| Simulation::new(&scenario, 0)).expect("examples are valid")
}

/// The centres of all blobs, for bodies of one `shape` at these `poses`.
fn blob_centres(shape: &[Vec3], poses: &[[f64; 7]]) -> Vec<Vec3> {
    let poses = poses.iter().map(|&pose| Pose::from_array(pose).expect("the pose is valid"));
    poses.flat_map(|pose| shape.iter().map(move |&centre| pose.transform(centre))).collect()
}

/// In mixed precision, fast FCM's product, its coarse product and a step, for a dense and a dilute box of hedgehogs.
/// The dense box also has the plain method's product. Throughput counts blobs.
fn boxes(criterion: &mut Criterion) {
    let shape = BuiltInShape::named("hedgehog").expect("the shape is built in").centres();
    for (name, side) in BOXES {
        let mut simulation = hedgehogs(side);
        let poses = simulation.poses();
        let positions = blob_centres(&shape, &poses);
        let forces = vec![Vec3::new(0.3, -0.4, 0.5); positions.len()];
        let mut velocities = vec![Vec3::ZERO; positions.len()];
        let mut group = criterion.benchmark_group(format!("box/{name}"));
        group.sample_size(10).throughput(Throughput::Elements(positions.len() as u64));

        let cube = Boundaries::periodic([side; 3]);
        let crowding = Crowding::new(&[(&shape, poses.len())], [side; 3]);
        let plan = |grid| FcmPlan {
            precision: Precision::Mixed,
            ..FcmPlan::new(grid, VectorPath::best())
        };
        let grid = Grid::cheapest(cube, GRID_TOLERANCE, &crowding).expect("the box has a grid");
        let mut fast = FcmPlan { coarse: grid.coarse(&crowding), ..plan(grid) }.build();
        let bound = fast.at(&positions);
        group.bench_function("fast", |bencher| {
            bencher.iter(|| bound.apply_rounded(&forces, &mut velocities))
        });
        if bound.coarse_error().is_some() {
            group.bench_function("coarse", |bencher| {
                bencher.iter(|| bound.apply_coarse(&forces, &mut velocities))
            });
        }
        if name == "dense" {
            let grid = Grid::new(cube, GRID_TOLERANCE, None, None).expect("the box has a grid");
            let mut plain = plan(grid).build();
            let bound = plain.at(&positions);
            group.bench_function("plain", |bencher| {
                bencher.iter(|| bound.apply_rounded(&forces, &mut velocities))
            });
        }
        group.bench_function("step", |bencher| {
            bencher.iter(|| simulation.step().expect("examples run"))
        });
    }
}

/// A step of one boomerang, and of their suspension, by the direct sum under each scheme.
fn steps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("step");
    group.sample_size(10);
    for example in ["boomerang", "boomerang-suspension"] {
        for &scheme in SchemeKind::ALL {
            // For the suspension, gdc-fd would evaluate the noise 1,538 times a step.
            if example == "boomerang-suspension" && scheme == SchemeKind::GdcFd {
                continue;
            }
            let overrides = [&format!("run.scheme={}", scheme.name()), "solver.summation=direct"];
            let scenario = Scenario::example(example, &overrides);
            let mut simulation = scenario
                .and_then(|scenario| Simulation::new(&scenario, 0))
                .expect("examples are valid");
            let name = format!("{example}/{}", scheme.name());
            group.bench_function(name, |bencher| {
                bencher.iter(|| simulation.step().expect("examples run"))
            });
        }
    }
}

/// A Monte Carlo sweep of boomerangs. Every size has one concentration, so the time for each body should
/// not depend on their number.
fn sweeps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sweep");
    for bodies in [256, 4096, 65_536_u32] {
        let side = 3.0 * f64::from(bodies).sqrt();
        let overrides = [
            &format!("bodies.0.count={bodies}"),
            &format!("bodies.0.region=[[0, 0, 1], [{side}, {side}, 4]]"),
            "sample={sweeps=1, burn_in=0}",
        ];
        let scenario = Scenario::example("boomerang-suspension", &overrides);
        let mut sampler =
            scenario.and_then(|scenario| Sampler::new(&scenario, 0)).expect("examples are valid");
        group.sample_size(10).throughput(Throughput::Elements(bodies.into()));
        group.bench_function(bodies.to_string(), |bencher| bencher.iter(|| sampler.sweep()));
    }
}

criterion_group!(benches, products, boxes, steps, sweeps);
criterion_main!(benches);
