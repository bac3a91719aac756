//! Starting poses for rigid bodies. This crate knows no hydrodynamics.

mod placement;

pub use placement::{NoRoom, Start, place};
