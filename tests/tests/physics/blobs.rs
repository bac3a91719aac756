//! Sets of loose blobs, and vectors on them, that several files of tests use.

use multiblob_lie::Vec3;
use multiblob_mobility::{Key, NoiseSource, Purpose};
use multiblob_tests::rig::{Rig, reference_domain};
use multiblob_tests::{A, ETA, reference};

/// The reference blobs, and their M with a = η = 1.
pub fn reference_blobs(domain: &str) -> (Rig, Vec<f64>) {
    let reference::Blobs { positions, mobility } = reference::blobs(domain);
    let rig = Rig::loose_blobs(
        reference_domain(domain),
        positions.into_iter().map(|at| Vec3::from(at) / A),
    );
    (rig, mobility.concat().iter().map(|entry| entry * ETA * A).collect())
}

/// Random positions above z = 0, at which many blobs overlap each other and a wall there.
pub fn crowd(count: usize) -> Vec<Vec3> {
    normal_vectors(count, 2)
        .iter()
        .map(|p| Vec3::new(8.0 * p.x, 8.0 * p.y, 0.05 + 4.0 * p.z.abs()))
        .collect()
}

/// Vectors whose components are independent standard normal numbers.
pub fn normal_vectors(count: usize, seed: u64) -> Vec<Vec3> {
    let mut values = vec![[0.0; 3]; count];
    Key::new(seed, 0)
        .fill_normal(Purpose::Thermal(NoiseSource::WholeMobility), values.as_flattened_mut());
    values.into_iter().map(Vec3::from).collect()
}

/// The components of the vectors, one vector after another.
pub fn flat(vectors: &[Vec3]) -> Vec<f64> {
    vectors.iter().flat_map(|vector| vector.to_array()).collect()
}
