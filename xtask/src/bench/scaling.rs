//! The time of a step against the number of blobs, up to a million.

use std::path::Path;

use anyhow::{Context, Result};
use multiblob_report::{Axis, Curve, Plot, Style};

use super::scenarios::{direct_boomerangs, hedgehogs, periodic_boomerangs};
use super::table::print_header;
use super::timing::{Timing, bench, build_command, in_turns};
use crate::shell;

pub fn run() -> Result<()> {
    let multiblob = build_command("")?;
    let mut in_a_box = Vec::new();
    for count in [105, 1053, 10_526, 52_632] {
        // Among so many bodies, gDC's factor ν would spoil most steps.
        in_a_box.push(hedgehogs(count)? + " --set run.scheme=projected-midpoint");
    }
    let periodic = [16, 64, 256, 1024, 4096, 16_384, 66_667].map(periodic_boomerangs).to_vec();
    let direct = [16, 64, 256, 1024].map(direct_boomerangs).to_vec();
    let series = [
        ("hedgehogs in a box", in_a_box),
        ("boomerangs at a periodic wall", periodic),
        ("boomerangs at an open wall, direct sum", direct),
    ];

    let mut curves = Vec::new();
    for (colour, (name, scenarios)) in series.into_iter().enumerate() {
        let timings = time_series(&multiblob, &scenarios)?;
        print_header(name, &format!("Blobs | {}", Timing::COLUMNS));
        for timing in &timings {
            println!("| {} | {} |", timing.blobs, timing.cells());
        }
        let points = timings.iter().map(|timing| (timing.blobs, timing.step_seconds));
        curves.push(Curve::exact(name, Style::Points(colour), points));
    }
    let plot = Plot {
        title: format!("A step on {} threads", rayon::current_num_threads()),
        x: Axis::Log("blobs".to_owned()),
        y: Axis::Log("seconds".to_owned()),
        curves,
    };
    std::fs::write(shell::path("target/scaling.svg"), plot.to_svg())?;
    println!("\nThe plot is target/scaling.svg");
    Ok(())
}

/// Times scenarios of growing size. The largest lasts long enough to need no second round.
fn time_series(multiblob: &Path, scenarios: &[String]) -> Result<Vec<Timing>> {
    let measure = |scenario: &String| Timing::measure(bench(multiblob, scenario));
    let (largest, smaller) = scenarios.split_last().context("a series has no scenario")?;
    let mut timings = in_turns(smaller, measure)?;
    timings.push(measure(largest)?);
    Ok(timings)
}
