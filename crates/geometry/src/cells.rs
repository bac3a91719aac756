//! Neighbour search in constant time per blob. Only occupied cells are stored, so space needs no bounds.

use std::collections::hash_map::Entry;

use multiblob_lie::Vec3;
use rustc_hash::FxHashMap;

use crate::Boundaries;
use crate::division::{Cell, Division, locate};

/// Blobs in cells, each with the body that it belongs to. Bodies can be added and taken out one at a time.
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
        Self::with_wide_cells(range, range, boundaries)
    }

    /// An empty list whose cells have a `side` of at least `range`. Wider cells take less memory, and a
    /// search looks up fewer of them.
    pub fn with_wide_cells(range: f64, side: f64, boundaries: &Boundaries) -> Self {
        let axes = boundaries.periods().map(|period| Division::new(side, period));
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
        let around = |axis: usize| self.axes[axis].around(cell[axis], wrapped[axis]);
        let within = |axis: usize| self.axes[axis].within(self.range, cell[axis], wrapped[axis]);
        let [along_x, along_y, along_z] = [around(0), around(1), around(2)];
        for &(i, x) in &along_x[within(0)] {
            for &(j, y) in &along_y[within(1)] {
                for &(k, z) in &along_z[within(2)] {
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

    /// Calls `visit` for each image of a blob at `other` that [`for_each_near`](Self::for_each_near) would find from
    /// `position`, whether or not the list holds that blob. It is given the steps along each axis to the image's
    /// cell, which are −1, 0 or 1, and the vector from the image to `position`.
    #[inline]
    pub fn for_each_image_near(
        &self,
        position: Vec3,
        other: Vec3,
        mut visit: impl FnMut([i8; 3], Vec3),
    ) {
        let (cell, wrapped) = self.locate(position);
        let (other_cell, other) = self.locate(other);
        let around = |axis: usize| self.axes[axis].around(cell[axis], wrapped[axis]);
        let [along_x, along_y, along_z] = [around(0), around(1), around(2)];
        // One bit for each of the three cells along an axis, which is set if it is the other blob's.
        let places = |along: &[(i64, f64); 3], other: i64| {
            let mut bits = along
                .iter()
                .rev()
                .fold(0_u8, |bits, &(cell, _)| bits << 1 | u8::from(cell == other));
            std::iter::from_fn(move || {
                let place = (bits != 0).then_some(bits.trailing_zeros() as usize);
                bits &= bits.wrapping_sub(1);
                place
            })
        };
        for i in places(&along_x, other_cell[0]) {
            for j in places(&along_y, other_cell[1]) {
                for k in places(&along_z, other_cell[2]) {
                    let separation =
                        Vec3::new(along_x[i].1, along_y[j].1, along_z[k].1) - Vec3::from(other);
                    if separation.norm_squared() < self.range * self.range {
                        visit([i as i8 - 1, j as i8 - 1, k as i8 - 1], separation);
                    }
                }
            }
        }
    }

    /// The number of blobs and periodic images within range of `position`.
    #[inline]
    pub fn count_near(&self, position: Vec3) -> usize {
        let (cell, wrapped) = self.locate(position);
        let around = |axis: usize| self.axes[axis].around(cell[axis], wrapped[axis]);
        let within = |axis: usize| self.axes[axis].within(self.range, cell[axis], wrapped[axis]);
        let mut count = 0;
        for &(i, x) in &around(0)[within(0)] {
            for &(j, y) in &around(1)[within(1)] {
                for &(k, z) in &around(2)[within(2)] {
                    let Some(members) = self.cells.get(&[i, j, k]) else { continue };
                    let image = Vec3::new(x, y, z);
                    let squares = members.iter().map(|&(_, other)| (image - other).norm_squared());
                    count += squares.filter(|&square| square < self.range * self.range).count();
                }
            }
        }
        count
    }

    /// A position's cell, and its image in the box.
    #[inline]
    pub fn locate(&self, position: Vec3) -> (Cell, [f64; 3]) {
        locate(&self.axes, position)
    }
}
