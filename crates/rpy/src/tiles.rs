//! The sum over all pairs of blobs, with each pair evaluated once for both directions.
//!
//! The triangle of pairs is split recursively into tiles. Tiles that run at the same time share no
//! blob, so they add straight into the result. That needs no further memory and no locks, and the
//! order of summation depends on the number of blobs alone.

use multiblob_ranks::Ranks;
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};
use multiblob_watch::Watch;

use crate::coupling::{Coupling, PairTensor, Points};
use crate::packet::{Packet, Vectors};

/// The most packets along a tile's side. The blobs of a tile's columns then fit the first-level cache.
const TILE: usize = 32;

/// The most blobs whose product is one tile in either precision, and so runs on one thread.
pub const UNTHREADED_BLOBS: usize = TILE * f64::LINE;

/// The pairs of blobs that a product sums over. A blob also forms a pair with itself.
#[derive(Clone, Copy, Debug)]
pub enum Pairs {
    /// Every pair.
    All,
    /// The pairs that hold at least one of this many first blobs, which is a multiple of [`Pairs::MULTIPLE`].
    WithFirst(usize),
}

impl Pairs {
    /// The number of blobs that fill whole packets in either precision.
    pub const MULTIPLE: usize = f32::LINE;
}

/// The division of the pairs into tiles, and of the tiles among threads and ranks.
#[derive(Clone)]
pub struct Tiles {
    /// The vector instructions that evaluate a tile.
    pub path: VectorPath,
    /// The processes that share the tiles.
    pub ranks: Ranks,
    /// Once this asks to stop, the remaining tiles are left out.
    pub watch: Watch,
}

/// Consecutive packets of blobs, which form the rows or the columns of a tile.
pub struct Span<'a, T: Real> {
    /// The span's number, from 0, among the 2ᵏ spans that k halvings of all blobs give.
    pub index: usize,
    /// The centres of the blobs, in blob radii, rounded to `T`.
    pub positions: &'a [Packet<T>],
    /// Each true centre minus the rounded one, in blob radii. Only `f32` uses it.
    pub rounding_errors: &'a [Packet<T>],
    /// The force on each blob.
    pub forces: &'a [Packet<T>],
    /// For each blob, the sum of block × force over the pairs that are done so far.
    pub velocities: &'a mut [Packet<T>],
}

impl<T: Real> Span<'_, T> {
    /// The number of packets.
    fn len(&self) -> usize {
        self.positions.len()
    }

    /// The packets before number `middle`, and the packets from it on.
    #[inline(always)]
    fn split_at(&mut self, middle: usize) -> (Span<'_, T>, Span<'_, T>) {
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

    fn halves(&mut self) -> (Span<'_, T>, Span<'_, T>) {
        self.split_at(self.len() / 2)
    }

    /// The centre of the blob in `slot` of packet `row`, repeated in every lane.
    #[inline(always)]
    fn point<S: Isa>(&self, isa: S, row: usize, slot: usize) -> Points<S, T> {
        [self.positions[row].splat(isa, slot), self.rounding_errors[row].splat(isa, slot)]
    }
}

impl Tiles {
    /// Whether this rank evaluates the tile in this row and column. The tiles of one anti-diagonal
    /// go to one rank, and the ranks take the anti-diagonals in turn.
    fn is_own(&self, row: usize, column: usize) -> bool {
        (row + column) % self.ranks.count() == self.ranks.rank()
    }

    /// Adds the velocities from these `pairs` of the blobs in `span`.
    pub fn sum<T: Real>(&self, tensor: impl PairTensor<T>, pairs: Pairs, span: &mut Span<T>) {
        match pairs {
            Pairs::All => self.triangle(tensor, span),
            Pairs::WithFirst(blobs) => {
                assert!(
                    blobs.is_multiple_of(Pairs::MULTIPLE),
                    "the first blobs fill whole packets"
                );
                let (mut first, mut rest) = span.split_at(blobs / T::LINE);
                self.triangle(tensor, &mut first);
                self.rectangle(tensor, &mut first, &mut rest);
            }
        }
    }

    /// Adds the velocities from all pairs within `span`, each blob with itself included.
    fn triangle<T: Real>(&self, tensor: impl PairTensor<T>, span: &mut Span<T>) {
        if self.watch.is_stopped() {
            return;
        }
        if span.len() > TILE {
            let (mut first, mut second) = span.halves();
            rayon::join(
                || self.triangle(tensor, &mut first),
                || self.triangle(tensor, &mut second),
            );
            self.quarters(tensor, &mut first, &mut second);
        } else if self.is_own(span.index, span.index) {
            self.path.run(TriangleTile { tensor, span });
        }
    }

