//! Checkpoints: the files from which a stopped run goes on.
//!
//! A run's folder has one [`Plan`], and one [`Replica`] for each replica that has started. Their types belong to
//! this module alone, so that no change to a live type can change what a stored file means.
//!
//! The names here are those of the newest version that has each. To store something new, add a module `v3`, export
//! its types here, and give [`read`] arms that decode the earlier versions and convert them.

mod container;
mod v1;
mod v2;
mod versions;

pub use container::{MARK, checksum};
pub use v1::{
    Acceptance, Chain, Dynamics, Health, Kind, Mean, MoveKind, Plan, Preparation, Replica, Series,
    Tally,
};
pub use v2::Tied;
pub use versions::{Content, State, read, write};
