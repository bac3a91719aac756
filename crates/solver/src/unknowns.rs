//! The layout of the vectors that GMRES sees: three numbers for each blob of this rank, and then six for each body.
//!
//! The unknowns are (λ, V), and the right side is (−w, F).

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_lie::Vec3;
use multiblob_rigid::BodyVector;

/// The part of `vector` that belongs to its `blob_count` blobs, and the part that belongs to its bodies.
pub fn split(vector: &[f64], blob_count: usize) -> (&[Vec3], &[BodyVector]) {
    let (blobs, bodies) = vector.split_at(3 * blob_count);
    (cast_slice(blobs), cast_slice(bodies))
}

/// [`split`], for a vector that is to be written.
pub fn split_mut(vector: &mut [f64], blob_count: usize) -> (&mut [Vec3], &mut [BodyVector]) {
    let (blobs, bodies) = vector.split_at_mut(3 * blob_count);
    (cast_slice_mut(blobs), cast_slice_mut(bodies))
}
