//! Steps that are timed within this process. Unlike `multiblob bench`, this can take a single step in a round.

use std::time::{Duration, Instant};

use anyhow::Result;
use multiblob::Simulation;

use crate::bench::rounds::median;
use crate::boomerangs::Boomerangs;

/// How long steps are repeated for in a round. A longer step is taken once.
const ROUND_DURATION: Duration = Duration::from_millis(200);

/// The median seconds of a step with each of these values of `solver.summation`, which take turns.
///
/// Every round starts from the same poses. The first one also plans and allocates, which the median leaves out.
pub fn seconds_by_summation(
    system: &Boomerangs,
    summations: &[&str],
    rounds: usize,
) -> Result<Vec<f64>> {
    let mut simulations = Vec::new();
    for summation in summations {
        let scenario = system.clone().with(&format!("solver.summation={summation}")).scenario()?;
        simulations.push(Simulation::new(&scenario, 0)?);
    }
    let start = simulations[0].poses();
    let mut seconds = vec![Vec::new(); summations.len()];
    for _ in 0..rounds {
        for (simulation, seconds) in simulations.iter_mut().zip(&mut seconds) {
            simulation.set_poses(&start)?;
            // Within the pool, as in a run, no product waits to be handed to a worker.
            seconds.push(rayon::scope(|_| mean_step_seconds(simulation))?);
        }
    }
    Ok(seconds.into_iter().map(median).collect())
}

fn mean_step_seconds(simulation: &mut Simulation) -> Result<f64> {
    let started = Instant::now();
    let mut steps = 0;
    while steps == 0 || started.elapsed() < ROUND_DURATION {
        simulation.step()?;
        steps += 1;
    }
    Ok(started.elapsed().as_secs_f64() / f64::from(steps))
}
