//! Input files of RigidMultiblobsWall, as scenarios. Each file here follows what that code does
//! with some of its options, and notes whatever a scenario cannot express.

mod bodies;
mod domain;
mod forces;
mod input_file;
mod notes;
mod options;
mod own_code;
mod periods;
mod radii;
mod rows;
mod scheme;
mod structures;
mod task;
mod unused;

pub use input_file::import;
pub use notes::ImportNotes;
