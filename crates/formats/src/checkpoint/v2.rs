//! Version 2 of the checkpoint, which adds the springs' images to a replica's state. **Nothing in this file may change
//! but its comments.**
//!
//! The encoding is postcard's, as in version 1. A state without images has the very bytes of version 1, and is written
//! as that version.

use serde::{Deserialize, Serialize};

/// A replica's state of version 1, with the periodic images that its springs are tied to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tied<State> {
    /// The poses and the statistics.
    pub state: State,
    /// For each spring, the image of its second body, in periods along each axis. The list is empty if no axis
    /// repeats. It is also empty in a file of version 1, whose springs acted between the nearest images.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spring_images: Vec<[i32; 3]>,
}
