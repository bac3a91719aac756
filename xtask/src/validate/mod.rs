//! Statistical checks that are too long for `cargo test`. Each has a control that must fail.
//!
//! Some are written here. The rest are tests that are marked `#[ignore]`, so that `cargo test` leaves them out.

mod equilibria;
mod single_steps;

use anyhow::Result;

use crate::checklist::Checklist;
use crate::shell;

pub fn run() -> Result<()> {
    let mut checklist = Checklist::default();
    single_steps::sharp_test_against_the_reference(&mut checklist);
    single_steps::brownian_flow_amplitude(&mut checklist);
    single_steps::sharp_test_of_awkward_shapes(&mut checklist);
    equilibria::confined_dumbbell(&mut checklist)?;
    equilibria::boomerang(&mut checklist)?;
    equilibria::tethered_pair(&mut checklist)?;
    ignored_tests(&mut checklist);
    checklist.finish()
}

/// Runs every ignored test of the workspace, with the programs that `cargo test` builds.
fn ignored_tests(checklist: &mut Checklist) {
    let outcome = shell::run(&mut shell::cargo("test --quiet --tests --no-fail-fast -- --ignored"));
    let description = "the slow tests that `cargo test` leaves out";
    match outcome {
        Ok(()) => checklist.check(true, description.to_owned()),
        Err(error) => checklist.check(false, format!("{description}: {error:#}")),
    }
}
