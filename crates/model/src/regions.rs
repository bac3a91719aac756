//! The region in which a group is placed at random, if it gives a `count` and no `region`.

use std::f64::consts::FRAC_PI_6;

use multiblob_formats::scenario::{self, Placement};
use multiblob_geometry::{Axis, Boundaries, Boundary};
use multiblob_rigid::BLOB_DIAMETER;

use crate::Suspension;

/// The share of a dilute region that the bodies' bounding spheres fill.
const DILUTE_FILLING: f64 = 0.1;

/// The lowest and the highest corner of a box, in the scenario's units.
pub type Region = [[f64; 3]; 2];

/// Gives one region to all groups that lack one.
///
/// Along an axis with a period or two walls, it spans the box. The other axes share one side, which makes the region
/// dilute, and start clear of any wall. A region with such a side sets a concentration that the user did not choose, and is returned.
pub fn fill_missing(file: &mut scenario::Scenario, suspension: &Suspension) -> Option<Region> {
    let mut missing = Vec::new();
    let mut volume = 0.0;
    let mut longest_arm = 0.0_f64;
    for (group, (shape, members)) in file.bodies.iter_mut().zip(suspension.bodies.groups()) {
        if let Placement::Random { region: region @ None, .. } = &mut group.placement.value {
            volume += members.len() as f64 * FRAC_PI_6 * (shape.length() + BLOB_DIAMETER).powi(3);
            let arms = shape.arms().iter().map(|&arm| (arm - shape.tracking_point()).norm());
            longest_arm = arms.fold(longest_arm, f64::max);
            missing.push(region);
        }
    }

    let half_side = (0.5 * free_side(volume / DILUTE_FILLING, suspension.boundaries())).ceil();
    let dilute =
        |start: f64| [start, start + 2.0 * half_side].map(|end| end * suspension.units.length);
    let [x, y, z] = Axis::ALL.map(|axis| match suspension.boundaries().along(axis) {
        Boundary::Open => dilute(-half_side),
        Boundary::Wall(_) => dilute(longest_arm.ceil() + BLOB_DIAMETER),
        Boundary::Periodic { .. } | Boundary::Channel { .. } => {
            [0.0, suspension.domain.extents()[axis.index()].unwrap_or_default()]
        }
    });
    let region = [0, 1].map(|corner| [x[corner], y[corner], z[corner]]);

    let is_dilute = !missing.is_empty() && suspension.domain.size().is_none();
    for slot in missing {
        *slot = Some(region);
    }
    is_dilute.then_some(region)
}

/// The side, along each axis without an extent, of a region of this `volume` that spans the other axes. Lengths are in
/// blob radii.
fn free_side(volume: f64, boundaries: &Boundaries) -> f64 {
    let extents: Vec<f64> = boundaries.axes().into_iter().filter_map(Boundary::extent).collect();
    let rest = volume / extents.iter().product::<f64>();
    match extents.len() {
        0 => rest.cbrt(),
        1 => rest.sqrt(),
        _ => rest,
    }
}
