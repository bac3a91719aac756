//! The workspace's checks, studies and benchmarks: `cargo xtask --help`.
#![allow(clippy::print_stdout, clippy::print_stderr, reason = "this is a command")]

mod bench;
mod boomerangs;
mod checklist;
mod ci;
mod commit;
mod compatibility;
mod convergence;
mod dist;
#[cfg(test)]
mod layout;
mod liquid_crystal;
mod periodic_wall;
mod report;
mod rheology;
mod runs;
mod shell;
mod shipping;
mod store;
mod validate;

use clap::Parser;

/// The workspace's checks, studies and benchmarks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run everything that a change must pass. Needs OpenBLAS, Open MPI and Python
    Ci,
    /// Check that programs written for the last release still compile. Needs Python
    Compatibility,
    /// Run the statistical checks that are too long for `cargo test`
    Validate,
    /// Compare the schemes with Monte Carlo and exact results, with tables and plots. Takes five minutes
    Convergence(convergence::Options),
    /// Compare rods in slip channels with Monte Carlo, with tables and plots
    LiquidCrystal(runs::Options),
    /// Measure the viscosity and structure of sheared hedgehogs, with tables and plots
    Rheology(rheology::Options),
    /// Compare a periodic layer of boomerangs with Monte Carlo, and the sum over all images with the first ones
    PeriodicWall(periodic_wall::Options),
    /// Build an archive of the command, and the wheel, in target/dist. Needs Python
    Dist,
    /// Try the archive, the wheel, the packages and an installation from git, outside the checkout
    Shipping,
    /// Time products and steps beside PyStokes and FFTW, or beside an earlier commit. With no COMMAND, run the first three
    Bench {
        #[command(subcommand)]
        part: Option<bench::Part>,
    },
}

fn main() -> std::process::ExitCode {
    let outcome = match Task::parse() {
        Task::Ci => ci::run(),
        Task::Compatibility => compatibility::run(),
        Task::Dist => dist::run(),
        Task::Shipping => shipping::check(shipping::Packages::BuildAll),
        Task::Validate => validate::run(""),
        Task::Convergence(options) => convergence::run(options),
        Task::LiquidCrystal(options) => liquid_crystal::run(options),
        Task::Rheology(options) => rheology::run(options),
        Task::PeriodicWall(options) => periodic_wall::run(options),
        Task::Bench { part } => bench::run(part),
    };
    match outcome {
        Ok(()) => std::process::ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            std::process::ExitCode::FAILURE
        }
    }
}

#[test]
fn the_docs_name_only_tasks_that_exist() -> anyhow::Result<()> {
    let mut named = 0;
    for page in shell::path("docs").read_dir()?.flatten().filter(|entry| entry.path().is_file()) {
        let text = std::fs::read_to_string(page.path())?;
        for arguments in text.split('`').filter_map(|code| code.strip_prefix("cargo xtask ")) {
            Task::try_parse_from(["xtask"].into_iter().chain(arguments.split(' ')))?;
            named += 1;
        }
    }
    anyhow::ensure!(named > 10, "found only {named} tasks in the docs");
    Ok(())
}
