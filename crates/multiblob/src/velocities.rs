//! The mobility problem without noise: the motion that the loads cause.

use multiblob_lie::Vec3;
use multiblob_model::{Task, Units};
use multiblob_rigid::{BodyVector, Configuration};
use serde::Serialize;

use crate::{Error, Scenario};

/// The loads on the bodies, and the motion that they cause without noise.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Velocities {
    /// Each body's velocity and angular velocity.
    pub velocities: Vec<[f64; 6]>,
    /// Each body's force and torque.
    pub forces: Vec<[f64; 6]>,
    /// The potential energy. A constant force F adds −F·r, and a constant torque or a drive nothing.
    pub energy: f64,
    /// Under a sinusoidal force, the amplitude of the flow that it drives with the bodies in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow_amplitude: Option<f64>,
    /// The solver's iterations, which are 0 for the dense method, and if every body is one free blob.
    pub iterations: u64,
    /// The summation of an RPY mobility: `direct` or `split`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summation: Option<&'static str>,
    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub poses: Vec<[f64; 7]>,
}

/// Solves for the velocities at the scenario's starting poses.
///
/// # Errors
///
/// If the bodies cannot be placed, if the solver would not fit in memory or does not converge, or if a drive fails.
pub fn velocities(scenario: &Scenario) -> Result<Velocities, Error> {
    Ok(solve(scenario, &scenario.start_of(0)?, 0.0, Task::Velocities)?.0)
}

/// Solves for the velocities at `x` and `time`. It also returns the forces λ on the blobs, in internal units.
pub(crate) fn solve(
    scenario: &Scenario,
    x: &Configuration,
    time: f64,
    task: Task,
) -> Result<(Velocities, Vec<Vec3>), Error> {
    let suspension = scenario.suspension();
    let units = suspension.units;
    let hydrodynamics = scenario.agreed_hydrodynamics(task)?;

    let mut loads = vec![BodyVector::ZERO; x.bodies().count()];
    let energy = hydrodynamics.forces().evaluate_at(x, time / units.time, &mut loads);
    let mut blobs = vec![Vec3::ZERO; x.bodies().blob_count()];
    scenario.apply_drives(x, time, &mut loads, &mut blobs)?;
    suspension.flow.add_to(x, &mut blobs);

    let mut solver = hydrodynamics.solver();
    let mut motions = loads.clone();
    solver.at(x).solve(&mut blobs, &mut motions)?;

    let amplitude = || suspension.flow.amplitude(x, &blobs, 1.0, 0.0) * units.length / units.time;
    let motion_of =
        |body: usize| units.motion_out(motions[body].motion_about(x.tracking_arm(body)));
    let found = Velocities {
        velocities: (0..x.bodies().count()).map(motion_of).collect(),
        forces: loads_out(units, x, &loads),
        energy: units.energy * energy,
        flow_amplitude: suspension.flow.wave().map(|_| amplitude()),
        iterations: solver.cost().iterations,
        summation: hydrodynamics.summation_name(),
        poses: suspension.poses_out(x),
    };
    Ok((found, blobs))
}

/// Each body's force and torque at `x` and `time`, in the scenario's units.
pub(crate) fn forces(
    scenario: &Scenario,
    x: &Configuration,
    time: f64,
) -> Result<Vec<[f64; 6]>, Error> {
    let mut loads = vec![BodyVector::ZERO; x.bodies().count()];
    let units = scenario.suspension().units;
    scenario.hydrodynamics_of_steps()?.forces().evaluate_at(x, time / units.time, &mut loads);
    let mut slips = vec![Vec3::ZERO; x.bodies().blob_count()];
    scenario.apply_drives(x, time, &mut loads, &mut slips)?;
    Ok(loads_out(units, x, &loads))
}

/// Converts `loads` about the centroids to loads about the tracking points, in the scenario's units.
fn loads_out(units: Units, x: &Configuration, loads: &[BodyVector]) -> Vec<[f64; 6]> {
    let load_on = |body: usize| units.load_out(loads[body].load_about(x.tracking_arm(body)));
    (0..loads.len()).map(load_on).collect()
}
