//! The subcommands of `cargo xtask bench`.

use anyhow::Result;

use super::peers::python;
use super::{accuracy, against, grid, pairwise, parallel, scaling, split};

/// One benchmark.
#[derive(clap::Subcommand)]
pub enum Part {
    /// The wall product beside PyStokes, and the steps of the boomerangs. Needs Python
    Pairwise,
    /// The hedgehogs' product and step beside FFTW. Needs Python
    Grid,
    /// Two threads beside one
    Threads,
    /// Steps and start-up of up to a million blobs or more, with a plot
    Scaling(scaling::Options),
    /// The split product: periodic walls, a million blobs, and beside the direct sum and fmm3dpy
    Split(split::Options),
    /// A product from Python beside one from Rust. Needs Python
    Python,
    /// Two ranks beside one. Needs MPI
    Ranks,
    /// The present code beside an earlier commit, taking turns
    Against(against::Options),
    /// The error of a step in a small and in a large sheared box, beside an earlier commit
    Accuracy(accuracy::Options),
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
        Some(Part::Scaling(options)) => scaling::run(&options),
        Some(Part::Split(options)) => split::run(&options),
        Some(Part::Python) => pairwise::through_python(&python()?),
        Some(Part::Ranks) => parallel::ranks(),
        Some(Part::Against(options)) => against::run(&options),
        Some(Part::Accuracy(options)) => accuracy::run(&options),
    }
}
