//! Systems of any size to time, as arguments of the command.

use anyhow::Result;
use multiblob::{Scenario, Simulation};

use crate::boomerangs::Boomerangs;
use crate::shell;

/// The hedgehogs in the paper's box, where they fill 20% of the volume.
pub const PAPER_HEDGEHOGS: u32 = 1177;
/// The side of the paper's box, in blob radii.
const PAPER_SIDE: f64 = 77.65;

/// The arguments that ask for the sum over all pairs of blobs.
pub const DIRECT: &str = "--set solver.summation=direct";

/// The arguments for `count` hedgehogs at 20%, already relaxed. Their scenario is kept in a file, since
/// relaxing a million blobs takes minutes.
pub fn hedgehogs(count: u32) -> Result<String> {
    const EXAMPLE: &str = "hedgehogs-repel-attract";
    let file = format!("target/bench-hedgehogs-{count}.toml");
    let arguments = format!("{file} --set run.relax_steps=0");
    if shell::path(&file).exists() {
        return Ok(arguments);
    }
    eprintln!("Relaxing {count} hedgehogs, once, for {file}");
    let side = PAPER_SIDE * (f64::from(count) / f64::from(PAPER_HEDGEHOGS)).cbrt();
    let size = format!("{:?}", [side; 3]);
    let overrides =
        [&format!("bodies.0.count={count}"), &format!("domain.size={size}"), "run.relax_steps=200"];
    let poses = Simulation::new(&Scenario::example(EXAMPLE, &overrides)?, 0)?.poses();
    let text = Scenario::example_text(EXAMPLE)?
        .replace(&format!("count = {PAPER_HEDGEHOGS}"), &format!("poses = {poses:?}"))
        .replace(&format!("{:?}", [PAPER_SIDE; 3]), &size);
    std::fs::create_dir_all(shell::path("target"))?;
    std::fs::write(shell::path(&file), text)?;
    Ok(arguments)
}

/// The arguments for `count` boomerangs above an open wall, summed directly.
pub fn direct_boomerangs(count: u32) -> String {
    format!("{} {DIRECT}", Boomerangs::at_open_wall(count).arguments())
}

/// The arguments for `count` boomerangs at a periodic wall, with the default summation.
pub fn periodic_boomerangs(count: u32) -> String {
    Boomerangs::at_periodic_wall(count).arguments()
}
