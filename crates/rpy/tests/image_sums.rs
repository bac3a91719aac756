//! The periodic wall against the open wall's tensor, summed over shells of images and extrapolated.

use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Mobility, Precision};
use multiblob_rpy::{Kernel, PairwiseRpy, Tensor, flow_at};
use multiblob_simd::VectorPath;

const ACCURACY: Accuracy =
    Accuracy { tolerance: 1e-6, max_iterations: 100, precision: Precision::Double };
const CELLS: [[Option<f64>; 2]; 4] =
    [[Some(19.0), Some(13.5)], [Some(4.0), Some(9.0)], [Some(7.0), None], [None, Some(21.0)]];

/// Blobs that overlap each other, the wall, and each other across a face.
const POSITIONS: [Vec3; 4] = [
    Vec3::new(0.3, 0.4, 1.7),
    Vec3::new(1.2, 0.1, 0.6),
    Vec3::new(-0.9, 13.1, 2.2),
    Vec3::new(25.0, -6.0, 5.5),
];
const FORCES: [Vec3; 4] = [
    Vec3::new(0.7, -1.1, 0.4),
    Vec3::new(-0.2, 0.9, 1.3),
    Vec3::new(1.5, 0.3, -0.8),
    Vec3::new(0.6, 0.5, -1.7),
];

fn product(tensor: Tensor, path: VectorPath, positions: &[Vec3], forces: &[Vec3]) -> Vec<Vec3> {
    let mut velocities = vec![Vec3::ZERO; forces.len()];
    PairwiseRpy::new(Kernel::new(tensor, path), ACCURACY)
        .at(positions)
        .apply(forces, &mut velocities);
    velocities
}

/// The sum of `term` over the shifts of a lattice. The part beyond m shells is a series in 1/(m + ½), with the powers
/// 1, 3, 5, … for a plane, and 2, 4, 6, … for a line. Richardson's extrapolation removes its first three terms.
fn lattice_sum(periods: [Option<f64>; 2], term: impl Fn(&[Vec3]) -> Vec3) -> Vec3 {
    let is_plane = periods.iter().all(Option::is_some);
    let within = |shells: i32| {
        let along = |period: Option<f64>| {
            let reach = if period.is_some() { shells } else { 0 };
            (-reach..=reach).map(move |cell| f64::from(cell) * period.unwrap_or(0.0))
        };
        let shifts: Vec<_> = along(periods[0])
            .flat_map(|x| along(periods[1]).map(move |y| Vec3::new(x, y, 0.0)))
            .collect();
        term(&shifts)
    };
    // Each m + ½ is three times the one before.
    let shells = if is_plane { [7, 22, 67, 202] } else { [40, 121, 364, 1093] };
    let mut sums = shells.map(within).to_vec();
    for power in if is_plane { [1, 3, 5] } else { [2, 4, 6] } {
        let ratio = 3_f64.powi(power);
        sums = sums.windows(2).map(|pair| (ratio * pair[1] - pair[0]) / (ratio - 1.0)).collect();
    }
    sums[0]
}

#[test]
fn a_blob_moves_as_among_all_images() {
    for periods in CELLS {
        let source = Vec3::new(1.2, 0.1, 0.6);
        let target = Vec3::new(-0.4, 1.0, 1.4);
        let force = FORCES[0];
        let expected = lattice_sum(periods, |shifts| {
            let of_image = |&shift: &Vec3| {
                let positions = [target, source + shift];
                product(Tensor::AboveWall, VectorPath::best(), &positions, &[Vec3::ZERO, force])[0]
            };
            shifts.iter().map(of_image).sum()
        });
        for path in VectorPath::available() {
            let tensor = Tensor::PeriodicWall { periods };
            let found = product(tensor, path, &[target, source], &[Vec3::ZERO, force])[0];
            let error = (found - expected).norm() / expected.norm();
            assert!(error < 1e-9, "{error:e} for {periods:?} on {}", path.name());
        }
    }
}

#[test]
fn the_fluid_moves_as_among_all_images_and_rests_on_the_wall() {
    for periods in CELLS {
        let tensor = Tensor::PeriodicWall { periods };
        let point = Vec3::new(2.9, -1.6, 3.1);
        let expected = lattice_sum(periods, |shifts| {
            let of_cell = |&shift: &Vec3| {
                flow_at(point - shift, &POSITIONS[..2], &FORCES[..2], Tensor::AboveWall)
            };
            shifts.iter().map(of_cell).sum()
        });
        let found = flow_at(point, &POSITIONS[..2], &FORCES[..2], tensor);
        let error = (found - expected).norm() / expected.norm();
        assert!(error < 1e-9, "{error:e} for {periods:?}");

        let on_wall = flow_at(Vec3 { z: 0.0, ..point }, &POSITIONS, &FORCES, tensor);
        assert!(on_wall.norm() < 1e-10 * expected.norm(), "{on_wall:?} for {periods:?}");
    }
}

#[test]
fn far_above_a_periodic_layer_the_fluid_slides_with_it() {
    // A force F on each area A at the height h shears the fluid below it, and carries that above it at F h/(η A).
    let tensor = Tensor::PeriodicWall { periods: [Some(19.0), Some(13.5)] };
    let source = Vec3::new(3.0, 4.0, 2.5);
    let force = FORCES[0];
    let expected = source.z / (19.0 * 13.5) * Vec3 { z: 0.0, ..force };
    for height in [200.0, 1e4, 1e7] {
        let target = Vec3::new(-7.0, 1e3, height);
        let of_blob =
            product(tensor, VectorPath::best(), &[target, source], &[Vec3::ZERO, force])[0];
        let of_fluid = flow_at(target, &[source], &[force], tensor);
        for found in [of_blob, of_fluid] {
            assert!((found - expected).norm() < 1e-9 * expected.norm(), "{found:?} at {height}");
        }
    }
}
