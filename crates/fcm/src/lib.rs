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
//! Fast FCM spreads a wider envelope on a coarser grid, and adds what that leaves out over near pairs of blobs. So
//! its cost follows the number of blobs, and not the volume. A still wider envelope at a loose tolerance gives the coarse
//! product, which serves most iterations of a solve.
//!
//! On the grid, a product makes three passes, each over pieces that fit a cache:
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
mod cost;
mod crowding;
mod engine;
mod envelope;
mod far;
mod free_space;
mod grid;
mod line_solve;
mod mirror;
mod mobility;
mod modes;
mod near;
mod parts;
mod plan;
mod plane;
mod plane_transform;
mod resolution;
mod softest;
mod sorting;
mod stencils;
mod stokes;
mod threads;
mod transfer;
mod weights;
mod window;
mod workers;
mod z_transform;

pub use crowding::Crowding;
pub use envelope::SIGMA;
pub use grid::{Grid, GridError};
pub use mobility::Fcm;
pub use plan::{FcmPlan, Usage};
