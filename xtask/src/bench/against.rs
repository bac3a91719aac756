//! The present command beside that of an earlier commit. It reports their times, and asserts nothing.

use std::ffi::OsString;
use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde::Deserialize;

use super::machine;
use super::rounds::{ROUNDS, median};
use super::scenarios::{DIRECT, PAPER_HEDGEHOGS, hedgehogs};
use super::table::{milliseconds, print_header};
use super::timing::{Timing, build_command, build_commit};
use crate::commit::LAST_RELEASE;
use crate::shell;

/// The two commands to compare, and the cases to time.
#[derive(clap::Args)]
pub struct Options {
    /// The earlier commit: a hash, a tag or a branch. Its build is kept in target/commits
    #[arg(default_value = LAST_RELEASE)]
    commit: String,
    /// Take this command, already built, as the earlier one
    #[arg(long, value_name = "PATH", conflicts_with = "commit")]
    binary: Option<PathBuf>,
    /// Take this command, already built, as the present one
    #[arg(long, value_name = "PATH")]
    present_binary: Option<PathBuf>,
    /// Time these standard cases, parted by commas [default: all, unless a scenario or an example is given]
    #[arg(long = "case", value_name = "NAME", value_delimiter = ',')]
    cases: Vec<StandardCase>,
    /// Time a scenario file; may be repeated
    #[arg(long = "scenario", value_name = "FILE")]
    scenarios: Vec<PathBuf>,
    /// Time a built-in scenario; may be repeated
    #[arg(long = "example", value_name = "NAME")]
    examples: Vec<String>,
    /// Time the Monte Carlo sweeps of each --scenario and --example, in place of their steps
    #[arg(long)]
    sample: bool,
    /// Override a key in every case; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The threads of both commands
    #[arg(long, value_name = "N", default_value_t = rayon::current_num_threads())]
    threads: usize,
    /// How often each command runs each case
    #[arg(long, value_name = "N", default_value_t = ROUNDS)]
    rounds: usize,
}

/// The systems that stand for what users run.
#[derive(Clone, Copy, ValueEnum)]
enum StandardCase {
    /// One boomerang, by the dense method, under the default scheme
    Boomerang,
    /// One boomerang under gdc-rfd
    BoomerangGdcRfd,
    /// One boomerang under gdc-fd
    BoomerangGdcFd,
    /// 256 boomerangs above a wall, with each code's defaults
    Suspension,
    /// 256 boomerangs above a wall, by the direct sum in mixed precision
    SuspensionMixed,
    /// 256 boomerangs above a wall, by the direct sum in double precision
    SuspensionDouble,
    /// 1,177 hedgehogs on a grid of 128³, in mixed precision
    HedgehogsMixed,
    /// 1,177 hedgehogs on a grid of 128³, in double precision
    HedgehogsDouble,
    /// 35 hedgehogs in a periodic box, on a grid of 40³
    SmallBox,
    /// 64 rods in a slip channel, on a grid of 128 × 16 × 128
    Channel,
    /// Monte Carlo sweeps of 64 rods in a slip channel
    MonteCarlo,
}

impl StandardCase {
    fn to_case(self) -> Result<Case> {
        let boomerang = |scheme| format!("--example boomerang --set run.scheme={scheme}");
        let suspension = "--example boomerang-suspension";
        let (work, arguments) = match self {
            Self::Boomerang => (Work::Steps, boomerang("projected-midpoint")),
            Self::BoomerangGdcRfd => (Work::Steps, boomerang("gdc-rfd")),
            Self::BoomerangGdcFd => (Work::Steps, boomerang("gdc-fd")),
            Self::Suspension => (Work::Steps, suspension.to_owned()),
            Self::SuspensionMixed => (Work::Steps, in_precision(suspension, "mixed")),
            Self::SuspensionDouble => (Work::Steps, in_precision(suspension, "double")),
            Self::HedgehogsMixed => {
                (Work::Steps, in_precision(&hedgehogs(PAPER_HEDGEHOGS)?, "mixed"))
            }
            Self::HedgehogsDouble => {
                (Work::Steps, in_precision(&hedgehogs(PAPER_HEDGEHOGS)?, "double"))
            }
            Self::SmallBox => (Work::Steps, hedgehogs(35)?),
            Self::Channel => (Work::Steps, format!("{RODS} --set run.equilibrate_sweeps=0")),
            Self::MonteCarlo => {
                (Work::Sweeps, format!("{RODS} --set sample.sweeps=200 --set sample.burn_in=0"))
            }
        };
        Ok(Case {
            name: self.to_possible_value().context("a case has no name")?.get_name().to_owned(),
            work,
            arguments: arguments.split_whitespace().map(OsString::from).collect(),
            is_direct: matches!(self, Self::SuspensionMixed | Self::SuspensionDouble),
        })
    }
}

