//! Steps of boomerangs at a wall: periodic beside open, against their number, and split beside direct.

use std::ffi::OsString;
use std::path::{Path, absolute};

use anyhow::Result;

use super::options::Options;
use super::steps::seconds_by_summation;
use crate::bench::table::{milliseconds, print_header};
use crate::bench::timing::{Timing, bench, build_commit, in_rounds};
use crate::boomerangs::{BLOBS_PER_BODY, Boomerangs};
use crate::commit::LAST_RELEASE;

/// A command, and the scenario whose step it times.
struct Case<'a> {
    name: String,
    multiblob: &'a Path,
    arguments: &'a [OsString],
}

/// The present step of 256 boomerangs at a periodic wall, beside the last release's at an open one.
pub fn periodic_step(options: &Options) -> Result<()> {
    let earlier = match &options.binary {
        Some(binary) => absolute(binary)?,
        None => build_commit(LAST_RELEASE)?,
    };
    let present = options.present_command()?;
    let [open, periodic] = match &options.scenarios[..] {
        [open, periodic] => [vec![absolute(open)?.into()], vec![absolute(periodic)?.into()]],
        _ => [Boomerangs::at_open_wall, Boomerangs::at_periodic_wall].map(|layer| {
            let arguments = options.overridden(layer(options.shrunk(256))).arguments();
            arguments.split_whitespace().map(OsString::from).collect()
        }),
    };
    let cases = [
        Case { name: format!("{LAST_RELEASE}, open"), multiblob: &earlier, arguments: &open },
        Case { name: "Present, open".to_owned(), multiblob: &present, arguments: &open },
        Case { name: "Present, periodic".to_owned(), multiblob: &present, arguments: &periodic },
    ];
    let timings = in_rounds(options.rounds, &cases, |case| {
        let mut command = bench(case.multiblob, "");
        command.args(case.arguments);
        Timing::measure(command)
    })?;

    print_header(
        &format!("A step of {} blobs at a wall", timings[0].blobs),
        "Code and wall | Product (ms) | Step (ms) | Products + coarse ones | Times as fast as the first",
    );
    for (case, timing) in cases.iter().zip(&timings) {
        println!(
            "| {} | {} | {} | {} | {:.2} |",
            case.name,
            milliseconds(timing.product_seconds),
            milliseconds(timing.step_seconds),
            timing.products(),
            timings[0].step_seconds / timing.step_seconds
        );
    }
    Ok(())
}

/// The time of a step and the peak memory for each blob, in periodic layers of growing size.
pub fn linear_time(options: &Options) -> Result<()> {
    let multiblob = options.present_command()?;
    let series = options.shrunk_series(&[256, 1024, 4096, 16_384, 66_667]);
    let timings = in_rounds(options.rounds, &series, |&bodies| {
        let layer = options.overridden(Boomerangs::at_periodic_wall(bodies));
        Timing::measure(bench(&multiblob, &layer.arguments()))
    })?;

    print_header(
        "Boomerangs at a periodic wall",
        "Blobs | Product (ms) | Step (ms) | Products + coarse ones | Step for each blob (µs) | \
         Over the least | Peak memory (MB) | For each blob (kB)",
    );
    let seconds_per_blob = |timing: &Timing| timing.step_seconds / timing.blobs;
    let least = timings.iter().map(seconds_per_blob).fold(f64::INFINITY, f64::min);
    for timing in &timings {
        println!(
            "| {} | {} | {} | {} | {:.1} | {:.2} | {:.0} | {:.2} |",
            timing.blobs,
            milliseconds(timing.product_seconds),
            milliseconds(timing.step_seconds),
            timing.products(),
            1e6 * seconds_per_blob(timing),
            seconds_per_blob(timing) / least,
            timing.peak_memory_bytes / 1e6,
            timing.peak_memory_bytes / timing.blobs / 1e3
        );
    }
    Ok(())
}

/// A step of 61,440 blobs at an open wall, by the direct sum and by the split.
pub fn open_wall(options: &Options) -> Result<()> {
    const SUMMATIONS: [&str; 2] = ["direct", "split"];
    let bodies = options.shrunk(4096);
    let layer = options.overridden(Boomerangs::at_open_wall(bodies));
    let seconds = seconds_by_summation(&layer, &SUMMATIONS, options.rounds)?;
    print_header(
        &format!("A step of {} blobs at an open wall", bodies * BLOBS_PER_BODY),
        "Summation | Step (ms) | Times as fast as the direct sum",
    );
    for (summation, &step) in SUMMATIONS.iter().zip(&seconds) {
        println!("| {summation} | {} | {:.1} |", milliseconds(step), seconds[0] / step);
    }
    Ok(())
}
