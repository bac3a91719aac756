//! A blob's weights along one axis, from one polynomial for each node of its stencil.
//!
//! The polynomials interpolate the window at Chebyshev points, in Newton's form. They stay smooth past
//! the ends of a cell, so that a finite difference can keep a blob's nodes.

use std::f64::consts::PI;

use multiblob_simd::{Aligned, Isa, Lanes, Real};

use crate::window::Window;

/// The most points through which a polynomial passes.
const MAX_POINTS: usize = 22;

/// The polynomials that give the weights of a stencil's nodes, from the blob's offset within its cell.
pub struct Weights {
    /// The distance between nodes, in blob radii.
    spacing: f64,
    /// Half of the distance from the stencil's first node to its last, in cells.
    middle: f64,
    /// The Chebyshev points, as offsets of the blob from the stencil's middle, in cells.
    points: Vec<f64>,
    /// The stencil's nodes, rounded up to fill the widest register.
    padded: usize,
    /// For each point, the divided difference of every node, with zeros to fill a register.
    differences: Aligned<f64>,
}

impl Weights {
    pub fn new(window: Window) -> Self {
        let count = (window.stencil + 3).min(MAX_POINTS);
        let padded = window.stencil.next_multiple_of(f64::LINE);
        let middle = 0.5 * (window.stencil - 1) as f64;
        let points: Vec<f64> =
            (0..count).map(|i| 0.5 * (PI * (i as f64 + 0.5) / count as f64).cos()).collect();
        let mut differences = Aligned::zeros(count * padded);
        for node in 0..window.stencil {
            let mut table: Vec<f64> =
                points.iter().map(|offset| window.weight(node as f64 - middle - offset)).collect();
            for order in 0..count {
                differences[order * padded + node] = table[order];
                for later in order + 1..count {
                    table[later] = (table[later] - table[order]) / (points[later] - points[order]);
                }
            }
        }
        Self { spacing: window.spacing, middle, points, padded, differences }
    }

    /// The first of the nodes nearest to a coordinate, not wrapped into the box.
    pub fn first_node(&self, coordinate: f64) -> i64 {
        (coordinate / self.spacing - self.middle).floor() as i64
    }

    /// Overwrites the start of `weights` with the weight of each node from `first_node` on, for a blob at
    /// `coordinate` blob radii. Zeros follow them, up to a whole register.
    #[inline(always)]
    pub fn write<S: Isa>(&self, isa: S, coordinate: f64, first_node: i64, weights: &mut [f64]) {
        let offset = (coordinate / self.spacing - first_node as f64) - (self.middle + 0.5);
        let padded = self.padded;
        let differences = &self.differences[..];
        for part in 0..padded / S::F64_LANES {
            let mut value = Lanes::splat(isa, 0.0);
            for (order, point) in self.points.iter().enumerate().rev() {
                value = value.mul_add(
                    offset - point,
                    Lanes::load(isa, &differences[order * padded..], part),
                );
            }
            value.store(weights, part);
        }
    }
}
