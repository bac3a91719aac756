//! The flow that blobs drive at a point of the fluid. Unlike a blob, the point has no radius.
//!
//! A force F on a blob drives the flow u = (1 + a²∇²/6) G F, where the Laplacian acts on the blob's
//! position. Inside the blob, u is the blob's own velocity. The Green's function G is the Stokeslet,
//! plus its image if there is a wall (Blake, Proc. Camb. Phil. Soc. 70, 1971).

use std::f64::consts::PI;

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};

use crate::coupling::Coupling;
use crate::images::ImageSum;
use crate::packet::Packet;
use crate::tensor::{BLOB_RADIUS, Tensor};

/// The fluid's velocity at `point` that is due to `forces` on blobs at `positions`, and on all their periodic images.
///
/// Lengths are in blob radii, and the velocity is in units of force / (η a).
pub fn flow_at(point: Vec3, positions: &[Vec3], forces: &[Vec3], tensor: Tensor) -> Vec3 {
    let sources = positions.iter().map(|&position| tensor.evaluation_point(position));
    let forces = positions
        .iter()
        .zip(forces)
        .map(|(&position, &force)| tensor.overlap_factor(position) * force);
    let flow: Vec3 = match tensor {
        Tensor::Unbounded => {
            sources.zip(forces).map(|(source, force)| free_space_flow(point - source, force)).sum()
        }
        Tensor::AboveWall => {
            sources.zip(forces).map(|(source, force)| flow_above_wall(point, source, force)).sum()
        }
        Tensor::PeriodicWall { periods } => {
            let mut job = PeriodicFlow {
                images: ImageSum::new(periods),
                point,
                sources: Vec::new(),
                forces: Vec::new(),
                flow: Vec3::ZERO,
            };
            job.images.fit(sources.clone().chain([point]));
            Packet::fill(&mut job.sources, sources, Vec3::new(0.0, 0.0, BLOB_RADIUS));
            Packet::fill(&mut job.forces, forces, Vec3::ZERO);
            VectorPath::best().run(&mut job);
            job.flow
        }
    };
    flow / (8.0 * PI)
}

/// The job of adding to `flow` 8π times the flow at `point` that blobs above a periodic wall drive.
struct PeriodicFlow {
    images: ImageSum,
    point: Vec3,
    sources: Vec<Packet<f64>>,
    forces: Vec<Packet<f64>>,
    flow: Vec3,
}

impl Job for &mut PeriodicFlow {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Vec3 { x, y, z } = self.point;
        let point = [Lanes::splat(isa, x), Lanes::splat(isa, y), Lanes::splat(isa, z)];
        let mut of_other_images = [Lanes::splat(isa, 0.0); 3];
        for (sources, forces) in self.sources.iter().zip(&self.forces) {
            let mut nearest_images = Packet::default();
            for part in 0..Packet::<f64>::parts::<S>() {
                let source = sources.load(isa, part);
                let offsets = self.images.offsets(point, source);
                let block = self.images.other_images(&offsets, [point[2], source[2]], 0.0);
                of_other_images = block.add_product(forces.load(isa, part), of_other_images);
                let nearest =
                    [point[0] - offsets[0].nearest, point[1] - offsets[1].nearest, source[2]];
                nearest_images.store(part, nearest);
            }
            for slot in 0..f64::LINE {
                self.flow +=
                    flow_above_wall(self.point, nearest_images.get(slot), forces.get(slot));
            }
        }
        let [x, y, z] = of_other_images;
        self.flow += Vec3::new(x.sum(), y.sum(), z.sum());
    }
}

/// 8π times the flow at `point` from a `force` on a blob at `source`, above a wall.
fn flow_above_wall(point: Vec3, source: Vec3, force: Vec3) -> Vec3 {
    free_space_flow(point - source, force) + image_flow(point, source, force)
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
