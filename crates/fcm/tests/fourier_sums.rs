//! Products and thermal flows against direct sums over the Fourier modes, on grids of odd, even and prime sizes.
//!
//! These tests go through the public interface, so that `rustfft` is not compiled a second time for them.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use std::f64::consts::TAU;
use std::sync::{Arc, Barrier, Mutex};

use multiblob_fcm::{Fcm, FcmPlan, Grid, SIGMA};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, IdentityRoot, Key, Mobility, NoiseSource, Precision, Purpose};
use multiblob_ranks::{Link, Ranks};
use multiblob_simd::VectorPath;
use num_complex::Complex64;

/// The distance between nodes, in blob radii. With [`STENCIL`], it makes the window's aliases small.
const SPACING: f64 = 0.45;
const STENCIL: usize = 12;

/// Grids too small for the widest tiles, with tiles that overlap, with large primes, and with several batches.
const GRIDS: [[usize; 3]; 11] = [
    [3, 3, 3],
    [4, 5, 6],
    [4, 4, 8],
    [8, 8, 8],
    [9, 7, 10],
    [12, 20, 16],
    [13, 37, 11],
    [47, 6, 9],
    [6, 9, 59],
    [67, 21, 8],
    [5, 27, 131],
];

const FORCES: [[f64; 3]; 3] = [[1.0, -0.5, 0.3], [-0.2, 0.8, 0.6], [0.4, 0.1, -0.9]];

/// The blobs' positions, in sides of the box.
const PLACES: [[f64; 3]; 3] = [[0.13, 0.07, 0.91], [0.55, 0.42, 0.28], [0.97, 0.88, 0.64]];

/// A box with its nodes.
#[derive(Clone, Copy, Debug)]
struct Case {
    nodes: [usize; 3],
    is_channel: bool,
}

impl Case {
    fn all() -> impl Iterator<Item = Self> {
        GRIDS
            .into_iter()
            .flat_map(|nodes| [false, true].map(|is_channel| Self { nodes, is_channel }))
    }

    fn size(self) -> [f64; 3] {
        self.nodes.map(|nodes| SPACING * nodes as f64)
    }

    fn positions(self) -> [Vec3; 3] {
        PLACES.map(|place| [0, 1, 2].map(|axis| place[axis] * self.size()[axis]).into())
    }

    fn plan(self, path: VectorPath, precision: Precision) -> FcmPlan {
        let boundaries = if self.is_channel {
            Boundaries::slip_channel(self.size())
        } else {
            Boundaries::periodic(self.size())
        };
        let grid = Grid::new(boundaries, 1e-3, Some(self.nodes), Some(STENCIL)).unwrap();
        FcmPlan { precision, ..FcmPlan::new(grid, path) }
    }

    /// A product and a thermal noise.
    fn product_and_noise(self, fcm: &mut Fcm) -> [[Vec3; 3]; 2] {
        let mut product = [Vec3::ZERO; 3];
        let mut noise = [Vec3::ZERO; 3];
        let bound = fcm.at(&self.positions());
        bound.noise(Draw::Once(Key::new(1, 0)), &mut IdentityRoot, &mut noise).unwrap();
        bound.apply_rounded(&FORCES.map(Vec3::from), &mut product);
        [product, noise]
    }

    /// The nodes in one period along each axis. A channel's period includes its mirror image.
    fn period_nodes(self) -> [usize; 3] {
        let [x, y, z] = self.nodes;
        [x, if self.is_channel { 2 * y } else { y }, z]
    }

    fn volume(self) -> f64 {
        self.period_nodes().iter().map(|&nodes| SPACING * nodes as f64).product()
    }

    /// The grid's modes, but for the mean flow and an even axis's last mode, each with its wave vector.
    fn modes(self) -> Vec<([i64; 3], Vec3)> {
        let counts = self.period_nodes();
        let [last_x, last_y, last_z] = counts.map(|nodes| (nodes as i64 - 1) / 2);
        let mut modes = Vec::new();
        for x in -last_x..=last_x {
            for y in -last_y..=last_y {
                for z in -last_z..=last_z {
                    let mode = [x, y, z];
                    let k = [0, 1, 2]
                        .map(|axis| TAU * mode[axis] as f64 / (SPACING * counts[axis] as f64));
                    if mode != [0; 3] {
                        modes.push((mode, k.into()));
                    }
                }
            }
        }
        modes
    }

    /// U(x) = (1/V) Σ_k Σ_j (I − k̂k̂ᵀ) F_j exp(−σ²k²) cos(k·(x − x_j)) / k², over the blobs and their images.
    fn summed_product(self) -> [Vec3; 3] {
        let mirrored = |vector: Vec3| Vec3::from([vector.x, -vector.y, vector.z]);
        let positions = self.positions();
        let mut sources: Vec<_> = positions.into_iter().zip(FORCES.map(Vec3::from)).collect();
        if self.is_channel {
            sources.extend(sources.clone().into_iter().map(|(x, f)| (mirrored(x), mirrored(f))));
        }
        let mut velocities = [Vec3::ZERO; 3];
        for (_, k) in self.modes() {
            let square = k.norm_squared();
            let factor = (-SIGMA * SIGMA * square).exp() / (square * self.volume());
            for &(source, force) in &sources {
                let projected = force - (k.dot(force) / square) * k;
                for (velocity, &target) in velocities.iter_mut().zip(&positions) {
                    *velocity += factor * k.dot(target - source).cos() * projected;
                }
            }
        }
        velocities
    }

