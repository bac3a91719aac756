//! Does a suspension at a periodic wall sample its equilibrium, and do the far images matter?
//!
//! Lengths are in blob radii a.

mod equilibrium;
mod first_images;
mod structure;

use std::path::PathBuf;

use anyhow::Result;

use crate::report::Report;
use crate::shell;
use crate::store::Store;
use equilibrium::Effort;

#[derive(clap::Args, Default)]
pub struct Options {
    /// Take a few steps only, to see that the study runs. They are too few to judge an equilibrium
    #[arg(long)]
    smoke: bool,
    /// The steps of each run. Far fewer than the default cannot expose the control, and fail the study
    #[arg(long, value_name = "N", conflicts_with = "smoke")]
    #[arg(value_parser = clap::value_parser!(u32).range(10..))]
    steps: Option<u32>,
    /// Do every run again, even if it was kept
    #[arg(long)]
    fresh: bool,
    /// The folder for the results [default: target/periodic-wall/SIZE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// How much the study does.
struct Size {
    name: &'static str,
    effort: Effort,
    /// The cells of the study of images, by the blobs along one side of each.
    cells: &'static [u32],
}

const SMOKE: Size = Size {
    name: "smoke",
    effort: Effort { runs: 2, burn_in: 20, steps: 10, sweeps: 10, is_conclusive: false },
    cells: &[11, 16],
};
/// With so many steps, Euler-Maruyama misses by seven or eight standard errors. The last cell is the example's.
const DEFAULT: Size = Size {
    name: "default",
    effort: Effort { runs: 32, burn_in: 300, steps: 3000, sweeps: 2500, is_conclusive: true },
    cells: &[11, 16, 22, 31, 44, 62],
};

/// The source of the runs. It is part of the fingerprint, so that a change to what they measure outdates the kept ones.
const SOURCES: [&str; 2] = [include_str!("equilibrium.rs"), include_str!("structure.rs")];

pub fn run(options: Options) -> Result<()> {
    let size = if options.smoke { SMOKE } else { DEFAULT };
    let folder =
        options.out.unwrap_or_else(|| shell::path("target").join("periodic-wall").join(size.name));
    let fingerprint = (equilibrium::fingerprint()?, SOURCES);
    let store = Store::open(&folder.join("runs"), fingerprint, options.fresh)?;
    let mut report = Report::new(&folder, &format!("The periodic wall ({} size)", size.name));
    first_images::study(size.cells, &mut report)?;
    let effort = Effort { steps: options.steps.unwrap_or(size.effort.steps), ..size.effort };
    equilibrium::study(effort, &store, &mut report)?;
    report.finish()
}

#[test]
fn the_study_runs_and_draws_its_plots() -> Result<()> {
    let folder = tempfile::tempdir()?;
    run(Options { smoke: true, out: Some(folder.path().to_owned()), ..Options::default() })?;
    let page = std::fs::read_to_string(folder.path().join("report.md"))?;
    assert!(page.contains("first-images.svg") && page.contains("layer-pairs.svg"));
    assert!(!page.contains("NaN"));
    Ok(())
}
