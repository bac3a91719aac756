//! The body mobility N, and what it says of a single body.

use std::f64::consts::PI;

use multiblob_formats::memory;
use multiblob_lie::{Pose, Vec3};
use multiblob_model::{Task, Units};
use multiblob_postprocess::{CentreOfMobility, centre_of_mobility};
use multiblob_rigid::{BodyVector, Configuration};
use serde::Serialize;

use crate::agreement::agree;
use crate::{Error, Progress, Scenario};

/// The bytes for each entry of N. Printing the matrix takes several times what the numbers do.
const BYTES_PER_ENTRY: f64 = 40.0;

/// The matrix that maps forces and torques to velocities and angular velocities.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BodyMobility {
    /// The rows of N, six for each body with translation first, in the lab frame and about the tracking points.
    pub mobility: Vec<Vec<f64>>,
    /// Each body's `[x, y, z, q0, q1, q2, q3]`.
    pub poses: Vec<[f64; 7]>,
    /// The summation of an RPY mobility: `direct` or `split`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summation: Option<&'static str>,
    /// The properties of the body, if there is only one and it is free.
    #[serde(flatten)]
    pub single_body: Option<SingleBody>,
}

/// Properties of one body at its pose. Near a wall they depend on its height and tilt, and in a box on
/// the size of the box.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SingleBody {
    /// The diffusion coefficient of the centre of mobility, as a mean over three directions. In an
    /// unbounded fluid, every point of the body diffuses so at long times.
    pub translational_diffusion: f64,
    /// The rotational diffusion coefficient, as a mean over the axes that the body can turn about.
    pub rotational_diffusion: f64,
    /// The radius of the free sphere with the same translational diffusion.
    pub hydrodynamic_radius: f64,
    /// The point of the body that diffuses least, in the shape's own coordinates.
    pub centre_of_mobility: [f64; 3],
}

/// Finds N at the scenario's starting poses, with six solves for each body. `progress` counts the solves.
///
/// # Errors
///
/// If the bodies cannot be placed, if N would not fit in memory, or if a solve does not converge.
pub fn mobility(scenario: &Scenario, progress: Progress) -> Result<BodyMobility, Error> {
    mobility_at(scenario, &scenario.start_of(0)?, progress)
}

/// Finds N at the configuration `x`.
pub(crate) fn mobility_at(
    scenario: &Scenario,
    x: &Configuration,
    progress: Progress,
) -> Result<BodyMobility, Error> {
    let hydrodynamics = scenario.agreed_hydrodynamics(Task::Mobility)?;
    let units = scenario.suspension().units;
    let size = 6 * x.bodies().count();
    let fits = memory::check(
        scenario.model().place(),
        BYTES_PER_ENTRY * (size as f64).powi(2),
        "use fewer bodies",
    );
    agree(scenario.ranks(), fits.map_err(Error::from))?;

    // Each row is the motion of all tracking points under a unit force or torque on one of them.
    let mut solver = hydrodynamics.solver();
    let mut here = solver.at(x);
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for row in 0..size {
        let loaded = row / 6;
        let mut bodies = vec![BodyVector::ZERO; x.bodies().count()];
        bodies[loaded] =
            units.load_in(BodyVector::unit(row % 6).to_array()).load_about(-x.tracking_arm(loaded));
        here.solve(&mut vec![Vec3::ZERO; x.bodies().blob_count()], &mut bodies)?;
        let motions = bodies
            .iter()
            .enumerate()
            .map(|(body, motion)| motion.motion_about(x.tracking_arm(body)));
        rows.push(motions.flat_map(|motion| units.motion_out(motion)).collect());
        progress(row as u64 + 1, size as u64);
    }
    symmetrise(&mut rows);

    let spin_axes = x.bodies().shape(0).rank().checked_sub(3).filter(|_| size == 6);
    let single_body =
        spin_axes.map(|spin_axes| single_body(&rows, x.tracked_pose(0), spin_axes, units));
    Ok(BodyMobility {
        mobility: rows,
        poses: scenario.suspension().poses_out(x),
        summation: hydrodynamics.summation_name(),
        single_body,
    })
}

/// N is symmetric, but the solves make it so only to within their tolerance.
fn symmetrise(rows: &mut [Vec<f64>]) {
    for (i, j) in (0..rows.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let mean = 0.5 * (rows[i][j] + rows[j][i]);
        rows[i][j] = mean;
        rows[j][i] = mean;
    }
}

/// The diffusion coefficients D = kT μ and the radius 1/(6πημ) of a body that can turn about `spin_axes` axes.
fn single_body(rows: &[Vec<f64>], pose: Pose, spin_axes: usize, units: Units) -> SingleBody {
    let CentreOfMobility { offset, mean_mobility } = centre_of_mobility(rows);
    let rotational_trace: f64 = (3..6).map(|axis| rows[axis][axis]).sum();
    SingleBody {
        translational_diffusion: units.thermal_energy * mean_mobility,
        rotational_diffusion: units.thermal_energy * rotational_trace / spin_axes.max(1) as f64,
        hydrodynamic_radius: 1.0 / (6.0 * PI * units.viscosity * mean_mobility),
        centre_of_mobility: pose.orientation.inverse().rotate(offset).into(),
    }
}
