//! The sum of two thermal noises that are drawn with one key.
//!
//! A mobility M = M_grid + M_near has the noise G_grid W₁ + G_near W₂. Its covariance is M only if W₁ and W₂ are
//! independent. Here M_near is the free-space RPY mobility of the same blobs.

use multiblob_analysis::Mean;
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Draw, IdentityRoot, Key, LanczosNoise, NoiseSource, Precision};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;
use multiblob_tests::reference::BOXES;
use multiblob_tests::rig::{self, Method, Rig};
use multiblob_tests::{BOUND, relative_error};

use crate::blobs::flat;

const DRAWS: u64 = 10_000;
/// The relative error of the Lanczos root.
const TOLERANCE: f64 = 1e-3;
/// The sides of the box, in blob radii. It is so small that its longest waves carry much of the grid's noise.
const SIZE: [f64; 3] = [5.5, 4.4, 5.2];

/// The centres of the blobs, in blob radii.
///
/// The grid's first random stream drives the waves along x: first their velocity along y, which a channel forbids,
/// and then that along z. For the control to share numbers with the second part, the blobs need a W of more
/// numbers than twice the nodes along x.
const POSITIONS: [[f64; 3]; 8] = [
    [0.2, 1.3, 5.1],
    [1.6, 2.7, 0.7],
    [3.9, 0.8, 2.2],
    [5.0, 3.6, 4.0],
    [2.8, 2.0, 3.5],
    [0.9, 3.3, 2.6],
    [4.4, 2.3, 0.3],
    [2.1, 0.6, 1.4],
];

/// A grid's noise and a Lanczos noise, on the same blobs.
struct TwoNoises {
    grid: Rig,
    grid_solver: Solver,
    near: Rig,
    near_solver: Solver,
    lanczos: LanczosNoise,
}

/// The largest errors in the second moments of the two noises, in standard errors.
#[derive(Debug)]
struct Deviations {
    /// The cross-covariance of each component of one noise with each of the other, against 0.
    cross_covariance: f64,
    /// The covariance of the sum, against M_grid + M_near.
    covariance_of_sum: f64,
}

impl TwoNoises {
    /// The Lanczos noise takes its W from `source`.
    fn new(domain: &str, source: NoiseSource) -> Self {
        let positions = POSITIONS.map(Vec3::from);
        let grid = Rig::loose_blobs(rig::domain(domain, SIZE), positions).with_grid(3e-2);
        let near = Rig::loose_blobs(Boundaries::unbounded(), positions);
        let solver = |rig: &Rig| rig.solver(Method::Iterative(TOLERANCE), VectorPath::best());
        let accuracy =
            Accuracy { tolerance: TOLERANCE, max_iterations: 100, precision: Precision::Double };
        let lanczos = LanczosNoise::new(source, accuracy);
        Self { grid_solver: solver(&grid), near_solver: solver(&near), grid, near, lanczos }
    }

    /// The components of the grid's noise, and those of the Lanczos noise.
    fn draw(&mut self, key: Key) -> [Vec<f64>; 2] {
        let mut grid_noise = vec![Vec3::ZERO; POSITIONS.len()];
        let mut near_noise = grid_noise.clone();
        self.grid_solver.at(&self.grid.x).noise(Draw::Fresh(key), 1.0, &mut grid_noise).unwrap();
        let mut near = self.near_solver.at(&self.near.x);
        let product = |forces: &[Vec3], velocities: &mut [Vec3]| near.apply(forces, velocities);
        self.lanczos.sample(Draw::Fresh(key), product, &mut IdentityRoot, &mut near_noise).unwrap();
        [flat(&grid_noise), flat(&near_noise)]
    }

    fn deviations(mut self) -> Deviations {
        let size = 3 * POSITIONS.len();
        let mut cross_covariance = vec![Mean::default(); size * size];
        let mut covariance_of_sum = cross_covariance.clone();
        for step in 0..DRAWS {
            let [grid, near] = self.draw(Key::new(1, 0).at_step(step));
            for i in 0..size {
                for j in 0..size {
                    cross_covariance[i * size + j].push(grid[i] * near[j]);
                    covariance_of_sum[i * size + j].push((grid[i] + near[i]) * (grid[j] + near[j]));
                }
            }
        }
        let [grid, near] =
            [&self.grid, &self.near].map(|rig| rig.blob_mobility(VectorPath::best()));
        let largest = |means: &[Mean], exact: &dyn Fn(usize) -> f64| {
            let deviation = |entry: usize| means[entry].estimate().deviation(exact(entry));
            (0..size * size).map(deviation).fold(0.0, f64::max)
        };
        Deviations {
            cross_covariance: largest(&cross_covariance, &|_| 0.0),
            covariance_of_sum: largest(&covariance_of_sum, &|entry| grid[entry] + near[entry]),
        }
    }
}

#[test]
fn the_noises_of_a_grid_and_a_near_field_are_independent_and_their_covariances_add() {
    for domain in BOXES {
        let found = TwoNoises::new(domain, NoiseSource::NearField).deviations();
        assert!(found.cross_covariance.max(found.covariance_of_sum) < BOUND, "{domain}: {found:?}");

        // The noise of a whole mobility takes the numbers that the grid gives to its longest waves along x.
        let control = TwoNoises::new(domain, NoiseSource::WholeMobility).deviations();
        assert!(
            control.cross_covariance.min(control.covariance_of_sum) > BOUND,
            "{domain}: {control:?}"
        );
    }
}

#[test]
fn a_mirrored_key_turns_the_sign_of_both_noises() {
    for domain in BOXES {
        let mut noises = TwoNoises::new(domain, NoiseSource::NearField);
        let key = Key::new(1, 0).at_step(7);
        for (plain, mirrored) in noises.draw(key).into_iter().zip(noises.draw(key.mirrored())) {
            let opposite: Vec<f64> = plain.iter().map(|component| -component).collect();
            assert!(relative_error(&mirrored, &opposite) < 1e-12, "{domain}");
        }
    }
}
