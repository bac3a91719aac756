//! One step of each code beside a tight solve of the same step, with noise and without.
//!
//! The noise of a seed depends on the grid, on the envelopes' width and on the summation. So a thermal step can be
//! compared only with a tighter solve by the same code with the same mobility, which shows the errors of the solver, of
//! the noise and of single precision. At kT = 0 there is one true answer, so that comparison adds the mobility's error.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::codes::Code;
use super::step::Step;
use crate::shell;

/// The settings of a tight solve. Its own error is about a thousandth of that of a default step.
const TIGHT_SOLVER: &str = "--set solver.tolerance=1e-6 --set solver.precision=double";
/// The settings of a tight mobility. The iterative method gives even the dense one something to be compared with.
const TIGHT_MOBILITY: &str = "--set domain.tolerance=1e-6 --set solver.method=iterative";
const WITHOUT_NOISE: &str = "--set fluid.kT=0";

/// A code, and the arguments that give it a scenario whose poses are all given.
pub type Subject<'a> = (&'a Code, &'a str);

/// What was measured of each step beside its tight solve, for the earlier code and then the present one.
pub struct Comparison<T> {
    pub with_noise: Vec<T>,
    pub without_noise: Vec<T>,
}

/// Applies `measure` to each code's first step and to the tight solve of that step.
///
/// At kT = 0 both codes are judged by the present code's solve. A fault in it would show as an error of the earlier code.
pub fn compare<T>(
    [earlier, present]: [Subject; 2],
    measure: impl Fn(&Step, &Step) -> Result<T>,
) -> Result<Comparison<T>> {
    let run = |(code, scenario): Subject| code.command(&format!("run {scenario}"));
    let settings = format!("{WITHOUT_NOISE} {TIGHT_SOLVER} {TIGHT_MOBILITY}");
    let tight_without_noise = take_step(run(present), &settings, tempfile::tempdir()?.path())?;

    let mut comparison = Comparison { with_noise: Vec::new(), without_noise: Vec::new() };
    for subject @ (code, _) in [earlier, present] {
        let folder = tempfile::tempdir()?;
        let thermal = take_step(run(subject), "", folder.path())?;
        // The run's copy of the scenario has the grid, the width and the summation as fixed values.
        let again_with = |settings| {
            let mut again = code.command("run");
            again.arg(folder.path().join("scenario.toml"));
            take_step(again, settings, tempfile::tempdir()?.path())
        };
        comparison.with_noise.push(measure(&thermal, &again_with(TIGHT_SOLVER)?)?);
        comparison.without_noise.push(measure(&again_with(WITHOUT_NOISE)?, &tight_without_noise)?);
    }
    Ok(comparison)
}

/// Completes the command `run` with the `settings`, and lets it take one step in `folder`.
fn take_step(mut run: Command, settings: &str, folder: &Path) -> Result<Step> {
    let arguments = format!("{settings} --set run.steps=1 --set run.save_every=1 --out");
    shell::quiet_output(run.args(arguments.split_whitespace()).arg(folder))?;
    let step = Step::read(folder)?;
    ensure!(!step.is_halved, "the step was halved, and so cannot be compared; lower run.dt");
    Ok(step)
}
