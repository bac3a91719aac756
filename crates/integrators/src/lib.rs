//! Time steps for dx = (N F + kT ∂·N) dt + √(2kT) N^½ dW, with any mobility.
//!
//! A [`Scheme`] proposes one step. A [`Stepper`] takes it, or covers it with half steps if it is bad.
//! In the formulas, s = √(2kT/Δt), and `solve(x; w, F)` is the mobility problem at x.

mod difference;
mod em_traction;
mod euler_maruyama;
mod gdc;
mod projected_midpoint;
mod scheme;
mod stepper;
mod system;
mod trapezoidal_slip;

pub use scheme::{Fault, Interruption, Scheme, SchemeKind};
pub use stepper::{Health, StepError, Stepper};
pub use system::System;
