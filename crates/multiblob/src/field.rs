//! The fluid's velocity on a grid of points, without noise.

use std::path::Path;

use multiblob_formats::{vtk, write_atomically};
use multiblob_model::Task;

use crate::{Error, Scenario, resistance, velocities};

/// The fluid's velocity at the points of `[field]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FlowField {
    /// The first point.
    pub origin: [f64; 3],
    /// The distance from one point to the next along each axis.
    pub spacing: [f64; 3],
    /// The number of points along each axis.
    pub points: [usize; 3],
    /// A velocity for each point, with x varying fastest and z slowest.
    pub velocities: Vec<[f64; 3]>,
}

impl FlowField {
    /// Writes the field for VTK, in place of any file at `path`. A name that ends in `.vti` gets XML image data, and
    /// any other the legacy format.
    ///
    /// # Errors
    ///
    /// If the name tells another format, as `.vtu` and `.csv` do, or if the file cannot be written. An earlier file is
    /// then left as it was.
    pub fn write_vtk(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = vtk::Format::of(path)?;
        let lattice = vtk::Lattice {
            origin: self.origin,
            spacing: self.spacing,
            points: self.points,
            velocities: &self.velocities,
        };
        write_atomically(path, |file| lattice.write(format, file)).map_err(Error::writing(path))
    }
}

/// Finds the flow around the bodies at their starting poses. They move as `[resistance]` says if there is
/// such a table, and otherwise under their forces.
///
/// # Errors
///
/// If `[field]` is missing, reaches beyond a wall or would not fit in memory, and wherever
/// [`resistance`](crate::resistance()) or [`velocities`](crate::velocities()) would fail.
pub fn field(scenario: &Scenario) -> Result<FlowField, Error> {
    let probes = scenario.model().probes()?;
    let x = scenario.start_of(0)?;
    let blob_forces = if scenario.model().has_prescribed_motions() {
        let (_, blob_forces) = resistance::solve(scenario, &x, Task::Field)?;
        blob_forces
    } else {
        let (_, blob_forces) = velocities::solve(scenario, &x, 0.0, Task::Field)?;
        blob_forces
    };
    Ok(FlowField {
        origin: probes.origin,
        spacing: probes.spacing,
        points: probes.counts,
        velocities: probes.velocities(x.positions(), &blob_forces, scenario.watch())?,
    })
}
