//! The time of a step, and of the start-up before it, against the number of blobs.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use multiblob::Simulation;
use multiblob_report::{Axis, Curve, Plot, Style};

use super::machine;
use super::rounds::ROUNDS;
use super::scenarios::{DEFAULT_SCHEME, PAPER_FRACTION, hedgehogs, hedgehogs_of};
use super::table::print_header;
use super::timing::{Timing, bench, build_command, in_rounds};
use crate::boomerangs::{BLOBS_PER_BODY, Boomerangs};
use crate::shell;

/// The folder for the plot, and for the latest times of each series.
const FOLDER: &str = "target/scaling";

/// A system with at least this many blobs lasts long enough to need no second round.
const BLOBS_TIMED_ONCE: u32 = 1_000_000;

/// The series to time, and their largest systems.
#[derive(clap::Args)]
pub struct Options {
    /// The series to time [default: all]. The plot also shows the latest times of the others
    series: Vec<Series>,
    /// Leave out the systems with more blobs. The box has one of 5000000
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    most_blobs: u32,
    /// How often each system of under a million blobs is timed
    #[arg(long, value_name = "N", default_value_t = ROUNDS)]
    rounds: usize,
    /// Take this command, already built, as the present one
    #[arg(long, value_name = "PATH")]
    present_binary: Option<PathBuf>,
}

/// Systems of growing size at one concentration, under the default scheme.
#[derive(Clone, Copy, ValueEnum)]
enum Series {
    /// Hedgehogs in a periodic box, at 20%
    Box,
    /// Boomerangs at a periodic wall, by the split
    Split,
    /// Boomerangs at an open wall, by the direct sum
    Direct,
}

/// One size of a series, ready to be timed.
struct System {
    /// The arguments of the command that select the scenario.
    arguments: String,
    /// The time for placing and relaxing the bodies, until the first step could begin.
    start_up_seconds: f64,
}

impl Series {
    fn title(self) -> &'static str {
        match self {
            Self::Box => "Hedgehogs in a box",
            Self::Split => "Boomerangs at a periodic wall, split",
            Self::Direct => "Boomerangs at an open wall, direct sum",
        }
    }

    /// A name that fits on one line of the plot's legend.
    fn legend(self) -> &'static str {
        match self {
            Self::Box => "box, on a grid",
            Self::Split => "periodic wall, split",
            Self::Direct => "open wall, direct sum",
        }
    }

    /// The blobs of each system, which are then rounded to whole bodies.
    fn sizes(self) -> &'static [u32] {
        match self {
            Self::Box => &[2000, 20_000, 200_000, 1_000_000, 5_000_000],
            Self::Split => &[240, 960, 3840, 15_360, 61_440, 245_760, 1_000_000],
            Self::Direct => &[240, 960, 3840, 15_360],
        }
    }

    /// The file that keeps the blobs and the seconds of a step, for each system.
    fn file(self) -> Result<PathBuf> {
        let name = self.to_possible_value().context("a series has no name")?;
        Ok(shell::path(FOLDER).join(format!("{}.json", name.get_name())))
    }

    /// Starts the system with about this many blobs, and times that.
    fn start(self, blobs: u32) -> Result<System> {
        let boomerangs = blobs.div_ceil(BLOBS_PER_BODY);
        match self {
            Self::Box => {
                let prepared = hedgehogs(hedgehogs_of(blobs), PAPER_FRACTION);
                let start_up_seconds = prepared.prepare()?;
                let arguments = format!("{} {DEFAULT_SCHEME}", prepared.arguments()?);
                Ok(System { arguments, start_up_seconds })
            }
            Self::Split => place(&Boomerangs::at_periodic_wall(boomerangs)),
            Self::Direct => {
                place(&Boomerangs::at_open_wall(boomerangs).with("solver.summation=direct"))
            }
        }
    }
}

/// Times the start-up of boomerangs, which are placed and not relaxed.
fn place(boomerangs: &Boomerangs) -> Result<System> {
    let started = Instant::now();
    Simulation::new(&boomerangs.scenario()?, 0)?;
    let start_up_seconds = started.elapsed().as_secs_f64();
    Ok(System { arguments: boomerangs.arguments(), start_up_seconds })
}

pub fn run(options: &Options) -> Result<()> {
    ensure!(options.rounds > 0, "--rounds must be at least 1");
    let multiblob = match &options.present_binary {
        Some(binary) => std::path::absolute(binary)?,
        None => build_command("")?,
    };
    let measure = |system: &System| Timing::measure(bench(&multiblob, &system.arguments));
    let chosen = if options.series.is_empty() { Series::value_variants() } else { &options.series };
    let threads = rayon::current_num_threads();
    fs::create_dir_all(shell::path(FOLDER))?;
    for &series in chosen {
        let sizes = series.sizes().iter().filter(|&&blobs| blobs <= options.most_blobs);
        let (small, large): (Vec<u32>, Vec<u32>) =
            sizes.partition(|&&blobs| blobs < BLOBS_TIMED_ONCE);
        ensure!(!small.is_empty(), "--most-blobs must be at least {}", series.sizes()[0]);
        let title = format!("{}, on {threads} threads of {}", series.title(), machine::processor());
        print_header(
            &title,
            &format!("Blobs | Start-up (s) | Start-up, in steps | {}", Timing::COLUMNS),
        );

        let mut points = Vec::new();
        // Each row is printed and kept at once, since the next system may not fit in memory.
        let mut record = |system: &System, timing: &Timing| {
            let seconds = system.start_up_seconds;
            let steps = seconds / timing.step_seconds;
            println!("| {} | {seconds:.2} | {steps:.1} | {} |", timing.blobs, timing.cells());
            points.push((timing.blobs, timing.step_seconds));
            anyhow::Ok(fs::write(series.file()?, serde_json::to_vec(&points)?)?)
        };
        let systems = small.iter().map(|&blobs| series.start(blobs)).collect::<Result<Vec<_>>>()?;
        for (system, timing) in systems.iter().zip(in_rounds(options.rounds, &systems, measure)?) {
            record(system, &timing)?;
        }
        for blobs in large {
            let system = series.start(blobs)?;
            record(&system, &measure(&system)?)?;
        }
    }
    plot()
}

/// Plots the latest times of every series that has been timed.
fn plot() -> Result<()> {
    let mut curves = Vec::new();
    for (colour, series) in Series::value_variants().iter().enumerate() {
        let file = series.file()?;
        if file.exists() {
            let points: Vec<(f64, f64)> = serde_json::from_slice(&fs::read(&file)?)
                .with_context(|| format!("{} is damaged; time its series again", file.display()))?;
            curves.push(Curve::exact(series.legend(), Style::Points(colour), points));
        }
    }
    let plot = Plot {
        title: format!("A step on {} threads", rayon::current_num_threads()),
        x: Axis::Log("blobs".to_owned()),
        y: Axis::Log("seconds".to_owned()),
        curves,
    };
    fs::write(shell::path(FOLDER).join("scaling.svg"), plot.to_svg())?;
    println!("\nThe plot is {FOLDER}/scaling.svg");
    Ok(())
}
