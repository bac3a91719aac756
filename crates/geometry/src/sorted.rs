//! Neighbour search for all blobs at once, in one array that is sorted by cell.
//!
//! Cells that follow each other along z are neighbours in the array, so the 27 cells around a blob are nine runs of
//! it. A search that takes the cells in their order finds each run close to where it was for the last cell. It then
//! reads the memory in order, however many blobs there are.

use std::ops::Range;

use multiblob_lie::Vec3;
use rayon::prelude::*;

use crate::Boundaries;
use crate::division::{Cell, Division, locate};

/// The number of blobs up to which one thread sorts them. Waking another would cost more than it saves.
const SERIAL_BLOBS: usize = 2048;

/// Blobs in the order of their cells. Only occupied cells take memory, so space needs no bounds.
#[derive(Clone, Debug)]
pub struct SortedBlobs {
    axes: [Division; 3],
    entries: Vec<BlobInCell>,
}

/// A blob's number, with its cell.
#[derive(Clone, Copy, Debug)]
pub struct BlobInCell {
    /// The cell that holds the blob, or its image in the box.
    pub cell: CellKey,
    /// The blob's number.
    pub blob: usize,
}

impl BlobInCell {
    /// The number that sorts blobs by cell, and then by their own numbers.
    #[inline]
    fn rank(&self) -> u128 {
        u128::from(self.cell.0) << u64::BITS | self.blob as u128
    }
}

/// A cell's three numbers in one word, which is quick to compare. Keys are ordered by x, then by y, and then by z.
///
/// Along an open axis, cells that are 2²¹ apart share a key. That only adds blobs to a run that are out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellKey(u64);

impl CellKey {
    /// The bits for each axis.
    const BITS: u32 = 21;
    const MASK: u64 = (1 << Self::BITS) - 1;
    /// The cell numbers from −`LIMIT` to `LIMIT` − 1 have keys of their own.
    const LIMIT: i64 = 1 << (Self::BITS - 1);

    #[inline]
    fn new(cell: Cell) -> Self {
        let digit = |axis: usize| cell[axis].wrapping_add(Self::LIMIT) as u64 & Self::MASK;
        Self((digit(0) << Self::BITS | digit(1)) << Self::BITS | digit(2))
    }

    /// The cell with this key that is nearest to the origin.
    #[inline]
    fn cell(self) -> Cell {
        let number =
            |place: u32| (self.0 >> (place * Self::BITS) & Self::MASK) as i64 - Self::LIMIT;
        [number(2), number(1), number(0)]
    }
}

/// The cells that have one number along x, as seen from a cell whose neighbours are sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// The layer of that cell.
    Own,
    /// The layer that follows along x. After the last of the [`layers`](SortedBlobs::layers), it is the first.
    Next,
}

/// Where the last search found each of its nine runs. It makes the next search faster, and never changes a result.
#[derive(Default)]
pub struct Bookmarks([[usize; 3]; 3]);

impl SortedBlobs {
    /// An empty array for finding blobs within the positive distance `range`. No period may be shorter than that.
    pub fn new(range: f64, boundaries: &Boundaries) -> Self {
        let axes = boundaries.periods().map(|period| {
            // The cells of one period must have keys of their own.
            let least_side = period.map_or(0.0, |period| period / CellKey::LIMIT as f64);
            Division::new(range.max(least_side), period)
        });
        Self { axes, entries: Vec::new() }
    }

    /// Replaces the content by the blobs at `positions`, which are numbered from 0.
    pub fn sort(&mut self, positions: &[Vec3]) {
        let Self { axes, entries } = self;
        let entry = |(blob, &position): (usize, &Vec3)| {
            let (cell, _) = locate(axes, position);
            BlobInCell { cell: CellKey::new(cell), blob }
        };
        if positions.len() > SERIAL_BLOBS {
            positions.par_iter().enumerate().map(entry).collect_into_vec(entries);
            entries.par_sort_unstable_by_key(BlobInCell::rank);
        } else {
            entries.clear();
            entries.extend(positions.iter().enumerate().map(entry));
            entries.sort_unstable_by_key(BlobInCell::rank);
        }
    }

    /// Every blob, in the order of the cells.
    #[inline]
    pub fn entries(&self) -> &[BlobInCell] {
        &self.entries
    }

    /// A position's image in the box.
    #[inline]
    pub fn wrapped(&self, position: Vec3) -> Vec3 {
        let (_, wrapped) = locate(&self.axes, position);
        wrapped.into()
    }

