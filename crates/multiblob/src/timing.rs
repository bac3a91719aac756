use std::time::{Duration, Instant};

use multiblob_lie::Vec3;
use multiblob_rpy::UNTHREADED_BLOBS;
use serde::Serialize;

use crate::hydrodynamics::{Hydrodynamics, Task};
use crate::{Error, Scenario, Simulation};

/// How fast a scenario runs on this machine.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// The number of blobs.
    pub blobs: usize,
    /// The threads available.
    pub threads: usize,
    /// The vector instructions used.
    pub simd: &'static str,
    /// `dense` or `iterative`.
    pub method: &'static str,
    /// The mean time of one product with M.
    pub product_seconds: f64,
    /// The mean time of one step.
    pub step_seconds: f64,
    /// The mean number of products in a step.
    pub products_per_step: f64,
    /// An estimate for the whole run with all its replicas.
    pub run_seconds: f64,
}

/// Times products at the starting poses, and the first steps of the run.
pub fn bench(scenario: &Scenario) -> Result<Timing, Error> {
    let model = scenario.model();
    let (settings, hydrodynamics) =
        (model.run_settings()?, Hydrodynamics::choose(model, Task::Dynamics)?);
    let (blobs, threads) = (model.bodies.blob_count(), rayon::current_num_threads());

    let product_seconds = {
        let (x, mut solver) = (model.start(0)?, hydrodynamics.solver(model)?);
        let (forces, mut velocities) =
            (vec![Vec3::new(0.3, -0.4, 0.5); blobs], vec![Vec3::ZERO; blobs]);
        let mut here = solver.at(&x);
        mean_seconds(Duration::from_millis(500), || {
            here.apply(&forces, &mut velocities);
            Ok(())
        })?
    };
    let mut simulation = Simulation::new(scenario, 0)?;
    let step_seconds = mean_seconds(Duration::from_millis(1500), || simulation.step())?;

    let in_turn = if blobs <= UNTHREADED_BLOBS {
        settings.replicas.div_ceil(threads as u64)
    } else {
        settings.replicas
    };
    Ok(Timing {
        blobs,
        threads,
        simd: hydrodynamics.path.name(),
        method: hydrodynamics.method_name(),
        product_seconds,
        step_seconds,
        products_per_step: simulation.stepper.cost().products as f64 / simulation.steps() as f64,
        run_seconds: step_seconds * (settings.steps * in_turn) as f64,
    })
}

/// The first call grows workspaces, so it counts only if it alone outlasts `duration`.
fn mean_seconds(
    duration: Duration,
    mut work: impl FnMut() -> Result<(), Error>,
) -> Result<f64, Error> {
    let first = Instant::now();
    work()?;
    if first.elapsed() > duration {
        return Ok(first.elapsed().as_secs_f64());
    }
    let (started, mut calls) = (Instant::now(), 0);
    while started.elapsed() < duration {
        // Growing batches keep the clock out of the time of very short work.
        let batch = 1 + calls / 8;
        (0..batch).try_for_each(|_| work())?;
        calls += batch;
    }
    Ok(started.elapsed().as_secs_f64() / f64::from(calls))
}
