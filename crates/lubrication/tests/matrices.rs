//! What holds for every resistance matrix, and the arguments that are refused.

use multiblob_lie::Vec3;
use multiblob_lubrication::{PairTable, SMALLEST_GAP, WallTable};

const RADIUS: f64 = 0.37;
const DIRECTION: Vec3 = Vec3::new(0.6, -1.5, 0.8);

/// Gaps from the smallest to about 7,000 radii.
fn gaps(radius: f64) -> impl Iterator<Item = f64> {
    (0..27).map(move |step| SMALLEST_GAP * radius * 2_f64.powi(step))
}

/// Checks that the matrix is symmetric, and that Gaussian elimination meets only positive pivots.
fn assert_symmetric_positive<const N: usize>(mut matrix: [[f64; N]; N]) {
    for (i, j) in (0..N * N).map(|entry| (entry / N, entry % N)) {
        assert_eq!(matrix[i][j], matrix[j][i]);
    }
    for k in 0..N {
        let pivot_row = matrix[k];
        assert!(pivot_row[k] > 0.0, "pivot {k} is {}", pivot_row[k]);
        for row in &mut matrix[k + 1..] {
            let factor = row[k] / pivot_row[k];
            for (entry, above) in row.iter_mut().zip(pivot_row) {
                *entry -= factor * above;
            }
        }
    }
}

#[test]
fn matrices_are_symmetric_and_positive_definite() {
    let walls = WallTable::new();
    for gap in gaps(RADIUS) {
        assert_symmetric_positive(walls.at(RADIUS, gap).matrix(DIRECTION));
    }
    for ratio in [0.1, 0.7, 1.0, 10.0] {
        let pairs = PairTable::new(ratio);
        for gap in gaps(RADIUS * ratio.min(1.0)) {
            assert_symmetric_positive(pairs.at(RADIUS, gap).matrix(DIRECTION));
        }
    }
}

#[test]
fn the_order_of_two_spheres_does_not_matter() {
    let (forward, backward) = (PairTable::new(4.0), PairTable::new(0.25));
    for gap in gaps(RADIUS) {
        let one = forward.at(RADIUS, gap).matrix(DIRECTION);
        let other = backward.at(4.0 * RADIUS, gap).matrix(-DIRECTION);
        for (i, j) in (0..144).map(|entry| (entry / 12, entry % 12)) {
            let difference = one[i][j] - other[(i + 6) % 12][(j + 6) % 12];
            assert!(difference.abs() < 1e-7 * (one[i][i] * one[j][j]).sqrt(), "{gap}: {i}, {j}");
        }
    }
}

#[test]
fn the_wall_matrix_turns_with_the_wall() {
    let resistance = WallTable::new().at(RADIUS, 0.01);
    let (floor, tilted) = (resistance.matrix(Vec3::Z), resistance.matrix(DIRECTION));
    let z = DIRECTION / DIRECTION.norm();
    let x = z.cross(Vec3::X) / z.cross(Vec3::X).norm();
    let axes = [x, z.cross(x), z].map(Vec3::to_array);
    for (i, j) in (0..36).map(|entry| (entry / 6, entry % 6)) {
        let term = |(k, l): (usize, usize)| {
            axes[i % 3][k] * tilted[i / 3 * 3 + k][j / 3 * 3 + l] * axes[j % 3][l]
        };
        let turned: f64 = (0..9).map(|entry| term((entry / 3, entry % 3))).sum();
        assert!((turned - floor[i][j]).abs() < 1e-11, "{i}, {j}");
    }
}

#[test]
fn finite_differences_do_not_depend_on_their_step() {
    let table = PairTable::new(2.0);
    for gap in gaps(RADIUS).skip(1).take(17) {
        let slope = |step: f64| {
            let drag = |gap: f64| table.at(RADIUS, gap).y_a[0][1];
            (drag(gap * (1.0 + step)) - drag(gap * (1.0 - step))) / step
        };
        assert!((slope(1e-7) / slope(1e-4) - 1.0).abs() < 1e-5, "{gap}");
    }
}

#[test]
#[should_panic(expected = "must be at least")]
fn a_gap_below_the_table_is_refused() {
    WallTable::new().at(RADIUS, 0.99 * SMALLEST_GAP * RADIUS);
}

#[test]
#[should_panic(expected = "must be positive")]
fn a_negative_radius_is_refused() {
    PairTable::new(1.0).at(-1.0, -0.1);
}

#[test]
#[should_panic(expected = "the ratio of radii")]
fn an_extreme_ratio_is_refused() {
    PairTable::new(1e-3);
}

#[test]
#[should_panic(expected = "has no direction")]
fn a_zero_normal_is_refused() {
    WallTable::new().at(RADIUS, 0.1).matrix(Vec3::ZERO);
}