    /// The averages of the thermal flow. This sum pins which random number drives which mode, with which sign
    /// and phase, since a stored run resumes along its trajectory only while those stay the same.
    fn summed_noise(self, key: Key) -> [Vec3; 3] {
        let [x_nodes, y_nodes, _] = self.nodes.map(|nodes| nodes as i64);
        let positions = self.positions();
        let mut velocities = [[0.0; 3]; 3];
        let mut normals = vec![0.0; 4 * self.nodes[0]];
        for ([x, y, z], k) in self.modes() {
            if z < 0 || (self.is_channel && y < 0) {
                continue;
            }
            let stream = z * y_nodes + y.rem_euclid(y_nodes);
            key.fill_normal_from(Purpose::Thermal(NoiseSource::Grid), stream as u32, &mut normals);
            let [w1, w2] = [0, x_nodes].map(|start| {
                let place = 2 * (start + x.rem_euclid(x_nodes)) as usize;
                Complex64::new(normals[place], normals[place + 1])
            });
            let q = k.y.hypot(k.z);
            let [ny, nz] = if q > 0.0 { [k.y / q, k.z / q] } else { [0.0, 1.0] };
            let e1 = [0.0, nz, -ny];
            let e2 = [-q, k.x * ny, k.x * nz].map(|entry| entry / k.norm());

            // A mode with k_z > 0 stands for its conjugate too.
            let for_conjugate = if z > 0 { 2.0 } else { 1.0 };
            let for_own_image = if self.is_channel && y == 0 { 0.5 } else { 1.0 };
            let envelope = (-0.5 * SIGMA * SIGMA * k.norm_squared()).exp();
            let amplitude =
                envelope / k.norm() * (for_conjugate * for_own_image / self.volume()).sqrt();
            for (velocity, position) in velocities.iter_mut().zip(positions) {
                // Phases count from the first node, but across a channel from the wall.
                let from_node = position - Vec3::from([0.5 * SPACING; 3]);
                let along_walls = phase(k.x * from_node.x + k.z * from_node.z);
                for (component, image_sign) in [1.0, -1.0, 1.0].into_iter().enumerate() {
                    let across = if self.is_channel {
                        phase(k.y * position.y) + image_sign * phase(-k.y * position.y)
                    } else {
                        phase(k.y * from_node.y)
                    };
                    let mode = w1 * e1[component] + w2 * e2[component];
                    velocity[component] += amplitude * (mode * along_walls * across).re;
                }
            }
        }
        velocities.map(Vec3::from)
    }
}

fn phase(angle: f64) -> Complex64 {
    Complex64::new(angle.cos(), angle.sin())
}

fn relative_error(found: [Vec3; 3], expected: [Vec3; 3]) -> f64 {
    let error: f64 = found.iter().zip(expected).map(|(&a, b)| (a - b).norm_squared()).sum();
    (error / expected.iter().map(|velocity| velocity.norm_squared()).sum::<f64>()).sqrt()
}

#[test]
fn a_product_is_the_sum_over_the_modes() {
    for case in Case::all() {
        let expected = case.summed_product();
        for path in VectorPath::available() {
            for (precision, bound) in [(Precision::Double, 1e-6), (Precision::Mixed, 1e-4)] {
                let mut found = [Vec3::ZERO; 3];
                let mut fcm = case.plan(path, precision).build();
                fcm.at(&case.positions()).apply_rounded(&FORCES.map(Vec3::from), &mut found);
                let error = relative_error(found, expected);
                assert!(error < bound, "{case:?} {} {precision:?}: {error:e}", path.name());
            }
        }
    }
}

#[test]
fn the_thermal_flow_is_the_sum_over_its_random_modes() {
    // The highest modes, whose aliases the sum lacks, are damped only by exp(−σ²k²/2) ≈ 4e-4.
    const BOUND: f64 = 1e-3;
    let key = Key::new(1, 0);
    for case in Case::all() {
        let expected = case.summed_noise(key);
        for path in VectorPath::available() {
            for precision in [Precision::Double, Precision::Mixed] {
                let mut fcm = case.plan(path, precision).build();
                for draw in [Draw::Once(key), Draw::Fresh(key)] {
                    let mut found = [Vec3::ZERO; 3];
                    fcm.at(&case.positions()).noise(draw, &mut IdentityRoot, &mut found).unwrap();
                    let error = relative_error(found, expected);
                    assert!(error < BOUND, "{case:?} {} {precision:?}: {error:e}", path.name());
                }
            }
        }
    }
}

