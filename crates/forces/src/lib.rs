//! Potentials, each of which gives its energy and its force from one formula.
//!
//! Lengths are in blob radii. Energies are in kT if kT > 0, and forces in energy per blob radius.
//!
//! [`Interactions`] says what acts. A [`ForceField`] evaluates it for a whole configuration.

mod candidates;
mod field;
mod interactions;
mod layer_sum;
mod neighbours;
mod pair;
mod spring;
mod wall;

pub use field::ForceField;
pub use interactions::Interactions;
pub use pair::{Gaussian, PairLaw, PairPotential};
pub use spring::Spring;
pub use wall::WallPotential;
