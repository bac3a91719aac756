//! The sum over the pairs of one tile. This is the inner loop of the product.
//!
//! A pair's operations form one chain, from its distances through its block to the velocities, which takes about four
//! times as long as the processor needs to issue them. A processor cannot look far enough ahead to overlap four pairs.
//! So the loop over one blob's pairs also finds the next blob's distances, and leaves them in memory.

use multiblob_simd::{Isa, Job, Lanes, Real};

use crate::coupling::{Coupling, PairTensor};
use crate::distances::{Points, StoredDistances};
use crate::packet::Packet;
use crate::span::Span;

/// The most packets of columns that are taken together. With their stored distances they fill 18 KB, which
/// fits any first-level cache.
const STRIP: usize = 16;

/// A tile on the diagonal: all pairs within one span.
pub struct TriangleTile<'a, 'b, T: Real, P> {
    pub tensor: P,
    pub span: &'a mut Span<'b, T>,
}

impl<T: Real, P: PairTensor<T>> Job for TriangleTile<'_, '_, T, P> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        // For one small body, clearing a whole strip's workspace would add a tenth to the time.
        let stored: &mut [StoredDistances<T>] = if self.span.len() <= 3 {
            &mut [StoredDistances::default(); 2]
        } else {
            &mut [StoredDistances::default(); STRIP]
        };
        for packet in 0..self.span.len() {
            let (_, mut rest) = self.span.split_at(packet);
            let (mut rows, mut columns) = rest.split_at(1);
            add_pairs_within_packet(isa, self.tensor, &mut rows);
            add_pairs_between(isa, self.tensor, &mut rows, &mut columns, stored);
        }
    }
}

/// A tile off the diagonal: all pairs of a blob in `rows` and a blob in `columns`.
pub struct RectangleTile<'a, 'b, 'c, T: Real, P> {
    pub tensor: P,
    pub rows: &'a mut Span<'b, T>,
    pub columns: &'a mut Span<'c, T>,
}

impl<T: Real, P: PairTensor<T>> Job for RectangleTile<'_, '_, '_, T, P> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let stored = &mut [StoredDistances::default(); STRIP];
        add_pairs_between(isa, self.tensor, self.rows, self.columns, stored);
    }
}

/// Adds the velocities from all pairs in a `span` of one packet. Each direction of a pair is evaluated by itself.
#[inline(always)]
fn add_pairs_within_packet<S: Isa, T: Real>(
    isa: S,
    tensor: impl PairTensor<T>,
    span: &mut Span<T>,
) {
    for part in 0..Packet::<T>::parts::<S>() {
        let targets = points(isa, &span.positions[0], &span.rounding_errors[0], part);
        let mut velocities = span.velocities[0].load(isa, part);
        let mut ahead = tensor.distances(targets, span.point(isa, 0));
        for source in 0..T::LINE {
            let distances = ahead;
            if source + 1 < T::LINE {
                ahead = tensor.distances(targets, span.point(isa, source + 1));
            }
            let block = tensor.block(distances, [targets[0][2], span.point(isa, source)[0][2]]);
            velocities = block.add_product(span.forces[0].splat(isa, source), velocities);
        }
        span.velocities[0].store(part, velocities);
    }
}

/// Adds the velocities, in both directions, from the pairs of each blob of `rows` with each blob of `columns`.
/// `stored` is a workspace.
#[inline(always)]
fn add_pairs_between<S: Isa, T: Real>(
    isa: S,
    tensor: impl PairTensor<T>,
    rows: &mut Span<T>,
    columns: &mut Span<T>,
    stored: &mut [StoredDistances<T>],
) {
    for start in (0..columns.len()).step_by(stored.len()) {
        let (_, mut rest) = columns.split_at(start);
        let width = rest.len().min(stored.len());
        let (strip, _) = rest.split_at(width);
        add_pairs_of_strip(isa, tensor, rows, strip, &mut stored[..width]);
    }
}

/// Does [`add_pairs_between`] for `columns` that have as many packets as `stored`.
#[inline(always)]
fn add_pairs_of_strip<S: Isa, T: Real>(
    isa: S,
    tensor: impl PairTensor<T>,
    rows: &mut Span<T>,
    columns: Span<T>,
    stored: &mut [StoredDistances<T>],
) {
    let Span { positions, rounding_errors, forces, velocities, .. } = columns;
    let parts = Packet::<T>::parts::<S>();
    let first = rows.point(isa, 0);
    for (packet, stored) in stored.iter_mut().enumerate() {
        for part in 0..parts {
            let sources = points(isa, &positions[packet], &rounding_errors[packet], part);
            stored.store(part, tensor.distances(first, sources));
        }
    }

    let blobs = rows.len() * T::LINE;
    for blob in 0..blobs {
        let height = rows.point(isa, blob)[0][2];
        let force = rows.forces[blob / T::LINE].splat(isa, blob % T::LINE);
        // The last blob has no next one, and finds its own distances again.
        let next = rows.point(isa, (blob + 1).min(blobs - 1));
        let mut velocity = [Lanes::splat(isa, T::default()); 3];
        for (packet, stored) in stored.iter_mut().enumerate() {
            for part in 0..parts {
                let sources = points(isa, &positions[packet], &rounding_errors[packet], part);
                let block = tensor.block(stored.load(isa, part), [height, sources[0][2]]);
                velocity = block.add_product(forces[packet].load(isa, part), velocity);
                let before = velocities[packet].load(isa, part);
                velocities[packet].store(part, block.transposed().add_product(force, before));

                let sources = points(isa, &positions[packet], &rounding_errors[packet], part);
                stored.store(part, tensor.distances(next, sources));
            }
        }
        rows.velocities[blob / T::LINE].add_sum(blob % T::LINE, velocity);
    }
}

/// The centres of the blobs in one `part` of a packet.
#[inline(always)]
fn points<S: Isa, T: Real>(
    isa: S,
    positions: &Packet<T>,
    rounding_errors: &Packet<T>,
    part: usize,
) -> Points<S, T> {
    [positions.load(isa, part), rounding_errors.load(isa, part)]
}
