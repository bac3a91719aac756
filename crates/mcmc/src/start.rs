//! How the starting poses of a group of bodies are chosen.

use multiblob_geometry::Boundaries;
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

/// `point` brought into `region`: wrapped along each axis on which the region spans a whole period, and clamped
/// along the others.
pub fn into_region(point: Vec3, region: Region, boundaries: Boundaries) -> Vec3 {
    let point = point.to_array();
    let [low, high] = region.map(Vec3::to_array);
    Vec3::from([0, 1, 2].map(|axis| match boundaries.periods()[axis] {
        Some(period) if high[axis] - low[axis] >= period => {
            low[axis] + (point[axis] - low[axis]).rem_euclid(period)
        }
        Some(_) | None => point[axis].clamp(low[axis], high[axis]),
    }))
}

/// `region`, without its bounds along each axis on which it spans a whole period.
pub fn unwrapped(region: Region, boundaries: Boundaries) -> Region {
    let [mut low, mut high] = region.map(Vec3::to_array);
    for (axis, period) in boundaries.periods().into_iter().enumerate() {
        if period.is_some_and(|period| high[axis] - low[axis] >= period) {
            [low[axis], high[axis]] = [f64::NEG_INFINITY, f64::INFINITY];
        }
    }
    [low.into(), high.into()]
}
