//! Whether there is an equilibrium to sample.
//!
//! A direction in which the energy does not change, such as along a wall, is harmless: the other
//! coordinates have their distribution all the same.

use multiblob_forces::Interactions;
use multiblob_geometry::{Axis, Boundaries, Boundary};
use multiblob_lie::Vec3;
use multiblob_rigid::Bodies;

use crate::clusters::clusters;

/// The reason why exp(−U/kT) does not describe the system. Each case names a body that shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoEquilibrium {
    /// A constant torque, which is not the gradient of any energy.
    #[error("a constant torque drives body {0} round for ever; remove the torque")]
    Torque(usize),
    /// A net force in an unbounded fluid.
    #[error(
        "gravity or a constant force pulls body {0} for ever, with no floor to stop it; \
         add a wall, or remove the force"
    )]
    NoFloor(usize),
    /// A net force along the wall.
    #[error(
        "gravity or a constant force drives body {0} along the wall for ever; \
         point it straight at the wall"
    )]
    AlongWall(usize),
    /// No net force towards the wall.
    #[error(
        "nothing holds body {0} near the wall, so its height has no distribution; \
         add gravity towards the wall, since even a deep well ends somewhere"
    )]
    Unheld(usize),
    /// A net force along a periodic axis.
    #[error(
        "gravity or a constant force drives body {0} round the periodic box for ever; \
         remove the part of it along a periodic axis"
    )]
    RoundBox(usize),
}

/// Refuses a system in which any body feels a constant torque.
pub fn check_torques(bodies: &Bodies, interactions: &Interactions) -> Result<(), NoEquilibrium> {
    let driven = |&body: &usize| interactions.constant_load(bodies, body).angular != Vec3::ZERO;
    (0..bodies.count()).find(driven).map_or(Ok(()), |body| Err(NoEquilibrium::Torque(body)))
}

/// Refuses constant forces that nothing balances. Bodies that springs join count as one, and a fixed body
/// holds its whole cluster in place.
pub fn check_force_balance(
    bodies: &Bodies,
    interactions: &Interactions,
) -> Result<(), NoEquilibrium> {
    for members in clusters(bodies, interactions) {
        if members.iter().any(|&body| bodies.shape(body).is_fixed()) {
            continue;
        }
        let forces = members.iter().flat_map(|&body| {
            [
                bodies.blobs(body).len() as f64 * interactions.gravity_on(bodies.group_of(body)),
                interactions.constant_load(bodies, body).linear,
            ]
        });
        // Forces that are meant to cancel may leave a rounding error.
        let slack = 1e-12 * forces.clone().map(Vec3::norm).sum::<f64>();
        check_net_force(&interactions.boundaries, forces.sum(), slack, members[0])?;
    }
    Ok(())
}

/// Refuses a `net` force on the cluster of `body` that is above `slack` along an axis without walls, or that does
/// not press the cluster against a lone wall.
fn check_net_force(
    boundaries: &Boundaries,
    net: Vec3,
    slack: f64,
    body: usize,
) -> Result<(), NoEquilibrium> {
    for axis in Axis::ALL {
        let force = axis.of(net);
        let (is_balanced, reason) = match boundaries.along(axis) {
            Boundary::Open if boundaries.has_walls() => {
                (force.abs() <= slack, NoEquilibrium::AlongWall(body))
            }
            Boundary::Open => (force.abs() <= slack, NoEquilibrium::NoFloor(body)),
            Boundary::Periodic { .. } => (force.abs() <= slack, NoEquilibrium::RoundBox(body)),
            Boundary::Wall(_) => (force < -slack, NoEquilibrium::Unheld(body)),
            Boundary::Channel { .. } => continue,
        };
        if !is_balanced {
            return Err(reason);
        }
    }
    Ok(())
}
