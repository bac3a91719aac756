//! The iterative solve against the direct one, and against its own stopping rule.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use std::f64::consts::{PI, TAU};
use std::sync::{Arc, Barrier, Mutex};

use bytemuck::{Pod, cast_slice_mut};
use multiblob_fcm::{FcmPlan, Grid};
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::{
    Accuracy, ApproximateRoot, BoundMobility, Draw, Key, Mobility, NoiseProducts, Precision,
    Purpose, SolverError,
};
use multiblob_ranks::{Link, Ranks};
use multiblob_rigid::{Bodies, BodyVector, BuiltInShape, Configuration, Shape};
use multiblob_rpy::{DenseRpy, Kernel, PairwiseRpy};
use multiblob_simd::VectorPath;
use multiblob_solver::{Cost, Iteration, Solver};
use multiblob_watch::Watch;
use ndarray::ArrayViewMut2;

fn accuracy(tolerance: f64, precision: Precision) -> Accuracy {
    Accuracy { tolerance, max_iterations: 1000, precision }
}

fn normal<T: Pod + Default>(count: usize, seed: u64) -> Vec<T> {
    let mut values = vec![T::default(); count];
    Key::new(seed, 0).fill_normal(Purpose::Difference, cast_slice_mut(&mut values));
    values
}

fn norm(vectors: impl IntoIterator<Item = Vec3>) -> f64 {
    vectors.into_iter().map(Vec3::norm_squared).sum::<f64>().sqrt()
}

fn shape(name: &str) -> Shape {
    Shape::new(&BuiltInShape::named(name).unwrap().centres()).unwrap()
}

/// The bodies with their tracking points at `place(body)`, turned at random.
fn placed(bodies: Bodies, place: impl Fn(usize) -> Vec3) -> Configuration {
    let turns = normal::<Vec3>(bodies.count(), 1).into_iter().enumerate();
    let poses: Vec<_> =
        turns.map(|(body, turn)| Pose::new(place(body), UnitQuaternion::exp(turn))).collect();
    Configuration::new(Arc::new(bodies), &poses)
}

/// Boomerangs, chains, single blobs and fixed shells in a cloud above a wall. The smaller its `width`, the more they
/// overlap.
fn mixture(width: f64) -> Configuration {
    let bodies = Bodies::new([
        (shape("boomerang"), 16),
        (Shape::new(&[-1.3 * Vec3::X, Vec3::ZERO, 1.3 * Vec3::X]).unwrap(), 5),
        (Shape::new(&[Vec3::ZERO]).unwrap(), 4),
        (shape("sphere-12").with_fixed(true), 2),
    ]);
    let offsets = normal::<Vec3>(bodies.count(), 2);
    placed(bodies, |body| {
        let Vec3 { x, y, z } = width * offsets[body];
        Vec3::new(x, y, 8.0 + z.abs())
    })
}

fn kernel() -> Kernel {
    Kernel::above_wall(VectorPath::best())
}

fn pairwise(accuracy: Accuracy) -> Solver {
    Solver::new(Box::new(PairwiseRpy::new(kernel(), accuracy)), accuracy)
}

fn direct() -> Solver {
    Solver::new(Box::new(DenseRpy::new(kernel())), accuracy(0.0, Precision::Double))
}

/// A mobility problem.
struct Problem {
    x: Configuration,
    w: Vec<Vec3>,
    loads: Vec<BodyVector>,
}

struct Solution {
    forces: Vec<Vec3>,
    motions: Vec<BodyVector>,
    cost: Cost,
}

impl Problem {
    /// The bodies in the `flow`, with no loads.
    fn in_flow(x: Configuration, flow: impl Fn(Vec3) -> Vec3) -> Self {
        let w = x.positions().iter().map(|&position| flow(position)).collect();
        Self { w, loads: vec![BodyVector::ZERO; x.bodies().count()], x }
    }

    fn solve(&self, mut solver: Solver) -> Solution {
        let mut forces = self.w.clone();
        let mut motions = self.loads.clone();
        solver.at(&self.x).solve(&mut forces, &mut motions).unwrap();
        Solution { forces, motions, cost: solver.cost() }
    }

