//! Statistical checks that are too long for `cargo test`. Each has a control that must fail.
//!
//! Some are written here. The rest are tests that are marked `#[ignore]`, so that `cargo test` leaves them out.

mod equilibria;
mod single_steps;

use std::panic::resume_unwind;

use anyhow::Result;

use crate::checklist::Checklist;
use crate::shell;

/// Runs the checks. `cargo_options` are for building the ignored tests.
pub fn run(cargo_options: &str) -> Result<()> {
    let mut checklist = Checklist::default();
    // The ignored tests are few and of unequal length, so alone they would leave a core idle.
    let tests = std::thread::scope(|scope| {
        let tests = scope.spawn(|| ignored_tests(cargo_options));
        single_steps::sharp_test_against_the_reference(&mut checklist);
        single_steps::brownian_flow_amplitude(&mut checklist);
        single_steps::sharp_test_of_awkward_shapes(&mut checklist);
        equilibria::confined_dumbbell(&mut checklist)?;
        equilibria::boomerang(&mut checklist)?;
        equilibria::tethered_pair(&mut checklist)?;
        anyhow::Ok(tests.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })?;
    let description = "the slow tests that `cargo test` leaves out";
    match tests {
        Ok(()) => checklist.check(true, description.to_owned()),
        Err(error) => checklist.check(false, format!("{description}: {error:#}")),
    }
    checklist.finish()
}

/// Runs every ignored test of the workspace, with the programs that `cargo test` builds.
fn ignored_tests(cargo_options: &str) -> Result<()> {
    let arguments = format!("test --quiet --tests --no-fail-fast {cargo_options} -- --ignored");
    shell::run(&mut shell::cargo(&arguments))
}