    /// Calls `visit` with each run of [`entries`](Self::entries) that lies in `cell` or in the 26 cells around it.
    ///
    /// Each run comes with a shift, which is zero unless a periodic face lies between. A [wrapped](Self::wrapped)
    /// position less that shift is the image that lies beside `cell`.
    #[inline]
    pub fn for_each_around(
        &self,
        cell: CellKey,
        bookmarks: &mut Bookmarks,
        mut visit: impl FnMut(Range<usize>, Vec3),
    ) {
        let [along_x, along_y, along_z] = self.around(cell);
        for (x, bookmarks) in along_x.into_iter().zip(&mut bookmarks.0) {
            for (y, bookmark) in along_y.into_iter().zip(bookmarks) {
                self.for_each_in_column([x, y], &along_z, bookmark, &mut visit);
            }
        }
    }

    /// Visits `cell` and half of the cells around it, as [`for_each_around`](Self::for_each_around) visits all. Of
    /// any two cells that touch, one is ahead of the other. The first run starts with the blobs of `cell` itself.
    #[inline]
    pub fn for_each_ahead(
        &self,
        cell: CellKey,
        bookmarks: &mut Bookmarks,
        mut visit: impl FnMut(Range<usize>, Vec3, Layer),
    ) {
        let [[_, x, next_x], along_y, along_z] = self.around(cell);
        let [_, y, next_y] = along_y;
        let [_, [_, in_column, in_next_column], in_next_layer] = &mut bookmarks.0;
        let mut visit_own = |run, shift| visit(run, shift, Layer::Own);
        self.for_each_in_column([x, y], &along_z[1..], in_column, &mut visit_own);
        self.for_each_in_column([x, next_y], &along_z, in_next_column, &mut visit_own);
        let mut visit_next = |run, shift| visit(run, shift, Layer::Next);
        for (y, bookmark) in along_y.into_iter().zip(in_next_layer) {
            self.for_each_in_column([next_x, y], &along_z, bookmark, &mut visit_next);
        }
    }

    /// The [`entries`](Self::entries) of each [`Layer`] that holds a blob, in their order.
    pub fn layers(&self) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let rest = &self.entries[start..];
            let [layer, ..] = rest.first()?.cell.cell();
            let length = rest.partition_point(|entry| entry.cell.cell()[0] == layer);
            start += length;
            Some(start - length..start)
        })
    }

    /// For each axis, the numbers of a cell and of its two neighbours, each with its shift.
    #[inline]
    fn around(&self, cell: CellKey) -> [[(i64, f64); 3]; 3] {
        let [i, j, k] = cell.cell();
        [self.axes[0].around(i, 0.0), self.axes[1].around(j, 0.0), self.axes[2].around(k, 0.0)]
    }

    /// Visits the runs in the cells `along_z` of one column. Each cell number comes with its shift.
    #[inline]
    fn for_each_in_column(
        &self,
        [(i, x), (j, y)]: [(i64, f64); 2],
        along_z: &[(i64, f64)],
        bookmark: &mut usize,
        visit: &mut impl FnMut(Range<usize>, Vec3),
    ) {
        let key = |k| CellKey::new([i, j, k]);
        // Cells that a periodic face parts have different shifts, and are far apart in the array.
        let adjoin = |&(low, low_shift): &(i64, f64), &(high, high_shift): &(i64, f64)| {
            key(low) < key(high) && low_shift == high_shift
        };
        for run in along_z.chunk_by(adjoin) {
            let (first, z) = run[0];
            let last = key(run[run.len() - 1].0);
            let start = self.first_from(key(first), *bookmark);
            let length =
                self.entries[start..].iter().take_while(|entry| entry.cell <= last).count();
            *bookmark = start;
            visit(start..start + length, Vec3::new(x, y, z));
        }
    }

    /// The index of the first entry in `cell` or in a later one. The search starts at `guess`, and widens until it
    /// has the answer between its ends.
    #[inline]
    fn first_from(&self, cell: CellKey, guess: usize) -> usize {
        let is_earlier = |entry: &BlobInCell| entry.cell < cell;
        let mut low = guess.min(self.entries.len());
        let mut high = low;
        let mut stride = 1;
        while low > 0 && !is_earlier(&self.entries[low - 1]) {
            high = low - 1;
            low = high.saturating_sub(stride);
            stride *= 2;
        }
        while self.entries.get(high).is_some_and(is_earlier) {
            low = high + 1;
            high = (low + stride).min(self.entries.len());
            stride *= 2;
        }
        low + self.entries[low..high].partition_point(is_earlier)
    }
}
