//! The RPY matrix at given positions of the blobs: its product, and its entries.

use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_ranks::Ranks;
use multiblob_simd::{Real, VectorPath};
use multiblob_watch::Watch;
use ndarray::{Array2, ArrayViewMut2, ShapeBuilder};

use crate::assembly::Assembly;
use crate::block::Open;
use crate::images::ImageSum;
use crate::product::Product;
use crate::tensor::Tensor;
use crate::tiles::{Pairs, Tiles};

/// The evaluator of the RPY mobility M, for one tensor and one set of vector instructions.
///
/// The 3 × 3 block of M between blobs i and j is wᵢ Bᵢⱼ wⱼ, in units of 1/(η a). Here B is 8π times
/// the tensor, and the weight w is 1/√(8π), times z/a for a blob that overlaps the wall.
pub struct Kernel {
    tensor: Tensor,
    formula: Formula,
    tiles: Tiles,
    /// The number of blobs.
    blobs: usize,
    /// Each blob's weight w, padded with zeros to whole packets.
    weights: Vec<f64>,
    /// The blobs in double precision.
    double: Product<f64>,
    /// The blobs in single precision. Their positions are copied on the first product that needs them.
    single: Product<f32>,
    /// Whether `single` holds the current positions.
    is_single_bound: bool,
}

/// How the blocks of a [`Tensor`] are evaluated.
enum Formula {
    FreeSpace,
    AboveWall,
    Periodic(ImageSum),
}

impl Kernel {
    /// The kernel for an unbounded fluid.
    pub fn unbounded(path: VectorPath) -> Self {
        Self::new(Tensor::Unbounded, path)
    }

    /// The kernel for a fluid above a no-slip wall at z = 0. Blob centres must have z > 0.
    pub fn above_wall(path: VectorPath) -> Self {
        Self::new(Tensor::AboveWall, path)
    }

    /// The kernel of `tensor`, on these vector instructions.
    pub fn new(tensor: Tensor, path: VectorPath) -> Self {
        Self {
            tensor,
            formula: match tensor {
                Tensor::Unbounded => Formula::FreeSpace,
                Tensor::AboveWall => Formula::AboveWall,
                Tensor::PeriodicWall { periods } => Formula::Periodic(ImageSum::new(periods)),
            },
            tiles: Tiles { path, ranks: Ranks::default(), watch: Watch::default() },
            blobs: 0,
            weights: Vec::new(),
            double: Product::default(),
            single: Product::default(),
            is_single_bound: false,
        }
    }

    /// Divides the pairs of blobs in each product among `ranks`. Every rank gets the whole result.
    #[must_use]
    pub fn shared_among(self, ranks: Ranks) -> Self {
        Self { tiles: Tiles { ranks, ..self.tiles }, ..self }
    }

    /// Lets `watch` stop a product midway. From then on, every product is NaN.
    #[must_use]
    pub fn watched_by(self, watch: Watch) -> Self {
        Self { tiles: Tiles { watch, ..self.tiles }, ..self }
    }

    pub(crate) fn watch(&self) -> &Watch {
        &self.tiles.watch
    }

    /// Sets the centres of the blobs, in blob radii, for all later products.
    pub fn bind(&mut self, positions: &[Vec3]) {
        let tensor = self.tensor;
        self.double.bind(positions.iter().map(|&position| tensor.evaluation_point(position)));
        self.blobs = positions.len();
        self.is_single_bound = false;
        if let Formula::Periodic(images) = &mut self.formula {
            images.fit(positions.iter().copied());
        }

        self.weights.clear();
        self.weights.extend(positions.iter().map(|&position| tensor.weight(position)));
        self.weights.resize(self.blobs.next_multiple_of(f64::LINE), 0.0);
    }

    /// The number of blobs that were last bound.
    pub(crate) fn blobs(&self) -> usize {
        self.blobs
    }

    /// Overwrites `velocities` with M `forces`. Mixed precision evaluates the pairs in `f32`, unless they have
    /// periodic images.
    pub(crate) fn apply(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.sum_over(Pairs::All, precision, forces, velocities);
    }

    /// Overwrites `velocities` with the terms of M `forces` that belong to these `pairs`.
    pub fn sum_over(
        &mut self,
        pairs: Pairs,
        precision: Precision,
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        assert!(
            forces.len() == self.blobs && velocities.len() == self.blobs,
            "one vector per blob"
        );
        if precision == Precision::Mixed {
            self.bind_single();
        }
        let Self { formula, tiles, weights, double, single, .. } = self;
        match (&*formula, precision) {
            (Formula::FreeSpace, Precision::Double) => {
                double.apply(Open::<false>, pairs, tiles, weights, forces, velocities);
            }
            (Formula::FreeSpace, Precision::Mixed) => {
                single.apply(Open::<false>, pairs, tiles, weights, forces, velocities);
            }
            (Formula::AboveWall, Precision::Double) => {
                double.apply(Open::<true>, pairs, tiles, weights, forces, velocities);
            }
            (Formula::AboveWall, Precision::Mixed) => {
                single.apply(Open::<true>, pairs, tiles, weights, forces, velocities);
            }
            (Formula::Periodic(images), Precision::Double | Precision::Mixed) => {
                double.apply(images, pairs, tiles, weights, forces, velocities);
            }
        }
    }

    /// Copies the positions to single precision, unless that is already done.
    fn bind_single(&mut self) {
        if !self.is_single_bound {
            let packets = &self.double.positions;
            let position = |blob: usize| packets[blob / f64::LINE].get(blob % f64::LINE);
            self.single.bind((0..self.blobs).map(position));
            self.is_single_bound = true;
        }
    }

    /// Writes the lower triangle of M into a column-major `matrix` without gaps. Any rows below M may get zeros.
    pub(crate) fn assemble(&self, matrix: ArrayViewMut2<f64>) {
        let matrix = matrix.reversed_axes().into_slice().expect("the matrix is column-major");
        let positions = &self.double.positions[..];
        let weights = &self.weights[..];
        let blobs = self.blobs;
        let path = self.tiles.path;
        match &self.formula {
            Formula::FreeSpace => {
                path.run(Assembly { tensor: Open::<false>, positions, weights, blobs, matrix });
            }
            Formula::AboveWall => {
                path.run(Assembly { tensor: Open::<true>, positions, weights, blobs, matrix });
            }
            Formula::Periodic(tensor) => {
                path.run(Assembly { tensor, positions, weights, blobs, matrix });
            }
        }
    }

    /// Writes the lower triangle of the M that blobs at `positions` would have in an unbounded fluid.
    pub fn free_space_block(&self, positions: &[Vec3], mut block: ArrayViewMut2<f64>) {
        let mut unbounded = Self::unbounded(self.tiles.path);
        unbounded.bind(positions);
        if block.t().is_standard_layout() {
            unbounded.assemble(block);
        } else {
            let mut without_gaps = Array2::zeros(block.dim().f());
            unbounded.assemble(without_gaps.view_mut());
            block.assign(&without_gaps);
        }
    }
}
