//! The scalars against their expansions far away, near contact, and beside a very large sphere.

use std::f64::consts::PI;

use multiblob_lubrication::{LARGEST_RATIO, PairResistance, PairTable, WallTable};

const RADIUS: f64 = 0.37;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} is not {expected}");
}

#[test]
fn a_distant_wall_gives_the_first_reflections() {
    let a = RADIUS;
    let x = 0.04; // The radius over the height.
    let found = WallTable::new().at(a, a / x - a);
    let normal = 1.0 - 9.0 / 8.0 * x + x.powi(3) / 2.0;
    let parallel = 1.0 - 9.0 / 16.0 * x + x.powi(3) / 8.0 - 45.0 / 256.0 * x.powi(4);
    assert_close(found.normal_drag, 6.0 * PI * a / normal, 5e-6);
    assert_close(found.parallel_drag, 6.0 * PI * a / parallel, 1e-7);
    assert_close(found.coupling, 0.75 * PI * a * a * x.powi(4) * (1.0 - 3.0 / 8.0 * x), 0.05);
    let torque = 8.0 * PI * a.powi(3);
    assert_close(found.rolling_torque, torque * (1.0 + 5.0 / 16.0 * x.powi(3)), 1e-7);
    assert_close(found.spin_torque, torque * (1.0 + x.powi(3) / 8.0), 1e-7);
}

#[test]
fn distant_spheres_interact_as_point_forces_and_torques() {
    for ratio in [0.1, 1.0, 3.0] {
        let radii = [RADIUS, ratio * RADIUS];
        let contact = radii[0] + radii[1];
        let r = 30.0 * contact;
        let found = PairTable::new(ratio).at(RADIUS, r - contact);
        for (i, j, sign) in [(0, 1, 1.0), (1, 0, -1.0)] {
            let (a, b) = (radii[i], radii[j]);
            assert_close(found.x_a[i][i], 6.0 * PI * a * (1.0 + 2.25 * a * b / (r * r)), 1e-5);
            assert_close(found.y_a[i][i], 6.0 * PI * a * (1.0 + 0.5625 * a * b / (r * r)), 1e-5);
            assert_close(found.x_c[i][i], 8.0 * PI * a.powi(3), 1e-5);
            assert_close(found.y_c[i][i], 8.0 * PI * a.powi(3), 1e-5);
            assert_close(found.x_a[i][j], -9.0 * PI * a * b / r, 5e-3);
            assert_close(found.y_a[i][j], -4.5 * PI * a * b / r, 5e-3);
            assert_close(found.y_b[i][i], -sign * 4.5 * PI * a.powi(4) * b / r.powi(3), 5e-3);
            assert_close(found.y_b[i][j], sign * 6.0 * PI * a.powi(3) * b / (r * r), 5e-3);
            assert_close(found.x_c[i][j], -8.0 * PI * (a * b / r).powi(3), 5e-3);
            assert_close(found.y_c[i][j], 4.0 * PI * (a * b / r).powi(3), 5e-2);
        }
    }
}

#[test]
fn an_infinite_gap_leaves_each_sphere_alone() {
    let (drag, torque) = (6.0 * PI * RADIUS, 8.0 * PI * RADIUS.powi(3));
    let wall = WallTable::new().at(RADIUS, f64::INFINITY);
    assert_close(wall.normal_drag, drag, 1e-7);
    assert_close(wall.rolling_torque, torque, 1e-7);
    let pair = PairTable::new(2.0).at(RADIUS, f64::INFINITY);
    assert_close(pair.y_a[1][1], 2.0 * drag, 1e-7);
    assert_close(pair.y_c[1][1], 8.0 * torque, 1e-7);
    assert!(pair.x_a[0][1].abs() < 1e-7 * drag);
}

