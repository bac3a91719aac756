//! The assembled M and the sum over pairs walk through the blobs in different ways, and must agree.

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{Mobility, Precision};
use multiblob_rpy::{DenseRpy, Kernel, Pairs, Tensor};
use multiblob_simd::VectorPath;

/// Some of these blobs overlap each other, and some overlap the wall.
fn crowd(count: u32) -> Vec<Vec3> {
    let position = |i: u32| {
        let height = 2.4 + 1.7 * f64::from(i).sin();
        Vec3::new(1.6 * f64::from(i % 13), 1.9 * f64::from(i / 13), height)
    };
    (0..count).map(position).collect()
}

/// The forces M⁻¹ `velocities`, from the Cholesky factor of the assembled M.
fn forces_for(velocities: &[Vec3], positions: &[Vec3], kernel: Kernel) -> Vec<Vec3> {
    let mut forces = velocities.to_vec();
    let mut dense = DenseRpy::new(kernel);
    let factor = dense.at(positions).factor().expect("M is positive definite");
    factor.expect("the method is dense").solve(cast_slice_mut(&mut forces));
    forces
}

#[test]
fn the_product_undoes_the_dense_solve_whatever_the_last_packet_holds() {
    // The counts end within and between registers, packets and strips of packets, in both precisions.
    for count in [1, 2, 3, 5, 8, 15, 17, 24, 25, 37, 38, 49, 137, 273] {
        let positions = crowd(count);
        let velocities: Vec<Vec3> =
            positions.iter().map(|p| Vec3::new(p.y.cos(), p.z.cos(), p.x.sin())).collect();
        for tensor in [Tensor::Unbounded, Tensor::AboveWall] {
            for path in VectorPath::available() {
                let forces = forces_for(&velocities, &positions, Kernel::new(tensor, path));
                // Rounding errors are relative to the largest terms of the sum, about F/(6π).
                let scale = forces.iter().map(|force| force.norm()).fold(0.0, f64::max);
                let mut kernel = Kernel::new(tensor, path);
                kernel.bind(&positions);
                for (precision, bound) in [(Precision::Double, 1e-14), (Precision::Mixed, 1e-6)] {
                    let mut found = vec![Vec3::ZERO; positions.len()];
                    kernel.sum_over(Pairs::All, precision, &forces, &mut found);
                    for (&found, &expected) in found.iter().zip(&velocities) {
                        assert!(
                            (found - expected).norm() < bound * scale,
                            "{count} blobs, {tensor:?}, {precision:?}, {}",
                            path.name()
                        );
                    }
                }
            }
        }
    }
}
