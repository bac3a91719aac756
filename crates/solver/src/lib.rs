//! The mobility problem of rigid bodies made of blobs:
//!
//! ```text
//! M λ − K V = −w,   Kᵀ λ = F      ⇒      V = N (F + Kᵀ M⁻¹ w),   N = (Kᵀ M⁻¹ K)⁺
//! ```
//!
//! M is the mobility of the blobs, and K gives the blob velocities of the rigid motions V. λ are the forces on the
//! blobs, F the loads on the bodies, and w a velocity of the fluid at the blobs. Motions and loads refer to each
//! body's centroid. The blob radius and the viscosity are 1.
//!
//! A [`Solver`] solves directly if its mobility holds a Cholesky factor of M, and by conjugate gradients otherwise.
//! Bodies that are all single free blobs need one product, and no iteration.

mod batches;
mod blob_vectors;
mod conjugate_gradients;
mod cost;
mod direct;
mod elimination;
mod free_blobs;
mod gmres;
mod iterative;
mod partition;
mod preconditioner;
mod products;
mod refinement;
mod scaling;
mod shape_factors;
mod smoothing;
mod solver;
mod table;

pub use cost::Cost;
pub use iterative::Iteration;
pub use solver::{BoundSolver, Solver};
