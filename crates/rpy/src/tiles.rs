//! The sum over all pairs of blobs, with each pair evaluated once for both directions.
//!
//! The triangle of pairs is split recursively into tiles. Tiles that run at the same time share no
//! blob, so they add straight into the result. That needs no further memory and no locks, and the
//! order of summation depends on the number of blobs alone.

use multiblob_ranks::Ranks;
use multiblob_simd::{Real, VectorPath};
use multiblob_watch::Watch;

use crate::coupling::PairTensor;
use crate::packet::Packet;
use crate::span::Span;
use crate::tile::{RectangleTile, TriangleTile};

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

/// The sum over the pairs of a single tile, for one kind of particle.
pub trait TileSum<T: Real>: Copy + Send + Sync {
    /// The storage for the positions, the forces or the velocities of `T::LINE` particles.
    type Packets: Send + Sync;

    /// Adds the velocities from all pairs within `span`, each particle with itself included.
    fn triangle(self, path: VectorPath, span: &mut Span<T, Self::Packets>);

    /// Adds the velocities, in both directions, from all pairs of a particle in `rows` and one in `columns`.
    fn rectangle(
        self,
        path: VectorPath,
        rows: &mut Span<T, Self::Packets>,
        columns: &mut Span<T, Self::Packets>,
    );
}

/// The tiles of equal blobs, with the tensor `P`.
#[derive(Clone, Copy)]
struct BlobTiles<P>(P);

impl<T: Real, P: PairTensor<T>> TileSum<T> for BlobTiles<P> {
    type Packets = Packet<T>;

    fn triangle(self, path: VectorPath, span: &mut Span<T>) {
        path.run(TriangleTile { tensor: self.0, span });
    }

    fn rectangle(self, path: VectorPath, rows: &mut Span<T>, columns: &mut Span<T>) {
        path.run(RectangleTile { tensor: self.0, rows, columns });
    }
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

impl Tiles {
    /// Whether this rank evaluates the tile in this row and column. The tiles of one anti-diagonal
    /// go to one rank, and the ranks take the anti-diagonals in turn.
    fn is_own(&self, row: usize, column: usize) -> bool {
        (row + column) % self.ranks.count() == self.ranks.rank()
    }

    /// Adds the velocities from these `pairs` of the blobs in `span`.
    pub fn sum<T: Real>(&self, tensor: impl PairTensor<T>, pairs: Pairs, span: &mut Span<T>) {
        let sum = BlobTiles(tensor);
        match pairs {
            Pairs::All => self.triangle(sum, span),
            Pairs::WithFirst(blobs) => {
                assert!(
                    blobs.is_multiple_of(Pairs::MULTIPLE),
                    "the first blobs fill whole packets"
                );
                let (mut first, mut rest) = span.split_at(blobs / T::LINE);
                self.triangle(sum, &mut first);
                self.rectangle(sum, &mut first, &mut rest);
            }
        }
    }

    /// Adds the velocities from all pairs within `span`, each blob with itself included.
    pub fn triangle<T: Real, K: TileSum<T>>(&self, sum: K, span: &mut Span<T, K::Packets>) {
        if self.watch.is_stopped() {
            return;
        }
        if span.len() > TILE {
            let (mut first, mut second) = span.halves();
            rayon::join(|| self.triangle(sum, &mut first), || self.triangle(sum, &mut second));
            self.quarters(sum, &mut first, &mut second);
        } else if self.is_own(span.index, span.index) {
            sum.triangle(self.path, span);
        }
    }

    /// Adds the velocities from all pairs of a blob in `rows` and a blob in `columns`.
    fn rectangle<T: Real, K: TileSum<T>>(
        &self,
        sum: K,
        rows: &mut Span<T, K::Packets>,
        columns: &mut Span<T, K::Packets>,
    ) {
        if self.watch.is_stopped() || rows.positions.is_empty() {
            return;
        }
        if columns.len() > TILE {
            self.quarters(sum, rows, columns);
        } else if self.is_own(rows.index, columns.index) {
            sum.rectangle(self.path, rows, columns);
        }
    }

    /// Adds the velocities of a rectangle of pairs, as four smaller rectangles. Opposite quarters
    /// share no blob, so they run at the same time.
    fn quarters<T: Real, K: TileSum<T>>(
        &self,
        sum: K,
        rows: &mut Span<T, K::Packets>,
        columns: &mut Span<T, K::Packets>,
    ) {
        let (mut top, mut bottom) = rows.halves();
        let (mut left, mut right) = columns.halves();
        let tile = |rows: &mut Span<T, K::Packets>, columns: &mut Span<T, K::Packets>| {
            self.rectangle(sum, rows, columns)
        };
        rayon::join(|| tile(&mut top, &mut left), || tile(&mut bottom, &mut right));
        rayon::join(|| tile(&mut top, &mut right), || tile(&mut bottom, &mut left));
    }
}
