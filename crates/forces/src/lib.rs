//! Potentials, each of which gives its energy and its force from one formula.
//!
//! Lengths are in blob radii. Energies are in kT if kT > 0, and forces in energy per blob radius.
//!
//! [`Interactions`] says what acts. A [`ForceField`] evaluates it for a whole configuration, and [`Surroundings`] for
//! one body.

mod candidates;
mod dipoles;
mod field;
mod interactions;
mod layer_sum;
mod magnetic_sum;
mod magnetism;
mod neighbours;
mod pair;
mod pair_sum;
mod partners;
mod spline;
mod spring;
mod surroundings;
mod wall;

pub use dipoles::Dipoles;
pub use field::ForceField;
pub use interactions::{GroupForces, Interactions};
pub use magnetism::{Magnet, MagneticField, Magnetism};
pub use pair::{Gaussian, PairLaw, PairPotential};
pub use partners::{PairTerm, Partners, Points};
pub use spline::Spline;
pub use spring::Spring;
pub use surroundings::Surroundings;
pub use wall::WallPotential;
