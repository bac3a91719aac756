//! Square tiles of complex numbers, which are transposed in registers to turn lines along one axis into lines
//! along another.
//!
//! A tile's side is the number of complex lanes in a register. Where that does not divide a length, the last
//! tile overlaps the one before it, so no tile is ever partly filled.

use std::ops::Range;

use multiblob_simd::{Complex, ComplexLanes, MAX_COMPLEX_LANES, Real, VectorPath};

use crate::grid::Grid;

/// The size that a batch of lines aims at, in bytes. It leaves room in the first-level cache for the data
/// that the lines come from.
const BATCH_BYTES: usize = 12 * 1024;

/// The path that moves a grid's tiles: `path` itself, unless its tiles are too large for the grid. The scalar
/// path's tiles fit every grid.
pub fn path_for<T: Real>(grid: Grid, path: VectorPath) -> VectorPath {
    // A channel's `Mirror` leaves the mode k_y = 0 out of its tiles.
    let along_y = grid.nodes[1] - usize::from(grid.is_channel);
    let shortest = grid.nodes[0].min(along_y).min(grid.z_modes());
    if path.complex_lanes::<T>() <= shortest { path } else { VectorPath::SCALAR }
}

/// The first entry of each tile that covers `0..length`. `length` must be at least `side`.
#[inline(always)]
pub fn tile_starts(length: usize, side: usize) -> impl Iterator<Item = usize> {
    let last = length - side;
    (0..length.div_ceil(side)).map(move |tile| last.min(tile * side))
}

/// Divides `0..count` into batches, for items that take `item_bytes` each. Every batch holds at least one tile,
/// and all but the last fill whole cache lines with one complex number for each item.
pub fn batches<T: Real>(count: usize, item_bytes: usize) -> Vec<Range<usize>> {
    let per_cache_line = T::LINE / 2;
    let usual = per_cache_line * (BATCH_BYTES / (item_bytes * per_cache_line)).max(1);
    let shortest = per_cache_line.min(MAX_COMPLEX_LANES);
    let mut batches = Vec::new();
    let mut start = 0;
    while start < count {
        let end = if start + usual + shortest <= count { start + usual } else { count };
        batches.push(start..end);
        start = end;
    }
    batches
}

/// The stride of rows of `length` complex numbers. It is an odd number of cache lines, so that the entries of
/// a column do not evict each other from a cache.
pub fn padded_stride<T: Real>(length: usize) -> usize {
    let per_cache_line = T::LINE / 2;
    per_cache_line * (length.div_ceil(per_cache_line) | 1)
}

/// Copies one tile, transposed. Its row i starts at `source[row_start(i)]`, and its column j is written from
/// `target[column_start(j)]` on.
#[inline(always)]
pub fn transpose_tile<T: Real, L: ComplexLanes<T>>(
    isa: L::Isa,
    source: &[Complex<T>],
    row_start: impl Fn(usize) -> usize,
    target: &mut [Complex<T>],
    column_start: impl Fn(usize) -> usize,
) {
    let columns = L::load_columns(isa, |row| (source, row_start(row)));
    for (index, column) in columns[..L::COUNT].iter().enumerate() {
        column.store(target, column_start(index));
    }
}
