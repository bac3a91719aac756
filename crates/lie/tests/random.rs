//! Uniform rotations have the angle distribution (θ − sin θ)/π and a mean matrix of zero.

use std::f64::consts::PI;

use multiblob_lie::{Mat3, UnitQuaternion, Vec3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SAMPLES: usize = 40_000;

/// The largest deviation of the rotations from `draw` from uniform ones, in standard errors. It
/// covers the distribution of the angle at four points, and the nine entries of the mean matrix.
fn worst_deviation(mut draw: impl FnMut(&mut ChaCha8Rng) -> UnitQuaternion) -> f64 {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let sample: Vec<_> = (0..SAMPLES).map(|_| draw(&mut rng)).collect();
    let count = SAMPLES as f64;
    let angles = [0.5, 1.0, 2.0, 3.0_f64].map(|angle| {
        let expected = (angle - angle.sin()) / PI;
        let found = sample.iter().filter(|q| q.log().norm() < angle).count() as f64 / count;
        (found - expected) / (expected * (1.0 - expected) / count).sqrt()
    });
    let sum = sample.iter().fold(Mat3::ZERO, |sum, q| sum + q.to_matrix());
    let entries = sum.to_rows().concat().into_iter().map(|entry| entry / (count / 3.0).sqrt());
    entries.chain(angles).map(f64::abs).fold(0.0, f64::max)
}

#[test]
fn random_rotations_are_uniform() {
    assert!(worst_deviation(UnitQuaternion::random) < 4.0);
}

#[test]
fn a_uniform_rotation_vector_is_caught() {
    let naive = |rng: &mut ChaCha8Rng| {
        UnitQuaternion::exp(Vec3::from([(); 3].map(|()| rng.random_range(-PI..PI))))
    };
    assert!(worst_deviation(naive) > 8.0);
}
