//! A step with `solver.summation = "auto"` beside the direct sum and the split, round their break-even.

use anyhow::Result;

use super::options::Options;
use super::steps::seconds_by_summation;
use crate::bench::table::{milliseconds, print_header};
use crate::boomerangs::{BLOBS_PER_BODY, Boomerangs};

/// The numbers of boomerangs, which have 105 to 10,005 blobs.
const BODIES: [u32; 7] = [7, 20, 40, 67, 133, 267, 667];

/// A kind of domain, with a system of any size in it.
struct Domain {
    name: &'static str,
    system: fn(u32) -> Boomerangs,
    /// The most boomerangs whose direct sum is timed.
    most_direct_bodies: u32,
}

const DOMAINS: [Domain; 3] = [
    Domain { name: "unbounded", system: Boomerangs::in_cloud, most_direct_bodies: u32::MAX },
    Domain { name: "wall", system: Boomerangs::at_open_wall, most_direct_bodies: u32::MAX },
    // Past this size, a direct step at a periodic wall takes many seconds, and is far the slower.
    Domain { name: "periodic-wall", system: Boomerangs::at_periodic_wall, most_direct_bodies: 67 },
];

pub fn run(options: &Options) -> Result<()> {
    print_header(
        "A step of boomerangs by each summation",
        "Domain | Blobs | auto (ms) | split (ms) | direct (ms) | auto over the faster",
    );
    for domain in DOMAINS {
        for bodies in options.shrunk_series(&BODIES) {
            let mut summations = vec!["auto", "split"];
            summations.extend((bodies <= domain.most_direct_bodies).then_some("direct"));
            let system = options.overridden((domain.system)(bodies));
            let seconds = seconds_by_summation(&system, &summations, options.rounds)?;
            let faster = seconds[1..].iter().copied().fold(f64::INFINITY, f64::min);
            let cells = [0, 1, 2].map(|column| seconds.get(column).copied().map(milliseconds));
            println!(
                "| {} | {} | {} | {:.2} |",
                domain.name,
                bodies * BLOBS_PER_BODY,
                cells.map(Option::unwrap_or_default).join(" | "),
                seconds[0] / faster
            );
        }
    }
    Ok(())
}
