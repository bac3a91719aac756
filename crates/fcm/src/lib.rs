//! The fluctuating force-coupling method, in a periodic box or between two slip walls.
//!
//! A blob is a Gaussian envelope of width σ = 1/√π. Its force is spread over the envelope, the Stokes
//! equations are solved on a grid, and the flow is averaged over the same envelope. With the blob radius and
//! the viscosity equal to 1, and in a box of volume V, that converges to
//!
//! ```text
//! M(x, y) = (1/V) Σ_{k≠0} (I − k̂k̂ᵀ) exp(−σ²k²) cos(k·(x − y)) / k²
//! ```
//!
//! A product makes three passes, each over pieces that fit a cache:
//!
//! 1. For each plane of constant x: spread, and transform along z and y.
//! 2. For each k_z: transform along x, solve, and transform back.
//! 3. For each plane: transform back, and average.
//!
//! `rustfft` does every transform, on lines that are first transposed to lie back to back.
//!
//! No two pieces write to one place, so the result does not depend on threads. Ranks each take a slab of planes
//! and a share of the k_z, and exchange modes between the passes.

mod clock;
mod engine;
mod envelope;
mod free_space;
mod grid;
mod line_solve;
mod mirror;
mod mobility;
mod modes;
mod plane;
mod plane_transform;
mod resolution;
mod sorting;
mod stencils;
mod stokes;
mod transfer;
mod weights;
mod window;
mod workers;
mod z_transform;

pub use envelope::SIGMA;
pub use grid::{Grid, GridError};
pub use mobility::{Fcm, FcmPlan, Usage};
