//! The loads and the magnetic moments that a `[[bodies]]` table gives its own bodies, in internal units.

use multiblob_forces::{GroupForces, Magnet};
use multiblob_formats::scenario::BodyGroup;
use multiblob_formats::{InputError, Located, Place};
use multiblob_lie::Vec3;
use multiblob_rigid::Shape;

use crate::Units;

/// The refusal of a torque on a body of one blob.
pub const TORQUE_ON_A_BLOB: &str =
    "a single blob cannot turn; remove the torque, or use a shape such as sphere-12";

/// A group's `force`, `torque` and `loads`, which act at the tracking points.
pub fn constant_loads(
    group: &BodyGroup,
    shape: &Shape,
    units: Units,
) -> Result<GroupForces, InputError> {
    let check_torque = |torque: &[f64], place: &Place| {
        let is_refused = shape.is_free_blob() && torque != [0.0; 3];
        if is_refused { Err(place.error(TORQUE_ON_A_BLOB)) } else { Ok(()) }
    };
    if let Some(torque) = &group.torque {
        check_torque(&torque.value, &torque.place)?;
    }
    let [fx, fy, fz] = group.force.unwrap_or_default();
    let [tx, ty, tz] = group.torque.as_ref().map_or([0.0; 3], |torque| torque.value);
    let convert = |row: &Located<[f64; 6]>| {
        check_torque(&row.value[3..], &row.place).map(|()| units.load_in(row.value))
    };
    let rows = group.loads.iter().flat_map(|loads| loads.value.0.iter());
    Ok(GroupForces {
        load: units.load_in([fx, fy, fz, tx, ty, tz]),
        loads: rows.map(convert).collect::<Result<_, _>>()?,
        ..GroupForces::default()
    })
}

/// A group's `moment` and `susceptibility`. Moments keep the scenario's unit, so fields are divided by the unit of energy.
pub fn magnet(group: &BodyGroup, shape: &Shape, units: Units) -> Result<Magnet, InputError> {
    let moment = match &group.moment {
        Some(moment) if shape.needs_spin(moment.value.into()) => {
            return Err(moment.place.error(
                "a single blob does not turn, nor a straight chain about its line, so this moment \
                 could not follow a field; use a shape such as sphere-12, a moment along the chain, \
                 or `susceptibility`",
            ));
        }
        Some(moment) => moment.value.into(),
        None => Vec3::ZERO,
    };
    Ok(Magnet { moment, susceptibility: units.energy * group.susceptibility.unwrap_or(0.0) })
}
