//! What a second thread, or a second rank, gains.

use std::process::Command;

use anyhow::Result;

use super::scenarios::{
    DEFAULT_SCHEME, PAPER_FRACTION, PAPER_HEDGEHOGS, direct_boomerangs, hedgehogs,
    periodic_boomerangs,
};
use super::table::print_header;
use super::timing::{Timing, bench, build_command, in_turns};
use crate::shell;

pub fn threads() -> Result<()> {
    let multiblob = build_command("")?;
    let systems = [
        ("256 boomerangs, direct", direct_boomerangs(256)),
        ("256 boomerangs, periodic", periodic_boomerangs(256)),
        ("1,177 hedgehogs", paper_hedgehogs()?),
    ];
    compare_two_with_one("Threads", &systems, |scenario, threads| {
        bench(&multiblob, &format!("{scenario} --threads {threads}"))
    })
}

pub fn ranks() -> Result<()> {
    let multiblob = build_command("--features multiblob/mpi")?;
    let systems = [
        ("1,024 boomerangs, direct", direct_boomerangs(1024)),
        ("1,024 boomerangs, periodic", periodic_boomerangs(1024)),
        ("1,177 hedgehogs", paper_hedgehogs()?),
    ];
    compare_two_with_one("Ranks", &systems, |scenario, ranks| {
        let each_rank = bench(&multiblob, &format!("{scenario} --threads 1"));
        let mut launcher = shell::command("mpirun", &format!("-n {ranks}"));
        launcher.arg(each_rank.get_program()).args(each_rank.get_args());
        launcher
    })
}

/// The arguments of the paper's box of hedgehogs, under the default scheme.
fn paper_hedgehogs() -> Result<String> {
    Ok(format!("{} {DEFAULT_SCHEME}", hedgehogs(PAPER_HEDGEHOGS, PAPER_FRACTION).arguments()?))
}

/// Prints a table of each system, given by its name and arguments, on one and on two of the `workers`.
/// `command` takes a system's arguments and the number of workers.
fn compare_two_with_one(
    workers: &str,
    systems: &[(&str, String)],
    command: impl Fn(&str, u32) -> Command,
) -> Result<()> {
    const COUNTS: [u32; 2] = [1, 2];
    print_header(
        workers,
        &format!("System | {workers} | Gain in a product | Gain in a step | {}", Timing::COLUMNS),
    );
    for (name, scenario) in systems {
        let timings = in_turns(&COUNTS, |&count| Timing::measure(command(scenario, count)))?;
        for (count, timing) in COUNTS.iter().zip(&timings) {
            let product_gain = timings[0].product_seconds / timing.product_seconds;
            let step_gain = timings[0].step_seconds / timing.step_seconds;
            println!(
                "| {name} | {count} | {product_gain:.2} | {step_gain:.2} | {} |",
                timing.cells()
            );
        }
    }
    Ok(())
}
