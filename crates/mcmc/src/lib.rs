//! The Gibbs-Boltzmann distribution of rigid bodies by Monte Carlo, and their starting poses.
//!
//! This crate knows no hydrodynamics. It uses the same [`Interactions`](multiblob_forces::Interactions)
//! as the dynamics, and so is a check on it.

mod clusters;
mod equilibrium;
mod metropolis;
mod placement;
mod separation;

pub use clusters::clusters;
pub use equilibrium::{NoEquilibrium, check_force_balance, check_torques};
pub use metropolis::{Acceptance, ChainState, Metropolis, MoveKind};
pub use placement::{NoRoom, Start, place};
