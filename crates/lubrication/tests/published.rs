//! The scalars against published tables, to the digits that those give.

use std::f64::consts::PI;

use multiblob_lubrication::{PairTable, WallTable};

const RADIUS: f64 = 0.37;

#[track_caller]
fn assert_close(found: f64, published: f64) {
    assert!((found / published - 1.0).abs() < 1e-4, "{found} is not {published}");
}

#[test]
fn the_wall_has_the_values_of_brenner_oneill_and_dean() {
    let table = WallTable::new();
    for [xi, normal, parallel, coupling, rolling] in [
        [0.1, 201.865, 3.7863, 0.45582, 2.5056],
        [0.3, 23.6605, 2.6475, 0.19403, 1.6996],
        [0.5, 9.2518, 2.1514, 0.098291, 1.3877],
    ] {
        let found = table.at(RADIUS, RADIUS * (f64::cosh(xi) - 1.0));
        assert_close(found.normal_drag / (6.0 * PI * RADIUS), normal);
        assert_close(found.parallel_drag / (6.0 * PI * RADIUS), parallel);
        assert_close(found.coupling / (6.0 * PI * RADIUS.powi(2)), coupling);
        assert_close(found.rolling_torque / (8.0 * PI * RADIUS.powi(3)), rolling);
    }
}

#[test]
fn equal_spheres_that_approach_have_the_published_drag() {
    let table = PairTable::new(1.0);
    for (gap, drag) in [(0.01, 53.422), (0.1, 7.4133), (0.5, 2.7724)] {
        let x_a = table.at(RADIUS, gap * RADIUS).x_a;
        assert_close((x_a[0][0] - x_a[0][1]) / (6.0 * PI * RADIUS), drag);
    }
}
