//! The blobs along one side of a tile of pairs.

use multiblob_simd::{Isa, Real};

use crate::distances::Points;
use crate::packet::Packet;

/// Consecutive packets of blobs, which form the rows or the columns of a tile.
///
/// `V` is one packet for blobs. Spheres have two, which add the size, the torque and the angular velocity.
pub struct Span<'a, T: Real, V = Packet<T>> {
    /// The span's number, from 0, among the 2ᵏ spans that k halvings of all blobs give.
    pub index: usize,
    /// The centres of the blobs, in blob radii, rounded to `T`.
    pub positions: &'a [V],
    /// Each true centre minus the rounded one, in blob radii. Only `f32` uses it.
    pub rounding_errors: &'a [Packet<T>],
    /// The force on each blob.
    pub forces: &'a [V],
    /// For each blob, the sum of block × force over the pairs that are done so far.
    pub velocities: &'a mut [V],
}

impl<T: Real, V> Span<'_, T, V> {
    /// The number of packets.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// The packets before number `middle`, and the packets from it on.
    #[inline(always)]
    pub fn split_at(&mut self, middle: usize) -> (Span<'_, T, V>, Span<'_, T, V>) {
        let positions = self.positions.split_at(middle);
        let rounding_errors = self.rounding_errors.split_at(middle);
        let forces = self.forces.split_at(middle);
        let index = 2 * self.index;
        let velocities = self.velocities.split_at_mut(middle);
        let first = Span {
            index,
            positions: positions.0,
            rounding_errors: rounding_errors.0,
            forces: forces.0,
            velocities: velocities.0,
        };
        let second = Span {
            index: index + 1,
            positions: positions.1,
            rounding_errors: rounding_errors.1,
            forces: forces.1,
            velocities: velocities.1,
        };
        (first, second)
    }

    pub fn halves(&mut self) -> (Span<'_, T, V>, Span<'_, T, V>) {
        self.split_at(self.len() / 2)
    }
}

impl<T: Real> Span<'_, T> {
    /// The centre of one of the span's blobs, repeated in every lane.
    #[inline(always)]
    pub fn point<S: Isa>(&self, isa: S, blob: usize) -> Points<S, T> {
        let (packet, slot) = (blob / T::LINE, blob % T::LINE);
        [self.positions[packet].splat(isa, slot), self.rounding_errors[packet].splat(isa, slot)]
    }
}
