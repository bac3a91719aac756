//! Neighbour search in constant time per blob. Only occupied cells are stored, so space needs no bounds.

use std::collections::hash_map::Entry;

use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;
use rustc_hash::FxHashMap;

type Cell = [i64; 3];

/// Blobs sorted into cubic cells, each with the body that it belongs to.
#[derive(Clone, Debug)]
pub struct CellList {
    range: f64,
    cells: FxHashMap<Cell, Vec<(usize, Vec3)>>,
    /// The storage of emptied cells, kept for reuse.
    spare: Vec<Vec<(usize, Vec3)>>,
}

impl CellList {
    /// An empty list for finding blobs within the positive distance `range`.
    pub fn new(range: f64) -> Self {
        Self { range, cells: FxHashMap::default(), spare: Vec::new() }
    }

    /// Replaces the content by every blob of a configuration.
    pub fn rebuild(&mut self, x: &Configuration) {
        for (_, mut members) in self.cells.drain() {
            members.clear();
            self.spare.push(members);
        }
        for body in 0..x.bodies().count() {
            self.insert(body, x.positions_of(body));
        }
    }

    /// Adds a body's blobs.
    pub fn insert(&mut self, body: usize, positions: &[Vec3]) {
        for &position in positions {
            let cell = self.cell(position);
            self.cells
                .entry(cell)
                .or_insert_with(|| self.spare.pop().unwrap_or_default())
                .push((body, position));
        }
    }

    /// Takes out a body whose blobs were inserted at these positions.
    pub fn remove(&mut self, body: usize, positions: &[Vec3]) {
        for &position in positions {
            if let Entry::Occupied(mut cell) = self.cells.entry(self.cell(position)) {
                cell.get_mut().retain(|&(owner, _)| owner != body);
                if cell.get().is_empty() {
                    self.spare.push(cell.remove());
                }
            }
        }
    }

    /// Calls `visit` with the body of each blob within range of `position`, and the vector from that
    /// blob to `position`. The blobs of `own_body` are left out. The order depends on the insertions alone.
    #[inline]
    pub fn for_each_near(
        &self,
        own_body: usize,
        position: Vec3,
        mut visit: impl FnMut(usize, Vec3),
    ) {
        let around =
            self.cell(position).map(|index| [index.wrapping_sub(1), index, index.wrapping_add(1)]);
        for i in around[0] {
            for j in around[1] {
                for members in around[2].iter().filter_map(|&k| self.cells.get(&[i, j, k])) {
                    for &(body, other) in members {
                        let separation = position - other;
                        if separation.norm_squared() < self.range * self.range && body != own_body {
                            visit(body, separation);
                        }
                    }
                }
            }
        }
    }

    #[inline]
    fn cell(&self, position: Vec3) -> Cell {
        position.to_array().map(|coordinate| (coordinate / self.range).floor() as i64)
    }
}