#[test]
fn what_an_earlier_product_left_in_the_workspace_changes_no_bit() {
    for case in Case::all() {
        for path in VectorPath::available() {
            for precision in [Precision::Double, Precision::Mixed] {
                let mut fcm = case.plan(path, precision).build();
                let first = case.product_and_noise(&mut fcm);
                let huge_forces = [Vec3::from([1e20; 3]); 3];
                fcm.at(&case.positions()).apply_rounded(&huge_forces, &mut [Vec3::ZERO; 3]);
                let second = case.product_and_noise(&mut fcm);
                assert_eq!(first, second, "{case:?} {} {precision:?}", path.name());
            }
        }
    }
}

#[test]
fn threads_change_no_bit() {
    let pools =
        [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for is_channel in [false, true] {
        let case = Case { nodes: [30, 27, 29], is_channel };
        for precision in [Precision::Double, Precision::Mixed] {
            let plan = case.plan(VectorPath::best(), precision);
            assert!(plan.grid.is_threaded());
            let [alone, shared] = pools
                .each_ref()
                .map(|pool| pool.install(|| case.product_and_noise(&mut plan.clone().build())));
            assert_eq!(alone, shared, "{case:?} {precision:?}");
        }
    }
}

/// A link among ranks that are threads of this process.
struct ThreadLink {
    rank: usize,
    barrier: Arc<Barrier>,
    /// The latest message from each rank to each rank.
    messages: Arc<Mutex<Vec<Vec<Vec<u8>>>>>,
}

impl Link for ThreadLink {
    fn exchange(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]) {
        self.messages.lock().unwrap()[self.rank] =
            outgoing.iter().map(|bytes| bytes.to_vec()).collect();
        self.barrier.wait();
        for (sender, bytes) in incoming.iter_mut().enumerate() {
            if sender != self.rank {
                bytes.copy_from_slice(&self.messages.lock().unwrap()[sender][self.rank]);
            }
        }
        self.barrier.wait();
    }
}

/// The results of `work` on each of five ranks that share a `plan`.
fn on_ranks<T: Send>(plan: &FcmPlan, work: impl Fn(&mut Fcm) -> T + Sync) -> [T; 5] {
    const COUNT: usize = 5;
    let barrier = Arc::new(Barrier::new(COUNT));
    let messages = Arc::new(Mutex::new(vec![Vec::new(); COUNT]));
    std::thread::scope(|scope| {
        let threads: [_; COUNT] = std::array::from_fn(|rank| {
            let link = ThreadLink { rank, barrier: barrier.clone(), messages: messages.clone() };
            let plan = FcmPlan { ranks: Ranks::new(rank, COUNT, link), ..plan.clone() };
            let work = &work;
            scope.spawn(move || work(&mut plan.build()))
        });
        threads.map(|thread| thread.join().unwrap())
    })
}

#[test]
fn fast_fcm_has_the_same_bits_on_any_threads_and_agrees_among_ranks() {
    let boundaries = Boundaries::slip_channel([40.0, 30.0, 35.0]);
    let grid = |tolerance, width| Grid::widened(boundaries, tolerance, width, None, None).unwrap();
    let plan = FcmPlan {
        coarse: Some(grid(1e-2, 2.5)),
        precision: Precision::Mixed,
        ..FcmPlan::new(grid(1e-4, 1.6), VectorPath::best())
    };
    let mut forces = vec![Vec3::ZERO; 5000];
    Key::new(2, 0).fill_normal(Purpose::Placement, bytemuck::cast_slice_mut(&mut forces));
    let scatter = |force: &Vec3| Vec3::from(force.to_array().map(|x| (1e3 * x).rem_euclid(30.0)));
    let positions: Vec<_> = forces.iter().map(scatter).collect();
    let work = |fcm: &mut Fcm| {
        let mut results = [forces.clone(), forces.clone(), forces.clone()];
        let bound = fcm.at(&positions);
        bound.noise(Draw::Once(Key::new(1, 0)), &mut IdentityRoot, &mut results[0]).unwrap();
        bound.apply_coarse(&forces, &mut results[1]);
        bound.apply_rounded(&forces, &mut results[2]);
        results.concat()
    };

    let [alone, shared] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| work(&mut plan.clone().build()))
    });
    assert!(alone == shared);
    let of_ranks = on_ranks(&plan, work);
    assert!(of_ranks.iter().all(|result| *result == of_ranks[0]));
    // Single precision rounds a blob's sum over its planes in another order.
    assert!(
        of_ranks[0].iter().zip(alone).all(|(&found, expected)| (found - expected).norm() < 1e-5)
    );
}

#[test]
fn ranks_agree_with_one_process_even_if_some_have_no_plane_or_no_mode() {
    for case in Case::all() {
        let plan = case.plan(VectorPath::best(), Precision::Double);
        let expected = case.product_and_noise(&mut plan.clone().build());
        let results = on_ranks(&plan, |fcm| case.product_and_noise(fcm));
        assert!(results.iter().all(|result| *result == results[0]), "{case:?}");
        // Only the order in which a blob's planes are added differs.
        for (found, expected) in results[0].into_iter().zip(expected) {
            assert!(relative_error(found, expected) < 1e-12, "{case:?}");
        }
    }
}
