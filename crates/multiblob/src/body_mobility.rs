//! The body mobility N, and what it says of a single body.

use std::f64::consts::PI;
use std::sync::Arc;

use multiblob_dense::Cholesky;
use multiblob_formats::scenario::Fluid;
use multiblob_lie::{Mat3, Pose, Vec3};
use multiblob_mobility::Accuracy;
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};
use multiblob_rpy::{Kernel, PairwiseRpy};
use multiblob_simd::VectorPath;
use multiblob_solver::Solver;
use serde::Serialize;

use crate::hydrodynamics::{Hydrodynamics, Task};
use crate::model::Model;
use crate::{Error, Progress, Scenario, agreement, memory};

/// The matrix that maps forces and torques to velocities and angular velocities.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BodyMobility {
    /// Its rows: six for each body, translation first, in the lab frame and about the tracking points.
    pub mobility: Vec<Vec<f64>>,
    /// Where the bodies are.
    pub poses: Vec<[f64; 7]>,
    /// Present if there is only one body, and it is free.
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

/// Finds N at the scenario's starting poses, with six solves for each body.
pub fn mobility(scenario: &Scenario, progress: Progress) -> Result<BodyMobility, Error> {
    mobility_at(scenario.model(), &scenario.model().start(0)?, progress)
}

pub(crate) fn mobility_at(
    model: &Model,
    x: &Configuration,
    progress: Progress,
) -> Result<BodyMobility, Error> {
    let hydrodynamics = Hydrodynamics::choose_together(model, Task::Mobility)?;
    let (size, units) = (6 * model.bodies.count(), model.units);
    // Printing takes several times the matrix itself.
    let fits = memory::check(&model.file.place, 40.0 * (size as f64).powi(2), "use fewer bodies");
    agreement::agree(&model.ranks, fits.map_err(Error::from))?;
    let mut solver = hydrodynamics.solver(model)?;

    let mut here = solver.at(x);
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for row in 0..size {
        let mut bodies = vec![BodyVector::ZERO; size / 6];
        bodies[row / 6] =
            units.load_in(BodyVector::unit(row % 6)).load_about(-x.tracking_arm(row / 6));
        here.solve(&mut vec![Vec3::ZERO; model.bodies.blob_count()], &mut bodies)?;
        let tracked = bodies
            .iter()
            .enumerate()
            .map(|(body, motion)| motion.motion_about(x.tracking_arm(body)));
        rows.push(tracked.flat_map(|motion| units.motion_out(motion)).collect());
        progress(row as u64 + 1, size as u64);
    }
    // N is symmetric, and the solves are only so within their tolerance.
    for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let mean = 0.5 * (rows[i][j] + rows[j][i]);
        (rows[i][j], rows[j][i]) = (mean, mean);
    }

    let spin_axes = model.bodies.shape(0).rank().checked_sub(3).filter(|_| size == 6);
    let single_body = spin_axes
        .map(|spin_axes| single_body(&rows, x.tracked_pose(0), spin_axes, model.file.fluid));
    Ok(BodyMobility { mobility: rows, poses: model.poses_out(x), single_body })
}

/// A shape's centre of mobility in an unbounded fluid, from its tracking point and in blob radii.
pub(crate) fn free_centre_of_mobility(shape: &Shape) -> Result<Vec3, Error> {
    let x = Configuration::new(Arc::new(Bodies::new([(shape.clone(), 1)])), &[Pose::default()]);
    // The preconditioner is the exact inverse here.
    let accuracy = Accuracy { tolerance: 1e-6, max_iterations: 100, precision: Default::default() };
    let alone = PairwiseRpy::new(Kernel::unbounded(VectorPath::best()), accuracy);
    let mut solver = Solver::new(x.bodies(), Box::new(alone), accuracy)?;
    let row = |row: usize| {
        let mut body = [BodyVector::unit(row)];
        solver.at(&x).solve(&mut vec![Vec3::ZERO; shape.arms().len()], &mut body)?;
        Ok(body[0].to_array().to_vec())
    };
    let rows: Vec<_> = (0..6).map(row).collect::<Result<_, Error>>()?;
    Ok(centre_of_mobility(&rows).0 - shape.tracking_point())
}

/// From one body's N about a point: the centre from that point, and its mean translational mobility.
fn centre_of_mobility(rows: &[Vec<f64>]) -> (Vec3, f64) {
    let block = |row: usize, column: usize| {
        Mat3::from_rows([0, 1, 2].map(|i| [0, 1, 2].map(|j| rows[row + i][column + j])))
    };
    let (translation, coupling, rotation) = (block(0, 0), block(3, 0), block(3, 3));

    // At r from the point, the translational block has the trace tr N_tt − 2 b·r + r·A r.
    let b = [Vec3::X, Vec3::Y, Vec3::Z]
        .into_iter()
        .map(|axis| (coupling * axis).cross(axis))
        .sum::<Vec3>();
    let a = (rotation.trace() * Mat3::IDENTITY - rotation).to_rows();
    let mut centre = b.to_array();
    // A is zero only for a single blob, and then so is b.
    if let Ok(factor) = Cholesky::new(ndarray::aview2(&a)) {
        factor.solve(&mut centre);
    }
    (centre.into(), (translation.trace() - b.dot(centre.into())) / 3.0)
}

fn single_body(rows: &[Vec<f64>], pose: Pose, spin_axes: usize, fluid: Fluid) -> SingleBody {
    let (centre, mean_mobility) = centre_of_mobility(rows);
    let rotation: f64 = (3..6).map(|axis| rows[axis][axis]).sum();
    SingleBody {
        translational_diffusion: fluid.kt * mean_mobility,
        rotational_diffusion: fluid.kt * rotation / spin_axes.max(1) as f64,
        hydrodynamic_radius: 1.0 / (6.0 * PI * fluid.viscosity * mean_mobility),
        centre_of_mobility: pose.orientation.inverse().rotate(centre).into(),
    }
}
