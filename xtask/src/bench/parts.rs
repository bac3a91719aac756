//! The subcommands of `cargo xtask bench`.

use anyhow::Result;

use super::peers::python;
use super::{against, grid, pairwise, parallel, scaling, split};

/// One benchmark.
#[derive(clap::Subcommand)]
pub enum Part {
    /// The wall product beside PyStokes, and the steps of the boomerangs. Needs Python
    Pairwise,
    /// The hedgehogs' product and step beside FFTW. Needs Python
    Grid,
    /// Two threads beside one
    Threads,
    /// Steps of up to a million blobs, with a plot. Needs 6 GB
    Scaling,
    /// The split product: periodic walls, a million blobs, and beside the direct sum and fmm3dpy
    Split(split::Options),
    /// A product from Python beside one from Rust. Needs Python
    Python,
    /// Two ranks beside one. Needs MPI
    Ranks,
    /// The present code beside an earlier commit, taking turns
    Against(against::Options),
}

/// Runs one part, or with `None` the first three.
pub fn run(part: Option<Part>) -> Result<()> {
    match part {
        None => {
            let python = python()?;
            pairwise::run(&python)?;
            grid::run(&python)?;
            parallel::threads()
        }
        Some(Part::Pairwise) => pairwise::run(&python()?),
        Some(Part::Grid) => grid::run(&python()?),
        Some(Part::Threads) => parallel::threads(),
        Some(Part::Scaling) => scaling::run(),
        Some(Part::Split(options)) => split::run(&options),
        Some(Part::Python) => pairwise::through_python(&python()?),
        Some(Part::Ranks) => parallel::ranks(),
        Some(Part::Against(options)) => against::run(&options),
    }
}
