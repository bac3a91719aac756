//! Timing a scenario on this machine.

use std::time::{Duration, Instant};

use multiblob_formats::memory;
use multiblob_lie::Vec3;
use multiblob_model::Hydrodynamics;
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use serde::Serialize;

use crate::agreement::{agree, collect};
use crate::{Error, Scenario, Simulation};

/// How long products are repeated for.
const PRODUCTS_DURATION: Duration = Duration::from_millis(500);
/// How long steps are repeated for.
const STEPS_DURATION: Duration = Duration::from_millis(1500);
/// How long the forces are repeated for.
const FORCES_DURATION: Duration = Duration::from_millis(200);
/// Work that takes longer than this is timed once.
const TOO_LONG_TO_REPEAT: Duration = Duration::from_secs(60);

/// How fast a scenario runs on this machine.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The number of blobs.
    pub blobs: usize,
    /// The ranks that share the work.
    pub ranks: usize,
    /// The threads available to each rank.
    pub threads: usize,
    /// The vector instructions used.
    pub simd: &'static str,
    /// The method: `dense` or `iterative`.
    pub method: &'static str,
    /// The summation of an RPY mobility: `direct` or `split`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub summation: Option<&'static str>,
    /// The precision: `double` or `mixed`.
    pub precision: &'static str,
    /// The nodes along each axis, if the domain has a grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<[usize; 3]>,
    /// The mean time of one product with M in the run's precision, in seconds.
    pub product_seconds: f64,
    /// The mean time of one step, in seconds.
    pub step_seconds: f64,
    /// The mean number of products with M in a step.
    pub products_per_step: f64,
    /// The mean number of further products in a step that take a coarse and cheaper approximation of M.
    pub coarse_products_per_step: f64,
    /// The mean number of the solver's iterations in a step.
    pub iterations_per_step: f64,
    /// Where a step on a grid spends its time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_split: Option<StepSplit>,
    /// The most memory that any rank has held, where the system tells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_memory_bytes: Option<u64>,
    /// With several ranks, the mean number of messages that one sends in a step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub messages_per_step: Option<f64>,
    /// With several ranks, the mean number of bytes that one sends in a step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes_per_step: Option<f64>,
    /// An estimate of the seconds for the whole run, with its preparation and all its replicas.
    pub run_seconds: f64,
}

/// The seconds of a step, by stage.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct StepSplit {
    /// The time for sorting the blobs, finding their weights, and spreading their forces.
    pub spreading: f64,
    /// The time for the Stokes solves, and for drawing the thermal flow.
    pub transforms: f64,
    /// The time for averaging flows over the blobs.
    pub averaging: f64,
    /// The time for fast FCM's near pairs: finding them, their products, and their noise.
    pub pairs: f64,
    /// The time for evaluating the potentials.
    pub forces: f64,
    /// The rest of the step, which is mostly the solver's work between products.
    pub solver: f64,
}

/// Times products at the starting poses, and the first steps of the run.
///
/// # Errors
///
/// If the scenario has no `[run]`, and wherever [`Simulation::new`] or [`Simulation::step`] would fail.
pub fn bench(scenario: &Scenario) -> Result<Timing, Error> {
    let ranks = scenario.ranks();
    let schedule = scenario.model().run_settings()?.schedule;
    let hydrodynamics = agree(ranks, scenario.check_dynamics().map_err(Error::from))?;
    let product_seconds = time_products(ranks, &hydrodynamics, &scenario.start_of(0)?)?;

    let started = Instant::now();
    let mut simulation = Simulation::new(scenario, 0)?;
    let preparation_seconds = started.elapsed().as_secs_f64();
    let stepping = time_steps(ranks, &mut simulation)?;
    let step_split = split_step(ranks, &hydrodynamics, &simulation, &stepping)?;

    let cost = simulation.stepper().cost();
    let steps = simulation.steps() as f64;
    let threads = rayon::current_num_threads();
    let side_by_side = if hydrodynamics.is_threaded() { 1 } else { threads as u64 };
    let [messages_per_step, bytes_per_step] = stepping
        .sent
        .map(|total| (ranks.count() > 1).then(|| total / (steps * ranks.count() as f64)));
    let replica_seconds = preparation_seconds + stepping.mean_seconds * schedule.steps as f64;
    Ok(Timing {
        blobs: scenario.suspension().bodies.blob_count(),
        ranks: ranks.count(),
        threads,
        simd: hydrodynamics.path_name(),
        method: hydrodynamics.method_name(),
        summation: hydrodynamics.summation_name(),
        precision: hydrodynamics.precision_name(),
        grid: hydrodynamics.grid_nodes(),
        product_seconds,
        step_seconds: stepping.mean_seconds,
        products_per_step: cost.products as f64 / steps,
        coarse_products_per_step: cost.coarse_products as f64 / steps,
        iterations_per_step: cost.iterations as f64 / steps,
        step_split,
        peak_memory_bytes: collect(ranks, memory::peak()).into_iter().max().flatten(),
        messages_per_step,
        bytes_per_step,
        run_seconds: replica_seconds * schedule.replicas.div_ceil(side_by_side) as f64,
    })
}