#[test]
fn a_close_wall_gives_the_lubrication_terms() {
    let (a, epsilon) = (RADIUS, 1e-4_f64);
    let log = -epsilon.ln();
    let found = WallTable::new().at(a, epsilon * a);
    let (drag, torque) = (6.0 * PI * a, 8.0 * PI * a.powi(3));
    assert_close(found.normal_drag / drag - 1.0 / epsilon, log / 5.0 + 0.97128, 1e-3);
    assert_close(found.parallel_drag / drag, 8.0 / 15.0 * log + 0.9543, 1e-3);
    assert_close(found.coupling / (drag * a), 2.0 / 15.0 * log - 0.2572, 1e-3);
    assert_close(found.rolling_torque / torque, 0.4 * log + 0.3709, 1e-3);
    let zeta_of_3 = 1.202_056_903;
    assert_close(found.spin_torque / torque, zeta_of_3, 1e-3);
}

#[test]
fn close_spheres_give_the_lubrication_terms() {
    for ratio in [0.1, 0.5, 1.0, 10.0] {
        let table = PairTable::new(ratio);
        let radii = [RADIUS, ratio * RADIUS];
        let gap = 1e-4 * radii[0].min(radii[1]);
        let (near, far) = (table.at(RADIUS, gap), table.at(RADIUS, 2.0 * gap));
        // The factor of ln(1/gap) in a scalar.
        let factor =
            |scalar: &dyn Fn(PairResistance) -> f64| (scalar(near) - scalar(far)) / 2_f64.ln();
        for (i, j, sign) in [(0, 1, 1.0), (1, 0, -1.0)] {
            let (a, l) = (radii[i], radii[j] / radii[i]);
            let pole = 6.0 * PI * (a * l / (1.0 + l)).powi(2) / gap;
            let x_a = 1.2 * PI * a * l * (1.0 + 7.0 * l + l * l) / (1.0 + l).powi(3);
            let y_a = 1.6 * PI * a * l * (2.0 + l + 2.0 * l * l) / (1.0 + l).powi(3);
            let y_b = -sign * 0.8 * PI * a * a * l * (4.0 + l) / (1.0 + l).powi(2);
            let y_c = 3.2 * PI * a.powi(3) * l / (1.0 + l);
            let half_pole = 0.5 * pole / 2_f64.ln();
            assert_close(factor(&|r| r.x_a[i][i]) - half_pole, x_a, 1e-2);
            assert_close(factor(&|r| r.x_a[i][j]) + half_pole, -x_a, 1e-2);
            assert_close(factor(&|r| r.y_a[i][i]), y_a, 1e-2);
            assert_close(factor(&|r| r.y_a[i][j]), -y_a, 1e-2);
            assert_close(factor(&|r| r.y_b[i][i]), y_b, 1e-2);
            assert_close(factor(&|r| r.y_b[i][j]), -y_b, 1e-2);
            assert_close(factor(&|r| r.y_c[i][i]), y_c, 1e-2);
            assert_close(factor(&|r| r.y_c[i][j]), 0.25 * l * y_c, 1e-2);
        }
    }
}

/// A pair differs from the wall by terms of the order of the inverse ratio of radii. Extrapolation
/// from two ratios removes the first of them.
#[test]
fn a_very_large_sphere_acts_as_a_wall() {
    let walls = WallTable::new();
    let pairs = [LARGEST_RATIO, 0.5 * LARGEST_RATIO].map(PairTable::new);
    for gap in [1e-4, 1e-2, 0.1].map(|gap| gap * RADIUS) {
        let wall = walls.at(RADIUS, gap);
        let [larger, smaller] = pairs.each_ref().map(|table| table.at(RADIUS, gap));
        let limit = |scalar: fn(PairResistance) -> f64| 2.0 * scalar(larger) - scalar(smaller);
        assert_close(limit(|r| r.x_a[0][0]), wall.normal_drag, 0.01);
        assert_close(limit(|r| r.y_a[0][0]), wall.parallel_drag, 0.01);
        assert_close(limit(|r| -r.y_b[0][0]), wall.coupling, 0.05);
        assert_close(limit(|r| r.y_c[0][0]), wall.rolling_torque, 0.01);
        assert_close(limit(|r| r.x_c[0][0]), wall.spin_torque, 0.01);
    }
}
