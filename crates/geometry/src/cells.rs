//! Neighbour search in constant time per blob. Only occupied cells are stored, so space needs no bounds.

use std::collections::hash_map::Entry;

use multiblob_lie::Vec3;
use rustc_hash::FxHashMap;

use crate::Boundaries;

/// A cell's number along each axis, counted from the origin.
pub type Cell = [i64; 3];

/// Blobs sorted into cells, each with the body that it belongs to.
#[derive(Clone, Debug)]
pub struct CellList {
    /// The distance within which blobs are found, in blob radii.
    range: f64,
    axes: [Division; 3],
    /// The body and the position of each blob in each occupied cell. Positions are wrapped into the box.
    cells: FxHashMap<Cell, Vec<(usize, Vec3)>>,
    /// The storage of emptied cells, kept for reuse.
    spare: Vec<Vec<(usize, Vec3)>>,
}

impl CellList {
    /// An empty list for finding blobs within the positive distance `range`. No period may be shorter than that.
    pub fn new(range: f64, boundaries: &Boundaries) -> Self {
        let axes = boundaries.periods().map(|period| Division::new(range, period));
        Self { range, axes, cells: FxHashMap::default(), spare: Vec::new() }
    }

    /// Replaces the content by the blobs of `bodies`, which are numbered from 0.
    pub fn rebuild<'a>(&mut self, bodies: impl Iterator<Item = &'a [Vec3]>) {
        for (_, mut members) in self.cells.drain() {
            members.clear();
            self.spare.push(members);
        }
        for (body, positions) in bodies.enumerate() {
            self.insert(body, positions);
        }
    }

    /// Adds a body's blobs.
    pub fn insert(&mut self, body: usize, positions: &[Vec3]) {
        for &position in positions {
            let (cell, wrapped) = self.locate(position);
            self.cells
                .entry(cell)
                .or_insert_with(|| self.spare.pop().unwrap_or_default())
                .push((body, wrapped.into()));
        }
    }

    /// Takes out a body whose blobs were inserted at these positions.
    pub fn remove(&mut self, body: usize, positions: &[Vec3]) {
        for &position in positions {
            if let Entry::Occupied(mut cell) = self.cells.entry(self.locate(position).0) {
                cell.get_mut().retain(|&(owner, _)| owner != body);
                if cell.get().is_empty() {
                    self.spare.push(cell.remove());
                }
            }
        }
    }

    /// Calls `visit` with the body of each blob or periodic image within range of `position`, and the
    /// vector from it to `position`. The blobs of `own_body` are left out, and so are their images. The
    /// order depends on the insertions alone.
    #[inline]
    pub fn for_each_near(
        &self,
        own_body: usize,
        position: Vec3,
        mut visit: impl FnMut(usize, Vec3),
    ) {
        let (cell, wrapped) = self.locate(position);
        let around = [0, 1, 2].map(|axis| self.axes[axis].around(cell[axis], wrapped[axis]));
        for (i, x) in around[0] {
            for (j, y) in around[1] {
                for (k, z) in around[2] {
                    let members = self.cells.get(&[i, j, k]);
                    let image = Vec3::new(x, y, z);
                    for batch in
                        members.into_iter().flat_map(|members| members.chunks(u64::BITS as usize))
                    {
                        // One bit for each blob in range, since a branch on each blob would be mispredicted.
                        let mut near = batch.iter().rev().fold(0_u64, |near, &(body, other)| {
                            let in_range = (image - other).norm_squared() < self.range * self.range;
                            near << 1 | u64::from(in_range & (body != own_body))
                        });
                        while near != 0 {
                            let (body, other) = batch[near.trailing_zeros() as usize];
                            visit(body, image - other);
                            near &= near - 1;
                        }
                    }
                }
            }
        }
    }

    /// Calls `visit` with the body and the position of each blob in `cell` and in the 26 cells around it.
    /// Across a periodic face, the position is the image that lies beside `cell`.
    #[inline]
    pub fn for_each_around(&self, cell: Cell, mut visit: impl FnMut(usize, Vec3)) {
        let around = [0, 1, 2].map(|axis| self.axes[axis].around(cell[axis], 0.0));
        for (i, x) in around[0] {
            for (j, y) in around[1] {
                for (k, z) in around[2] {
                    for &(body, other) in self.cells.get(&[i, j, k]).into_iter().flatten() {
                        visit(body, other - Vec3::new(x, y, z));
                    }
                }
            }
        }
    }

    /// A position's cell, and its image in the box.
    #[inline]
    pub fn locate(&self, position: Vec3) -> (Cell, [f64; 3]) {
        let [x, y, z] = [0, 1, 2].map(|axis| self.axes[axis].locate(position.to_array()[axis]));
        ([x.0, y.0, z.0], [x.1, y.1, z.1])
    }
}

/// The division of one axis into cells.
#[derive(Clone, Copy, Debug)]
struct Division {
    /// The length of a cell, which is at least the range.
    side: f64,
    /// Along a periodic axis, the number of cells in a period, and the period.
    period: Option<(i64, f64)>,
}

impl Division {
    fn new(range: f64, period: Option<f64>) -> Self {
        let period = period.map(|length| (((length / range) as i64).max(1), length));
        Self { side: period.map_or(range, |(cells, length)| length / cells as f64), period }
    }

    /// The cell of a coordinate, and the coordinate, both wrapped.
    #[inline]
    fn locate(self, coordinate: f64) -> (i64, f64) {
        let cell = (coordinate / self.side).floor() as i64;
        match self.period {
            Some((cells, length)) if !(0..cells).contains(&cell) => {
                (cell.rem_euclid(cells), coordinate - cell.div_euclid(cells) as f64 * length)
            }
            _ => (cell, coordinate),
        }
    }

    /// A cell and its two neighbours, each with the image of the coordinate that lies beside it.
    #[inline]
    fn around(self, cell: i64, coordinate: f64) -> [(i64, f64); 3] {
        [cell.wrapping_sub(1), cell, cell.wrapping_add(1)].map(|cell| match self.period {
            Some((cells, length)) if cell < 0 => (cells - 1, coordinate + length),
            Some((cells, length)) if cell == cells => (0, coordinate - length),
            _ => (cell, coordinate),
        })
    }
}
