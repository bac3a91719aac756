//! Flow curves of the paper's 1,177 hedgehogs, under the default scheme and with the default mobility.
//!
//! gDC's factor ν would make the flow's amplitude several times as noisy in so large a box.

use std::cmp::Reverse;

use anyhow::Result;
use multiblob_analysis::Estimate;
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::BOUND;

use super::case::{BoxSide, Case, Forcing, Grid, Outcome, Potential, fluidity};
use super::{structure, viscosity, widths};
use crate::checklist::{CONTROL, Checklist};
use crate::report::Row;
use crate::runs::{Options, Runs, Size, curve, number, side_by_side};

/// The forcings, from the weakest to the strongest. Each lasts for a strain of at least 7.
fn forcings(potential: Potential) -> [Forcing; 3] {
    // The barrier halves the shear rate at the weakest forcing.
    let steps_of_weakest = match potential {
        Potential::RepelAttract => 4200,
        Potential::RepelAttractRepel => 8400,
    };
    [
        Forcing { force_density: 0.08, steps: steps_of_weakest },
        Forcing { force_density: 0.16, steps: 2400 },
        Forcing { force_density: 0.32, steps: 1500 },
    ]
}

/// The share of the half box's fluidity by which the full box may differ, besides the statistical errors.
///
/// Without forces or noise the two boxes differ by 1%, and the half box's mobility had an error of up to 1%. The rest
/// is for clusters, which a small box confines.
const ALLOWANCE: f64 = 0.05;

/// The factor by which the control of the steady state makes the later half of a run flow more easily.
const FALSE_DRIFT: f64 = 1.5;

/// The steps of every run of a smoke test.
const SMOKE_STEPS: u32 = 40;

/// How long the runs are.
#[derive(Clone, Copy)]
pub enum Length {
    Whole,
    Smoke,
}

/// One point of a flow curve of 147 hedgehogs.
#[derive(Clone, Copy)]
struct HalfBoxResult {
    /// In 1/τ_D.
    shear_rate: f64,
    /// η_eff/η.
    viscosity: Estimate,
}

/// What `cargo xtask rheology --paper` measured in the half box, with gDC and the plain method, as docs/validation.md
/// gives it. The force densities are 0.08, 0.16, 0.32 and 0.64.
///
/// The stress is f₀/k. So the last three have the stresses of [`forcings`], and the first three their force densities.
fn half_box_results(potential: Potential) -> [HalfBoxResult; 4] {
    let rows = match potential {
        Potential::RepelAttract => {
            [(0.10, 93.0, 19.0), (0.81, 23.1, 1.4), (3.9, 9.5, 0.3), (10.4, 7.2, 0.2)]
        }
        Potential::RepelAttractRepel => {
            [(0.09, 99.0, 25.0), (0.51, 36.6, 3.6), (3.2, 11.6, 0.4), (9.6, 7.8, 0.2)]
        }
    };
    rows.map(|(shear_rate, value, error)| HalfBoxResult {
        shear_rate,
        viscosity: Estimate { value, error },
    })
}

pub fn run(length: Length, options: Options) -> Result<()> {
    let name = match length {
        Length::Whole => "full-box",
        Length::Smoke => "smoke",
    };
    let (runs, mut report) = Runs::open_at("rheology", name, "Rheology of hedgehogs", options)?;
    let mut cases = widths::cases().to_vec();
    for potential in Potential::ALL {
        cases.extend(forcings(potential).map(|forcing| Case {
            potential,
            scheme: "projected-midpoint",
            side: BoxSide::Full,
            forcing,
            grid: Grid::Default,
        }));
    }
    let outcomes = measure(cases, length, &runs)?;
    let (in_half_box, in_full_box) = outcomes.split_at(widths::cases().len());
    // For each potential, its outcomes from the weakest forcing to the strongest.
    let flow_curves: Vec<&[Outcome]> =
        in_full_box.chunk_by(|one, next| one.case.potential == next.case.potential).collect();

    report.section(
        "Viscosity",
        "Lengths are in a, times in τ_D and energies in kT. Each run leaves out its first 30%.",
    );
    let mut rows = Vec::new();
    for &outcomes in &flow_curves {
        let half_box = half_box_results(outcomes[0].case.potential);
        for (outcome, &at_same_stress) in outcomes.iter().zip(&half_box[1..]) {
            rows.push(summary_row(outcome, at_same_stress)?);
        }
        judge_against_half_box(outcomes, half_box, &mut report.checklist);
        viscosity::judge_thinning(outcomes, &mut report.checklist);
    }
    report.table("viscosity-full-box", &rows)?;
    report.plot("viscosity-full-box", &plot(&flow_curves))?;
    for outcome in in_full_box {
        judge_steadiness(outcome, &mut report.checklist)?;
    }

    report.section("Structure", "g(r) of the centres, for each shear rate.");
    for outcomes in flow_curves {
        structure::plot(outcomes, &mut report)?;
    }
    for outcome in in_full_box {
        structure::judge_hole(outcome, &mut report.checklist)?;
    }
    widths::judge(in_half_box, &mut report)?;
    report.finish()
}

