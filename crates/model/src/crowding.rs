//! How closely a scenario packs its blobs in a box, which decides the width of fast FCM.

use multiblob_fcm::Crowding;
use multiblob_formats::scenario::{self, Placement};
use multiblob_lie::Vec3;
use multiblob_rigid::BLOB_DIAMETER;

use crate::Suspension;

/// The bodies of `file`, spread over the part of the box in which they start. A cloud or a sediment in a large box is as
/// crowded as its own volume makes it.
pub fn of_bodies(file: &scenario::Scenario, suspension: &Suspension, size: [f64; 3]) -> Crowding {
    let groups = || suspension.bodies.groups();
    let shapes: Vec<_> = groups().map(|(shape, members)| (shape.arms(), members.len())).collect();
    let longest = groups().map(|(shape, _)| shape.length()).fold(BLOB_DIAMETER, f64::max);
    let extent = std::array::from_fn(|axis| {
        let spread = spread_of_starts(file, axis) / suspension.units.length;
        (spread + longest).min(size[axis])
    });
    Crowding::new(&shapes, extent)
}

/// This many `blobs` that belong to no body, spread over the whole box.
pub fn of_loose_blobs(blobs: usize, size: [f64; 3]) -> Crowding {
    Crowding::new(&[(&[Vec3::ZERO], blobs)], size)
}

/// The distance along an axis between the outermost starts of the tracking points, in the scenario's units.
fn spread_of_starts(file: &scenario::Scenario, axis: usize) -> f64 {
    let mut lowest = f64::INFINITY;
    let mut highest = f64::NEG_INFINITY;
    let mut include = |coordinate: f64| {
        lowest = lowest.min(coordinate);
        highest = highest.max(coordinate);
    };
    for group in &file.bodies {
        match &group.placement.value {
            Placement::Given { poses } => poses.iter().for_each(|pose| include(pose.value[axis])),
            Placement::Random { region: Some(corners), .. } => {
                corners.iter().for_each(|corner| include(corner[axis]));
            }
            Placement::Random { region: None, .. } => return f64::INFINITY,
        }
    }
    (highest - lowest).max(0.0)
}
