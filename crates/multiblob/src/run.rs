//! A whole run: replicas side by side, their trajectories, and the summary.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use multiblob_formats::Frame;
use multiblob_integrators::Health;
use serde::Serialize;

use crate::folder::Folder;
use crate::hydrodynamics::{Hydrodynamics, Task, check_memory};
use crate::{Error, Existing, Scenario, Simulation, advice};

/// Told how many units of work are done, and how many there are. Any thread may call it.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// The content of `summary.json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The steps of each replica.
    pub steps: u64,
    /// The time that each replica reached.
    pub time: f64,
    /// The scheme's name.
    pub scheme: &'static str,
    /// The seed.
    pub seed: u64,
    /// The number of replicas.
    pub replicas: u64,
    /// The steps, over all replicas, that were halved at least once.
    pub halved_steps: u64,
    /// The mean number of products with M. The dense method factorises M, and needs few or none.
    pub products_per_step: f64,
    /// The standard deviation of gDC's factor ν.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nu_sd: Option<f64>,
    /// `dense` or `iterative`.
    pub method: &'static str,
    /// The vector instructions used.
    pub simd: &'static str,
    /// The time that the run took.
    pub wall_seconds: f64,
    /// Reasons, found during the run, to doubt its results.
    pub warnings: Vec<String>,
}

/// Runs the dynamics, and writes `scenario.toml`, the trajectories and `summary.json` to `folder`.
///
/// If a replica fails, the others stop too, and the trajectories keep their frames so far.
pub fn run(
    scenario: &Scenario,
    folder: impl AsRef<Path>,
    existing: Existing,
    progress: Progress,
) -> Result<Summary, Error> {
    let started = Instant::now();
    let model = scenario.model();
    let settings = model.run_settings()?;
    let hydrodynamics = Hydrodynamics::choose(model, Task::Dynamics)?;
    let side_by_side = settings.replicas.min(rayon::current_num_threads() as u64);
    check_memory(&model.file.place, side_by_side as f64 * hydrodynamics.bytes(&model.bodies))?;
    // Made before the folder is touched, so that bad input cannot cost an earlier run.
    let first = Mutex::new(Some(Simulation::new(scenario, 0)?));

    let mut resolved = model.file.clone();
    hydrodynamics.record(&mut resolved.solver);
    let folder = Folder::create(folder.as_ref(), existing, &resolved)?;

    let (done, failed) = (AtomicU64::new(0), AtomicBool::new(false));
    let run_replica = |replica: u64| {
        let ready =
            if replica == 0 { first.lock().ok().and_then(|mut first| first.take()) } else { None };
        let mut simulation = ready.map_or_else(|| Simulation::new(scenario, replica), Ok)?;
        let (mut trajectory, path) =
            folder.trajectory(model, (settings.replicas > 1).then_some(replica))?;
        let mut advance = || loop {
            let step = simulation.steps();
            if step.is_multiple_of(settings.save_every) {
                let frame = Frame { step, time: simulation.time(), poses: simulation.poses() };
                trajectory.append(&frame).map_err(Error::writing(&path))?;
            }
            if step == settings.steps || failed.load(Relaxed) {
                return Ok::<_, Error>((
                    simulation.stepper.health(),
                    simulation.stepper.cost().products,
                ));
            }
            simulation.step()?;
            progress(done.fetch_add(1, Relaxed) + 1, settings.steps * settings.replicas);
        };
        let outcome = advance();
        let flushed = trajectory.flush().map_err(Error::writing(&path));
        outcome.and_then(|totals| flushed.map(|()| totals))
    };
    let totals = each_replica(settings.replicas, &failed, run_replica)?;

    let (health, products) = totals
        .into_iter()
        .fold((Health::default(), 0), |sum, one| (sum.0.merged(one.0), sum.1 + one.1));
    let summary = Summary {
        steps: settings.steps,
        time: settings.steps as f64 * settings.dt,
        scheme: settings.scheme.name(),
        seed: model.seed,
        replicas: settings.replicas,
        halved_steps: health.halved_steps(),
        products_per_step: products as f64 / health.steps().max(1) as f64,
        nu_sd: settings.scheme.has_nu().then(|| health.nu_sd()),
        method: hydrodynamics.method_name(),
        simd: hydrodynamics.path.name(),
        wall_seconds: started.elapsed().as_secs_f64(),
        warnings: advice::after_run(health),
    };
    folder.write_summary(&summary)?;
    Ok(summary)
}

/// The results in the order of the replicas. Each thread holds one replica at a time, which bounds
/// the memory, and a thread with none left helps inside the others' steps.
fn each_replica<T: Send>(
    replicas: u64,
    failed: &AtomicBool,
    work: impl Fn(u64) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let next = AtomicU64::new(0);
    let by_thread = rayon::broadcast(|_| {
        std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&replica| replica < replicas && !failed.load(Relaxed))
            .map(|replica| (replica, work(replica).inspect_err(|_| failed.store(true, Relaxed))))
            .collect::<Vec<_>>()
    });
    let mut results: Vec<_> = by_thread.into_iter().flatten().collect();
    results.sort_by_key(|&(replica, _)| replica);
    results.into_iter().map(|(_, result)| result).collect()
}