/// The mean seconds of a product at `x`, in the precision that iterations use.
fn time_products(
    ranks: &Ranks,
    hydrodynamics: &Hydrodynamics,
    x: &Configuration,
) -> Result<f64, Error> {
    let forces = vec![Vec3::new(0.3, -0.4, 0.5); x.bodies().blob_count()];
    let mut velocities = vec![Vec3::ZERO; forces.len()];
    let mut solver = hydrodynamics.solver();
    let mut here = solver.at(x);
    mean_seconds(ranks, PRODUCTS_DURATION, || {
        here.apply_rounded(&forces, &mut velocities);
        Ok(())
    })
}

/// What some steps took.
struct Stepping {
    /// The mean time of a step, once the workspaces have grown.
    mean_seconds: f64,
    /// The time of all steps, including the first.
    total_seconds: f64,
    /// The messages that all ranks sent in all steps, and their bytes.
    sent: [f64; 2],
}

fn time_steps(ranks: &Ranks, simulation: &mut Simulation) -> Result<Stepping, Error> {
    let started = Instant::now();
    let mut sent = [0.0; 2];
    let mean_seconds = mean_seconds(ranks, STEPS_DURATION, || {
        let before = ranks.sent();
        simulation.step()?;
        let after = ranks.sent();
        sent = [0, 1].map(|count| sent[count] + (after[count] - before[count]) as f64);
        Ok(())
    })?;
    ranks.sum(&mut sent);
    Ok(Stepping { mean_seconds, total_seconds: started.elapsed().as_secs_f64(), sent })
}

/// Divides the mean step among its stages, if it uses a grid.
fn split_step(
    ranks: &Ranks,
    hydrodynamics: &Hydrodynamics,
    simulation: &Simulation,
    stepping: &Stepping,
) -> Result<Option<StepSplit>, Error> {
    let Some(grid) = simulation.stepper().system().solver().grid_seconds() else { return Ok(None) };
    let [spreading, transforms, averaging, pairs] =
        [grid.spreading, grid.transforms, grid.averaging, grid.pairs]
            .map(|seconds| seconds / stepping.total_seconds * stepping.mean_seconds);

    let x = simulation.stepper().configuration();
    let mut field = hydrodynamics.forces();
    let mut loads = vec![BodyVector::ZERO; x.bodies().count()];
    let forces = mean_seconds(ranks, FORCES_DURATION, || {
        field.evaluate(x, &mut loads);
        Ok(())
    })?;
    let solver =
        (stepping.mean_seconds - spreading - transforms - averaging - pairs - forces).max(0.0);
    Ok(Some(StepSplit { spreading, transforms, averaging, pairs, forces, solver }))
}

/// The mean seconds of `work`, repeated for about `duration`. All ranks repeat it equally often.
///
/// The first call grows workspaces, so it counts only if it is too long to repeat.
fn mean_seconds(
    ranks: &Ranks,
    duration: Duration,
    mut work: impl FnMut() -> Result<(), Error>,
) -> Result<f64, Error> {
    let is_over =
        |since: Instant, limit| ranks.each(u8::from(since.elapsed() > limit)).contains(&1);
    let first = Instant::now();
    work()?;
    if is_over(first, TOO_LONG_TO_REPEAT) {
        return Ok(first.elapsed().as_secs_f64());
    }
    let started = Instant::now();
    let mut calls = 0;
    while calls == 0 || !is_over(started, duration) {
        // Growing batches keep the clock out of the time of very short work.
        let batch = 1 + calls / 8;
        for _ in 0..batch {
            work()?;
        }
        calls += batch;
    }
    Ok(started.elapsed().as_secs_f64() / f64::from(calls))
}