/// The outcome of each case, in order. The longest runs start first, so that the cores finish together.
fn measure(cases: Vec<Case>, length: Length, runs: &Runs) -> Result<Vec<Outcome>> {
    let mut numbered: Vec<(usize, Case)> = cases.into_iter().enumerate().collect();
    numbered.sort_by_key(|(_, case)| Reverse(case.forcing.steps * case.side.bodies()));
    let mut outcomes = side_by_side(&numbered, |&(index, case)| {
        let outcome = match length {
            Length::Whole => case.measure(runs, Size::Paper),
            Length::Smoke => {
                let forcing = Forcing { steps: SMOKE_STEPS, ..case.forcing };
                Case { forcing, ..case }.measure(runs, Size::Quick)
            }
        };
        Ok((index, outcome?))
    })?;
    outcomes.sort_by_key(|&(index, _)| index);
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}

/// Checks that one potential has the half box's viscosity at each stress.
///
/// The control takes the half box at the same force density, which is half the stress.
fn judge_against_half_box(
    outcomes: &[Outcome],
    half_box: [HalfBoxResult; 4],
    checklist: &mut Checklist,
) {
    let largest_excess = |results: &[HalfBoxResult]| {
        let excess = |(outcome, result): (&Outcome, &HalfBoxResult)| {
            excess_over_allowance(outcome.viscosity, result.viscosity)
        };
        outcomes.iter().zip(results).map(excess).fold(0.0, f64::max)
    };
    let potential = outcomes[0].case.potential.name();
    let found = largest_excess(&half_box[1..]);
    let description = format!(
        "{potential} has the half box's fluidity at each stress, within {}% and {found:.1} standard errors",
        100.0 * ALLOWANCE
    );
    checklist.check(found < BOUND, description);
    let control = largest_excess(&half_box[..3]);
    let description =
        format!("at each force density, it takes {control:.1} standard errors{CONTROL}");
    checklist.check(control > BOUND, description);
}

/// By how many standard errors the fluidities of two viscosities differ, beyond the [`ALLOWANCE`].
fn excess_over_allowance(full_box: Estimate, half_box: Estimate) -> f64 {
    let difference = fluidity(full_box).minus(fluidity(half_box));
    let allowed = ALLOWANCE * fluidity(half_box).value;
    difference.deviation(difference.value.clamp(-allowed, allowed))
}

/// Checks that the two halves of a run after its transient agree. The control shows that their errors are small enough
/// to reveal a drift.
fn judge_steadiness(outcome: &Outcome, checklist: &mut Checklist) -> Result<()> {
    let name = outcome.case.name();
    let [earlier, later] = outcome.fluidity_of_halves()?;
    let found = later.minus(earlier).deviation(0.0);
    let description = format!(
        "{name} is steady: its fluidity is {earlier} and then {later}, {found:.1} standard errors apart"
    );
    checklist.check(found < BOUND, description);
    let control = later.scaled(FALSE_DRIFT).minus(earlier).deviation(0.0);
    let description =
        format!("with {FALSE_DRIFT} times the later one, they are {control:.1} apart{CONTROL}");
    checklist.check(control > BOUND, description);
    Ok(())
}

fn summary_row(outcome: &Outcome, half_box: HalfBoxResult) -> Result<Row> {
    let Outcome { case, analysis, .. } = outcome;
    let (peak, height) = structure::first_peak(&curve(analysis, "pair_correlation")?);
    Ok(vec![
        ("Potential", case.potential.name().into()),
        ("f₀", case.forcing.force_density.to_string().as_str().into()),
        ("Length of the run", case.duration().into()),
        ("γ̇", outcome.shear_rate.value.into()),
        ("η_eff/η", outcome.viscosity.into()),
        ("Half box at the same stress", half_box.viscosity.into()),
        ("Peak of g(r)", height.into()),
        ("At r", peak.into()),
        ("Iterations", number(analysis, "iterations_per_step")?.into()),
        ("Halved steps", number(analysis, "halved_steps")?.into()),
        ("Minutes", outcome.run.minutes.into()),
    ])
}

/// For each potential, the full box's curve and the half box's.
fn plot(flow_curves: &[&[Outcome]]) -> Plot {
    let mut curves = Vec::new();
    for (outcomes, [full_colour, half_colour]) in flow_curves.iter().zip([[0, 1], [5, 3]]) {
        let potential = outcomes[0].case.potential;
        // The legend breaks a line after 22 characters, also within a word.
        let name = |side: BoxSide| format!("{:<22}{} bodies", potential.name(), side.bodies());
        let half_box =
            half_box_results(potential).map(|result| (result.shear_rate, result.viscosity));
        let full_box = outcomes.iter().map(|outcome| (outcome.shear_rate.value, outcome.viscosity));
        curves.extend([
            Curve {
                name: name(BoxSide::Half),
                style: Style::Points(half_colour),
                points: half_box[1..].to_vec(),
            },
            Curve {
                name: name(BoxSide::Full),
                style: Style::Points(full_colour),
                points: full_box.collect(),
            },
        ]);
    }
    Plot {
        title: "Viscosity of hedgehogs at 20%".to_owned(),
        x: Axis::Log("shear rate (1/τ_D)".into()),
        y: Axis::Log("η_eff / η".into()),
        curves,
    }
}

#[test]
fn only_a_difference_beyond_the_allowance_counts() {
    let half_box = Estimate { value: 10.0, error: 0.2 };
    let excess = |fluidity: f64| {
        excess_over_allowance(Estimate { value: 1.0 / fluidity, error: 0.0 }, half_box)
    };
    assert_eq!(excess(0.104), 0.0);
    assert!((excess(0.111) - 3.0).abs() < 1e-9 && (excess(0.085) - 5.0).abs() < 1e-9);
    assert_eq!(excess(f64::NAN), f64::INFINITY);
}
