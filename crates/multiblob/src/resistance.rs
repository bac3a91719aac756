//! The resistance problem: the loads that given motions need. It is the mobility problem of fixed bodies in
//! the flow w − K V.

use std::sync::Arc;

use multiblob_lie::Vec3;
use multiblob_model::Task;
use multiblob_rigid::{BodyVector, Configuration};
use serde::Serialize;

use crate::{Error, Scenario};

/// The loads that keep the bodies in given motions.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Resistance {
    /// The force and the torque to put on each body. The fluid's drag on it is their opposite.
    pub forces: Vec<[f64; 6]>,
    /// The solver's iterations, which are 0 for the dense method.
    pub iterations: u64,
    /// The summation of an RPY mobility: `direct` or `split`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summation: Option<&'static str>,
    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub poses: Vec<[f64; 7]>,
}

/// Solves for the loads that `resistance.velocities` need at the starting poses, with any flow and slip.
///
/// # Errors
///
/// If `[resistance]` is missing or does not suit the bodies, if the bodies cannot be placed, if the solver would not
/// fit in memory or does not converge, or if a drive fails.
pub fn resistance(scenario: &Scenario) -> Result<Resistance, Error> {
    Ok(solve(scenario, &scenario.start_of(0)?, Task::Velocities)?.0)
}

/// Solves for the loads at `x`. It also returns the forces λ on the blobs, in internal units.
pub(crate) fn solve(
    scenario: &Scenario,
    x: &Configuration,
    task: Task,
) -> Result<(Resistance, Vec<Vec3>), Error> {
    let suspension = scenario.suspension();
    let count = x.bodies().count();

    // w − K V. Only the drives' slips count here, since the loads are what is sought.
    let motions = scenario.model().prescribed_motions(x)?;
    let mut blobs: Vec<Vec3> = x.blob_velocities(&motions).map(|velocity| -velocity).collect();
    suspension.flow.add_to(x, &mut blobs);
    scenario.apply_drives(x, 0.0, &mut vec![BodyVector::ZERO; count], &mut blobs)?;

    let tracked: Vec<_> = (0..count).map(|body| x.tracked_pose(body)).collect();
    let held = Configuration::new(Arc::new(x.bodies().with_fixed(true)), &tracked);
    let hydrodynamics = scenario.agreed_hydrodynamics(task)?;
    let mut solver = hydrodynamics.solver();
    solver.at(&held).solve(&mut blobs, &mut vec![BodyVector::ZERO; count])?;

    // F = Kᵀ λ
    let load_on = |body| {
        suspension.units.load_out(x.resultant(body, &blobs).load_about(x.tracking_arm(body)))
    };
    let found = Resistance {
        forces: (0..count).map(load_on).collect(),
        iterations: solver.cost().iterations,
        summation: hydrodynamics.summation_name(),
        poses: suspension.poses_out(x),
    };
    Ok((found, blobs))
}
