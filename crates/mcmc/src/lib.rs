//! The Gibbs-Boltzmann distribution of rigid bodies by Monte Carlo, and their starting poses.
//!
//! This crate knows no hydrodynamics. It uses the same [`Interactions`](multiblob_forces::Interactions)
//! as the dynamics, and so is a check on it. Lengths are in blob radii.

mod cavity;
mod chain_state;
mod clusters;
mod contact_list;
mod containers;
mod crowd;
mod equilibrium;
mod eviction;
mod hollows;
mod metropolis;
mod minimisation;
mod minimiser;
mod no_room;
mod placement;
mod pose_search;
mod separation;
mod start;
mod turning;

pub use chain_state::{Acceptance, ChainState, MoveKind};
pub use clusters::clusters;
pub use containers::{Container, containers};
pub use equilibrium::{NoEquilibrium, check_force_balance, check_torques};
pub use hollows::{Nesting, possible_nesting};
pub use metropolis::Metropolis;
pub use minimisation::Minimisation;
pub use no_room::{NoRoom, NotPlaced, Obstacle};
pub use placement::place;
pub use start::Start;