    /// P w, the motions of bodies that the flow only carries along.
    fn carried(&self) -> Vec<BodyVector> {
        let mut motions = self.loads.clone();
        self.x.project(&self.w, &mut motions);
        motions
    }

    /// ‖w − K P w‖.
    fn deforming(&self) -> f64 {
        norm(self.x.blob_velocities(&self.carried()).zip(&self.w).map(|(rigid, &w)| w - rigid))
    }

    /// ‖K (first − second)‖.
    fn distance(&self, first: &[BodyVector], second: &[BodyVector]) -> f64 {
        norm(self.x.blob_velocities(first).zip(self.x.blob_velocities(second)).map(|(a, b)| a - b))
    }

    /// The error of the motions that were `found`, over the size of the `exact` motions relative to the flow.
    fn error(&self, found: &Solution, exact: &Solution) -> f64 {
        self.distance(&found.motions, &exact.motions)
            / self.distance(&exact.motions, &self.carried())
    }

    /// ‖M λ − K V + w‖, with the exact M above a wall.
    fn residual(&self, found: &Solution) -> f64 {
        let mut flow = self.w.clone();
        direct().at(&self.x).apply(&found.forces, &mut flow);
        let rigid = self.x.blob_velocities(&found.motions);
        norm(rigid.zip(flow).zip(&self.w).map(|((rigid, flow), &w)| flow - rigid + w))
    }
}

fn shear(position: Vec3) -> Vec3 {
    0.03 * position.z * Vec3::X
}

#[test]
fn overlapping_bodies_of_every_rank_get_the_direct_solution() {
    let mut problem = Problem::in_flow(mixture(3.0), shear);
    problem.loads = normal(problem.loads.len(), 3);
    let exact = problem.solve(direct());
    for precision in [Precision::Double, Precision::Mixed] {
        for tolerance in [1e-3, 1e-6, 1e-12] {
            let found = problem.solve(pairwise(accuracy(tolerance, precision)));
            let error = problem.error(&found, &exact);
            assert!(error < 10.0 * tolerance, "{precision:?} at {tolerance:e}: {error:e}");
            for body in
                (0..problem.loads.len()).filter(|&body| !problem.x.bodies().shape(body).is_fixed())
            {
                let excess = problem.x.resultant(body, &found.forces)
                    - problem.x.resultant(body, &exact.forces);
                assert!(excess.dot(excess).sqrt() < 1e-10, "Kᵀ λ = F at any tolerance");
            }
        }
    }
}

/// Both methods search the same Krylov space, which a direction that is not conjugate would explore more slowly.
#[test]
fn conjugate_gradients_keep_pace_with_gmres() {
    let mut problem = Problem::in_flow(mixture(3.0), |_| Vec3::ZERO);
    problem.loads = normal(problem.loads.len(), 3);
    let [conjugate, gmres] = [Iteration::ConjugateGradients, Iteration::Gmres].map(|iteration| {
        let solver = pairwise(accuracy(1e-6, Precision::Double)).iterating_by(iteration);
        problem.solve(solver).cost.products
    });
    assert!(gmres > 20 && 10 * conjugate <= 11 * gmres, "{conjugate} against {gmres}");
}

#[test]
fn a_rigid_flow_carries_free_bodies_along_without_a_product() {
    let x = placed(Bodies::new([(shape("boomerang"), 3)]), |body| {
        Vec3::new(9.0 * body as f64, 0.0, 20.0)
    });
    let rigid =
        BodyVector { linear: Vec3::new(0.3, -2.0, 0.7), angular: Vec3::new(0.02, 0.5, -0.1) };
    for motion in [BodyVector::ZERO, rigid.scaled(1.0, 0.0), rigid] {
        let problem = Problem::in_flow(x.clone(), |position| motion.velocity_at(position));
        let found = problem.solve(pairwise(accuracy(1e-12, Precision::Mixed)));
        let expected: Vec<_> =
            x.poses().iter().map(|pose| motion.motion_about(pose.position)).collect();
        assert!(problem.distance(&found.motions, &expected) <= 1e-14 * norm(problem.w.clone()));
        assert_eq!(found.cost.products, 0);
    }
}

