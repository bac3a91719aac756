//! The Rotne-Prager-Yamakawa (RPY) mobility, in free space and above a no-slip wall that may be periodic.
//!
//! The mobility M maps the forces on blobs to their velocities. The blob radius a and the viscosity
//! η are 1, so lengths are in blob radii, and M is in units of 1/(η a).
//!
//! [`PairwiseRpy`] is matrix-free. [`DenseRpy`] also factorises M, which is faster for few blobs.
//! [`SphereKernel`] is for spheres of unequal radii, which also carry torques.

mod assembly;
mod block;
mod coupling;
mod dense;
mod distances;
mod field;
mod gaussians;
mod images;
mod kernel;
mod lattice;
mod packet;
mod pairwise;
mod product;
mod span;
mod spheres;
mod tensor;
mod tile;
mod tiles;

pub use block::{Block, free_space};
pub use coupling::Coupling;
pub use dense::DenseRpy;
pub use distances::{Points, separation};
pub use field::flow_at;
pub use gaussians::{Gaussian, GaussianSeries};
pub use kernel::Kernel;
pub use lattice::nearest_whole;
pub use packet::Vectors;
pub use pairwise::PairwiseRpy;
pub use spheres::SphereKernel;
pub use tensor::{BLOB_RADIUS, CONTACT_DISTANCE, IMAGE_SUM_COST, MIN_PERIOD, Tensor};
pub use tiles::{Pairs, UNTHREADED_BLOBS};
