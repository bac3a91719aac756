//! Arithmetic on the blob vectors of one batch of bodies.

use std::ops::Range;
use std::slice::ChunksExactMut;

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_lie::Vec3;
use multiblob_rigid::{BodyVector, Configuration};

/// Updates v ← v − K V for `copies` of one shape.
pub fn subtract_motions(
    x: &Configuration,
    copies: Range<usize>,
    motions: impl Iterator<Item = BodyVector>,
    velocities: &mut [Vec3],
) {
    for ((body, motion), velocities) in
        copies.clone().zip(motions).zip(by_body(&copies, velocities))
    {
        for (velocity, &arm) in velocities.iter_mut().zip(x.arms_of(body)) {
            *velocity -= motion.velocity_at(arm);
        }
    }
}

/// Updates λ ← λ + Pᵀ(F − Kᵀ λ) for `copies` of one shape, which undoes what rounding has done to Kᵀ λ = F.
pub fn restore_loads(
    x: &Configuration,
    copies: Range<usize>,
    loads: &[BodyVector],
    forces: &mut [Vec3],
) {
    for (body, forces) in copies.clone().zip(by_body(&copies, forces)) {
        let spread = x.gram_inverse(body, loads[body] - resultant(x, body, forces));
        for (force, &arm) in forces.iter_mut().zip(x.arms_of(body)) {
            *force += spread.velocity_at(arm);
        }
    }
}

/// One body's Kᵀ v, for the `vectors` of its own blobs.
pub fn resultant(x: &Configuration, body: usize, vectors: &[Vec3]) -> BodyVector {
    x.arms_of(body)
        .iter()
        .zip(vectors)
        .map(|(&arm, &vector)| BodyVector::force_at(arm, vector))
        .sum()
}

/// The entries of `vector` for each of the `copies` of one shape.
fn by_body<'a>(copies: &Range<usize>, vector: &'a mut [Vec3]) -> ChunksExactMut<'a, Vec3> {
    vector.chunks_exact_mut(vector.len() / copies.len())
}

/// Updates target ← target + factor × source.
pub fn add_scaled(target: &mut [Vec3], factor: f64, source: &[Vec3]) {
    blend(target, 1.0, factor, source);
}

/// Updates target ← kept × target + factor × source.
pub fn blend(target: &mut [Vec3], kept: f64, factor: f64, source: &[Vec3]) {
    for (target, source) in
        cast_slice_mut::<_, f64>(target).iter_mut().zip(cast_slice::<_, f64>(source))
    {
        *target = kept * *target + factor * source;
    }
}

/// The scalar product of two vectors. Independent running sums let the compiler use vector instructions.
pub fn dot(a: &[Vec3], b: &[Vec3]) -> f64 {
    const RUNNING_SUMS: usize = 8;
    let (a_chunks, a_rest) = cast_slice::<_, f64>(a).as_chunks::<RUNNING_SUMS>();
    let (b_chunks, b_rest) = cast_slice::<_, f64>(b).as_chunks::<RUNNING_SUMS>();
    let mut sums = [0.0; RUNNING_SUMS];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..RUNNING_SUMS {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
