//! The far part: the wide Gaussians between the blobs of the bulk, on a grid, and all of M for the outliers' pairs.
//!
//! Forces are [spread](stencils) with B-splines onto planes of constant x, and each plane is
//! [transformed along y](planes). Then each k_y is [transformed along x](rows), and each of its columns along z is
//! multiplied by the tensor, in one way for a [thin] grid and in another for a [tall] one. The same way back gives the
//! flow, which the splines gather.

mod direct;
mod grid;
mod multipliers;
mod planes;
mod profiles;
mod rows;
mod splines;
mod stencils;
mod tall;
mod thin;

use multiblob_lie::Vec3;
use multiblob_mobility::{Part, Precision};
use multiblob_ranks::Ranks;
use multiblob_rpy::Tensor;
use multiblob_simd::VectorPath;
use multiblob_watch::Watch;

use self::direct::OutlierSum;
use self::grid::Grid;
use crate::layout::{Layout, Level};

/// The far part at the positions that were last bound.
pub struct Far {
    grid: Grid,
    outliers: OutlierSum,
}

impl Far {
    pub fn new(tensor: Tensor, path: VectorPath, ranks: Ranks, watch: Watch) -> Self {
        Self {
            grid: Grid::new(tensor, path, ranks.clone(), watch.clone()),
            outliers: OutlierSum::new(tensor, path, ranks, watch),
        }
    }

    pub fn bind(&mut self, positions: &[Vec3], layout: &Layout) {
        self.grid.bind(positions, layout);
        self.outliers.bind(positions, layout);
    }

    /// Binds `positions` close to those last given to [`bind`](Self::bind), and keeps each blob's cell.
    pub fn follow(&mut self, positions: &[Vec3], layout: &Layout) {
        self.grid.follow(positions);
        self.outliers.bind(positions, layout);
    }
}

impl Part for Far {
    fn add_product(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.grid.add_product(Level::Fine, precision, forces, velocities);
        self.outliers.add_product(precision, forces, velocities);
    }

    fn add_coarse_product(
        &mut self,
        precision: Precision,
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        self.grid.add_product(Level::Coarse, precision, forces, velocities);
        self.outliers.add_product(precision, forces, velocities);
    }
}
