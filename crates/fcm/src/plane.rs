//! A vector field on a plane of constant x, with a margin so that no stencil has to wrap.
//!
//! Rows follow z. Within a row the nodes follow y, each with its three components.

use multiblob_simd::{MAX_LANES, Real};

use crate::grid::Grid;

/// The places of a plane's numbers in memory.
#[derive(Clone, Copy)]
pub struct Layout {
    is_channel: bool,
    y_nodes: usize,
    z_nodes: usize,
    stencil: usize,
    /// The nodes of the margin before a row's first node.
    margin_before: usize,
    /// The nodes of the margin after a row's last node.
    margin_after: usize,
    /// The numbers in a row before its first node. They fill whole registers.
    pub lead: usize,
    /// The numbers from one row to the next. They fill whole registers.
    pub width: usize,
}

/// A node of a row's margin.
struct MarginNode<T> {
    /// The place of its first component in the row.
    start: usize,
    /// The place of the node that it stands for.
    home: usize,
    /// The factor of the y component: −1 for a mirror image, and otherwise 1.
    y_sign: T,
}

impl Layout {
    pub fn of(grid: Grid) -> Self {
        let [_, y_nodes, z_nodes] = grid.nodes;
        let margin_before = if grid.is_channel { grid.stencil / 2 + 1 } else { 0 };
        let margin_after = if grid.is_channel { margin_before } else { grid.stencil - 1 };
        let lead = (3 * margin_before).next_multiple_of(MAX_LANES);
        let registers = (lead + 3 * (y_nodes + margin_after)).div_ceil(MAX_LANES);
        Self {
            is_channel: grid.is_channel,
            y_nodes,
            z_nodes,
            stencil: grid.stencil,
            margin_before,
            margin_after,
            lead,
            // An odd number of registers, so that the rows of a stencil do not evict each other from a cache.
            width: MAX_LANES * (registers | 1),
        }
    }

    /// The numbers in a plane. There are spare ones at the end, so that a whole row's length follows every node of a
    /// stencil.
    pub fn len(self) -> usize {
        (self.rows() + 1) * self.width
    }

    /// The rows of the nodes and of the margin after them.
    #[inline(always)]
    fn rows(self) -> usize {
        self.z_nodes + self.stencil - 1
    }

    /// The row at which a stencil starts, from its first node along z.
    #[inline(always)]
    pub fn first_row(self, node: i64) -> usize {
        wrapped(node, self.z_nodes)
    }

    /// The place in a row at which a stencil starts, from its first node along y.
    #[inline(always)]
    pub fn first_column(self, node: i64) -> usize {
        let count = self.y_nodes as i64;
        let node = if self.is_channel {
            let last = count + self.margin_after as i64 - self.stencil as i64;
            node.clamp(-(self.margin_before as i64), last)
        } else {
            wrapped(node, self.y_nodes) as i64
        };
        (self.lead as i64 + 3 * node) as usize
    }

    /// Adds the margin to the nodes that it stands for.
    #[inline(always)]
    pub fn fold<T: Real>(self, plane: &mut [T]) {
        let (inner, margin) =
            plane[..self.rows() * self.width].split_at_mut(self.z_nodes * self.width);
        // A stencil may be longer than the box, so the margin may wrap round it more than once.
        for period in margin.chunks(inner.len()) {
            for (home, &image) in inner.iter_mut().zip(period) {
                *home += image;
            }
        }
        for MarginNode { start, home, y_sign } in self.margin_nodes::<T>() {
            for row in inner.chunks_exact_mut(self.width) {
                let x = row[start];
                let y = y_sign * row[start + 1];
                let z = row[start + 2];
                row[home] += x;
                row[home + 1] += y;
                row[home + 2] += z;
            }
        }
    }

    /// Fills the margin from the nodes that it stands for. This is the adjoint of [`fold`](Self::fold).
    #[inline(always)]
    pub fn unfold<T: Real>(self, plane: &mut [T]) {
        let (inner, margin) =
            plane[..self.rows() * self.width].split_at_mut(self.z_nodes * self.width);
        for MarginNode { start, home, y_sign } in self.margin_nodes::<T>() {
            for row in inner.chunks_exact_mut(self.width) {
                [row[start], row[start + 1], row[start + 2]] =
                    [row[home], y_sign * row[home + 1], row[home + 2]];
            }
        }
        for period in margin.chunks_mut(inner.len()) {
            period.copy_from_slice(&inner[..period.len()]);
        }
    }

    /// The nodes of a row's margin.
    #[inline(always)]
    fn margin_nodes<T: Real>(self) -> impl Iterator<Item = MarginNode<T>> {
        let count = self.y_nodes as i64;
        let period = if self.is_channel { 2 * count } else { count };
        let before = -(self.margin_before as i64)..0;
        let after = count..count + self.margin_after as i64;
        before.chain(after).map(move |node| {
            let wrapped = node.rem_euclid(period);
            let is_mirrored = wrapped >= count;
            let home = if is_mirrored { period - 1 - wrapped } else { wrapped };
            MarginNode {
                start: (self.lead as i64 + 3 * node) as usize,
                home: self.lead + 3 * home as usize,
                y_sign: T::of(if is_mirrored { -1.0 } else { 1.0 }),
            }
        })
    }
}

/// The index among `count` nodes that `node` stands for on a periodic axis.
#[inline(always)]
pub fn wrapped(node: i64, count: usize) -> usize {
    // Most blobs are in the box, and need no division.
    if (0..count as i64).contains(&node) {
        node as usize
    } else {
        node.rem_euclid(count as i64) as usize
    }
}
