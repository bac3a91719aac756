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
//! A [`Solver`] solves directly if its mobility holds a Cholesky factor of M, and by preconditioned GMRES otherwise.
//! Bodies that are all single free blobs need one product in place of GMRES.

mod batches;
mod direct;
mod elimination;
mod free_blobs;
mod iterative;
mod partition;
mod preconditioner;
mod refinement;
mod saddle;
mod scaling;
mod solver;
mod unknowns;

pub use solver::{BoundSolver, Cost, Solver};
