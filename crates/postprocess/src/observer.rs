//! What each kind of result must do with the frames.

use std::ops::Range;

use crate::findings::Findings;
use crate::source::Snapshot;

/// The collector of one kind of result. It sees the frames of one replica after another.
pub trait Observer {
    /// Starts a replica, of which this many frames count.
    fn start_replica(&mut self, frames: u64);

    /// Sees a frame of the transient, which counts towards no estimate.
    fn skip(&mut self, _: &Snapshot) {}

    /// Sees a frame that counts.
    fn observe(&mut self, snapshot: &Snapshot);

    /// Ends a replica of which at least one frame counted.
    fn end_replica(&mut self);

    /// Adds the results from all replicas.
    fn report(&self, findings: &mut Findings);
}

/// The bodies of one shape, which have results of their own.
#[derive(Clone)]
pub struct Group {
    /// The group's number in the scenario, from 0.
    pub index: usize,
    pub name: String,
    pub bodies: Range<usize>,
}
