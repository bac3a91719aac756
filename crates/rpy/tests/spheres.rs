//! The properties that the mobility of unequal spheres must have, and the agreement of its product with its matrix.

use bytemuck::cast_slice;
use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_rpy::{Kernel, Pairs, SphereKernel, Tensor};
use multiblob_simd::VectorPath;
use ndarray::{Array1, Array2, ArrayView1, s};

const TENSORS: [Tensor; 2] = [Tensor::Unbounded, Tensor::AboveWall];

/// Spheres with loads. Many overlap each other or the wall, and some lie inside others.
struct Crowd {
    radii: Vec<f64>,
    positions: Vec<Vec3>,
    loads: Vec<[Vec3; 2]>,
}

impl Crowd {
    fn random(count: usize, seed: u64) -> Self {
        // A linear congruential generator of numbers from 0 to 1.
        let mut state = seed;
        let mut uniform = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 11) as f64 / (1_u64 << 53) as f64
        };
        let side = 0.7 * (count as f64).sqrt();
        let radii = (0..count).map(|_| 0.15 * 10.0_f64.powf(uniform())).collect();
        let positions = (0..count)
            .map(|_| Vec3::new(side * uniform(), side * uniform(), 0.1 + 2.0 * uniform()))
            .collect();
        let mut vector = || Vec3::new(uniform() - 0.5, uniform() - 0.5, uniform() - 0.5);
        let loads = (0..count).map(|_| [vector(), vector()]).collect();
        Self { radii, positions, loads }
    }

    fn motions(&self, tensor: Tensor, path: VectorPath, precision: Precision) -> Vec<[Vec3; 2]> {
        let mut kernel = SphereKernel::new(tensor, path);
        kernel.bind(&self.radii, &self.positions);
        let mut motions = vec![[Vec3::X; 2]; self.loads.len()];
        kernel.apply(precision, &self.loads, &mut motions);
        motions
    }
}

fn matrix(tensor: Tensor, radii: &[f64], positions: &[Vec3]) -> Array2<f64> {
    let mut kernel = SphereKernel::new(tensor, VectorPath::best());
    kernel.bind(radii, positions);
    kernel.matrix()
}

/// Asserts that each entry of two matrices differs by less than `bound` √(Mᵢᵢ Mⱼⱼ).
#[track_caller]
fn assert_close(found: &Array2<f64>, expected: &Array2<f64>, bound: f64) {
    for ((i, j), entry) in found.indexed_iter() {
        let error = (entry - expected[[i, j]]).abs() / (expected[[i, i]] * expected[[j, j]]).sqrt();
        assert!(error < bound, "{error:e} in row {i}, column {j}");
    }
}

/// Asserts that the product equals the matrix times the loads, to within rounding of each row's terms.
fn assert_product_matches_matrix(crowd: &Crowd) {
    let loads = ArrayView1::from(cast_slice::<_, f64>(&crowd.loads));
    for tensor in TENSORS {
        let matrix = matrix(tensor, &crowd.radii, &crowd.positions);
        let expected = matrix.dot(&loads);
        let scales: Array1<f64> = matrix.mapv(f64::abs).dot(&loads.mapv(f64::abs));
        for path in VectorPath::available() {
            for (precision, bound) in [(Precision::Double, 1e-13), (Precision::Mixed, 2e-5)] {
                let motions = crowd.motions(tensor, path, precision);
                for (row, found) in cast_slice::<_, f64>(&motions).iter().enumerate() {
                    let error = (found - expected[row]).abs() / scales[row];
                    assert!(error < bound, "{error:e}: {tensor:?}, {precision:?}, {}", path.name());
                }
            }
        }
    }
}

#[test]
fn the_product_equals_the_matrix_on_every_path_and_in_both_precisions() {
    // The counts end within and between packets, and the last needs several tiles in either precision.
    for count in [0, 1, 2, 7, 16, 17, 41, 530] {
        assert_product_matches_matrix(&Crowd::random(count, 1));
    }
}

#[test]
fn the_product_keeps_its_digits_in_any_unit_and_far_from_the_origin() {
    for unit in [1e-9, 1e9] {
        let mut crowd = Crowd::random(20, 2);
        for (radius, position) in crowd.radii.iter_mut().zip(&mut crowd.positions) {
            *radius *= unit;
            *position = unit * (*position + 1e5 * Vec3::X);
        }
        for [_, torque] in &mut crowd.loads {
            *torque = unit * *torque;
        }
        assert_product_matches_matrix(&crowd);
    }
}

