//! Trajectories in the HOOMD schema 1.4 of GSD. A body is one particle, whose type is a union of
//! spheres.
//!
//! Viewers read the standard chunks, which must be `f32`: OVITO rejects an `f64` box, and log
//! chunks of characters. The exact state is in `f64` log chunks.

mod chunks;
mod frame;
mod groups;
mod origin;
mod reader;
mod shown;
mod view_box;
mod writer;

pub use frame::{BodyType, Frame, StepLog};
pub(crate) use groups::StoredGroup;
pub use origin::{Ancestry, Bond, Origin};
pub use reader::TrajectoryReader;
pub use writer::TrajectoryWriter;
