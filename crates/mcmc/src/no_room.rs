//! The ways in which placement fails.

use multiblob_watch::Stopped;

/// The error that a group did not fit into its region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the bodies found no room without overlapping each other or a wall, \
     not even when pushed apart; {placed} fitted as they fell"
)]
pub struct NoRoom {
    /// The number of the group that did not fit.
    pub group: usize,
    /// How many of the group's bodies were placed before the first that did not fit.
    pub placed: usize,
    /// What was in the way.
    pub obstacle: Obstacle,
}

/// What kept a group from fitting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Even one body alone found no pose that is clear of the walls.
    Wall,
    /// The bodies could not be pushed out of each other.
    Crowd,
    /// The bodies fitted only with some inside a hollow one.
    HollowBody,
}

/// The reason why there are no starting poses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotPlaced {
    /// A group did not fit.
    #[error(transparent)]
    NoRoom(#[from] NoRoom),
    /// The placement was asked to stop.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}
