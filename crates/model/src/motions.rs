//! The motions that `[resistance]` prescribes.

use multiblob_formats::{InputError, scenario};
use multiblob_rigid::{BodyVector, Configuration};

use crate::Units;

/// The share of an angular velocity that may be about an axis that moves no blob.
const MAX_IDLE_SPIN: f64 = 1e-3;

/// The given motion of each body at `x`, about its centroid and in internal units.
pub fn prescribed(
    given: &scenario::Resistance,
    x: &Configuration,
    units: Units,
) -> Result<Vec<BodyVector>, InputError> {
    let rows = &given.velocities.value;
    if rows.len() != x.bodies().count() {
        return Err(given.velocities.place.error(format!(
            "there are {} rows, but {} bodies; give one for each body, with zeros for a fixed one",
            rows.len(),
            x.bodies().count()
        )));
    }
    let motions: Vec<_> = rows
        .iter()
        .enumerate()
        .map(|(body, row)| units.motion_in(row.value).motion_about(-x.tracking_arm(body)))
        .collect();

    let blob_velocities: Vec<_> = x.blob_velocities(&motions).collect();
    for (body, (motion, row)) in motions.iter().zip(rows).enumerate() {
        let shape = x.bodies().shape(body);
        if shape.is_fixed() && row.value != [0.0; 6] {
            return Err(row
                .place
                .error(format!("body {body} is fixed; make its row zero, or remove `fixed`")));
        }
        let idle_spin = (motion.angular - x.nearest_motion(body, &blob_velocities).angular).norm();
        let rounding = 1e-12 * motion.linear.norm();
        if shape.rank() < 6 && idle_spin > MAX_IDLE_SPIN * motion.angular.norm() + rounding {
            return Err(row.place.error(format!(
                "this spin moves no blob of body {body}, so it would seem to need no torque; remove it, or use a \
                 shape such as sphere-12"
            )));
        }
    }
    Ok(motions)
}
