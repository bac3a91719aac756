//! The fluid's velocity on a grid of points, without noise.

use std::f64::consts::SQRT_2;
use std::path::Path;

use multiblob_fcm::{FcmPlan, Grid, Usage};
use multiblob_formats::{InputError, export, scenario, write_atomically};
use multiblob_lie::Vec3;

use multiblob_mobility::Mobility;
use multiblob_simd::VectorPath;
use rayon::prelude::*;

use crate::hydrodynamics::STATE_BYTES_PER_BLOB;
use crate::model::Model;
use crate::{Error, Scenario, memory, resistance, velocities};

/// The points that one product on a grid serves.
const BATCH: usize = 1 << 19;

/// The fluid's velocity at the points of `[field]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FlowField {
    /// The first point.
    pub origin: [f64; 3],
    /// From one point to the next along each axis.
    pub spacing: [f64; 3],
    /// The points along each axis.
    pub points: [usize; 3],
    /// A velocity for each point, with x varying fastest and z slowest.
    pub velocities: Vec<[f64; 3]>,
}

impl FlowField {
    /// Writes it in VTK's legacy format, in place of any file at `path`.
    pub fn write_vtk(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(path.as_ref(), |file| {
            export::vtk(file, self.origin, self.spacing, self.points, &self.velocities)
        })
        .map_err(Error::writing(path.as_ref()))
    }
}

/// Finds the flow around the bodies at their starting poses. They move as `[resistance]` says if there is
/// such a table, and otherwise under their forces.
pub fn field(scenario: &Scenario) -> Result<FlowField, Error> {
    let (model, units) = (scenario.model(), scenario.model().units);
    let given = settings(model)?;
    let ([origin, corner], points) = (given.region.value, given.points.map(|count| count as usize));
    let spacing =
        [0, 1, 2].map(|axis| (corner[axis] - origin[axis]) / (points[axis] - 1).max(1) as f64);
    let point = |index: usize| {
        let steps =
            [index % points[0], index / points[0] % points[1], index / (points[0] * points[1])];
        units.point_in(
            [0, 1, 2]
                .map(|axis| (origin[axis] + steps[axis] as f64 * spacing[axis]).min(corner[axis])),
        )
    };
    let probes: Vec<Vec3> = (0..points.iter().product()).map(point).collect();

    let x = model.start(0)?;
    let forces = if model.file.resistance.is_some() {
        resistance::solve(model, &x)?.1
    } else {
        velocities::solve(model, &x, 0.0)?.1
    };
    let driven = match model.file.domain.gridded_box() {
        Some(gridded) => on_grid(model, gridded, x.positions(), &forces, &probes)?,
        None => {
            let wall = model.interactions.boundaries.has_walls();
            probes
                .par_iter()
                .map(|&probe| multiblob_rpy::flow_at(probe, x.positions(), &forces, wall))
                .collect()
        }
    };
    let whole = |(flow, &probe): (Vec3, &Vec3)| {
        (units.length / units.time * (flow + model.flow.at(probe))).to_array()
    };
    Ok(FlowField {
        origin,
        spacing,
        points,
        velocities: driven.into_iter().zip(&probes).map(whole).collect(),
    })
}

fn settings(model: &Model) -> Result<&scenario::Field, InputError> {
    let missing = || {
        model.file.place.error("the table [field] is missing; add it, with `region` and `points`")
    };
    let given = model.file.field.as_ref().ok_or_else(missing)?;
    for corner in given.region.value {
        if model
            .interactions
            .boundaries
            .clearance(model.units.checked_point_in(corner, &given.region.place)?)
            < 0.0
        {
            return Err(given
                .region
                .place
                .error("this reaches beyond a wall, where there is no fluid; end it at the wall"));
        }
    }
    memory::check(
        &given.region.place,
        72.0 * given.points.iter().product::<u64>() as f64,
        "give fewer points",
    )?;
    Ok(given)
}

/// A blob's Gaussian is the convolution of two that are narrower by √2. So spreading with it, and then
/// reading a point, is a product between blobs of radius 1/√2, or between ours in a box larger by √2.
fn on_grid(
    model: &Model,
    given: &scenario::GriddedBox,
    positions: &[Vec3],
    forces: &[Vec3],
    probes: &[Vec3],
) -> Result<Vec<Vec3>, InputError> {
    let domain = model.interactions.boundaries.scaled(SQRT_2);
    let grid = Grid::new(domain, given.tolerance, None, None)
        .map_err(|error| given.size.place.error(error.to_string()))?;
    let plan = FcmPlan::new(grid, VectorPath::best());
    let bytes = plan.bytes(positions.len() + probes.len().min(BATCH), Usage::default());
    memory::check(
        &given.size.place,
        bytes + STATE_BYTES_PER_BLOB * positions.len() as f64,
        "raise domain.tolerance",
    )?;

    let (mut mobility, mut driven) = (plan.build(), Vec::new());
    for batch in probes.chunks(BATCH) {
        let all: Vec<_> = positions.iter().chain(batch).map(|&point| SQRT_2 * point).collect();
        let (mut loads, mut flows) = (forces.to_vec(), vec![Vec3::ZERO; all.len()]);
        loads.resize(all.len(), Vec3::ZERO);
        mobility.at(&all).apply(&loads, &mut flows);
        driven.extend(flows[positions.len()..].iter().map(|&flow| SQRT_2 * flow));
    }
    Ok(driven)
}
