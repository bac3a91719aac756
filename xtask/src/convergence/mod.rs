//! Do the schemes sample the Gibbs-Boltzmann distribution, and at what cost?

mod boomerang;
mod cases;
mod deterministic;
mod many_bodies;
mod weak_order;

use std::path::PathBuf;

use anyhow::Result;
use multiblob::{Sampler, Scenario, Simulation};
use multiblob_integrators::SchemeKind;
use multiblob_tests::dumbbell::dumbbell;

use crate::report::Report;
use crate::shell;
use crate::store::Store;

#[derive(clap::Args, Default)]
pub struct Options {
    /// Run the paper's full study, which takes about 40 minutes on two cores
    #[arg(long, conflicts_with = "small")]
    pub paper: bool,
    /// Run the small version that CI runs
    #[arg(long)]
    pub small: bool,
    /// Do every run again, even if it was kept
    #[arg(long)]
    pub fresh: bool,
    /// The folder for the results [default: target/convergence/SIZE]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

/// How much each study does. Times are in τ_D.
struct Size {
    name: &'static str,
    /// The length of each of the boomerang's 36 runs.
    boomerang_time: f64,
    /// The length of all the dumbbell's runs together, for one scheme and time step.
    dumbbell_time: f64,
    /// The bodies of the largest system in the study of many bodies.
    most_bodies: usize,
    /// The steps of the largest system. Smaller ones take more.
    many_body_steps: u64,
}

const SMALL: Size = Size {
    name: "small",
    boomerang_time: 300.0,
    dumbbell_time: 2e4,
    most_bodies: 16,
    many_body_steps: 1000,
};
const DEFAULT: Size = Size {
    name: "default",
    boomerang_time: 3000.0,
    dumbbell_time: 4e4,
    most_bodies: 256,
    many_body_steps: 150,
};
const PAPER: Size = Size {
    name: "paper",
    boomerang_time: 30_000.0,
    dumbbell_time: 3e5,
    most_bodies: 256,
    many_body_steps: 1000,
};

/// The source of the studies. It is part of the fingerprint, so that a change to what they measure outdates the
/// kept runs.
const SOURCES: [&str; 3] =
    [include_str!("boomerang.rs"), include_str!("weak_order.rs"), include_str!("many_bodies.rs")];

pub fn run(options: Options) -> Result<()> {
    let size = if options.paper {
        PAPER
    } else if options.small {
        SMALL
    } else {
        DEFAULT
    };
    let folder =
        options.out.unwrap_or_else(|| shell::path("target").join("convergence").join(size.name));
    let store = Store::open(&folder.join("runs"), (fingerprint()?, SOURCES), options.fresh)?;
    let mut report =
        Report::new(&folder, &format!("Convergence of the schemes ({} size)", size.name));
    boomerang::study(size.boomerang_time, &store, &mut report)?;
    weak_order::study(size.dumbbell_time, &store, &mut report)?;
    many_bodies::study(size.most_bodies, size.many_body_steps, &store, &mut report)?;
    deterministic::study(&mut report)?;
    report.finish()
}

/// The bits of the poses after a few steps of every scheme and method, and of Monte Carlo. A change to the physics
/// alters them, and so outdates the kept runs.
fn fingerprint() -> Result<Vec<[u64; 7]>> {
    let mut ends = Vec::new();
    for (kind, method) in
        SchemeKind::ALL.iter().flat_map(|kind| [(kind, "dense"), (kind, "iterative")])
    {
        let overrides = [
            &format!("run.scheme={}", kind.name()),
            &format!("solver.method={method}"),
            "run.dt=0.3",
        ];
        for scenario in [Scenario::example("boomerang", &overrides)?, dumbbell(&overrides)] {
            let mut simulation = Simulation::new(&scenario, 0)?;
            for _ in 0..50 {
                simulation.step()?;
            }
            ends.extend(simulation.poses());
        }
    }
    ends.extend(Sampler::new(&Scenario::example("boomerang", &[])?, 0)?.poses());
    Ok(ends.into_iter().map(|pose| pose.map(f64::to_bits)).collect())
}
