//! From a scenario to bodies, forces and a mobility.
//!
//! This is the last crate that reads a scenario's keys. A [`Model`] checks them as a whole, converts them to the
//! [`Units`] of the physics crates, and hands out parts, so that each user holds only what it needs:
//!
//! | Part | Is |
//! |---|---|
//! | [`Suspension`] | The bodies, the forces on them and the fluid around them |
//! | [`Starts`] | Where each replica's bodies start |
//! | [`Hydrodynamics`] | The chosen mobility and solver |
//! | [`RunSettings`], [`Schedule`] | The time step, and how much work a run has |
//! | [`Probes`] | The points at which the fluid's velocity is wanted |
//! | [`Resolved`] | The scenario as a run stores it, with every choice made |

mod advice;
mod bodies;
mod crowding;
mod domain;
mod earlier_run;
mod fit;
mod flow;
mod force_scope;
mod group_forces;
mod hydrodynamics;
mod interactions;
mod method;
mod model;
mod motions;
mod oversize;
mod poses;
mod probes;
mod refusals;
mod regions;
mod resolved;
mod schedule;
mod spring_images;
mod start;
mod suspension;
mod units;

pub use bodies::{Group, SLIP_NEEDS_SPIN};
pub use domain::Domain;
pub use group_forces::TORQUE_ON_A_BLOB;
pub use hydrodynamics::Hydrodynamics;
pub use method::Task;
pub use model::Model;
pub use poses::configuration_at;
pub use probes::Probes;
pub use resolved::Resolved;
pub use schedule::{RunSettings, Schedule};
pub use start::{NoStart, Starts};
pub use suspension::Suspension;
pub use units::{MAX_DISTANCE, Units, figure};
