//! `periodic_length`. RigidMultiblobsWall repeats the fluid along each axis whose length is positive. Its pair forces
//! act between nearest images, and most of its mobilities add the flow of the first shell of images around those.

use super::domain::Domain;
use super::options::Options;
use super::scheme::Driver;
use crate::{InputError, Located};

const ALL_IMAGES: &str = "the scenario sums the flow of all periodic images, where \
    RigidMultiblobsWall stops at the first shell of them, so velocities differ slightly";
const ONLY_FORCES_REPEAT: &str = "with this mobility only the pair forces are periodic in \
    RigidMultiblobsWall, but in the scenario the flow is periodic too";
const NO_WALL: &str = "the scenario is not periodic, so bodies can spread without limit: only the \
    nearest images count there, whereas all do in our domain `periodic`";
const ALONG_Z: &str =
    "the scenario is not periodic along z, since a wall can repeat only along x and y";

/// Takes `periodic_length`, and returns the periods along x and y that the scenario keeps.
pub fn take(
    options: &mut Options,
    driver: Driver,
    domain: &Domain,
    has_pair_forces: bool,
) -> Result<[Option<f64>; 2], InputError> {
    let Some(Located { value: lengths, place }) = options.numbers("periodic_length")? else {
        return Ok([None; 2]);
    };
    if lengths.iter().all(|&length| length <= 0.0) {
        return Ok([None; 2]);
    }
    if !domain.sums_images && !has_pair_forces {
        options.note_ignored(&place, "this has no effect with this mobility and no pair force");
        return Ok([None; 2]);
    }
    if !domain.has_wall {
        options.notes.add_lost(&place, NO_WALL);
        return Ok([None; 2]);
    }
    if lengths.len() != 3 {
        let text = format!(
            "RigidMultiblobsWall needs three lengths, for x, y and z, and this line has {}; they \
             are taken in that order, and an axis without one does not repeat",
            lengths.len()
        );
        options.notes.add_surprising(&place, text);
    }

    let [x, y, z] = [0, 1, 2].map(|axis| lengths.get(axis).copied().filter(|&length| length > 0.0));
    if z.is_some() {
        options.notes.add_lost(&place, ALONG_Z);
    }
    // Monte Carlo has no flow, and the note on the doubly periodic driver covers its own ways to sum images.
    let has_known_flow = driver != Driver::MonteCarlo && driver != Driver::DoublyPeriodic;
    if x.or(y).is_some() && has_known_flow {
        if domain.sums_images {
            options.notes.add_harmless(&place, ALL_IMAGES);
        } else {
            options.notes.add_lost(&place, ONLY_FORCES_REPEAT);
        }
    }
    Ok([x, y])
}
