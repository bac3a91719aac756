//! The paper's study: one boomerang above a wall, under every scheme and by Monte Carlo.

use std::f64::consts::PI;

use anyhow::Result;
use cpu_time::ThreadTime;
use multiblob::{Sampler, Scenario, Simulation};
use multiblob_analysis::{Distribution, Estimate, Histogram, Mean};
use multiblob_integrators::SchemeKind;
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::{BOUND, reference};
use serde::{Deserialize, Serialize};

use super::cases::{colour, each_scheme_with, points_style, replicas_of};
use crate::checklist::CONTROL;
use crate::report::{Report, Row};
use crate::store::Store;

/// The independent runs of each scheme at each time step, as in the paper.
const RUNS: usize = 36;
/// The time steps, in τ_D.
const TIME_STEPS: [f64; 3] = [0.1, 0.2, 0.3];

/// Monte Carlo sweeps for each τ_D of a run, which makes its noise far smaller than that of the dynamics.
const SWEEPS_PER_TIME: f64 = 30.0;

/// The length of a run, in τ_D, from which Euler-Maruyama must fail. Its mean height is off by about a radius, which
/// shorter runs cannot be sure to show.
const TIME_TO_CATCH_EULER: f64 = 20_000.0;

/// The largest L2 error of an unbiased scheme, in noise floors. The error's square is a sum over a few slow modes.
/// With three of them, chance exceeds this less often than it exceeds [`BOUND`] standard errors.
const MOST_NOISE_FLOORS: f64 = 3.0;

/// The two quantities whose distributions are measured, each with its name in files and its label on an axis. θ is
/// the angle between the body's z axis and the wall's normal.
const QUANTITIES: [(&str, &str); 2] =
    [("height", "height of the corner (a)"), ("theta", "tilt θ (radians)")];

/// An empty histogram for each of [`QUANTITIES`].
fn histograms() -> [Histogram; 2] {
    [Histogram::new(0.0..40.0, 80), Histogram::new(0.0..PI, 40)]
}

/// The time averages of one run or chain, and its cost.
#[derive(Default, Serialize, Deserialize)]
struct Run {
    /// The probability density of each of [`QUANTITIES`], in the bins of [`histograms`].
    densities: [Vec<f64>; 2],
    /// The mean height of the corner, in a.
    mean_height: f64,
    /// The mean of cos²θ.
    mean_cos2: f64,
    steps: u64,
    halved_steps: u64,
    processor_seconds: f64,
}

impl Run {
    /// Averages over `steps` successive poses.
    fn of(steps: u64, mut next_pose: impl FnMut() -> Result<[f64; 7]>) -> Result<Self> {
        let started = ThreadTime::now();
        let mut histograms = histograms();
        let mut run = Self { steps, ..Self::default() };
        for _ in 0..steps {
            let [_, _, height, _, qx, qy, _] = next_pose()?;
            let cosine = (1.0 - 2.0 * (qx * qx + qy * qy)).clamp(-1.0, 1.0);
            histograms[0].push(height);
            histograms[1].push(cosine.acos());
            run.mean_height += height / steps as f64;
            run.mean_cos2 += cosine * cosine / steps as f64;
        }
        Ok(Self {
            densities: histograms.map(|histogram| histogram.density()),
            processor_seconds: started.elapsed().as_secs_f64(),
            ..run
        })
    }
}

/// The runs of one scheme at one time step, or of Monte Carlo.
struct Ensemble {
    distributions: [Distribution; 2],
    mean_height: Estimate,
    mean_cos2: Estimate,
    steps: u64,
    halved_steps: u64,
    processor_seconds: f64,
}

impl Ensemble {
    fn of(runs: &[Run]) -> Self {
        let mean = |value: fn(&Run) -> f64| runs.iter().map(value).collect::<Mean>().estimate();
        Self {
            distributions: [0, 1].map(|quantity| {
                Distribution::of_runs(
                    histograms()[quantity].bin_width(),
                    runs.iter().map(|run| &run.densities[quantity][..]),
                )
            }),
            mean_height: mean(|run| run.mean_height),
            mean_cos2: mean(|run| run.mean_cos2),
            steps: runs.iter().map(|run| run.steps).sum(),
            halved_steps: runs.iter().map(|run| run.halved_steps).sum(),
            processor_seconds: runs.iter().map(|run| run.processor_seconds).sum(),
        }
    }

    /// The L2 distance between this ensemble's distribution of a quantity and that of `truth`.
    fn l2_error(&self, truth: &Self, quantity: usize) -> f64 {
        self.distributions[quantity].distance(&truth.distributions[quantity])
    }

    /// The L2 distance that sampling alone would give, from the spread between runs.
    fn noise_floor(&self, truth: &Self, quantity: usize) -> f64 {
        self.distributions[quantity].noise_floor(&truth.distributions[quantity])
    }
}

