//! The product of M with the spheres' loads in one precision: packs them, sums over the pairs, and unpacks the motions.

use multiblob_lie::Vec3;
use multiblob_simd::Real;

use super::sphere::Sphere;
use super::tile::{SphereTiles, TwoPackets};
use crate::packet::Packet;
use crate::span::Span;
use crate::tensor::Tensor;
use crate::tiles::Tiles;

/// The sphere in the unused slots of the last packet. It bears no load, so any sphere with finite blocks will do.
const PADDING: Sphere = Sphere { centre: Vec3::Z, radius: 1.0, weights: [0.0; 2] };

/// The storage for products in the precision `T`, with the spheres in packets.
#[derive(Default)]
pub struct Product<T: Real> {
    /// Each sphere's centre and size, rounded to `T`.
    geometry: Vec<TwoPackets<T>>,
    /// Each true centre minus the rounded one.
    rounding_errors: Vec<Packet<T>>,
    /// Each sphere's force and torque, times its weights.
    loads: Vec<TwoPackets<T>>,
    /// Each sphere's velocity and angular velocity, before they are multiplied by its weights.
    motions: Vec<TwoPackets<T>>,
}

impl<T: Real> Product<T> {
    /// Packs the `spheres` for all later products.
    pub fn bind(&mut self, spheres: &[Sphere]) {
        let geometry = |sphere: &Sphere| [sphere.centre, sphere.size()];
        fill(&mut self.geometry, spheres.iter().map(geometry), geometry(&PADDING));
        let rounding_error =
            |sphere: &Sphere| Vec3::from(sphere.centre.to_array().map(|c| c - T::of(c).widened()));
        Packet::fill(&mut self.rounding_errors, spheres.iter().map(rounding_error), Vec3::ZERO);
    }

    /// Overwrites `motions` with M `loads`, for the `spheres` that were last bound.
    pub fn apply(
        &mut self,
        tensor: Tensor,
        tiles: &Tiles,
        spheres: &[Sphere],
        loads: &[[Vec3; 2]],
        motions: &mut [[Vec3; 2]],
    ) {
        let weighted_loads =
            spheres.iter().zip(loads).map(|(sphere, &load)| weighted(sphere, load));
        fill(&mut self.loads, weighted_loads, [Vec3::ZERO; 2]);
        self.motions.clear();
        self.motions.resize(self.geometry.len(), TwoPackets::default());

        let span = &mut Span {
            index: 0,
            positions: &self.geometry,
            rounding_errors: &self.rounding_errors,
            forces: &self.loads,
            velocities: &mut self.motions,
        };
        if tensor.has_wall() {
            tiles.triangle(SphereTiles::<true>, span);
        } else {
            tiles.triangle(SphereTiles::<false>, span);
        }

        for (index, (motion, sphere)) in motions.iter_mut().zip(spheres).enumerate() {
            let packets = self.motions[index / T::LINE].each_ref();
            *motion = weighted(sphere, packets.map(|packet| packet.get(index % T::LINE)));
        }
    }
}

/// A load or a motion, times the sphere's weights for translation and rotation.
fn weighted(sphere: &Sphere, [linear, angular]: [Vec3; 2]) -> [Vec3; 2] {
    [sphere.weights[0] * linear, sphere.weights[1] * angular]
}

/// Overwrites `packets` with two `vectors` for each sphere. The unused slots at the end get `padding`.
fn fill<T: Real>(
    packets: &mut Vec<TwoPackets<T>>,
    mut vectors: impl ExactSizeIterator<Item = [Vec3; 2]>,
    padding: [Vec3; 2],
) {
    packets.resize(vectors.len().div_ceil(T::LINE), TwoPackets::default());
    for [first, second] in packets {
        for slot in 0..T::LINE {
            let pair = vectors.next().unwrap_or(padding);
            first.set(slot, pair[0]);
            second.set(slot, pair[1]);
        }
    }
}
