//! The distances between two blobs, on which their block of M depends.
//!
//! The inverse square roots take long to arrive, and all the rest of a block waits for them. So they are
//! a stage of their own, which a loop over pairs can start well before it needs the result.

use multiblob_simd::{Isa, Lanes, Real};

use crate::packet::{Packet, Vectors};

/// The centre of a blob in each lane, in blob radii, as `[rounded position, rounding error]`.
///
/// In `f32` the rounding error lets distances keep their digits far from the origin. In `f64` it
/// is ignored.
pub type Points<S, T> = [Vectors<S, T>; 2];

/// The distances between a target and a source in each lane, in blob radii.
#[derive(Clone, Copy)]
pub struct Distances<S: Isa, T: Real> {
    /// The target's position minus the source's, d.
    pub d: Vectors<S, T>,
    /// The squared distance r².
    pub r2: Lanes<S, T>,
    /// The inverse distance 1/r.
    pub inverse: Lanes<S, T>,
    /// The inverse distance from the target to the source's image in the wall, or 0 without a wall.
    pub image_inverse: Lanes<S, T>,
}

impl<S: Isa, T: Real> Distances<S, T> {
    /// The distances between the blobs at `target` and at `source`. `WALL` puts a wall at z = 0.
    #[inline(always)]
    pub fn between<const WALL: bool>(target: Points<S, T>, source: Points<S, T>) -> Self {
        let ([dx, dy, dz], rho2) = separation(target, source);
        let r2 = dz.mul_add(dz, rho2);
        let inverse = r2.inverse_sqrt();
        let z_sum = target[0][2] + source[0][2];
        let image_inverse =
            if WALL { z_sum.mul_add(z_sum, rho2).inverse_sqrt() } else { r2.constant(0.0) };
        Self { d: [dx, dy, dz], r2, inverse, image_inverse }
    }
}

/// The [`Distances`] of one blob to the blobs of a packet, in memory.
#[derive(Clone, Copy, Default)]
pub struct StoredDistances<T: Real>([Packet<T>; 2]);

impl<T: Real> StoredDistances<T> {
    /// The distances to the blobs in one part of the packet.
    #[inline(always)]
    pub fn load<S: Isa>(&self, isa: S, part: usize) -> Distances<S, T> {
        let [r2, inverse, image_inverse] = self.0[1].load(isa, part);
        Distances { d: self.0[0].load(isa, part), r2, inverse, image_inverse }
    }

    /// Overwrites the distances to the blobs in one part of the packet.
    #[inline(always)]
    pub fn store<S: Isa>(&mut self, part: usize, distances: Distances<S, T>) {
        let Distances { d, r2, inverse, image_inverse } = distances;
        self.0[0].store(part, d);
        self.0[1].store(part, [r2, inverse, image_inverse]);
    }
}

/// The position of the blob at `target` less that of the blob at `source`, and the square of its horizontal part.
#[inline(always)]
pub fn separation<S: Isa, T: Real>(
    [target, target_error]: Points<S, T>,
    [source, source_error]: Points<S, T>,
) -> (Vectors<S, T>, Lanes<S, T>) {
    let [mut dx, mut dy, mut dz] = difference(target, source);
    if T::IS_SINGLE {
        let [x, y, z] = difference(target_error, source_error);
        dx = dx + x;
        dy = dy + y;
        dz = dz + z;
    }
    // A tiny number in r² keeps 1/r finite at d = 0, so a blob's own block is no special case.
    let tiny = if T::IS_SINGLE { 1e-20 } else { 1e-60 };
    ([dx, dy, dz], dx.mul_add(dx, dy.mul_add(dy, tiny)))
}

#[inline(always)]
fn difference<S: Isa, T: Real>(a: Vectors<S, T>, b: Vectors<S, T>) -> Vectors<S, T> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}
