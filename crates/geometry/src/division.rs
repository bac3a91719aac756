//! The division of space into cells, which wrap round along each periodic axis.

use std::ops::Range;

use multiblob_lie::Vec3;

/// A cell's number along each axis, counted from the origin.
pub type Cell = [i64; 3];

/// The division of one axis into cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Division {
    /// The length of a cell, in blob radii.
    side: f64,
    /// Along a periodic axis, the number of cells in a period, and the period.
    period: Option<(i64, f64)>,
}

impl Division {
    /// Cells of at least the length `least_side`, or one cell for a shorter period.
    pub fn new(least_side: f64, period: Option<f64>) -> Self {
        let period = period.map(|length| (((length / least_side) as i64).max(1), length));
        Self { side: period.map_or(least_side, |(cells, length)| length / cells as f64), period }
    }

    /// The cell of a coordinate, and the coordinate, both wrapped.
    #[inline]
    pub fn locate(self, coordinate: f64) -> (i64, f64) {
        let cell = floor(coordinate / self.side);
        match self.period {
            Some((cells, length)) if !(0..cells).contains(&cell) => {
                (cell.rem_euclid(cells), coordinate - cell.div_euclid(cells) as f64 * length)
            }
            _ => (cell, coordinate),
        }
    }

    /// A cell and its two neighbours, each with the image of the coordinate that lies beside it.
    #[inline]
    pub fn around(self, cell: i64, coordinate: f64) -> [(i64, f64); 3] {
        let wrap = |cell: i64| match self.period {
            Some((cells, length)) if cell < 0 => (cells - 1, coordinate + length),
            Some((cells, length)) if cell == cells => (0, coordinate - length),
            _ => (cell, coordinate),
        };
        [wrap(cell.wrapping_sub(1)), (cell, coordinate), wrap(cell.wrapping_add(1))]
    }

    /// The entries of [`around`](Self::around) whose cells come within `range` of the wrapped `coordinate` in `cell`.
    #[inline]
    pub fn within(self, range: f64, cell: i64, coordinate: f64) -> Range<usize> {
        let offset = coordinate - cell as f64 * self.side;
        let first = if offset <= range { 0 } else { 1 };
        let last = if self.side - offset <= range { 2 } else { 1 };
        first..last + 1
    }
}

/// `value.floor() as i64`, without the call to the C library that `floor` is on a plain x86-64.
#[inline]
fn floor(value: f64) -> i64 {
    let truncated = value as i64;
    truncated.saturating_sub(i64::from(truncated as f64 > value))
}

/// A position's cell among those that `axes` divide space into, and the position's image in the box.
#[inline(always)]
pub(crate) fn locate(axes: &[Division; 3], position: Vec3) -> (Cell, [f64; 3]) {
    let (i, x) = axes[0].locate(position.x);
    let (j, y) = axes[1].locate(position.y);
    let (k, z) = axes[2].locate(position.z);
    ([i, j, k], [x, y, z])
}
