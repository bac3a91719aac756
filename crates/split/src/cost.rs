//! A model of the time and the memory of a product, by which every choice is made. No choice rests on a timing, or on
//! the processor, so that a step depends on the poses alone.
//!
//! Times are in nanoseconds of one core with AVX-512, in mixed precision. Only their ratios matter.

use multiblob_rpy::{IMAGE_SUM_COST, Tensor};

use crate::grid_shape::GridShape;
use crate::neighbours::Rung;
use crate::resolution::{COARSE, Resolution, TOLERANCES};

/// The memory that a grid may take in any system, in bytes.
const GRID_ALLOWANCE: usize = 64 << 20;

/// The memory that the multipliers of earlier grids may keep, in bytes.
pub const CACHE_BYTES: usize = 64 << 20;

/// The most time that a coarse product may take, over that of a fine one. A slower one would not repay the checks
/// that an iteration makes with fine products.
pub const COARSE_AT_MOST: f64 = 0.7;

/// The time of the direct sum for one pair of blobs.
pub fn pair_time(tensor: Tensor) -> f64 {
    match tensor {
        Tensor::Unbounded => 0.55,
        Tensor::AboveWall => 1.05,
        Tensor::PeriodicWall { .. } => IMAGE_SUM_COST * pair_time(Tensor::AboveWall),
    }
}

/// The time for one blob that has the neighbours of this `rung`, in all but the grid's transforms.
pub fn blob_time(tensor: Tensor, resolution: Resolution, rung: Rung) -> f64 {
    rung.images * near_time(tensor, resolution, rung.neighbours) + stencil_time(resolution)
}

/// The time of the near part for one blob that has this many `neighbours`.
fn near_time(tensor: Tensor, resolution: Resolution, neighbours: f64) -> f64 {
    // A blob meets whole clusters, which reach beyond its cut-off.
    let pairs = 0.5 * (neighbours.sqrt() + 5.5).powi(2);
    let degree = resolution.degree as f64;
    pairs * if tensor.has_wall() { 0.8 + 0.085 * degree } else { 0.85 + 0.022 * degree }
}

/// The time to spread one blob's force and to gather its velocity, and to copy both to and from each part.
fn stencil_time(resolution: Resolution) -> f64 {
    120.0 + 0.3 * (resolution.order as f64).powi(3)
}

/// The time of the Fourier transforms of a grid, and of its multipliers.
pub fn grid_time(shape: &GridShape) -> f64 {
    let heights = shape.axes[2].nodes as f64;
    let per_node = match (shape.is_thin(), shape.floor.is_some()) {
        (true, true) => 14.0 + 0.75 * heights,
        (true, false) => 14.0 + 0.3 * heights,
        (false, true) => 115.0,
        (false, false) => 30.0,
    };
    per_node * heights * shape.columns() as f64
}

/// The most memory that the grid of this many `blobs` may take, in bytes. A grid that would need more is made
/// coarser, and its cut-off longer.
pub fn grid_bytes(blobs: usize, resolution: Resolution) -> usize {
    let per_blob = if resolution.is_loose() { 800 } else { 2400 };
    blobs.saturating_mul(per_blob).saturating_add(GRID_ALLOWANCE)
}

/// Whether the split is faster than the direct sum for this many `blobs`, and can reach the `tolerance`.
pub fn is_faster(tensor: Tensor, blobs: usize, tolerance: f64) -> bool {
    if tolerance < *TOLERANCES.start() * (1.0 - 1e-9) {
        return false;
    }
    let resolution = Resolution::for_tolerance(tolerance);
    // The counts are for a tolerance of 1e-4, whose degree is 13. The degree follows the digits.
    let break_even = match tensor {
        Tensor::Unbounded => 4000.0,
        Tensor::AboveWall => 2200.0,
        Tensor::PeriodicWall { .. } => 24.0,
    };
    blobs as f64 >= break_even * (resolution.degree as f64 / 13.0).powf(1.5).max(0.75)
}

/// The most memory that the split takes for this many `blobs`, in bytes.
pub fn bytes(blobs: usize, tolerance: f64) -> u64 {
    let resolution = Resolution::for_tolerance(tolerance);
    // Each blob has its fine and coarse spline weights in both precisions, and its places in the clusters and on the grid.
    let per_blob = 3 * (resolution.order + COARSE.order) * 12 + 370;
    let grid = grid_bytes(blobs, resolution) as u64;
    grid.saturating_add((blobs as u64).saturating_mul(per_blob as u64) + CACHE_BYTES as u64)
}
