//! Does fast FCM give the viscosity of the plain method?
//!
//! The two draw different noises, so their runs are compared by their statistics, in the box of half the paper's side.
//! The Brownian part alone has a sharper test, in `tests/tests/physics/fast_fcm.rs`.

use anyhow::{Context, Result, bail};
use multiblob_tests::BOUND;

use super::case::{BoxSide, Case, Forcing, Grid, Outcome, Potential, fluidity};
use crate::checklist::CONTROL;
use crate::report::{Report, Row};

/// The forcing at which the two methods are compared. It is the weakest that becomes steady in a short run, and so the
/// one at which thermal motion matters most.
const FORCING: Forcing = Forcing { force_density: 0.16, steps: 14_400 };
/// The forcing of the control, at which the half box's flow curve promises a fluidity that is higher by a half.
const STRONGER_FORCING: Forcing = Forcing { force_density: 0.22, steps: 7200 };

/// A run of fast FCM, a run of the plain method, and the control.
pub fn cases() -> [Case; 3] {
    let fast = Case {
        potential: Potential::RepelAttract,
        scheme: "projected-midpoint",
        side: BoxSide::Half,
        forcing: FORCING,
        grid: Grid::Default,
    };
    [fast, Case { grid: Grid::Plain, ..fast }, Case { forcing: STRONGER_FORCING, ..fast }]
}

/// Reports and checks the `outcomes` of the [`cases`].
pub fn judge(outcomes: &[Outcome], report: &mut Report) -> Result<()> {
    let [fast, plain, control] = outcomes else { bail!("the comparison of widths has three runs") };
    report.section(
        "Fast FCM and the plain method",
        "147 hedgehogs with the repel-attract potential.",
    );
    let rows =
        [row("Fast FCM", fast)?, row("Plain", plain)?, row("Fast FCM (the control)", control)?];
    report.table("widths", &rows)?;

    let [fast_nodes, plain_nodes] = [nodes(fast)?, nodes(plain)?];
    let description =
        format!("the default is fast FCM here, on {fast_nodes}³ nodes in place of {plain_nodes}³");
    report.checklist.check(fast_nodes < plain_nodes, description);

    let distance = |outcome: &Outcome| {
        fluidity(outcome.viscosity).minus(fluidity(plain.viscosity)).deviation(0.0)
    };
    let found = distance(fast);
    let description =
        format!("fast FCM has the plain method's fluidity, within {found:.1} standard errors");
    report.checklist.check(found < BOUND, description);
    let missed = distance(control);
    let description = format!("at a stronger forcing, it is off by {missed:.1}{CONTROL}");
    report.checklist.check(missed > BOUND, description);
    Ok(())
}

/// The nodes along each axis of a run's grid.
fn nodes(outcome: &Outcome) -> Result<u32> {
    Ok(outcome.run.grid.context("the run has no grid")?[0])
}

fn row(method: &str, outcome: &Outcome) -> Result<Row> {
    Ok(vec![
        ("Method", method.into()),
        ("Grid", format!("{}³", nodes(outcome)?).as_str().into()),
        ("f₀", outcome.case.forcing.force_density.to_string().as_str().into()),
        ("Length of the run", outcome.case.duration().into()),
        ("η_eff/η", outcome.viscosity.into()),
    ])
}