#[test]
fn the_bits_of_the_product_do_not_depend_on_the_threads() {
    let crowd = Crowd::random(1100, 3);
    for precision in [Precision::Double, Precision::Mixed] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| crowd.motions(Tensor::AboveWall, VectorPath::best(), precision))
        });
        assert!(cast_slice::<_, u64>(&one) == cast_slice::<_, u64>(&three), "{precision:?}");
    }
}

#[test]
fn equal_spheres_without_torques_move_as_blobs_do() {
    let mut crowd = Crowd::random(40, 4);
    crowd.radii.fill(1.0);
    let forces: Vec<Vec3> = crowd.loads.iter().map(|load| load[0]).collect();
    crowd.loads = forces.iter().map(|&force| [force, Vec3::ZERO]).collect();
    for tensor in TENSORS {
        let mut blobs = Kernel::new(tensor, VectorPath::best());
        blobs.bind(&crowd.positions);
        let mut expected = forces.clone();
        blobs.sum_over(Pairs::All, Precision::Double, &forces, &mut expected);
        let motions = crowd.motions(tensor, VectorPath::best(), Precision::Double);
        for (motion, expected) in motions.iter().zip(expected) {
            assert!((motion[0] - expected).norm() < 1e-14, "{tensor:?}");
        }
    }
}

#[test]
fn the_matrix_of_overlapping_spheres_is_symmetric_and_positive_definite() {
    for seed in 0..30 {
        let crowd = Crowd::random(12, seed);
        for tensor in TENSORS {
            let mut matrix = matrix(tensor, &crowd.radii, &crowd.positions);
            assert_close(&matrix.t().to_owned(), &matrix, 1e-13);
            // Gaussian elimination meets only positive pivots if the matrix is positive definite.
            for k in 0..matrix.nrows() {
                let pivot_row = matrix.row(k).to_owned();
                assert!(pivot_row[k] > 0.0, "{tensor:?}, seed {seed}");
                for mut row in matrix.slice_mut(s![k + 1.., ..]).rows_mut() {
                    let multiple = row[k] / pivot_row[k];
                    row.scaled_add(-multiple, &pivot_row);
                }
            }
        }
    }
}

#[test]
fn the_matrix_is_continuous_at_contact_and_at_nesting() {
    let first = Vec3::new(0.3, -0.2, 4.0);
    let direction = Vec3::new(2.0, -3.0, 6.0) / 7.0;
    for [a, b] in [[1.0_f64, 1.0], [1.3, 0.4], [0.4, 1.3], [2.0, 0.02]] {
        for distance in [a + b, (a - b).abs()] {
            for tensor in TENSORS {
                let at = |r: f64| matrix(tensor, &[a, b], &[first, first + r * direction]);
                assert_close(&at(distance - 1e-10), &at(distance + 1e-10), 1e-8);
            }
        }
    }
}

#[test]
fn a_sphere_that_overlaps_the_wall_is_lifted_and_damped_at_its_own_radius() {
    let at =
        |z: f64| matrix(Tensor::AboveWall, &[0.4, 2.5], &[z * Vec3::Z, Vec3::new(3.0, 1.0, 2.6)]);
    let mut expected = at(0.4);
    expected.slice_mut(s![..6, ..]).mapv_inplace(|entry| 0.25 * entry);
    expected.slice_mut(s![.., ..6]).mapv_inplace(|entry| 0.25 * entry);
    assert_close(&at(0.1), &expected, 1e-14);
}

#[test]
#[should_panic(expected = "no periodic images")]
fn a_periodic_wall_is_refused() {
    SphereKernel::new(Tensor::PeriodicWall { periods: [Some(10.0); 2] }, VectorPath::best());
}

#[test]
#[should_panic(expected = "positive and finite")]
fn a_radius_of_zero_is_refused() {
    matrix(Tensor::Unbounded, &[0.0], &[Vec3::Z]);
}

#[test]
#[should_panic(expected = "behind the wall")]
fn a_centre_behind_the_wall_is_refused() {
    matrix(Tensor::AboveWall, &[1.0], &[-Vec3::Z]);
}
