//! Checks `exp`, `log`, `dexp`, `dexpinv` and poses against their defining series and identities,
//! above all at angles near 0 and π.

use std::f64::consts::PI;

use multiblob_lie::{Mat3, Pose, UnitQuaternion, Vec3, dexp, dexpinv};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Angles near 0, near π, and on both sides of each switch between a series and a closed form.
const EDGE_ANGLES: [f64; 12] = [
    0.0,
    1e-200,
    1e-12,
    2e-8,
    0.99e-4,
    1.01e-4,
    0.149,
    0.151,
    2.0,
    PI - 1e-4,
    PI - 1e-9,
    PI - 1e-14,
];

/// Rotation vectors with each of the [`EDGE_ANGLES`] about four axes.
fn edge_vectors() -> impl Iterator<Item = Vec3> {
    let axes = [Vec3::X, -Vec3::Y, Vec3::Z, Vec3::new(2.0, -3.0, 6.0) / 7.0];
    axes.into_iter().flat_map(|axis| EDGE_ANGLES.map(|angle| angle * axis))
}

fn largest_entry(matrix: Mat3) -> f64 {
    matrix
        .to_rows()
        .as_flattened()
        .iter()
        .map(|entry| entry.abs())
        .max_by(f64::total_cmp)
        .unwrap_or(f64::NAN)
}

/// The series Σₖ [u×]ᵏ shift!/(k + shift)!, which is exp for a shift of 0 and dexp for 1.
fn power_series(u: Vec3, shift: u8) -> Mat3 {
    (1..40).rev().fold(Mat3::IDENTITY, |tail, k| {
        Mat3::IDENTITY + (1.0 / f64::from(k + shift)) * (Mat3::skew(u) * tail)
    })
}

#[test]
fn exp_and_its_derivatives_match_their_series() {
    for u in edge_vectors() {
        assert!(
            largest_entry(UnitQuaternion::exp(u).to_matrix() - power_series(u, 0)) < 4e-15,
            "{u:?}"
        );
        assert!(largest_entry(dexp(u) - power_series(u, 1)) < 2e-15, "{u:?}");
        assert!(largest_entry(dexpinv(u) * power_series(u, 1) - Mat3::IDENTITY) < 2e-15, "{u:?}");
    }
}

#[test]
fn log_inverts_exp_to_relative_accuracy_for_either_sign() {
    for u in edge_vectors() {
        let q = UnitQuaternion::exp(u);
        let negated = UnitQuaternion::new(q.to_array().map(|c| -c)).unwrap();
        for found in [q.log(), negated.log()] {
            for (found, given) in found.to_array().into_iter().zip(u.to_array()) {
                assert!((found - given).abs() <= 1e-15 * given.abs(), "{u:?}");
            }
        }
    }
}

#[test]
fn log_of_a_half_turn_and_beyond_is_the_shortest() {
    assert_eq!(UnitQuaternion::new([0.0, 0.0, 1.0, 0.0]).unwrap().log(), PI * Vec3::Y);
    assert!((UnitQuaternion::exp(1.5 * PI * Vec3::X).log() + 0.5 * PI * Vec3::X).norm() < 1e-15);
}

#[test]
fn matrices_convert_back_at_every_angle() {
    for q in edge_vectors().map(UnitQuaternion::exp) {
        let back = UnitQuaternion::from_matrix(q.to_matrix()).unwrap();
        assert!((back * q.inverse()).log().norm() < 1e-15, "{q:?}");
    }
    assert_eq!(UnitQuaternion::from_matrix(-1.0 * Mat3::IDENTITY), None);
    assert_eq!(UnitQuaternion::from_matrix(2.0 * Mat3::IDENTITY), None);
}

#[test]
fn construction_normalises_any_scale_and_refuses_the_rest() {
    for scale in [1e-300, 0.3, 1e300] {
        let [w, _, y, _] =
            UnitQuaternion::new([3.0 * scale, 0.0, 4.0 * scale, 0.0]).unwrap().to_array();
        assert!((w - 0.6).abs() < 1e-15 && (y - 0.8).abs() < 1e-15);
    }
    for bad in [0.0, f64::NAN, f64::INFINITY] {
        assert_eq!(UnitQuaternion::new([0.0, bad, 0.0, 0.0]), None);
    }
    assert_eq!(Pose::from_array([f64::NAN, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]), None);
}

fn vector() -> impl Strategy<Value = Vec3> {
    prop::array::uniform3(-1.8..1.8).prop_map(Vec3::from)
}

fn pose() -> impl Strategy<Value = Pose> {
    (vector(), vector()).prop_map(|(position, u)| Pose::new(position, UnitQuaternion::exp(u)))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn poses_compose_and_invert(a in pose(), b in pose(), point in vector()) {
        prop_assert!(((a * b).transform(point) - a.transform(b.transform(point))).norm() < 1e-14);
        prop_assert!((a.inverse().transform(a.transform(point)) - point).norm() < 1e-14);
        prop_assert!((a.orientation.to_matrix() * point - a.orientation.rotate(point)).norm() < 1e-14);
    }

    #[test]
    fn saving_and_loading_keeps_the_bits(start in pose(), shift in vector(), turn in vector()) {
        let moved = start.moved(shift, turn);
        prop_assert_eq!(Pose::from_array(moved.to_array()), Some(moved));
    }

    #[test]
    fn dexp_gives_the_angular_velocity(u in vector(), rate in vector()) {
        let h = 1e-5;
        let change = UnitQuaternion::exp(u + h * rate) * UnitQuaternion::exp(u - h * rate).inverse();
        prop_assert!((change.log() / (2.0 * h) - dexp(u) * rate).norm() < 1e-8);
    }

    #[test]
    fn psi_gives_the_quaternion_rate(u in vector(), omega in vector()) {
        let q = UnitQuaternion::exp(u);
        let h = 1e-5;
        let after = q.turned(h * omega).to_array();
        let before = q.turned(-h * omega).to_array();
        for (i, row) in q.psi().into_iter().enumerate() {
            prop_assert!(((after[i] - before[i]) / (2.0 * h) - Vec3::from(row).dot(omega)).abs() < 1e-8);
        }
    }
}