/// Hedgehogs at 20% in a column that is `layers` bodies long, under a wave of shear along the column.
fn sheared_column(layers: usize) -> (Problem, Grid) {
    const SPACING: f64 = 7.4;
    let size = [2.0 * SPACING, layers as f64 * SPACING, 2.0 * SPACING];
    let x = placed(Bodies::new([(shape("hedgehog"), 4 * layers)]), |body| {
        SPACING * Vec3::new((body % 2) as f64, (body / 4) as f64, (body / 2 % 2) as f64)
    });
    let problem = Problem::in_flow(x, |position| (TAU * position.y / size[1]).sin() * Vec3::X);
    (problem, Grid::new(Boundaries::periodic(size), 1e-2, None, None).unwrap())
}

#[test]
fn the_error_of_the_relative_motion_does_not_grow_with_the_box() {
    const TOLERANCE: f64 = 1e-3;
    for layers in [4, 64] {
        let (problem, grid) = sheared_column(layers);
        let solve = |tolerance| {
            let mobility = FcmPlan::new(grid, VectorPath::best()).build();
            problem.solve(Solver::new(Box::new(mobility), accuracy(tolerance, Precision::Double)))
        };
        // Each body's velocity relative to its neighbour in the next layer, less that of the flow.
        let carried = problem.carried();
        let relative = |found: Solution| -> Vec<Vec3> {
            let own = |body: usize| (found.motions[body] - carried[body]).linear;
            (0..4 * layers).map(|body| own(body) - own((body + 4) % (4 * layers))).collect()
        };
        let exact = relative(solve(1e-6));
        let error = |tolerance| {
            let found = relative(solve(tolerance));
            norm(found.iter().zip(&exact).map(|(&found, &exact)| found - exact))
                / norm(exact.clone())
        };
        assert!(error(TOLERANCE) < 3.0 * TOLERANCE, "{layers} layers: {:e}", error(TOLERANCE));

        // The control measures the residual against the whole flow.
        if layers > 4 {
            let control = error(TOLERANCE * norm(problem.w.clone()) / problem.deforming());
            assert!(control > 3.0 * TOLERANCE, "{control:e}");
        }
    }
}

/// The RPY mobility with a coarse product, which adds a random number of either sign to each diagonal entry.
struct WithCoarse {
    mobility: PairwiseRpy,
    positions: Vec<Vec3>,
    /// The typical size of those numbers, over the mobility of a lone blob.
    error: f64,
    stated_error: f64,
}

impl Mobility for WithCoarse {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.positions = positions.to_vec();
        self
    }

    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.at(positions)
    }

    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>) {
        self.mobility.free_space_block(positions, block);
    }
}

impl BoundMobility for WithCoarse {
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.mobility.at(&self.positions).apply(forces, velocities);
    }

    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.mobility.at(&self.positions).apply_rounded(forces, velocities);
    }

    fn coarse_error(&self) -> Option<f64> {
        Some(self.stated_error)
    }

    fn apply_coarse(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.apply_rounded(forces, velocities);
        let errors = normal::<f64>(forces.len(), 4);
        for ((velocity, &force), error) in velocities.iter_mut().zip(forces).zip(errors) {
            *velocity += self.error * error / (6.0 * PI) * force;
        }
    }

    fn noise(
        &mut self,
        draw: Draw,
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError> {
        self.mobility.at(&self.positions).noise(draw, root, velocities)
    }
}

fn with_coarse(accuracy: Accuracy, error: f64, stated_error: f64) -> Solver {
    let mobility = PairwiseRpy::new(kernel(), accuracy);
    Solver::new(
        Box::new(WithCoarse { mobility, positions: Vec::new(), error, stated_error }),
        accuracy,
    )
}

