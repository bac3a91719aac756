//! The one blob radius of the scenario. RigidMultiblobsWall has the option `blob_radius`, and the
//! implementations with `radii` in their names take a fourth column of a `.vertex` file instead.

use multiblob_lie::Vec3;

use super::domain::Domain;
use super::options::{ANY, Options, POSITIVE};
use super::scheme::Driver;
use super::structures::Structures;
use crate::{InputError, Located};

const OPTION: &str = "blob_radius";

/// The relative amount by which two radii may differ, and still count as equal.
const TOLERANCE: f64 = 1e-5;

/// The radii of an input file (length).
pub struct Radii {
    /// The radius of every blob in the scenario.
    pub scenario: f64,
    /// The option `blob_radius`.
    option: f64,
    /// The radius that the `.vertex` files give to every blob, unless they differ. A file without
    /// radii gives `option`.
    common: Option<f64>,
}

impl Radii {
    /// Takes `blob_radius`, and chooses the radius that gives the same mobility, if any does.
    pub fn take(
        options: &mut Options,
        driver: Driver,
        structures: &Structures,
        domain: &Domain,
    ) -> Result<Self, InputError> {
        let option = take_option(options, driver, structures)?;
        let fallback = [option];
        let mut all = structures.list.iter().flat_map(|structure| {
            structure.radii.as_ref().map_or(&fallback[..], |radii| &radii.value).iter().copied()
        });
        let common = all.next().filter(|&first| all.all(|radius| are_equal(radius, first)));
        let own = common.filter(|&radius| domain.uses_own_radii && !are_equal(radius, option));

        for radii in structures.list.iter().filter_map(|structure| structure.radii.as_ref()) {
            if radii.value.iter().all(|&radius| are_equal(radius, option)) {
                continue;
            }
            if let Some(radius) = own {
                let text = format!("its radius of {radius} replaces `blob_radius`");
                options.notes.add_harmless(&radii.place, text);
            } else if domain.uses_own_radii {
                let text = format!("blobs differ in radius, but all have {option} in the scenario");
                options.notes.add_lost(&radii.place, text);
            } else {
                let text = format!(
                    "this mobility ignores the column of radii, as in RigidMultiblobsWall, so all \
                     blobs have the `blob_radius` of {option}"
                );
                options.notes.add_surprising(&radii.place, text);
            }
        }
        Ok(Self { scenario: own.unwrap_or(option), option, common })
    }

    /// Whether the scenario's radius is the option `blob_radius`.
    pub fn follows_option(&self) -> bool {
        are_equal(self.option, self.scenario)
    }

    /// Whether the scenario's radius is that of every blob in the `.vertex` files.
    pub fn follows_files(&self) -> bool {
        self.common.is_some_and(|radius| are_equal(radius, self.scenario))
    }
}

/// Takes `blob_radius`. To the doubly periodic driver, one that is not positive means that the nearest two blobs of the
/// first shape touch.
fn take_option(
    options: &mut Options,
    driver: Driver,
    structures: &Structures,
) -> Result<f64, InputError> {
    let given = if driver == Driver::DoublyPeriodic { options.number(OPTION, ANY)? } else { None };
    let Some(Located { value, place }) = given else {
        return options.number_or(OPTION, POSITIVE, 1.0);
    };
    if value > 0.0 {
        return Ok(value);
    }
    let Some(radius) = touching_radius(&structures.list[0].blobs) else {
        return Err(place.error(
            "this asks for half the least distance between the blobs of the first shape, but that \
             shape has one blob, or two in one place; give a positive radius",
        ));
    };
    let text = format!("this stands for {radius}, half the least distance between a shape's blobs");
    options.notes.add_harmless(&place, text);
    Ok(radius)
}

/// Half the least distance between two of the `blobs`, unless there is no such distance or it is zero.
fn touching_radius(blobs: &[[f64; 3]]) -> Option<f64> {
    let distances = blobs.iter().enumerate().flat_map(|(index, &blob)| {
        blobs[..index].iter().map(move |&other| (Vec3::from(blob) - Vec3::from(other)).norm())
    });
    distances.reduce(f64::min).filter(|&least| least > 0.0).map(|least| 0.5 * least)
}

fn are_equal(radius: f64, other: f64) -> bool {
    (radius / other - 1.0).abs() <= TOLERANCE
}