const RODS: &str = "--example rods-narrow";

fn in_precision(scenario: &str, precision: &str) -> String {
    format!("{scenario} --set solver.precision={precision}")
}

/// What is timed.
#[derive(Clone, Copy)]
enum Work {
    /// Steps and products, by `multiblob bench`.
    Steps,
    /// Monte Carlo sweeps, by a whole `multiblob sample`, with its placement, burn-in and output.
    Sweeps,
}

/// One row of the table.
struct Case {
    name: String,
    work: Work,
    /// The arguments of the command that select the scenario.
    arguments: Vec<OsString>,
    /// Whether the case is about the direct sum, which a command that also has the split must be told to use.
    is_direct: bool,
}

/// Whether a command has the key `solver.summation`. One that lacks it always sums directly.
fn has_summation(multiblob: &Path) -> bool {
    let mut check = shell::command(multiblob, &format!("check --example boomerang {DIRECT}"));
    check.output().is_ok_and(|output| output.status.success())
}

/// What one command measured for one case in one round.
struct Round {
    /// The mean time of a step, or of a sweep.
    step_seconds: f64,
    /// The figures of products, which Monte Carlo lacks.
    timing: Option<Timing>,
}

/// What is needed of the output of `multiblob sample --json`.
#[derive(Deserialize)]
struct SampleSummary {
    steps: f64,
    wall_seconds: f64,
}

impl Case {
    fn command(&self, multiblob: &Path, subcommand: &str, options: &Options) -> Command {
        let mut command = shell::command(multiblob, subcommand);
        command.args(&self.arguments).arg("--threads").arg(options.threads.to_string());
        if self.is_direct && has_summation(multiblob) {
            command.args(DIRECT.split_whitespace());
        }
        for assignment in &options.overrides {
            command.args(["--set", assignment]);
        }
        command
    }

    fn measure(&self, multiblob: &Path, options: &Options) -> Result<Round> {
        match self.work {
            Work::Steps => {
                let timing = Timing::measure(self.command(multiblob, "bench", options))?;
                Ok(Round { step_seconds: timing.step_seconds, timing: Some(timing) })
            }
            Work::Sweeps => {
                let folder = tempfile::tempdir()?;
                let mut command = self.command(multiblob, "sample --json", options);
                // A short sample warns that it is short, in every round.
                let json = shell::quiet_output(command.arg("--out").arg(folder.path()))?;
                let summary: SampleSummary = serde_json::from_str(&json)?;
                Ok(Round { step_seconds: summary.wall_seconds / summary.steps, timing: None })
            }
        }
    }
}

