//! Does the solver's tolerance mean the same in a large sheared box as in a small one?
//!
//! All boxes have one force density, so the background flow's speed grows with the square of the side.

use anyhow::Result;

use super::scenarios::{
    BLOBS_PER_HEDGEHOG, DEFAULT_SCHEME, PAPER_FRACTION, hedgehogs, hedgehogs_of,
};
use super::step::Step;
use super::table::{print_header, relative_errors};
use super::{codes, step_errors};

/// The two commands to compare, and the sizes of the boxes.
#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    codes: codes::Options,
    /// The blobs in each box, parted by commas. A box needs at least 1,000
    #[arg(long, value_name = "N", value_delimiter = ',', default_value = "1000,1000000")]
    #[arg(value_parser = clap::value_parser!(u32).range(1000..))]
    blobs: Vec<u32>,
}

/// One step, judged by a tight solve.
struct Errors {
    iterations: f64,
    /// The error of the velocities, over their difference from the background flow.
    velocities: f64,
    /// The relative error of the velocities of bodies past their neighbours.
    neighbours: f64,
}

impl Errors {
    fn of(step: &Step, tight: &Step) -> Result<Self> {
        Ok(Self {
            iterations: step.iterations,
            velocities: step.velocity_error(tight),
            neighbours: step.neighbour_error(tight)?,
        })
    }
}

pub fn run(options: &Options) -> Result<()> {
    let codes = options.codes.build()?;
    let title = format!(
        "{}. One default step of sheared hedgehogs at 20%, against a tight solve. Each pair is \
         earlier and then present",
        options.codes.title()
    );
    print_header(
        &title,
        "Blobs | Step | Iterations | Error of the velocities relative to the flow | \
         Error of the neighbours' relative velocities",
    );
    for &blobs in &options.blobs {
        let count = hedgehogs_of(blobs);
        let blobs = count.saturating_mul(BLOBS_PER_HEDGEHOG);
        let scenario =
            format!("{} {DEFAULT_SCHEME}", hedgehogs(count, PAPER_FRACTION).arguments()?);
        let subjects = codes.each_ref().map(|code| (code, scenario.as_str()));
        let comparison = step_errors::compare(subjects, Errors::of)?;
        print_row(blobs, "kT = 0", &comparison.without_noise);
        print_row(blobs, "Thermal", &comparison.with_noise);
    }
    Ok(())
}

fn print_row(blobs: u32, step: &str, of_codes: &[Errors]) {
    let iterations: Vec<_> = of_codes.iter().map(|errors| errors.iterations.to_string()).collect();
    println!(
        "| {blobs} | {step} | {} | {} | {} |",
        iterations.join(", "),
        relative_errors(of_codes.iter().map(|errors| errors.velocities)),
        relative_errors(of_codes.iter().map(|errors| errors.neighbours))
    );
}