    /// Adds the velocities from all pairs of a blob in `rows` and a blob in `columns`.
    fn rectangle<T: Real>(
        &self,
        tensor: impl PairTensor<T>,
        rows: &mut Span<T>,
        columns: &mut Span<T>,
    ) {
        if self.watch.is_stopped() || rows.positions.is_empty() {
            return;
        }
        if columns.len() > TILE {
            self.quarters(tensor, rows, columns);
        } else if self.is_own(rows.index, columns.index) {
            self.path.run(RectangleTile { tensor, rows, columns });
        }
    }

    /// Adds the velocities of a rectangle of pairs, as four smaller rectangles. Opposite quarters
    /// share no blob, so they run at the same time.
    fn quarters<T: Real>(
        &self,
        tensor: impl PairTensor<T>,
        rows: &mut Span<T>,
        columns: &mut Span<T>,
    ) {
        let (mut top, mut bottom) = rows.halves();
        let (mut left, mut right) = columns.halves();
        let tile =
            |rows: &mut Span<T>, columns: &mut Span<T>| self.rectangle(tensor, rows, columns);
        rayon::join(|| tile(&mut top, &mut left), || tile(&mut bottom, &mut right));
        rayon::join(|| tile(&mut top, &mut right), || tile(&mut bottom, &mut left));
    }
}

/// A tile on the diagonal: all pairs within one span.
struct TriangleTile<'a, 'b, T: Real, P> {
    tensor: P,
    span: &'a mut Span<'b, T>,
}

impl<T: Real, P: PairTensor<T>> Job for TriangleTile<'_, '_, T, P> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        for row in 0..self.span.len() {
            let (mut rows, mut columns) = self.span.split_at(row + 1);
            let positions = &rows.positions[row];
            let rounding_errors = &rows.rounding_errors[row];
            let forces = &rows.forces[row];
            for slot in 0..T::LINE {
                // Within a packet, each direction of a pair is evaluated by itself.
                let mut velocity = [Lanes::splat(isa, T::default()); 3];
                for part in 0..Packet::<T>::parts::<S>() {
                    let block = self.tensor.between(
                        rows.point(isa, row, slot),
                        [positions.load(isa, part), rounding_errors.load(isa, part)],
                    );
                    velocity = block.add_product(forces.load(isa, part), velocity);
                }
                add_pairs_of_blob(isa, self.tensor, &mut rows, (row, slot), &mut columns, velocity);
            }
        }
    }
}

/// A tile off the diagonal: all pairs of a blob in `rows` and a blob in `columns`.
struct RectangleTile<'a, 'b, 'c, T: Real, P> {
    tensor: P,
    rows: &'a mut Span<'b, T>,
    columns: &'a mut Span<'c, T>,
}

impl<T: Real, P: PairTensor<T>> Job for RectangleTile<'_, '_, '_, T, P> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        for row in 0..self.rows.len() {
            for slot in 0..T::LINE {
                add_pairs_of_blob(
                    isa,
                    self.tensor,
                    self.rows,
                    (row, slot),
                    self.columns,
                    [Lanes::splat(isa, T::default()); 3],
                );
            }
        }
    }
}

/// Adds the velocities, in both directions, from the pairs of one blob of `rows` with every blob of
/// `columns`. This is the inner loop of the product.
///
/// The one blob is in `slot` of packet `row`. `velocity` holds its sums so far, one in each lane,
/// and is added to its velocity too.
#[inline(always)]
fn add_pairs_of_blob<S: Isa, T: Real>(
    isa: S,
    tensor: impl PairTensor<T>,
    rows: &mut Span<T>,
    (row, slot): (usize, usize),
    columns: &mut Span<T>,
    mut velocity: Vectors<S, T>,
) {
    let point = rows.point(isa, row, slot);
    let force = rows.forces[row].splat(isa, slot);
    let sources = columns.positions.iter().zip(columns.rounding_errors).zip(columns.forces);
    for (((positions, rounding_errors), forces), velocities) in
        sources.zip(columns.velocities.iter_mut())
    {
        for part in 0..Packet::<T>::parts::<S>() {
            let block =
                tensor.between(point, [positions.load(isa, part), rounding_errors.load(isa, part)]);
            velocity = block.add_product(forces.load(isa, part), velocity);
            velocities
                .store(part, block.transposed().add_product(force, velocities.load(isa, part)));
        }
    }
    rows.velocities[row].add_sum(slot, velocity);
}
