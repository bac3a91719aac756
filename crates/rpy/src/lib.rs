//! The Rotne-Prager-Yamakawa (RPY) mobility, in free space and above a no-slip wall.
//!
//! The mobility M maps the forces on blobs to their velocities. The blob radius a and the viscosity
//! η are 1, so lengths are in blob radii, and M is in units of 1/(η a).
//!
//! [`PairwiseRpy`] is matrix-free. [`DenseRpy`] also factorises M, which is faster for few blobs.

mod assembly;
mod block;
mod dense;
mod field;
mod kernel;
mod packet;
mod pairwise;
mod product;
mod tensor;
mod tiles;

pub use dense::DenseRpy;
pub use field::flow_at;
pub use kernel::Kernel;
pub use pairwise::PairwiseRpy;
pub use tensor::Tensor;
pub use tiles::UNTHREADED_BLOBS;
