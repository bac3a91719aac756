//! The space that the fluid fills. Lengths are in blob radii.
//!
//! [`Boundaries`] says what bounds each [`Axis`], and finds distances to walls and nearest periodic images.
//! A [`CellList`] finds the blobs near a point. Other crates ask these questions, and never ask which kind
//! of domain a scenario named.

mod axis;
mod boundaries;
mod cells;

pub use axis::Axis;
pub use boundaries::{Boundaries, Boundary, WallKind};
pub use cells::{Cell, CellList};