pub fn run(options: &Options) -> Result<()> {
    ensure!(options.rounds > 0, "--rounds must be at least 1");
    ensure!(
        !(options.sample && options.scenarios.is_empty() && options.examples.is_empty()),
        "--sample needs --scenario or --example"
    );
    let earlier = match &options.binary {
        Some(binary) => absolute(binary)?,
        None => build_commit(&options.commit)?,
    };
    let present = match &options.present_binary {
        Some(binary) => absolute(binary)?,
        None => build_command("")?,
    };
    let cases = chosen_cases(options)?;

    let earlier_name = options
        .binary
        .as_ref()
        .map_or(options.commit.clone(), |binary| binary.display().to_string());
    let title = format!(
        "The present code against {earlier_name}, on {} threads of {}. Medians of {} rounds, earlier \
         and then present. A ratio above 1 means that the present code is slower",
        options.threads,
        machine::processor(),
        options.rounds
    );
    print_header(
        &title,
        "Case | Step (ms) | Ratio | Ratios of single rounds | Product (ms) | Ratio | Products per step",
    );
    for case in &cases {
        let mut earlier_rounds = Vec::new();
        let mut present_rounds = Vec::new();
        for round in 0..options.rounds {
            let mut turns = [(&earlier, &mut earlier_rounds), (&present, &mut present_rounds)];
            // The two swap places, so that neither always follows the other.
            turns.rotate_left(round % 2);
            for (multiblob, rounds) in turns {
                rounds.push(case.measure(multiblob, options)?);
            }
        }
        let steps = step_cells(&earlier_rounds, &present_rounds);
        let products = product_cells(&earlier_rounds, &present_rounds);
        println!("| {} | {steps} | {} |", case.name, products.as_deref().unwrap_or("| |"));
    }
    Ok(())
}

fn chosen_cases(options: &Options) -> Result<Vec<Case>> {
    let none_chosen =
        options.cases.is_empty() && options.scenarios.is_empty() && options.examples.is_empty();
    let standard = if none_chosen { StandardCase::value_variants() } else { &options.cases };
    let mut cases = standard.iter().map(|case| case.to_case()).collect::<Result<Vec<_>>>()?;

    let work = if options.sample { Work::Sweeps } else { Work::Steps };
    for file in &options.scenarios {
        let arguments = vec![absolute(file)?.into()];
        cases.push(Case { name: file.display().to_string(), work, arguments, is_direct: false });
    }
    for name in &options.examples {
        let arguments = vec!["--example".into(), name.into()];
        cases.push(Case { name: name.clone(), work, arguments, is_direct: false });
    }
    Ok(cases)
}

/// The median times of a step, their ratio, and the range of the ratio within a round, which shows the noise.
fn step_cells(earlier: &[Round], present: &[Round]) -> String {
    let median_step = |rounds: &[Round]| median(rounds.iter().map(|round| round.step_seconds));
    let ratios = earlier.iter().zip(present).map(|(old, new)| new.step_seconds / old.step_seconds);
    let least = ratios.clone().fold(f64::INFINITY, f64::min);
    let greatest = ratios.fold(0.0, f64::max);
    let times = times_and_ratio(median_step(earlier), median_step(present));
    format!("{times} | {least:.2} to {greatest:.2}")
}

/// The median times of a product, their ratio, and the products in a step. Monte Carlo has none.
fn product_cells(earlier: &[Round], present: &[Round]) -> Option<String> {
    let medians = |figure: fn(&Timing) -> f64| {
        [earlier, present].map(|rounds| {
            let figures: Option<Vec<f64>> =
                rounds.iter().map(|round| round.timing.as_ref().map(figure)).collect();
            figures.map(median)
        })
    };
    let [earlier_seconds, present_seconds] = medians(|timing| timing.product_seconds);
    let [earlier_count, present_count] = medians(|timing| timing.products_per_step);
    let times = times_and_ratio(earlier_seconds?, present_seconds?);
    Some(format!("{times} | {:.1}, {:.1}", earlier_count?, present_count?))
}

fn times_and_ratio(earlier_seconds: f64, present_seconds: f64) -> String {
    let ratio = present_seconds / earlier_seconds;
    format!("{}, {} | {ratio:.2}", milliseconds(earlier_seconds), milliseconds(present_seconds))
}

#[test]
fn a_slower_present_has_a_ratio_above_one() {
    let rounds = |times: [f64; 3]| times.map(|step_seconds| Round { step_seconds, timing: None });
    let earlier = rounds([0.010, 0.002, 0.002]);
    let present = rounds([0.005, 0.003, 0.003]);
    assert_eq!(step_cells(&earlier, &present), "2.00, 3.00 | 1.50 | 0.50 to 1.50");
    assert_eq!(product_cells(&earlier, &present), None);
}
