//! The kernel's data layout: blobs in packets, one cache line per component.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Lanes, Real};

/// A vector for each of `T::LINE` blobs, as one cache line each of x, y and z.
///
/// A blob's place in the packet is its *slot*. A cache line fills one or more vector registers,
/// which are the packet's *parts*.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Packet<T: Real>([T::Line; 3]);

/// A vector for each lane, as one register each of x, y and z.
pub type Vectors<S, T> = [Lanes<S, T>; 3];

impl<T: Real> Packet<T> {
    /// Overwrites `packets` with `vectors`. The unused slots of the last packet get `padding`.
    pub fn fill(
        packets: &mut Vec<Self>,
        vectors: impl ExactSizeIterator<Item = Vec3>,
        padding: Vec3,
    ) {
        packets.resize(vectors.len().div_ceil(T::LINE), Self::default());
        if let Some(last) = packets.last_mut() {
            for slot in 0..T::LINE {
                last.set(slot, padding);
            }
        }
        for (blob, vector) in vectors.enumerate() {
            packets[blob / T::LINE].set(blob % T::LINE, vector);
        }
    }

    /// One blob's vector, in double precision.
    #[inline(always)]
    pub fn get(&self, slot: usize) -> Vec3 {
        let [x, y, z] = &self.0;
        Vec3::new(
            x.as_ref()[slot].widened(),
            y.as_ref()[slot].widened(),
            z.as_ref()[slot].widened(),
        )
    }

    /// Overwrites one blob's vector, rounded to `T`.
    #[inline(always)]
    pub fn set(&mut self, slot: usize, vector: Vec3) {
        let [x, y, z] = &mut self.0;
        x.as_mut()[slot] = T::of(vector.x);
        y.as_mut()[slot] = T::of(vector.y);
        z.as_mut()[slot] = T::of(vector.z);
    }

    /// Adds the sum over the lanes to one blob's vector.
    #[inline(always)]
    pub fn add_sum<S: Isa>(&mut self, slot: usize, [x, y, z]: Vectors<S, T>) {
        self.0[0].as_mut()[slot] += x.sum();
        self.0[1].as_mut()[slot] += y.sum();
        self.0[2].as_mut()[slot] += z.sum();
    }

    /// One blob's vector in every lane.
    #[inline(always)]
    pub fn splat<S: Isa>(&self, isa: S, slot: usize) -> Vectors<S, T> {
        let [x, y, z] = &self.0;
        [
            Lanes::splat(isa, x.as_ref()[slot]),
            Lanes::splat(isa, y.as_ref()[slot]),
            Lanes::splat(isa, z.as_ref()[slot]),
        ]
    }

    /// The number of registers that one component of a packet fills.
    #[inline(always)]
    pub fn parts<S: Isa>() -> usize {
        T::LINE / Lanes::<S, T>::COUNT
    }

    /// The vectors of the blobs in one part of the packet.
    #[inline(always)]
    pub fn load<S: Isa>(&self, isa: S, part: usize) -> Vectors<S, T> {
        let [x, y, z] = &self.0;
        [
            Lanes::load(isa, x.as_ref(), part),
            Lanes::load(isa, y.as_ref(), part),
            Lanes::load(isa, z.as_ref(), part),
        ]
    }

    /// Overwrites the vectors of the blobs in one part of the packet.
    #[inline(always)]
    pub fn store<S: Isa>(&mut self, part: usize, [x, y, z]: Vectors<S, T>) {
        x.store(self.0[0].as_mut(), part);
        y.store(self.0[1].as_mut(), part);
        z.store(self.0[2].as_mut(), part);
    }
}
