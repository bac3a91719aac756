//! The direct sum over the pairs that hold an outlier.

use multiblob_lie::Vec3;
use multiblob_mobility::{Part, Precision};
use multiblob_ranks::Ranks;
use multiblob_rpy::{Kernel, Pairs, Tensor};
use multiblob_simd::VectorPath;
use multiblob_watch::Watch;

use crate::layout::Layout;

/// The terms of M between the outliers and all blobs.
pub struct OutlierSum {
    kernel: Kernel,
    ranks: Ranks,
    pairs: Pairs,
    /// The indices of all blobs, with the outliers first. It is empty if there is no outlier.
    order: Vec<u32>,
    /// The positions or the forces, in that order.
    input: Vec<Vec3>,
    /// The velocities, in that order.
    output: Vec<Vec3>,
}

impl OutlierSum {
    pub fn new(tensor: Tensor, path: VectorPath, ranks: Ranks, watch: Watch) -> Self {
        Self {
            kernel: Kernel::new(tensor, path).shared_among(ranks.clone()).watched_by(watch),
            ranks,
            pairs: Pairs::All,
            order: Vec::new(),
            input: Vec::new(),
            output: Vec::new(),
        }
    }

    pub fn bind(&mut self, positions: &[Vec3], layout: &Layout) {
        self.order.clear();
        if layout.outliers > 0 {
            self.pairs = layout.grid.map_or(Pairs::All, |_| Pairs::WithFirst(layout.outliers));
            self.order.extend(&layout.order);
            self.reorder(positions);
            self.kernel.bind(&self.input);
            self.output.resize(positions.len(), Vec3::ZERO);
        }
    }

    fn reorder(&mut self, vectors: &[Vec3]) {
        self.input.clear();
        self.input.extend(self.order.iter().map(|&blob| vectors[blob as usize]));
    }
}

impl Part for OutlierSum {
    fn add_product(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]) {
        if self.order.is_empty() {
            return;
        }
        self.reorder(forces);
        self.kernel.sum_over(self.pairs, precision, &self.input, &mut self.output);
        // The kernel gives every rank the whole result, so each passes on only a share of it.
        for place in self.ranks.own_part(self.order.len()) {
            velocities[self.order[place] as usize] += self.output[place];
        }
    }
}
