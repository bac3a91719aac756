//! Input files of RigidMultiblobsWall, as scenarios. That code's built-in forces are our `gravity`,
//! `wall-soft` and `soft-sphere`.

mod input_file;
mod options;
mod reasons;
mod tables;

pub use input_file::import;
