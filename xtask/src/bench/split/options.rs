//! The options of `cargo xtask bench split`.

use std::path::{PathBuf, absolute};

use anyhow::Result;

use crate::bench::peers;
use crate::bench::rounds::ROUNDS;
use crate::bench::timing::build_command;
use crate::boomerangs::{BLOBS_PER_BODY, Boomerangs};

/// What to time, and how long for.
#[derive(clap::Args)]
pub struct Options {
    /// The comparisons to make [default: all]
    #[arg(value_name = "TARGET")]
    pub targets: Vec<Target>,
    /// How often each case is timed
    #[arg(long, value_name = "N", default_value_t = ROUNDS)]
    pub rounds: usize,
    /// Shrink every larger system to about this many blobs
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(100..))]
    most_blobs: Option<u32>,
    /// Override a key in every system of boomerangs whose steps are timed; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Take this command, already built, as that of the last release
    #[arg(long, value_name = "PATH")]
    pub binary: Option<PathBuf>,
    /// Take this command, already built, as the present one in periodic-step and linear-time
    #[arg(long, value_name = "PATH")]
    present_binary: Option<PathBuf>,
    /// In periodic-step, time these two scenario files in place of the examples
    #[arg(long, num_args = 2, value_names = ["OPEN", "PERIODIC"], action = clap::ArgAction::Set)]
    pub scenarios: Vec<PathBuf>,
    /// Give fmm3dpy this eps, and skip the search for the loosest one that is accurate enough
    #[arg(long)]
    pub eps: Option<f64>,
    /// Take this Python, which already has fmm3dpy, and install nothing
    #[arg(long, value_name = "PATH")]
    python: Option<PathBuf>,
}

/// One comparison.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Target {
    /// A step of 256 periodic boomerangs, beside the last release's step at an open wall
    PeriodicStep,
    /// The time and the memory for each blob at a periodic wall, from 3,840 to a million blobs
    LinearTime,
    /// A step of 61,440 blobs at an open wall, split and direct
    OpenWall,
    /// An unbounded product of a million blobs in a layer, beside fmm3dpy. Needs Python
    MultipoleLayer,
    /// An unbounded product of a million blobs in a cube, beside fmm3dpy. Needs Python
    MultipoleCloud,
    /// The summation that auto chooses, beside both others, from 100 to 10,000 blobs
    Auto,
}

impl Options {
    /// The boomerangs of a system that has `bodies` at its full size.
    pub fn shrunk(&self, bodies: u32) -> u32 {
        self.most_blobs.map_or(bodies, |blobs| bodies.min(blobs.div_ceil(BLOBS_PER_BODY)))
    }

    /// A rising series of numbers of boomerangs, shrunk, and without the repeats that this makes.
    pub fn shrunk_series(&self, bodies: &[u32]) -> Vec<u32> {
        let mut series: Vec<u32> = bodies.iter().map(|&bodies| self.shrunk(bodies)).collect();
        series.dedup();
        series
    }

    /// Applies every `--set` to a system.
    pub fn overridden(&self, system: Boomerangs) -> Boomerangs {
        self.overrides.iter().fold(system, |system, assignment| system.with(assignment))
    }

    /// The path of the present command, which is built unless it was given.
    pub fn present_command(&self) -> Result<PathBuf> {
        match &self.present_binary {
            Some(binary) => Ok(absolute(binary)?),
            None => build_command(""),
        }
    }

    /// The path of a Python with fmm3dpy, which is set up unless it was given.
    pub fn python(&self) -> Result<PathBuf> {
        match &self.python {
            Some(python) => Ok(absolute(python)?),
            None => peers::python(),
        }
    }
}
