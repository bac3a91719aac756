//! Batches of Fourier transforms along any axis of a grid.
//!
//! `rustfft` does every transform, on complex lines that lie back to back. [`Columns`] turns the columns of a matrix
//! into such lines, and [`separate`] and [`combine`] let one complex line carry two real ones.

mod real_pairs;
mod tiles;
mod transform;

pub use real_pairs::{combine, separate};
pub use tiles::{Columns, batches, for_each_tile, padded_stride, tile_starts};
pub use transform::{Float, Fourier, Transform};
