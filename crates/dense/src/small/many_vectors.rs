//! The triangular solves with a small factor, for several vectors.
//!
//! Each lane of a register belongs to another vector, so the formulas are those for one vector, and
//! a vector's result does not depend on the others. The unknowns are found eight at a time, whose
//! sums are independent and keep the processor's multipliers busy.

use multiblob_simd::{Isa, Job, Lanes, Real};

use super::padded::{LINE, MAX_SIZE, Padded};
use super::tile::{Tile, in_order};

/// Eight consecutive entries of each of the vectors that are being solved for.
type Segment<S> = [<f64 as Real>::Register<S>; LINE];

/// The job of replacing each of the `vectors` v by L⁻¹ v, or by L⁻ᵀ v if `TRANSPOSED`. A vector must have at
/// least [`LINE`] entries.
pub struct SolveMany<'a, const TRANSPOSED: bool> {
    pub factor: &'a Padded,
    pub vectors: &'a mut [f64],
}

impl<const TRANSPOSED: bool> Job for SolveMany<'_, TRANSPOSED> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let mut segments = [[Lanes::<S>::splat(isa, 0.0).register(); LINE]; MAX_SIZE / LINE];
        let segments = &mut segments[..self.factor.rows() / LINE];
        let size = self.factor.size;
        for group in self.vectors.chunks_mut(S::F64_LANES * size) {
            gather(isa, group, &mut segments.as_flattened_mut()[..size]);
            substitute::<S, TRANSPOSED>(isa, self.factor, segments);
            scatter(isa, &segments.as_flattened()[..size], group);
        }
    }
}

/// Fills each of `entries` with one entry of all `vectors`. Spare lanes repeat the last vector.
#[inline(always)]
fn gather<S: Isa>(isa: S, vectors: &[f64], entries: &mut [S::f64s]) {
    let size = entries.len();
    for start in starts::<S>(size) {
        let mut square = [Lanes::splat(isa, 0.0); LINE];
        for (lane, row) in square[..S::F64_LANES].iter_mut().enumerate() {
            let vector_start = (lane * size).min(vectors.len() - size);
            *row = Lanes::load(isa, &vectors[vector_start + start..], 0);
        }
        for (entry, row) in
            entries[start..][..S::F64_LANES].iter_mut().zip(Lanes::transposed(square))
        {
            *entry = row.register();
        }
    }
}

/// Undoes [`gather`].
#[inline(always)]
fn scatter<S: Isa>(isa: S, entries: &[S::f64s], vectors: &mut [f64]) {
    let size = entries.len();
    for start in starts::<S>(size) {
        let mut square = [Lanes::splat(isa, 0.0); LINE];
        for (row, &entry) in square.iter_mut().zip(&entries[start..][..S::F64_LANES]) {
            *row = Lanes::new(isa, entry);
        }
        for (lane, row) in Lanes::transposed(square)[..S::F64_LANES].iter().enumerate() {
            if lane * size < vectors.len() {
                row.store(&mut vectors[lane * size + start..], 0);
            }
        }
    }
}

/// The starts of the registers that cover `size` entries. The last register may overlap the one before.
#[inline(always)]
fn starts<S: Isa>(size: usize) -> impl Iterator<Item = usize> {
    (0..size.div_ceil(S::F64_LANES)).map(move |part| (part * S::F64_LANES).min(size - S::F64_LANES))
}

/// Turns `segments` from the right sides into the solutions.
#[inline(always)]
fn substitute<S: Isa, const TRANSPOSED: bool>(
    isa: S,
    factor: &Padded,
    segments: &mut [Segment<S>],
) {
    let count = segments.len();
    for turn in 0..count {
        let segment = in_order::<TRANSPOSED>(turn, count);
        let mut sums = [Lanes::<S>::splat(isa, 0.0); LINE];
        for (sum, &entry) in sums.iter_mut().zip(&segments[segment]) {
            *sum = Lanes::new(isa, entry);
        }

        for earlier_turn in 0..turn {
            let known = in_order::<TRANSPOSED>(earlier_turn, count);
            let tile = Tile::<TRANSPOSED>::at(factor, segment, known);
            for (j, &x) in segments[known].iter().enumerate() {
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = Lanes::new(isa, x).neg_mul_add(tile.entry(i, j), *sum);
                }
            }
        }

        let unknowns = Tile::<TRANSPOSED>::solve_diagonal(factor, segment, sums);
        for (entry, unknown) in segments[segment].iter_mut().zip(unknowns) {
            *entry = unknown.register();
        }
    }
}
