//! Square tiles of complex numbers, which are transposed in registers to turn lines along one axis into lines
//! along another.
//!
//! A tile's side is the number of complex lanes in a register. Where that does not divide a length, the last
//! tile overlaps the one before it, so no tile is ever partly filled.

use std::ops::Range;

use multiblob_simd::{Complex, ComplexLanes, MAX_COMPLEX_LANES, Real};

/// The size that a batch of lines aims at, in bytes. It leaves room in the first-level cache for the data
/// that the lines come from.
const BATCH_BYTES: usize = 12 * 1024;

/// Calls `visit` with the first entry of each tile that covers `0..length`. `length` must be at least `side`.
///
/// The overlapping tile stays out of the loop, so that the compiler can step through memory by additions.
#[inline(always)]
pub fn for_each_tile(length: usize, side: usize, mut visit: impl FnMut(usize)) {
    for tile in 0..length / side {
        visit(tile * side);
    }
    if !length.is_multiple_of(side) {
        visit(length - side);
    }
}

/// The first entry of each tile that [`for_each_tile`] visits. It suits outer loops, whose body is then compiled
/// only once.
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

/// Neighbouring columns of a matrix that is stored by rows, as many as a tile's side.
#[derive(Clone, Copy)]
pub struct Columns {
    /// The index of the first column.
    pub first: usize,
    /// The number of rows.
    pub length: usize,
    /// The complex numbers from one row to the next.
    pub stride: usize,
}

impl Columns {
    /// Copies these columns of `matrix` to the start of `lines`, back to back.
    #[inline(always)]
    pub fn copy_to_lines<T: Real, L: ComplexLanes<T>>(
        self,
        isa: L::Isa,
        matrix: &[Complex<T>],
        lines: &mut [Complex<T>],
    ) {
        self.copy_to_longer_lines::<T, L>(isa, matrix, lines, self.length);
    }

    /// Copies each of these columns of `matrix` to the start of one of the `lines`, which have `line_length` entries.
    #[inline(always)]
    pub fn copy_to_longer_lines<T: Real, L: ComplexLanes<T>>(
        self,
        isa: L::Isa,
        matrix: &[Complex<T>],
        mut lines: &mut [Complex<T>],
        line_length: usize,
    ) {
        let Self { first, length, stride } = self;
        let mut targets: [&mut [Complex<T>]; MAX_COMPLEX_LANES] = Default::default();
        for target in &mut targets[..L::COUNT] {
            let line;
            (line, lines) = lines.split_at_mut(line_length);
            *target = &mut line[..length];
        }
        // Equal lengths let one check of the bounds serve all rows of a tile.
        let span = (length - L::COUNT) * stride + L::COUNT;
        let mut sources: [&[Complex<T>]; MAX_COMPLEX_LANES] = Default::default();
        for (row, source) in sources[..L::COUNT].iter_mut().enumerate() {
            *source = &matrix[row * stride + first..][..span];
        }
        for_each_tile(
            length,
            L::COUNT,
            #[inline(always)]
            |start| {
                let tile = L::load_columns(isa, |row| (sources[row], start * stride));
                for (column, target) in tile[..L::COUNT].iter().zip(&mut targets) {
                    column.store(target, start);
                }
            },
        );
    }

    /// Overwrites these columns of `matrix` with the lines that lie back to back at the start of `lines`.
    #[inline(always)]
    pub fn copy_from_lines<T: Real, L: ComplexLanes<T>>(
        self,
        isa: L::Isa,
        lines: &[Complex<T>],
        matrix: &mut [Complex<T>],
    ) {
        self.copy_from_longer_lines::<T, L>(isa, lines, self.length, matrix);
    }

    /// Overwrites each of these columns of `matrix` with the start of one of the `lines`, which have `line_length`
    /// entries.
    #[inline(always)]
    pub fn copy_from_longer_lines<T: Real, L: ComplexLanes<T>>(
        self,
        isa: L::Isa,
        lines: &[Complex<T>],
        line_length: usize,
        matrix: &mut [Complex<T>],
    ) {
        let Self { first, length, stride } = self;
        let mut sources: [&[Complex<T>]; MAX_COMPLEX_LANES] = Default::default();
        for (line, source) in sources[..L::COUNT].iter_mut().enumerate() {
            *source = &lines[line * line_length..][..length];
        }
        let matrix = &mut matrix[first..];
        for_each_tile(
            length,
            L::COUNT,
            #[inline(always)]
            |start| {
                let tile = L::load_columns(isa, |line| (sources[line], start));
                for (index, row) in tile[..L::COUNT].iter().enumerate() {
                    row.store(matrix, (start + index) * stride);
                }
            },
        );
    }
}
