//! The assembly of the spheres' M as a dense matrix, from the same blocks that the matrix-free product uses.

use multiblob_lie::Vec3;
use multiblob_simd::{Lanes, Scalar};
use ndarray::Array2;

use super::pair::Pair;
use super::sphere::{Sphere, SphereLanes};

/// The 6n × 6n matrix of n `spheres`. `WALL` adds a no-slip wall at z = 0.
pub fn assemble<const WALL: bool>(spheres: &[Sphere]) -> Array2<f64> {
    let mut matrix = Array2::zeros((6 * spheres.len(), 6 * spheres.len()));
    let zero = [[Lanes::splat(Scalar, 0.0); 3]; 2];
    for (i, target) in spheres.iter().enumerate() {
        for (j, source) in spheres.iter().enumerate() {
            let pair = Pair::between::<WALL>(in_one_lane(target), in_one_lane(source));
            // A column of the block is the motion from one component of the load.
            for column in 0..6 {
                let mut load = zero;
                load.as_flattened_mut()[column] = Lanes::splat(Scalar, source.weights[column / 3]);
                let motion = pair.add_product(load, zero);
                for (row, entry) in motion.as_flattened().iter().enumerate() {
                    matrix[[6 * i + row, 6 * j + column]] = target.weights[row / 3] * entry.sum();
                }
            }
        }
    }
    matrix
}

fn in_one_lane(sphere: &Sphere) -> SphereLanes<Scalar, f64> {
    let lanes = |vector: Vec3| vector.to_array().map(|component| Lanes::splat(Scalar, component));
    SphereLanes::new([lanes(sphere.centre), lanes(Vec3::ZERO)], lanes(sphere.size()))
}
