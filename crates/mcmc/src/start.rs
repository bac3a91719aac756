//! How the starting poses of a group of bodies are chosen.

use multiblob_lie::{Pose, Vec3};

/// The place where the bodies of a group start. Poses and regions locate tracking points, in blob radii.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// At these poses, one for each body.
    At(Vec<Pose>),
    /// At random in the box with these lowest and highest corners.
    Within([Vec3; 2]),
}

/// A box that tracking points must stay in, as its lowest and its highest corner.
pub type Region = [Vec3; 2];

impl Start {
    /// The region of a group that is placed at random.
    pub(crate) fn region(&self) -> Option<Region> {
        match *self {
            Self::Within(region) => Some(region),
            Self::At(_) => None,
        }
    }
}
