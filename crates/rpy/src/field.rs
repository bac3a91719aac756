//! The flow that blobs drive at a point of the fluid. Unlike a blob, the point has no radius.
//!
//! A force F on a blob drives the flow u = (1 + a²∇²/6) G F, where the Laplacian acts on the blob's
//! position. Inside the blob, u is the blob's own velocity. The Green's function G is the Stokeslet,
//! plus its image if there is a wall (Blake, Proc. Camb. Phil. Soc. 70, 1971).

use std::f64::consts::PI;

use multiblob_lie::Vec3;

use crate::tensor::{BLOB_RADIUS, Tensor};

/// The fluid's velocity at `point` that is due to `forces` on blobs at `positions`.
///
/// `tensor` says whether the fluid is unbounded, or lies above a no-slip wall at z = 0.
/// Lengths are in blob radii, and the velocity is in units of force / (η a).
pub fn flow_at(point: Vec3, positions: &[Vec3], forces: &[Vec3], tensor: Tensor) -> Vec3 {
    let flow_of_blob = |(&position, &force): (&Vec3, &Vec3)| {
        let source = tensor.evaluation_point(position);
        let force = tensor.overlap_factor(position) * force;
        let direct = free_space_flow(point - source, force);
        match tensor {
            Tensor::Unbounded => direct,
            Tensor::AboveWall => direct + image_flow(point, source, force),
        }
    };
    positions.iter().zip(forces).map(flow_of_blob).sum::<Vec3>() / (8.0 * PI)
}

/// 8π times the flow at the offset d from a blob that bears a force F in an unbounded fluid.
///
/// With r = max(|d|, a), it is (1/r + 1/(3r³)) F + (1/r³ − 1/r⁵) (d·F) d.
fn free_space_flow(d: Vec3, force: Vec3) -> Vec3 {
    // q = 1/r² and s = 1/r.
    let q = d.norm_squared().max(BLOB_RADIUS * BLOB_RADIUS).recip();
    let s = q.sqrt();
    s * (1.0 + q / 3.0) * force + (s * q * (1.0 - q) * d.dot(force)) * d
}

/// 8π times the flow that the wall adds at `point`, for a `force` on a blob at `source`.
///
/// Blake's image of a point force is an opposite Stokeslet and two dipoles, all at the mirror image
/// of the source. The blob's radius adds a sixth of their Laplacian.
fn image_flow(point: Vec3, source: Vec3, force: Vec3) -> Vec3 {
    // r points from the image to the point, q = 1/|r|² and s = 1/|r|.
    let r = point - mirrored(source);
    let q = r.norm_squared().recip();
    let s = q.sqrt();
    let image_force = mirrored(force);
    let stokeslet = s * (force + q * r.dot(force) * r);
    let dipoles = point.z * (3.0 * q * r.dot(image_force) * r - image_force)
        + r.dot(image_force) * Vec3::Z
        - image_force.z * r;
    let laplacian = image_laplacian(point, source, force, q);
    s * q * (2.0 * source.z * dipoles + laplacian / 6.0) - stokeslet
}

/// |r|³ times the Laplacian of Blake's image with respect to `source`. Here r points from the
/// mirror image of `point` to `source`, and q = 1/|r|².
///
/// By reciprocity, this Laplacian is the gradient at `source` of the pressure that the image of a
/// force at `point` makes.
fn image_laplacian(point: Vec3, source: Vec3, force: Vec3, q: f64) -> Vec3 {
    let r = source - mirrored(point);
    // With D = (F·∇) ∇(1/|r|), the second derivative is |r|³ D, and the third |r|⁵ ∂D/∂z.
    let second_derivative = 3.0 * q * r.dot(force) * r - force;
    let third_derivative = 3.0 * (r.dot(force) * Vec3::Z + force.z * r + r.z * force)
        - 15.0 * q * r.z * r.dot(force) * r;
    2.0 * (second_derivative + 2.0 * point.z * q * mirrored(third_derivative))
}

/// The reflection of a vector in the wall z = 0.
fn mirrored(vector: Vec3) -> Vec3 {
    Vec3 { z: -vector.z, ..vector }
}
