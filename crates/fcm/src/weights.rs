//! A blob's weights along each axis, from one polynomial for each node of its stencil.
//!
//! The polynomials interpolate the window at Chebyshev points, in Newton's form. They stay smooth past
//! the ends of a cell, so that a finite difference can keep a blob's nodes.

use std::f64::consts::PI;

use multiblob_lie::Vec3;
use multiblob_simd::{Aligned, Isa, Lanes, Real};

use crate::grid::{Grid, MAX_STENCIL};

/// The most points through which a polynomial passes.
const MAX_POINTS: usize = 22;

/// The polynomials that give the weights of a stencil's nodes, from the blob's offset within its cell.
pub struct Weights {
    /// The nodes in one blob radius, along each axis.
    densities: [f64; 3],
    /// Half of the distance from the stencil's first node to its last, in cells.
    middle: f64,
    /// The Chebyshev points, as offsets of the blob from the stencil's middle, in cells.
    points: [f64; MAX_POINTS],
    /// For each point and each axis, the divided difference of every node, with zeros to fill the widest register.
    differences: Aligned<f64>,
}

/// The number of a polynomial's points.
#[inline(always)]
fn point_count(stencil: usize) -> usize {
    (stencil + 3).min(MAX_POINTS)
}

impl Weights {
    pub fn new(grid: Grid) -> Self {
        let count = point_count(grid.stencil);
        let padded = grid.stencil.next_multiple_of(f64::LINE);
        let middle = 0.5 * (grid.stencil - 1) as f64;
        let points: [f64; MAX_POINTS] =
            std::array::from_fn(|i| 0.5 * (PI * (i as f64 + 0.5) / count as f64).cos());
        let windows = [0, 1, 2].map(|axis| grid.window(axis));
        let mut differences = Aligned::zeros(count * 3 * padded);
        for (axis, window) in windows.into_iter().enumerate() {
            for node in 0..grid.stencil {
                let weight = |offset: &f64| window.weight(node as f64 - middle - offset);
                let mut table: Vec<f64> = points[..count].iter().map(weight).collect();
                for order in 0..count {
                    differences[(3 * order + axis) * padded + node] = table[order];
                    for later in order + 1..count {
                        table[later] =
                            (table[later] - table[order]) / (points[later] - points[order]);
                    }
                }
            }
        }
        Self {
            densities: windows.map(|window| window.spacing.recip()),
            middle,
            points,
            differences,
        }
    }

    /// Along each axis, the first of the nodes nearest to a position, not wrapped into the box.
    #[inline(always)]
    pub fn first_nodes(&self, position: Vec3) -> [i64; 3] {
        let position = position.to_array();
        std::array::from_fn(|axis| {
            let place = position[axis] * self.densities[axis] - self.middle;
            // This is the floor, which without vector instructions would be a call.
            let truncated = place as i64;
            truncated.saturating_sub(i64::from(place < truncated as f64))
        })
    }

    /// Overwrites the start of each axis's `weights` with those of its `stencil` nodes from `first_nodes` on, for a blob
    /// at `position`. The three axes take turns, since each step of a polynomial waits for the one before.
    #[inline(always)]
    pub fn write<S: Isa>(
        &self,
        isa: S,
        stencil: usize,
        position: Vec3,
        first_nodes: [i64; 3],
        weights: &mut [[f64; MAX_STENCIL]; 3],
    ) {
        let position = position.to_array();
        let mut offsets = [Lanes::splat(isa, 0.0); 3];
        for axis in 0..3 {
            let from_first = position[axis] * self.densities[axis] - first_nodes[axis] as f64;
            offsets[axis] = Lanes::splat(isa, from_first - (self.middle + 0.5));
        }
        let count = point_count(stencil);
        let padded = stencil.next_multiple_of(f64::LINE);
        let differences = &self.differences[..count * 3 * padded];
        for part in 0..stencil.div_ceil(S::F64_LANES) {
            let mut values = [Lanes::splat(isa, 0.0); 3];
            for order in (0..count).rev() {
                for axis in 0..3 {
                    let difference =
                        Lanes::load(isa, &differences[(3 * order + axis) * padded..], part);
                    values[axis] =
                        values[axis].mul_add(offsets[axis] - self.points[order], difference);
                }
            }
            for axis in 0..3 {
                values[axis].store(&mut weights[axis], part);
            }
        }
    }
}
