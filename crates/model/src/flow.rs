//! A scenario's background flow, in internal units, and whether the boundaries allow it.

use multiblob_formats::{InputError, Located, scenario};
use multiblob_geometry::{Axis, Boundaries, Boundary, WallKind};
use multiblob_integrators::Flow;

use crate::Units;

/// The flow that `[flow]` asks for. Without that table, the fluid is at rest.
pub fn build(
    given: Option<&Located<scenario::Flow>>,
    boundaries: &Boundaries,
    units: Units,
) -> Result<Flow, InputError> {
    let Some(Located { value, place }) = given else { return Ok(Flow::default()) };
    match *value {
        // The shear u_x = rate · z grows without limit along z, and vanishes at z = 0.
        scenario::Flow::Shear { rate } => match boundaries.along(Axis::Z) {
            Boundary::Open | Boundary::Wall(WallKind::NoSlip) => Ok(Flow::shear(rate * units.time)),
            Boundary::Periodic { .. } | Boundary::Wall(WallKind::Slip) | Boundary::Channel { .. } => Err(place.error(
                "shear needs an unbounded fluid or a wall; change domain.kind, or in a periodic box use \
                 kind = \"sinusoidal-force\"",
            )),
        },
        scenario::Flow::SinusoidalForce { force_density } => {
            let [Some(x), Some(y), Some(z)] = boundaries.periods() else {
                return Err(place.error(
                    "a sinusoidal force needs a periodic box; set domain.kind = \"periodic\", or remove [flow]",
                ));
            };
            let force_density = force_density * units.length.powi(3) / units.force();
            Ok(Flow::sinusoidal_force(force_density, [x, y, z], multiblob_fcm::SIGMA))
        }
    }
}
