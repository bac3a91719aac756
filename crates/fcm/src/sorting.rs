//! The nodes that each blob touches, and the order in which a plane meets its blobs.
//!
//! Blobs are sorted by the first plane that they touch, and then by the band of rows in which they start. A
//! plane takes one band at a time, which stays in the first-level cache. A rank sorts only the blobs that
//! touch its planes.
//!
//! A blob's average of a flow is a sum over its planes. Each plane's term is called a share.

use std::ops::Range;

use multiblob_lie::Vec3;
use rayon::prelude::*;

use crate::grid::Grid;
use crate::plane::{Layout, wrapped};
use crate::threads::BLOBS_PER_TASK;
use crate::weights::Weights;

/// The rows of a plane in a band.
const BAND: usize = 8;

/// The bin and the place of a blob that touches none of this rank's planes.
const ELSEWHERE: u32 = u32::MAX;

/// The blobs in the order of their bins. A bin is a first plane and a band.
pub struct Sorting {
    grid: Grid,
    /// The polynomials of the weights along each axis.
    pub weights: Weights,
    /// This rank's planes.
    slab: Range<usize>,
    /// The number of bands in a plane.
    bands: usize,
    /// Each blob's first node along each axis, not wrapped into the box.
    pub first_nodes: Vec<[i64; 3]>,
    /// Each blob's place in the sorted order. During the sort, it is the blob's bin.
    places: Vec<u32>,
    /// The blob at each place of the sorted order.
    pub order: Vec<u32>,
    /// The place of each bin's first blob, and at the end the number of sorted blobs.
    starts: Vec<u32>,
    /// For each plane of the slab and each depth, the start of the shares of the blobs that have the plane at
    /// that depth. At the end is the number of shares.
    share_starts: Vec<usize>,
}

/// The blobs of one bin, as a plane that they touch sees them.
pub struct Run {
    /// The plane's index within these blobs' stencils.
    pub depth: usize,
    /// The blobs' places in the sorted order.
    pub blobs: Range<usize>,
    /// The place of the first blob's share among the plane's shares.
    pub share: usize,
}

impl Sorting {
    /// An empty sorting, for a rank that has the planes in `slab`.
    pub fn new(grid: Grid, slab: Range<usize>) -> Self {
        Self {
            grid,
            weights: Weights::new(grid),
            slab,
            bands: grid.nodes[2].div_ceil(BAND),
            first_nodes: Vec::new(),
            places: Vec::new(),
            order: Vec::new(),
            starts: Vec::new(),
            share_starts: Vec::new(),
        }
    }

    /// Gives each blob its nearest nodes, and sorts the blobs by those.
    pub fn choose_nodes(&mut self, positions: &[Vec3]) {
        self.find_bins(positions);
        self.sort_by_bin();
        self.place_shares();
    }

    /// Writes each blob's first nodes, and its bin in `places`.
    fn find_bins(&mut self, positions: &[Vec3]) {
        let Self { grid, ref weights, ref slab, bands, .. } = *self;
        let layout = Layout::of(grid);
        let planes = grid.nodes[0];
        self.first_nodes.resize(positions.len(), [0; 3]);
        self.places.resize(positions.len(), 0);
        let locate = |((nodes, bin), position): ((&mut [i64; 3], &mut u32), &Vec3)| {
            *nodes = weights.first_nodes(*position);
            let first = wrapped(nodes[0], planes);
            let touches_slab =
                slab.contains(&first) || (slab.start + planes - first) % planes < grid.stencil;
            *bin = if touches_slab {
                (first * bands + layout.first_row(nodes[2]) / BAND) as u32
            } else {
                ELSEWHERE
            };
        };
        if positions.len() <= BLOBS_PER_TASK {
            for blob in self.first_nodes.iter_mut().zip(&mut self.places).zip(positions) {
                locate(blob);
            }
        } else {
            let blobs = self.first_nodes.par_iter_mut().zip(&mut self.places).zip(positions);
            blobs.with_min_len(BLOBS_PER_TASK).for_each(locate);
        }
    }

