//! Do sheared suspensions of sticky hedgehogs thin, and what happens to their structure?
//!
//! Lengths are in blob radii a, times in τ_D and energies in kT.

mod case;
mod full_box;
mod half_box;
mod structure;
mod viscosity;
mod widths;

use anyhow::Result;

use crate::runs;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    runs: runs::Options,
    /// Shear the paper's 1,177 bodies under the default scheme, and compare fast FCM with the plain method
    #[arg(long, conflicts_with = "paper")]
    full_box: bool,
    /// Take a few steps only, to see that --full-box runs. They are too few for its checks, which then fail
    #[arg(long, requires = "full_box")]
    smoke: bool,
}

pub fn run(options: Options) -> Result<()> {
    if options.full_box {
        let length = if options.smoke { full_box::Length::Smoke } else { full_box::Length::Whole };
        full_box::run(length, options.runs)
    } else {
        half_box::run(options.runs)
    }
}
