//! The checks of a scenario before any work, and its size.

use multiblob_geometry::Boundaries;
use multiblob_model::Schedule;
use multiblob_rigid::{BLOB_DIAMETER, Configuration};
use serde::Serialize;

use crate::{Error, Scenario, placing};

/// The bytes of a frame for each body.
const FRAME_BYTES_PER_BODY: f64 = 96.0;
/// The other bytes of a frame. They are mostly its share of the index, with the copies that the index outgrew.
const FRAME_OVERHEAD_BYTES: f64 = 1100.0;

/// The size of a valid scenario.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Overview {
    /// The number of bodies.
    pub bodies: usize,
    /// The number of blobs.
    pub blobs: usize,
    /// The blobs' summed volume over that of the box. Along an axis with no period and no second wall, that
    /// box just holds them at the start.
    pub volume_fraction: f64,
    /// τ_D = 6πηa³/kT, unless kT is zero.
    pub diffusion_time: Option<f64>,
    /// Δt/τ_D, if there is a time step and a τ_D.
    pub dt_over_diffusion_time: Option<f64>,
    /// The method that a run would use: `dense` or `iterative`.
    pub method: &'static str,
    /// The summation of an RPY mobility: `direct` or `split`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summation: Option<&'static str>,
    /// The precision that a run would use: `double` or `mixed`.
    pub precision: &'static str,
    /// The nodes along each axis, if the domain has a grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<[usize; 3]>,
    /// The nodes that a blob touches along each axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stencil: Option<usize>,
    /// Fast FCM's width Σ/σ, which is 1 for the plain method.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<f64>,
    /// An estimate of the memory for each replica that is running.
    pub memory_bytes: u64,
    /// An estimate of the size of all trajectories, if there is a run.
    pub trajectory_bytes: Option<u64>,
    /// What a user should know before running the scenario.
    pub warnings: Vec<String>,
}

/// Makes the checks that come before a run, including those of every replica's starting poses.
///
/// # Errors
///
/// If the scenario has features that do not work together in a run, if a replica's bodies cannot be placed, or if the
/// run would not fit in memory.
pub fn check(scenario: &Scenario) -> Result<Overview, Error> {
    let hydrodynamics = scenario.check_dynamics()?;
    let suspension = scenario.suspension();
    let run = scenario.model().run_settings().ok();
    let replicas = run.map_or(1, |run| run.schedule.replicas);
    placing::try_all(scenario, replicas, &|_| true)?;
    let x = scenario.start_of(0)?;

    let mut warnings = scenario.run_warnings();
    if scenario.model().sample_schedule().is_ok()
        && let Err(refusal) = scenario.check_sampling()
    {
        warnings.push(format!("`sample` will refuse {refusal}"));
    }
    let bodies = x.bodies().count();
    let diffusion_time = suspension.units.diffusion_time();
    Ok(Overview {
        bodies,
        blobs: x.bodies().blob_count(),
        volume_fraction: suspension.volume_fraction().unwrap_or_else(|| {
            suspension.blob_volume() / enclosing_volume(&x, suspension.boundaries())
        }),
        diffusion_time,
        dt_over_diffusion_time: run.zip(diffusion_time).map(|(run, tau)| run.dt / tau),
        method: hydrodynamics.method_name(),
        summation: hydrodynamics.summation_name(),
        precision: hydrodynamics.precision_name(),
        grid: hydrodynamics.grid_nodes(),
        stencil: hydrodynamics.stencil(),
        width: hydrodynamics.width(),
        memory_bytes: hydrodynamics.bytes() as u64,
        trajectory_bytes: run.map(|run| trajectory_bytes(run.schedule, bodies)),
        warnings,
    })
}

/// The volume of the smallest box along the axes that holds every blob and spans every period, in units of a³.
fn enclosing_volume(x: &Configuration, boundaries: &Boundaries) -> f64 {
    let span = |axis: usize| {
        let coordinates = x.positions().iter().map(|position| position.to_array()[axis]);
        coordinates.clone().fold(f64::MIN, f64::max) - coordinates.fold(f64::MAX, f64::min)
            + BLOB_DIAMETER
    };
    let side = |axis: usize| boundaries.periods()[axis].unwrap_or_else(|| span(axis));
    side(0) * side(1) * side(2)
}

fn trajectory_bytes(schedule: Schedule, bodies: usize) -> u64 {
    let frames = schedule.replicas * schedule.frames(schedule.length());
    ((FRAME_BYTES_PER_BODY * bodies as f64 + FRAME_OVERHEAD_BYTES) * frames as f64) as u64
}
