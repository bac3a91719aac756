//! Time steps for dx = (N F + kT ∂·N) dt + √(2kT) N^½ dW, with any mobility.
//!
//! A [`Scheme`] proposes one step. A [`Stepper`] takes it, or covers it with half steps if it is bad.
//!
//! Each scheme has a file of its own, which opens with its equations. They share this notation:
//!
//! - x is the configuration, F the loads on the bodies, and V the velocity with which a step ends at x + Δt V.
//! - M is the mobility of the blobs, G any matrix with G Gᵀ = M, and N the mobility of the bodies.
//! - K gives the blob velocities of rigid motions, and P = K⁺ fits a rigid motion to blob velocities.
//! - W is standard normal, and s = √(2kT/Δt), so that s G W is the thermal velocity of the blobs.
//! - W̃ is standard normal on the bodies, S scales each body's translations by its length, and δ = 1e-6.
//! - `solve(x; w, F)` = N (F + Kᵀ M⁻¹ w) is the mobility problem at x, for the fluid velocity w at the blobs.
//!   A solve that carries the forces F also adds the background [`Flow`] to w, and subtracts the active slip.
//!
//! The blob radius a and the viscosity η are 1. If kT > 0, it is the unit of energy, and ηa³/kT is the unit of time.

mod difference;
mod divergence;
mod em_traction;
mod euler_maruyama;
mod flow;
mod free_draining;
mod gdc;
mod health;
mod outcome;
mod projected_midpoint;
mod scheme;
mod scheme_kind;
mod stepper;
mod system;
mod trapezoidal_slip;

pub use flow::{Flow, Wave};
pub use free_draining::FreeDraining;
pub use health::Health;
pub use outcome::{Cause, Fault, Interruption, Outcome};
pub use scheme::Scheme;
pub use scheme_kind::SchemeKind;
pub use stepper::{StepError, Stepper};
pub use system::{Driver, System};
