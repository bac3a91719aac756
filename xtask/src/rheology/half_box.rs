//! Flow curves under gDC, in a box of half the paper's side.

use anyhow::Result;
use multiblob_tests::BOUND;

use super::case::{BoxSide, Case, Forcing, Grid, Outcome, Potential};
use super::{structure, viscosity};
use crate::report::Row;
use crate::runs::{Options, Runs, Size, curve, number};

/// The forcings in the box of half the paper's side. A weak flow needs a longer run, both to rearrange the suspension
/// and to stand out from the noise.
const FORCINGS: [Forcing; 5] = [
    Forcing { force_density: 0.04, steps: 7000 },
    Forcing { force_density: 0.08, steps: 4000 },
    Forcing { force_density: 0.16, steps: 2400 },
    Forcing { force_density: 0.32, steps: 1500 },
    Forcing { force_density: 0.64, steps: 1200 },
];
/// The index in [`FORCINGS`] of the weakest forcing of the quick study, since a weaker flow is lost in the noise of
/// a short run. At both sizes of the study, this is where the two schemes are compared.
const MODERATE_FORCING: usize = 2;
/// The index in [`FORCINGS`] of the forcing at which the half box is compared with the full one.
const FORCING_OF_BOTH_BOXES: usize = 3;
const FULL_BOX_STEPS: u32 = 1000;
/// The quick study divides the steps of each run by this.
const QUICK_DIVISOR: u32 = 4;

pub fn run(options: Options) -> Result<()> {
    let size = options.size();
    let (runs, mut report) = Runs::open("rheology", "Rheology of hedgehogs", options)?;
    let weakest = match size {
        Size::Paper => 0,
        Size::Quick => MODERATE_FORCING,
    };
    // For each potential, its outcomes from the weakest forcing to the strongest.
    let mut flow_curves = Vec::new();
    for potential in Potential::ALL {
        let measure = |&forcing| in_half_box(potential, forcing, size).measure(&runs, size);
        flow_curves.push(FORCINGS[weakest..].iter().map(measure).collect::<Result<Vec<_>>>()?);
    }
    let cross_checks = measure_cross_checks(&runs, size)?;
    let all_outcomes = || flow_curves.iter().flatten().chain(&cross_checks);

    report.section(
        "Viscosity",
        "Lengths are in a, times in τ_D and energies in kT. Each run leaves out its first 30%.",
    );
    report.table("viscosity", &all_outcomes().map(summary_row).collect::<Result<Vec<_>>>()?)?;
    report.plot("viscosity", &viscosity::plot(&flow_curves, &cross_checks))?;
    for outcomes in &flow_curves {
        viscosity::judge_thinning(outcomes, &mut report.checklist);
    }
    let gdc = flow_curves[0][MODERATE_FORCING - weakest].viscosity;
    let midpoint = cross_checks[0].viscosity;
    let description = format!("gdc-fd and projected-midpoint agree: {gdc} and {midpoint}");
    report.checklist.check(gdc.minus(midpoint).deviation(0.0) < BOUND, description);

    report.section("Structure", "g(r) of the centres, for each shear rate.");
    for outcomes in &flow_curves {
        structure::plot(outcomes, &mut report)?;
    }
    for outcome in all_outcomes() {
        structure::judge_hole(outcome, &mut report.checklist)?;
    }
    report.finish()
}

/// A run of gDC in the box of half the paper's side.
fn in_half_box(potential: Potential, forcing: Forcing, size: Size) -> Case {
    let steps = match size {
        Size::Paper => forcing.steps,
        Size::Quick => forcing.steps / QUICK_DIVISOR,
    };
    let forcing = Forcing { steps, ..forcing };
    Case { potential, scheme: "gdc-fd", side: BoxSide::Half, forcing, grid: Grid::Coarse }
}

/// Repeats one run with the default scheme, and at the paper's size another in the full box.
fn measure_cross_checks(runs: &Runs, size: Size) -> Result<Vec<Outcome>> {
    let moderate = in_half_box(Potential::RepelAttract, FORCINGS[MODERATE_FORCING], size);
    let mut cases = vec![Case { scheme: "projected-midpoint", ..moderate }];
    if size == Size::Paper {
        // Twice the wavelength at half the force density is the same stress.
        let force_density = 0.5 * FORCINGS[FORCING_OF_BOTH_BOXES].force_density;
        let forcing = Forcing { force_density, steps: FULL_BOX_STEPS };
        cases.push(Case { side: BoxSide::Full, forcing, ..moderate });
    }
    cases.into_iter().map(|case| case.measure(runs, size)).collect()
}

fn summary_row(outcome: &Outcome) -> Result<Row> {
    let Outcome { case, analysis, .. } = outcome;
    let (peak, height) = structure::first_peak(&curve(analysis, "pair_correlation")?);
    Ok(vec![
        ("potential", case.potential.name().into()),
        ("scheme", case.scheme.into()),
        ("bodies", f64::from(case.side.bodies()).into()),
        ("force density", case.forcing.force_density.into()),
        ("time", case.duration().into()),
        ("shear rate", outcome.shear_rate.into()),
        ("viscosity ratio", outcome.viscosity.into()),
        ("peak of g at", peak.into()),
        ("peak of g", height.into()),
        ("iterations", number(analysis, "iterations_per_step")?.into()),
        ("halved steps", number(analysis, "halved_steps")?.into()),
        ("sd(nu)", number(analysis, "nu_sd").unwrap_or(0.0).into()),
        ("minutes", outcome.run.minutes.into()),
    ])
}