    /// A counting sort, which turns the bins in `places` into places. It finds where each bin ends, and then
    /// fills each bin from its end back to its start.
    fn sort_by_bin(&mut self) {
        self.starts.clear();
        self.starts.resize(self.grid.nodes[0] * self.bands + 1, 0);
        for &bin in &self.places {
            if bin != ELSEWHERE {
                self.starts[bin as usize] += 1;
            }
        }
        let mut total = 0;
        for count in &mut self.starts {
            total += *count;
            *count = total;
        }
        self.order.resize(total as usize, 0);
        for (blob, place) in self.places.iter_mut().enumerate().rev() {
            if *place != ELSEWHERE {
                let end = &mut self.starts[*place as usize];
                *end -= 1;
                *place = *end;
                self.order[*end as usize] = blob as u32;
            }
        }
    }

    /// Writes `share_starts`.
    fn place_shares(&mut self) {
        self.share_starts.clear();
        self.share_starts.push(0);
        let mut total = 0;
        for plane in self.slab.clone() {
            for first in self.first_planes(plane) {
                total += self.starting_at(first).len();
                self.share_starts.push(total);
            }
        }
    }

    /// A blob's place among the sorted ones, if it touches this rank's planes.
    pub fn place(&self, blob: usize) -> Option<usize> {
        (self.places[blob] != ELSEWHERE).then_some(self.places[blob] as usize)
    }

    /// The sorted blobs whose stencils start at a plane.
    #[inline(always)]
    pub fn starting_at(&self, plane: usize) -> Range<usize> {
        self.starts[plane * self.bands] as usize..self.starts[(plane + 1) * self.bands] as usize
    }

    /// Calls `visit` with every run of blobs that touch `plane`, which must be in the slab.
    #[inline(always)]
    pub fn for_each_run(&self, plane: usize, mut visit: impl FnMut(Run)) {
        let shares = &self.share_starts[(plane - self.slab.start) * self.grid.stencil..];
        for band in 0..self.bands {
            for (depth, first) in self.first_planes(plane).enumerate() {
                let bins = &self.starts[first * self.bands..];
                let share = shares[depth] - shares[0] + (bins[band] - bins[0]) as usize;
                visit(Run { depth, blobs: bins[band] as usize..bins[band + 1] as usize, share });
            }
        }
    }

    /// Divides the slab's shares among its planes. A plane has one share for each blob that touches it.
    pub fn split_shares<'a, T>(
        &self,
        mut shares: &'a mut [T],
    ) -> impl Iterator<Item = &'a mut [T]> {
        let stencil = self.grid.stencil;
        (0..self.slab.len()).map(move |plane| {
            let count =
                self.share_starts[(plane + 1) * stencil] - self.share_starts[plane * stencil];
            shares.split_off_mut(..count).unwrap_or_default()
        })
    }

    /// For the blobs whose stencils start at the plane `first`: the start of their shares in each plane of the
    /// slab that they touch.
    pub fn shares_from(&self, first: usize) -> impl Iterator<Item = usize> {
        let planes =
            (0..self.grid.stencil).map(move |depth| (depth, (first + depth) % self.grid.nodes[0]));
        planes.filter(|(_, plane)| self.slab.contains(plane)).map(|(depth, plane)| {
            self.share_starts[(plane - self.slab.start) * self.grid.stencil + depth]
        })
    }

    /// For each depth, the plane at which a stencil starts if it has `plane` at that depth.
    #[inline(always)]
    fn first_planes(&self, plane: usize) -> impl Iterator<Item = usize> + use<> {
        let last = self.grid.nodes[0] - 1;
        std::iter::successors(Some(plane), move |plane| Some(plane.checked_sub(1).unwrap_or(last)))
            .take(self.grid.stencil)
    }
}
