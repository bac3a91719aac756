//! The matrices against `tests/reference/spheres-exact.json`, which comes from boundary collocation.

use multiblob_lie::Vec3;
use multiblob_lubrication::{PairTable, WallTable};
use serde_json::Value;

fn reference() -> Value {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/reference/spheres-exact.json");
    let text = std::fs::read_to_string(path).expect("the reference file exists");
    serde_json::from_str(&text).expect("the reference file is JSON")
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

/// Allows 0.5% of each entry, or the reference's own error of 1e-3 √(R_ii R_jj) if that is more.
fn assert_matches<const N: usize>(found: [[f64; N]; N], case: &Value, viscosity: f64) {
    let expected = |i: usize, j: usize| number(&case["R"][i][j]) / viscosity;
    for (i, row) in found.into_iter().enumerate() {
        for (j, entry) in row.into_iter().enumerate() {
            let scale = (expected(i, i) * expected(j, j)).sqrt();
            let bound = (5e-3 * expected(i, j).abs()).max(1e-3 * scale);
            let error = (entry - expected(i, j)).abs();
            assert!(error < bound, "entry {i}, {j} is {entry}, and not {}", expected(i, j));
        }
    }
}

#[test]
fn a_sphere_at_a_wall_matches_collocation() {
    let reference = reference();
    let table = WallTable::new();
    let cases = reference["above_wall"].as_array().unwrap();
    assert_eq!(cases.len(), 4);
    for case in cases {
        let radius = number(&case["radius"]);
        let found = table.at(radius, number(&case["height"]) - radius).matrix(Vec3::Z);
        assert_matches(found, case, number(&reference["viscosity"]));
    }
}

#[test]
fn two_spheres_match_collocation() {
    let reference = reference();
    let cases = reference["pairs"].as_array().unwrap();
    assert_eq!(cases.len(), 6);
    for case in cases {
        let [a, b] = [0, 1].map(|i| number(&case["radii"][i]));
        let offset = Vec3::from([0, 1, 2].map(|i| number(&case["offset"][i])));
        let found = PairTable::new(b / a).at(a, offset.norm() - a - b).matrix(offset);
        assert_matches(found, case, number(&reference["viscosity"]));
    }
}