/// One scheme at one time step `dt`, in τ_D, with its results.
struct Case {
    kind: SchemeKind,
    dt: f64,
    ensemble: Ensemble,
}

/// The equilibrium by Monte Carlo, to compare with runs of the length `time`.
fn sample_equilibrium(time: f64, store: &Store) -> Result<Ensemble> {
    let chain = |&(time, replica): &(f64, u64)| {
        // Another seed than the dynamics has, whose runs start from samples too.
        let mut sampler = Sampler::new(&Scenario::example("boomerang", &["seed=2"])?, replica)?;
        Run::of((time * SWEEPS_PER_TIME) as u64, || {
            sampler.sweep();
            Ok(sampler.poses()[0])
        })
    };
    let chains = store.results("Boomerang by Monte Carlo", &replicas_of(&[time], RUNS), chain)?;
    Ok(Ensemble::of(&chains))
}

/// One run from a Monte Carlo sample of its own. `dt` and `time` are in τ_D.
fn simulate(kind: SchemeKind, dt: f64, time: f64, replica: u64) -> Result<Run> {
    let overrides = [
        &format!("run.scheme={}", kind.name()),
        &format!("run.dt={dt}"),
        "run.equilibrate_sweeps=5000",
    ];
    let mut simulation = Simulation::new(&Scenario::example("boomerang", &overrides)?, replica)?;
    let run = Run::of((time / dt).round() as u64, || {
        simulation.step()?;
        Ok(simulation.poses()[0])
    })?;
    Ok(Run { halved_steps: simulation.halved_steps(), ..run })
}

/// Compares every scheme with Monte Carlo, in runs of the length `time`, in τ_D.
pub fn study(time: f64, store: &Store, report: &mut Report) -> Result<()> {
    let truth = sample_equilibrium(time, store)?;
    let settings: Vec<_> =
        each_scheme_with(&TIME_STEPS).into_iter().map(|(kind, dt)| (kind, dt, time)).collect();
    let runs = store.results(
        "Boomerang",
        &replicas_of(&settings, RUNS),
        |&((kind, dt, time), replica)| simulate(kind, dt, time, replica),
    )?;
    let cases: Vec<_> = settings
        .iter()
        .zip(runs.chunks(RUNS))
        .map(|(&(kind, dt, _), runs)| Case { kind, dt, ensemble: Ensemble::of(runs) })
        .collect();

    report.section(
        "The boomerang",
        &format!(
            "Each scheme makes {RUNS} runs of {time} τ_D at each Δt, and each run starts from \
             its own Monte Carlo sample. The L2 error is the distance of a distribution from \
             that of Monte Carlo, whose mean height is {} and mean cos²θ {}. The noise floor is \
             the error that sampling alone gives, so an error near it shows no bias.",
            truth.mean_height, truth.mean_cos2
        ),
    );
    report.table(
        "boomerang",
        &cases.iter().map(|case| summary_row(case, &truth)).collect::<Vec<_>>(),
    )?;
    for quantity in 0..2 {
        show_distributions(quantity, &cases, &truth, report)?;
        show_errors(quantity, &cases, &truth, report)?;
    }
    judge(time, &cases, &truth, report);
    Ok(())
}

fn summary_row(Case { kind, dt, ensemble }: &Case, truth: &Ensemble) -> Row {
    vec![
        ("scheme", kind.name().into()),
        ("dt", (*dt).into()),
        ("mean height", ensemble.mean_height.into()),
        ("mean cos2 theta", ensemble.mean_cos2.into()),
        ("L2 height", ensemble.l2_error(truth, 0).into()),
        ("floor height", ensemble.noise_floor(truth, 0).into()),
        ("L2 theta", ensemble.l2_error(truth, 1).into()),
        ("floor theta", ensemble.noise_floor(truth, 1).into()),
        ("steps", (ensemble.steps as f64).into()),
        ("halved steps", (ensemble.halved_steps as f64).into()),
        ("processor seconds", ensemble.processor_seconds.into()),
    ]
}

