//! The reference units: the fluid of the reference values, and of most tests. None of its numbers is 1, so that a
//! lost factor shows.

/// The blob radius a.
pub const A: f64 = 0.37;
/// The viscosity η.
pub const ETA: f64 = 2.3;
/// The thermal energy kT.
pub const KT: f64 = 0.7;
/// The time in which a blob diffuses over its radius, τ_D = 6πηa³/kT.
pub const TAU: f64 = 6.0 * std::f64::consts::PI * ETA * A * A * A / KT;
