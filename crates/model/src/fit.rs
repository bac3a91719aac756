//! Whether the bodies and the forces fit into the box. Lengths here are in the scenario's units.

use multiblob_formats::scenario::{self, Force, ForceTable};
use multiblob_formats::{InputError, Located, Place};
use multiblob_geometry::Axis;
use multiblob_rigid::{BLOB_DIAMETER, Bodies};
use multiblob_rpy::MIN_PERIOD;

use crate::domain::MobilityKind;
use crate::{Domain, MAX_DISTANCE, Units, figure};

/// What stands for the cut-off of a table in a message. Unlike the other limits, it is not a key.
const LAST_DISTANCE: &str = "last distance";

/// Refuses a box in which a body would overlap its own image, or a blob would feel two images of another, a
/// period too short for the sum over a wall's images, and a channel that is narrower than a blob.
/// `file` must have its cut-offs filled in.
pub fn check_box(
    file: &scenario::Scenario,
    domain: &Domain,
    bodies: &Bodies,
    units: Units,
) -> Result<(), InputError> {
    let size_place = file.domain.size_place().unwrap_or(&file.place);
    if domain.extents().iter().flatten().any(|side| side / units.length > MAX_DISTANCE) {
        return Err(size_place.error(format!(
            "a side is over the limit of {MAX_DISTANCE:.0e} blob radii; check that it has the units of \
             fluid.blob_radius"
        )));
    }
    let shortest = domain.boundaries.shortest_period().map(|(axis, period)| Side {
        axis,
        length: period * units.length,
        period,
    });
    if let Some(side) = shortest {
        for (group, (shape, _)) in file.bodies.iter().zip(bodies.groups()) {
            side.check_body(&group.name, shape.diameter() * units.length, size_place)?;
        }
        match domain.mobility {
            MobilityKind::Rpy(_) => side.check_images(units, size_place)?,
            MobilityKind::Fcm(_) => {}
        }
    }
    if let Some((_, width)) = domain.boundaries.channel() {
        check_width(width * units.length, BLOB_DIAMETER * units.length, size_place)?;
    }
    if let Some(side) = shortest {
        for force in &file.forces {
            side.check_force(force)?;
        }
    }
    Ok(())
}

/// The shortest periodic side of the box.
#[derive(Clone, Copy)]
struct Side {
    axis: Axis,
    length: f64,
    /// The length in blob radii.
    period: f64,
}

impl Side {
    fn check_body(self, name: &str, diameter: f64, place: &Place) -> Result<(), InputError> {
        if !exceeds(diameter, self.length) {
            return Ok(());
        }
        Err(place.error(format!(
            "the box is {} along {}, too small for `{name}`, whose diameter is {}; make every periodic side at \
             least that",
            figure(self.length), self.axis, figure(diameter)
        )))
    }

    /// Refuses a side that is too short for an RPY tensor to be summed over its images.
    fn check_images(self, units: Units, place: &Place) -> Result<(), InputError> {
        if self.period >= MIN_PERIOD {
            return Ok(());
        }
        Err(place.error(format!(
            "the box is {} along {}, too small for the sum over a blob's images; make every \
             periodic side at least {MIN_PERIOD} blob radii, which is {}",
            figure(self.length),
            self.axis,
            figure(MIN_PERIOD * units.length)
        )))
    }

    fn check_force(self, force: &Located<ForceTable>) -> Result<(), InputError> {
        let (key, distance) = match force.value.force {
            Force::SoftSphere { cutoff, .. } | Force::Yukawa { cutoff, .. } => {
                ("cutoff", cutoff.unwrap_or(0.0))
            }
            Force::Dipole { cutoff, .. } => ("cutoff", cutoff),
            Force::Table { ref values } => {
                (LAST_DISTANCE, values.last().map_or(0.0, |row| row.value[0]))
            }
            Force::Spring { length, .. } => ("length", length),
            Force::Gravity { .. }
            | Force::WallYukawa { .. }
            | Force::WallSoft { .. }
            | Force::WallHarmonic { .. }
            | Force::WallTable { .. }
            | Force::MagneticField { .. } => return Ok(()),
        };
        if !exceeds(2.0 * distance, self.length) {
            return Ok(());
        }
        let named = if key == LAST_DISTANCE { key.to_owned() } else { format!("`{key}`") };
        Err(force.place.error(format!(
            "the box is {} along {}, too small for this {key} of {}; make every periodic side of domain.size at \
             least {}, or give a {named} of at most {}",
            figure(self.length), self.axis, figure(distance), figure(2.0 * distance), figure(0.5 * self.length)
        )))
    }
}

fn check_width(width: f64, blob_diameter: f64, place: &Place) -> Result<(), InputError> {
    if !exceeds(blob_diameter, width) {
        return Ok(());
    }
    Err(place.error(format!(
        "the channel is {} wide, too small for a blob, whose diameter is {}; widen it",
        figure(width),
        figure(blob_diameter)
    )))
}

/// Whether `length` is over `limit` by more than rounding. A side that is meant to equal its limit may miss it by that.
fn exceeds(length: f64, limit: f64) -> bool {
    length > limit * (1.0 + 1e-12)
}
