//! The RPY mobility in linear time, as M = far + near.
//!
//! Every RPY tensor is a [sum of Gaussians](multiblob_rpy::GaussianSeries). The wide ones form the far part, which
//! is smooth, and is applied on a grid by Fourier transforms. The rest of M is negligible beyond a cut-off, and is
//! summed over near pairs. The grid and the cut-off follow from the positions of the blobs alone.
//!
//! A *coarse* product takes the same cells and clusters, with narrower splines and a shorter cut-off.
//!
//! The blob radius a and the viscosity η are 1, so lengths are in blob radii, and M is in units of 1/(η a).

mod bounds;
mod cost;
mod far;
mod grid_shape;
mod layout;
mod mobility;
mod near;
mod neighbours;
mod outliers;
mod resolution;

pub use cost::{bytes, is_faster};
pub use mobility::{SplitPlan, SplitRpy, UNTHREADED_BLOBS};
pub use resolution::TOLERANCES;
