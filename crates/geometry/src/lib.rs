//! The space that the fluid fills. Lengths are in blob radii.
//!
//! [`Boundaries`] says what bounds each [`Axis`], and finds distances to walls and nearest periodic images.
//! A [`CellList`] finds the blobs near a point, and [`SortedBlobs`] the neighbours of all blobs at once. Other
//! crates ask these questions, and never ask which kind of domain a scenario named.

mod axis;
mod boundaries;
mod cells;
mod division;
mod sorted;

pub use axis::Axis;
pub use boundaries::{Boundaries, Boundary, WallKind};
pub use cells::CellList;
pub use division::Cell;
pub use sorted::{BlobInCell, Bookmarks, CellKey, Layer, SortedBlobs};
