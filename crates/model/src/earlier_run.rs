//! How a scenario with `[start]` differs from the run that wrote its starting frame.
//!
//! The physics may differ, so most changes are allowed. But poses that were found for other shapes, another box or
//! another unit of length may not mean what the user expects.

use multiblob_formats::scenario::{self, StartFrame};
use multiblob_formats::{BodyType, InputError};
use multiblob_geometry::Axis;

use crate::{Suspension, figure, spring_images};

/// The relative difference at which two lengths count as different. A trajectory has its box in single precision.
const TOLERANCE: f64 = 1e-6;

/// A group of the scenario, and the one whose poses it takes.
struct Succession<'a> {
    earlier: &'a BodyType,
    now: BodyType,
}

impl Succession<'_> {
    fn keeps_shape(&self) -> bool {
        has_same_shape(self.earlier, &self.now)
    }
}

/// Refuses groups that have taken over each other's shapes. Groups without a `name` do so when they change places.
pub fn check(file: &scenario::Scenario, suspension: &Suspension) -> Result<(), InputError> {
    let Some(start) = &file.start else { return Ok(()) };
    let mut reshaped = successions(start, suspension);
    reshaped.retain(|group| !group.keeps_shape());
    let has_its_shape_taken = |group: &&Succession| {
        reshaped.iter().any(|other| has_same_shape(group.earlier, &other.now))
    };
    // A new shape for one group is a choice. It takes a ring of groups to look like a change of order.
    let displaced: Vec<_> = reshaped.iter().filter(has_its_shape_taken).collect();
    for Succession { earlier, now } in &displaced {
        if let Some(owner) = displaced.iter().find(|other| has_same_shape(other.earlier, now)) {
            return Err(start.place.error(format!(
                "`{}` would take the poses of this trajectory's `{}`, but has the shape of its \
                 `{}`; give each group the `name` that it has in the trajectory",
                now.name, earlier.name, owner.earlier.name
            )));
        }
    }
    Ok(())
}

/// The warnings about the starting frame, if there is one.
pub fn warnings(file: &scenario::Scenario, suspension: &Suspension) -> Vec<String> {
    let Some(start) = &file.start else { return Vec::new() };
    let groups = successions(start, suspension);
    let mut warnings = start.warnings.clone();
    warnings.extend(other_radius(&groups));
    warnings.extend(other_shape(&groups));
    warnings.extend(other_box(start.extents, suspension.domain.extents()));
    let boundaries = suspension.boundaries().scaled(suspension.units.length);
    warnings.extend(spring_images::unknown_image(file, &boundaries));
    warnings
}

/// Each group whose predecessor the trajectory describes.
fn successions<'a>(start: &'a StartFrame, suspension: &Suspension) -> Vec<Succession<'a>> {
    let pairs = start.body_types.iter().zip(suspension.body_types());
    pairs
        .filter_map(|(earlier, now)| Some(Succession { earlier: earlier.as_ref()?, now }))
        .collect()
}

fn other_radius(groups: &[Succession]) -> Option<String> {
    let Succession { earlier, now } = groups.first()?;
    differs(earlier.blob_radius, now.blob_radius).then(|| {
        format!(
            "the starting frame is of blobs with the radius {}, and fluid.blob_radius is {}; its \
             positions are not scaled, so check that the unit of length is the same",
            figure(earlier.blob_radius),
            figure(now.blob_radius)
        )
    })
}

fn other_shape(groups: &[Succession]) -> Option<String> {
    let Succession { earlier, now } = groups.iter().find(|group| !group.keeps_shape())?;
    Some(format!(
        "`{}` takes the poses of the starting frame's `{}`, which has another shape; check that \
         this is meant, since its blobs may now overlap others",
        now.name, earlier.name
    ))
}

/// The warning that an axis has lost the period or the width that it had, if one has.
fn other_box(earlier: [Option<f64>; 3], now: [Option<f64>; 3]) -> Option<String> {
    let is_lost = |(earlier, now): (&Option<f64>, Option<f64>)| {
        earlier.is_some_and(|earlier| now.is_none_or(|now| differs(earlier, now)))
    };
    earlier.iter().zip(now).any(is_lost).then(|| {
        format!(
            "the starting frame is of another box, with {}; its positions are neither scaled nor \
             wrapped, so bodies that met across a face of that box no longer do",
            described(earlier)
        )
    })
}

/// A box by its three sides, or a partly open domain by its periods.
fn described(extents: [Option<f64>; 3]) -> String {
    if let [Some(x), Some(y), Some(z)] = extents {
        return format!("the sides [{}]", [x, y, z].map(figure).join(", "));
    }
    let period = |axis: Axis| Some(format!("{} along {axis}", figure(extents[axis.index()]?)));
    let periods: Vec<_> = Axis::ALL.into_iter().filter_map(period).collect();
    format!("a period of {}", periods.join(" and "))
}

/// Whether two groups have the same blob centres, either as lengths or in blob radii. A built-in shape grows with the
/// blob radius, and a shape from a table does not.
fn has_same_shape(first: &BodyType, second: &BodyType) -> bool {
    let agrees = |scale: f64| {
        let mut pairs = first.centres.as_flattened().iter().zip(second.centres.as_flattened());
        pairs.all(|(a, b)| (scale * a - b).abs() <= TOLERANCE * second.blob_radius)
    };
    first.centres.len() == second.centres.len()
        && (agrees(1.0) || agrees(second.blob_radius / first.blob_radius))
}

fn differs(first: f64, second: f64) -> bool {
    (first - second).abs() > TOLERANCE * second.abs()
}
