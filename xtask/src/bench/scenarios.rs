//! Systems of any size to time, as arguments of the command.

use std::f64::consts::{PI, TAU};

use super::prepared::Prepared;
use crate::boomerangs::Boomerangs;

/// The hedgehogs in the paper's box.
pub const PAPER_HEDGEHOGS: u32 = 1177;
/// The share of the paper's box that its hedgehogs fill.
pub const PAPER_FRACTION: f64 = 0.2;
/// The blobs of one hedgehog.
pub const BLOBS_PER_HEDGEHOG: u32 = 19;
/// The side of the paper's box, in blob radii.
const PAPER_SIDE: f64 = 77.65;

/// The force density f₀ of the hedgehogs' example, in kT/a⁴.
const FORCE_DENSITY: f64 = 0.08;
/// The time step of the hedgehogs' example, in τ_D.
const DT: f64 = 1.0 / 600.0;

/// The arguments that ask for the sum over all pairs of blobs.
pub const DIRECT: &str = "--set solver.summation=direct";
/// The arguments that ask for the default scheme, which the paper's examples do not use.
pub const DEFAULT_SCHEME: &str = "--set run.scheme=projected-midpoint";

/// `count` sheared hedgehogs that fill this `volume_fraction` of a cube, under gdc-fd as in their example.
pub fn hedgehogs(count: u32, volume_fraction: f64) -> Prepared {
    let volume_ratio =
        f64::from(count) / f64::from(PAPER_HEDGEHOGS) * PAPER_FRACTION / volume_fraction;
    let side = PAPER_SIDE * volume_ratio.cbrt();
    // The flow's speed f₀/(ηk²) grows with the square of the side. In a large box it carries a blob beyond the default
    // `max_move` of 2.35 a, and halved steps would spoil a timing.
    let carried = DT * FORCE_DENSITY * 6.0 * PI * (side / TAU).powi(2);
    let overrides =
        [format!("domain.size=[{side},{side},{side}]"), format!("run.max_move={}", 2.35 + carried)];
    // The example's `gdc-fd` would be refused in a box whose plain grid does not fit in memory.
    let preparation =
        [format!("bodies.0.count={count}"), "run.scheme=projected-midpoint".to_owned()];
    Prepared::new("hedgehogs-repel-attract").with(overrides).prepared_with(preparation)
}

/// The whole number of hedgehogs that comes nearest to this many blobs, and at least one.
pub fn hedgehogs_of(blobs: u32) -> u32 {
    (f64::from(blobs) / f64::from(BLOBS_PER_HEDGEHOG)).round().max(1.0) as u32
}

/// The arguments for `count` boomerangs above an open wall, summed directly.
pub fn direct_boomerangs(count: u32) -> String {
    format!("{} {DIRECT}", Boomerangs::at_open_wall(count).arguments())
}

/// The arguments for `count` boomerangs at a periodic wall, with the default summation.
pub fn periodic_boomerangs(count: u32) -> String {
    Boomerangs::at_periodic_wall(count).arguments()
}

#[test]
fn the_constants_are_those_of_the_example() -> anyhow::Result<()> {
    let example: toml::Table =
        multiblob::Scenario::example_text("hedgehogs-repel-attract")?.parse()?;
    assert_eq!(example["domain"]["size"][0].as_float(), Some(PAPER_SIDE));
    assert_eq!(example["bodies"][0]["count"].as_integer(), Some(PAPER_HEDGEHOGS.into()));
    assert_eq!(example["flow"]["force_density"].as_float(), Some(FORCE_DENSITY));
    assert_eq!(example["run"]["dt"].as_float(), Some(DT));
    Ok(())
}