/// Plots the distribution of one of [`QUANTITIES`] under every scheme, for each time step.
fn show_distributions(
    quantity: usize,
    cases: &[Case],
    truth: &Ensemble,
    report: &mut Report,
) -> Result<()> {
    let (name, axis) = QUANTITIES[quantity];
    let curve = |name: &str, style, ensemble: &Ensemble| {
        let points = histograms()[quantity]
            .centres()
            .into_iter()
            .zip(ensemble.distributions[quantity].density().iter().copied());
        Curve { name: name.to_owned(), style, points: points.collect() }
    };
    for dt in TIME_STEPS {
        let schemes = cases.iter().filter(|case| case.dt == dt);
        let mut curves: Vec<_> = schemes
            .map(|case| curve(case.kind.name(), Style::Line(colour(case.kind)), &case.ensemble))
            .collect();
        curves.push(curve("Monte Carlo", Style::Reference, truth));
        let rows = curves.iter().flat_map(|curve| {
            curve.points.iter().map(|&(centre, density)| {
                vec![
                    ("scheme", curve.name.as_str().into()),
                    (name, centre.into()),
                    ("density", density.into()),
                ]
            })
        });
        let file = format!("boomerang-{name}-{dt}");
        report.data(&file, &rows.collect::<Vec<_>>())?;
        let title = format!("Boomerang {name} at Δt = {dt} τ_D");
        report.plot(
            &file,
            &Plot {
                title,
                x: Axis::Linear(axis.into()),
                y: Axis::Linear("probability density".into()),
                curves,
            },
        )?;
    }
    Ok(())
}

/// Plots the L2 error of one of [`QUANTITIES`] against the time step, and against the processor time.
fn show_errors(
    quantity: usize,
    cases: &[Case],
    truth: &Ensemble,
    report: &mut Report,
) -> Result<()> {
    let name = QUANTITIES[quantity].0;
    // Every case covers the same time, so they share one floor.
    let floor =
        (cases.iter().map(|case| case.ensemble.noise_floor(truth, quantity).powi(2)).sum::<f64>()
            / cases.len() as f64)
            .sqrt();
    let mut plot = |file: &str, x: Axis, abscissa: fn(&Case) -> f64| {
        let error = |case: &Case| (abscissa(case), case.ensemble.l2_error(truth, quantity));
        let by_scheme = cases.chunks(TIME_STEPS.len());
        let mut curves: Vec<_> = by_scheme
            .map(|cases| {
                Curve::exact(
                    cases[0].kind.name(),
                    points_style(cases[0].kind),
                    cases.iter().map(error),
                )
            })
            .collect();
        let ends = [f64::min, f64::max]
            .map(|pick| cases.iter().map(abscissa).reduce(pick).unwrap_or_default());
        curves.push(Curve::exact("noise floor", Style::Guide, ends.map(|end| (end, floor))));
        let title = format!("Error of the {name} distribution");
        report.plot(
            &format!("boomerang-{name}-{file}"),
            &Plot { title, x, y: Axis::Log("L2 error".into()), curves },
        )
    };
    plot("error", Axis::Linear("Δt (τ_D)".into()), |case| case.dt)?;
    plot("cost", Axis::Log("processor time of all runs (s)".into()), |case| {
        case.ensemble.processor_seconds
    })
}

/// Checks the means and distributions at the shortest time step, and that Euler-Maruyama fails in long runs.
fn judge(time: f64, cases: &[Case], truth: &Ensemble, report: &mut Report) {
    let exact = reference::boomerang_equilibrium();
    let mut check = |name: &str, Ensemble { mean_height, mean_cos2, .. }: &Ensemble| {
        let agrees = mean_height.deviation(exact.mean_height) < BOUND
            && mean_cos2.deviation(exact.mean_cos2_theta) < BOUND;
        let description = format!(
            "boomerang, {name}: mean height {mean_height} against {}, mean cos²θ {mean_cos2} \
             against {}",
            exact.mean_height, exact.mean_cos2_theta
        );
        report.checklist.check(agrees, description);
    };
    check("Monte Carlo", truth);
    let (euler, others): (Vec<_>, Vec<_>) =
        cases.iter().partition(|case| case.kind == SchemeKind::EulerMaruyama);
    for case in others.iter().filter(|case| case.dt == TIME_STEPS[0]) {
        check(&format!("{} at Δt = {}", case.kind.name(), case.dt), &case.ensemble);
    }
    for Case { kind, dt, ensemble } in others.iter().filter(|case| case.dt == TIME_STEPS[0]) {
        let [height, theta] = [0, 1].map(|quantity| {
            ensemble.l2_error(truth, quantity) / ensemble.noise_floor(truth, quantity)
        });
        let description = format!(
            "boomerang, {} at Δt = {dt}: L2 errors of {height:.1} and {theta:.1} noise floors",
            kind.name()
        );
        report.checklist.check(height.max(theta) < MOST_NOISE_FLOORS, description);
    }
    for Case { dt, ensemble, .. } in euler.into_iter().filter(|_| time >= TIME_TO_CATCH_EULER) {
        let description = format!(
            "boomerang, euler-maruyama at Δt = {dt}: mean height {}{CONTROL}",
            ensemble.mean_height
        );
        report
            .checklist
            .check(ensemble.mean_height.deviation(exact.mean_height) > BOUND, description);
    }
}
