//! The sorted blobs' weights on their nodes, laid out so that a row of a stencil is whole, aligned registers.

use multiblob_lie::Vec3;
use multiblob_simd::{Aligned, Isa, Job, Lanes, Real, VectorPath};
use rayon::prelude::*;

use crate::grid::Grid;
use crate::grid::MAX_STENCIL;
use crate::plane::Layout;
use crate::sorting::Sorting;
use crate::threads::BLOBS_PER_TASK;

/// The stencils of the sorted blobs.
pub struct Stencils<T> {
    pub sizes: Sizes,
    corners: Vec<Corner>,
    /// For each blob: its weights along y, laid out like the registers of a row, then its weights along x, and
    /// then its weights along z.
    weights: Aligned<T>,
}

/// The sizes of one blob's weights.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub layout: Layout,
    /// The nodes of a stencil along each axis.
    pub stencil: usize,
    /// The numbers in the registers that cover a row of any stencil.
    pub row: usize,
    /// The numbers from one blob's weights to the next blob's.
    pub stride: usize,
}

/// The first register of a stencil.
#[derive(Clone, Copy, Default)]
pub struct Corner {
    /// The place of the register's first number in a plane.
    pub start: usize,
    /// The component in the register's first lane: 0, 1 or 2 for x, y or z.
    pub component: usize,
}

/// A blob's stencil in one plane. A node's weight is the product of its weights along x, y and z.
pub struct Footprint<'a, T> {
    /// The place of the stencil's first register in the plane.
    pub start: usize,
    /// The plane's weight along x.
    pub x_weight: T,
    /// The weight along y of each number in a row's registers. It is zero outside the stencil.
    pub row_weights: &'a [T],
    /// The weight along z of each row.
    pub z_weights: &'a [T],
}

impl Sizes {
    pub fn new(grid: Grid, lanes: usize) -> Self {
        let row = (3 * grid.stencil + lanes - 1).next_multiple_of(lanes);
        Self {
            layout: Layout::of(grid),
            stencil: grid.stencil,
            row,
            stride: (row + 2 * grid.stencil).next_multiple_of(lanes),
        }
    }
}

impl<T: Real> Stencils<T> {
    pub fn new(grid: Grid, lanes: usize) -> Self {
        Self { sizes: Sizes::new(grid, lanes), corners: Vec::new(), weights: Aligned::default() }
    }

    /// Finds the weights on the nodes that were last chosen.
    pub fn find_weights(&mut self, path: VectorPath, sorting: &Sorting, positions: &[Vec3]) {
        let sizes = self.sizes;
        let order = &sorting.order;
        self.corners.resize(order.len(), Corner::default());
        if self.weights.len() < sizes.stride * order.len() {
            // The blobs that touch a rank's planes change in number, so leave room for an eighth more.
            self.weights
                .ensure_length(sizes.stride * positions.len().min(order.len() + order.len() / 8));
        }
        let fill = |((weights, corners), blobs)| {
            path.run(FindWeights { sizes, sorting, positions, blobs, corners, weights })
        };
        if order.len() <= BLOBS_PER_TASK {
            fill(((&mut self.weights, &mut self.corners), order));
        } else {
            self.weights
                .par_chunks_mut(sizes.stride * BLOBS_PER_TASK)
                .zip(self.corners.par_chunks_mut(BLOBS_PER_TASK))
                .zip(order.par_chunks(BLOBS_PER_TASK))
                .for_each(fill);
        }
    }

    /// The corner of each sorted blob.
    pub fn corners(&self) -> &[Corner] {
        &self.corners
    }

    /// The stencils of some sorted blobs, in the plane that each has at this depth.
    #[inline(always)]
    pub fn footprints(
        &self,
        depth: usize,
        blobs: std::ops::Range<usize>,
    ) -> impl Iterator<Item = Footprint<'_, T>> {
        let Sizes { stencil, row, stride, .. } = self.sizes;
        let weights = &self.weights[..];
        self.corners[blobs.clone()].iter().zip(blobs).map(
            #[inline(always)]
            move |(corner, blob)| {
                let (row_weights, rest) = weights[stride * blob..].split_at(row);
                let (x_weights, z_weights) = rest[..2 * stencil].split_at(stencil);
                Footprint {
                    start: corner.start,
                    x_weight: x_weights[depth],
                    row_weights,
                    z_weights,
                }
            },
        )
    }
}

/// The job that writes the corners and weights of some sorted blobs.
struct FindWeights<'a, T> {
    sizes: Sizes,
    sorting: &'a Sorting,
    positions: &'a [Vec3],
    blobs: &'a [u32],
    corners: &'a mut [Corner],
    weights: &'a mut [T],
}

impl<T: Real> Job for FindWeights<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Sizes { layout, stencil, row, stride } = self.sizes;
        let lanes = Lanes::<S, T>::COUNT;
        let mut along = [[0.0; MAX_STENCIL]; 3];
        self.weights.fill(T::default());
        for ((&blob, corner), weights) in
            self.blobs.iter().zip(self.corners).zip(self.weights.chunks_exact_mut(stride))
        {
            let position = self.positions[blob as usize].to_array();
            let first = self.sorting.first_nodes[blob as usize];
            for (axis, along) in along.iter_mut().enumerate() {
                self.sorting.axes[axis].write(isa, position[axis], first[axis], along);
            }
            let column = layout.first_column(first[1]);
            let shift = column % lanes;
            *corner = Corner {
                start: layout.width * layout.first_row(first[2]) + column - shift,
                component: (3 * lanes - shift) % 3,
            };

            let (in_row, rest) = weights.split_at_mut(row);
            for (node, &weight) in
                in_row[shift..].as_chunks_mut::<3>().0.iter_mut().zip(&along[1][..stencil])
            {
                *node = [T::of(weight); 3];
            }
            for (target, along) in rest.chunks_exact_mut(stencil).zip([&along[0], &along[2]]) {
                for (target, &weight) in target.iter_mut().zip(along) {
                    *target = T::of(weight);
                }
            }
        }
    }
}