#[test]
fn the_true_residual_meets_the_tolerance_however_bad_the_coarse_product() {
    for width in [3.0, 9.0] {
        let problem = Problem::in_flow(mixture(width), shear);
        // The last two make M̃ indefinite, and state far too small an error.
        for (error, stated_error) in [(2e-3, 2e-3), (1e-2, 1e-2), (0.1, 1e-2), (2.0, 1e-6)] {
            for tolerance in [1e-2, 1e-3, 1e-6, 1e-11] {
                let accuracy = accuracy(tolerance, Precision::Mixed);
                let found = problem.solve(with_coarse(accuracy, error, stated_error));
                let residual = problem.residual(&found) / problem.deforming();
                let case = format!(
                    "width {width}, error {error}, tolerance {tolerance:e}: {:?}",
                    found.cost
                );
                assert!(residual <= 1.05 * tolerance, "{case}: {residual:e}");
                assert!(found.cost.coarse_products > 0 && found.cost.products > 0, "{case}");
            }
        }
    }
}

#[test]
fn a_good_coarse_product_leaves_two_true_ones_and_a_bad_one_costs_few_more() {
    let problem = Problem::in_flow(mixture(9.0), shear);
    let accuracy = accuracy(1e-3, Precision::Mixed);
    let plain = problem.solve(pairwise(accuracy)).cost;
    let good = problem.solve(with_coarse(accuracy, 2e-3, 2e-3)).cost;
    let bad = problem.solve(with_coarse(accuracy, 2.0, 1e-2)).cost;
    assert!(plain.products > 6 && plain.coarse_products == 0, "{plain:?}");
    assert!(
        good.products <= 2 && good.coarse_products <= plain.products + 3,
        "{good:?} against {plain:?}"
    );
    assert!(bad.products + bad.coarse_products <= 2 * plain.products, "{bad:?} against {plain:?}");
}

/// A link between threads that stand for ranks.
struct ThreadLink {
    rank: usize,
    /// For each sender, its message to each receiver.
    messages: Arc<Mutex<Vec<Vec<Vec<u8>>>>>,
    barrier: Arc<Barrier>,
}

impl Link for ThreadLink {
    fn exchange(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        self.messages.lock().unwrap()[self.rank] =
            outgoing.iter().map(|bytes| bytes.to_vec()).collect();
        self.barrier.wait();
        for (bytes, sent) in incoming.iter_mut().zip(&*self.messages.lock().unwrap()) {
            bytes.copy_from_slice(&sent[self.rank]);
        }
        self.barrier.wait();
    }
}

/// What `work` returns on each of `count` ranks.
fn on_ranks<T: Send>(count: usize, work: impl Fn(Ranks) -> T + Sync) -> Vec<T> {
    let messages = Arc::new(Mutex::new(vec![Vec::new(); count]));
    let barrier = Arc::new(Barrier::new(count));
    std::thread::scope(|scope| {
        let start = |rank| {
            let link = ThreadLink { rank, messages: messages.clone(), barrier: barrier.clone() };
            let work = &work;
            scope.spawn(move || work(Ranks::new(rank, count, link)))
        };
        let threads: Vec<_> = (0..count).map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn ranks_share_a_solve_and_its_stop_even_if_some_hold_no_body() {
    let bodies = Bodies::new([(shape("sphere-42"), 1), (shape("sphere-12"), 2)]);
    let x = placed(bodies, |body| Vec3::new(7.0 * body as f64, 0.0, 9.0));
    let mut problem = Problem::in_flow(x, shear);
    problem.loads[1].linear = Vec3::new(0.3, 2.0, -1.1);
    let exact = problem.solve(direct());
    let solver =
        |ranks| with_coarse(accuracy(1e-10, Precision::Mixed), 1e-2, 1e-2).shared_among(ranks);
    let found = on_ranks(4, |ranks| problem.solve(solver(ranks)));
    assert!(
        found.iter().all(|one| one.forces == found[0].forces && one.motions == found[0].motions)
    );
    assert!(problem.error(&found[0], &exact) < 1e-9 && problem.residual(&found[0]) < 1e-9);

    let stops = on_ranks(4, |ranks| {
        let watch = Watch::active();
        let is_stopped = ranks.rank() == 1;
        let mut solver = solver(ranks).watched_by(watch.clone());
        let mut here = solver.at(&problem.x);
        if is_stopped {
            watch.request_stop();
        }
        here.solve(&mut problem.w.clone(), &mut problem.loads.clone())
    });
    assert!(stops.iter().all(|stop| matches!(stop, Err(SolverError::Stopped(_)))), "{stops:?}");
}
