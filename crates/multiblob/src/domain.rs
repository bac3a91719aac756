//! A scenario's domain and flow in internal units, and whether the bodies and forces fit them.

use multiblob_forces::Interactions;
use multiblob_formats::InputError;
use multiblob_formats::scenario::{self, Force};
use multiblob_geometry::Boundaries;
use multiblob_integrators::Flow;
use multiblob_rigid::Bodies;

use crate::units::{MAX_DISTANCE, Units};

pub fn build(given: &scenario::Domain, units: Units) -> Boundaries {
    match given {
        scenario::Domain::Unbounded => Boundaries::unbounded(),
        scenario::Domain::Wall => Boundaries::above_wall(),
        scenario::Domain::Periodic(gridded) => {
            Boundaries::periodic(units.point_in(gridded.size.value).into())
        }
        scenario::Domain::SlipChannel(gridded) => {
            Boundaries::slip_channel(units.point_in(gridded.size.value).into())
        }
    }
}

pub fn flow(
    file: &scenario::Scenario,
    domain: Boundaries,
    units: Units,
) -> Result<Flow, InputError> {
    let Some(flow) = &file.flow else { return Ok(Flow::default()) };
    let force_density = match flow.value {
        scenario::Flow::SinusoidalForce { force_density } => force_density,
        scenario::Flow::Shear { rate } if !domain.has_images() => return Ok(Flow::shear(rate * units.time)),
        scenario::Flow::Shear { .. } => return Err(flow.place.error("shear needs an unbounded fluid or a wall; change domain.kind, or in a periodic box use kind = \"sinusoidal-force\"")),
    };
    let [Some(x), Some(y), Some(z)] = domain.periods() else {
        return Err(flow.place.error(
            "a sinusoidal force needs a periodic box; set domain.kind = \"periodic\", or remove [flow]",
        ));
    };
    let force_density = force_density * units.length.powi(3) / units.force();
    Ok(Flow::sinusoidal_force(force_density, [x, y, z], multiblob_fcm::SIGMA))
}

/// Refuses a box in which a body would overlap its own image, or a blob feel two images of another.
/// `file` must have its cut-offs filled in.
pub fn check_box(
    file: &scenario::Scenario,
    bodies: &Bodies,
    interactions: &Interactions,
    units: Units,
) -> Result<(), InputError> {
    let (Some(gridded), Some((axis, period))) =
        (file.domain.gridded_box(), interactions.boundaries.shortest_period())
    else {
        return Ok(());
    };
    let (size, side) = (&gridded.size, period * units.length);
    if size.value.iter().any(|side| side / units.length > MAX_DISTANCE) {
        return Err(size.place.error(format!(
            "a side is over the limit of {MAX_DISTANCE:.0e} blob radii; check that it has the units of fluid.blob_radius"
        )));
    }
    // A side that is given to equal its limit may miss it by rounding.
    let exceeds = |length: f64, side: f64| length > side * (1.0 + 1e-12);
    for (group, (shape, _)) in file.bodies.iter().zip(bodies.groups()) {
        let diameter = shape.diameter() * units.length;
        if exceeds(diameter, side) {
            return Err(size.place.error(format!(
                "the box is {} along {axis}, too small for `{}`, whose diameter is {}; make every periodic side at least that",
                figure(side), group.name, figure(diameter)
            )));
        }
    }
    if exceeds(2.0 * units.length, size.value[1]) {
        return Err(size.place.error(format!(
            "the channel is {} wide, too small for a blob, whose diameter is {}; widen it",
            figure(size.value[1]),
            figure(2.0 * units.length)
        )));
    }
    for force in &file.forces {
        let (key, reach) = match force.value {
            Force::SoftSphere { cutoff, .. } | Force::Yukawa { cutoff, .. } => {
                ("cutoff", cutoff.unwrap_or(0.0))
            }
            Force::Spring { length, .. } => ("length", length),
            _ => continue,
        };
        if exceeds(2.0 * reach, side) {
            return Err(force.place.error(format!(
                "the box is {} along {axis}, too small for this {key} of {}; make every periodic side of domain.size at \
                 least {}, or give a `{key}` of at most {}",
                figure(side), figure(reach), figure(2.0 * reach), figure(0.5 * side)
            )));
        }
    }
    Ok(())
}

/// A number for a message.
pub fn figure(value: f64) -> String {
    multiblob_formats::rounded(value, 6)
}
