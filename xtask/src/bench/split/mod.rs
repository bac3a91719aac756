//! The split product's speed: at a periodic wall, against the size, and beside the direct sum and a multipole code.

mod auto;
mod multipole;
mod options;
mod problem;
mod steps;
mod walls;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use super::machine;
use multipole::Arrangement;
pub use options::Options;
use options::Target;

pub fn run(options: &Options) -> Result<()> {
    ensure!(options.rounds > 0, "--rounds must be at least 1");
    println!(
        "Medians of {} rounds, on {} threads of {}.",
        options.rounds,
        rayon::current_num_threads(),
        machine::processor()
    );
    let targets =
        if options.targets.is_empty() { Target::value_variants() } else { &options.targets };
    for target in targets {
        match target {
            Target::PeriodicStep => walls::periodic_step(options)?,
            Target::LinearTime => walls::linear_time(options)?,
            Target::OpenWall => walls::open_wall(options)?,
            Target::MultipoleLayer => multipole::run(Arrangement::Layer, options)?,
            Target::MultipoleCloud => multipole::run(Arrangement::Cloud, options)?,
            Target::Auto => auto::run(options)?,
        }
    }
    Ok(())
}
