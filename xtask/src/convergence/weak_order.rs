//! The weak order of each scheme, from the equilibrium of a heavy dumbbell, whose bias stands far above the noise.

use anyhow::{Context, Result};
use multiblob::Simulation;
use multiblob_analysis::{Estimate, Mean, extrapolate_to_zero, fit_limiting_order, fit_order};
use multiblob_integrators::SchemeKind::{self, EulerMaruyama, GdcRfd, TrapezoidalSlip};
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_tests::dumbbell::{dumbbell, exact, observe};
use multiblob_tests::{BOUND, TAU};

use super::cases::{each_scheme_with, points_style, replicas_of};
use crate::report::{Cell, Report};
use crate::store::Store;

/// The independent runs of each scheme at each time step.
const RUNS: usize = 40;
/// The time steps, in τ_D.
const TIME_STEPS: [f64; 5] = [0.025, 0.05, 0.1, 0.15, 0.2];
/// The time that each run leaves out, in τ_D, while it goes from the exact equilibrium to the scheme's own.
const SETTLING_TIME: f64 = 10.0;

/// The total time of the runs, in τ_D, from which the fits must also be sharp enough to rule out an order of ½.
const TIME_TO_PIN_ORDER: f64 = 2e5;

/// One scheme's results, by time step.
struct Biases {
    kind: SchemeKind,
    /// The bias of the mean height, in a.
    height: Vec<(f64, Estimate)>,
    /// The length of the vector of the three observables' biases, each over that observable's standard deviation.
    combined: Vec<(f64, Estimate)>,
}

/// The means of the dumbbell's three observables over one run. `dt` and `time` are in τ_D.
fn time_averages(kind: SchemeKind, dt: f64, time: f64, replica: u64) -> Result<[f64; 3]> {
    let scenario =
        dumbbell(&[&format!("run.scheme={}", kind.name()), &format!("run.dt={}", dt * TAU)]);
    let mut simulation = Simulation::new(&scenario, replica)?;
    for _ in 0..(SETTLING_TIME / dt) as u64 {
        simulation.step()?;
    }
    let steps = (time / dt) as u64;
    let mut means = [0.0; 3];
    for _ in 0..steps {
        simulation.step()?;
        for (mean, value) in means.iter_mut().zip(observe(simulation.poses()[0])) {
            *mean += value / steps as f64;
        }
    }
    Ok(means)
}

/// The length of the mean of independent vectors, less what their noise adds to it.
fn length_of_mean(vectors: &[[f64; 3]]) -> Estimate {
    let mean =
        [0, 1, 2].map(|i| vectors.iter().map(|vector| vector[i]).collect::<Mean>().estimate());
    let length = mean.iter().map(|part| part.value.powi(2)).sum::<f64>().sqrt();
    // To first order, only the noise along the mean changes its length.
    let along: Mean = vectors
        .iter()
        .map(|vector| vector.iter().zip(mean).map(|(v, part)| v * part.value / length).sum())
        .collect();
    let noise: f64 = mean.iter().map(|part| part.error.powi(2)).sum();
    Estimate { value: (length * length - noise).max(0.0).sqrt(), error: along.estimate().error }
}

/// Fits the order of each scheme, from runs that together last `time` at each time step, in τ_D.
pub fn study(time: f64, store: &Store, report: &mut Report) -> Result<()> {
    // gdc-rfd and trapezoidal-slip have the smallest bias here, and need longer to show it.
    let run_time = |kind| {
        time * if matches!(kind, GdcRfd | TrapezoidalSlip) { 4.0 } else { 1.0 } / RUNS as f64
    };
    let settings: Vec<_> = each_scheme_with(&TIME_STEPS)
        .into_iter()
        .map(|(kind, dt)| (kind, dt, run_time(kind)))
        .collect();
    let runs = store.results(
        "Weak order",
        &replicas_of(&settings, RUNS),
        |&((kind, dt, time), replica)| time_averages(kind, dt, time, replica),
    )?;

    let exact = exact();
    let biases = |(&kind, runs): (&SchemeKind, &[[f64; 3]])| {
        let by_step = || TIME_STEPS.into_iter().zip(runs.chunks(RUNS));
        let scaled = |run: &[f64; 3]| {
            [0, 1, 2].map(|i| (run[i] - exact[i].mean) / exact[i].standard_deviation)
        };
        Biases {
            kind,
            height: by_step()
                .map(|(dt, runs)| {
                    (dt, runs.iter().map(|run| run[0] - exact[0].mean).collect::<Mean>().estimate())
                })
                .collect(),
            combined: by_step()
                .map(|(dt, runs)| {
                    (dt, length_of_mean(&runs.iter().map(scaled).collect::<Vec<_>>()))
                })
                .collect(),
        }
    };
    let schemes: Vec<Biases> =
        SchemeKind::ALL.iter().zip(runs.chunks(RUNS * TIME_STEPS.len())).map(biases).collect();

    report.section(
        "Weak order",
        "A heavy dumbbell rests on a soft wall, and its equilibrium is known by quadrature. The \
         error combines the biases of three means, each over its standard deviation: the height, \
         its square, and the squared sine of the tilt. The slope is that of a straight line on \
         logarithmic axes. The order is from a fit of C Δtᵖ exp(D Δt), which allows for the next \
         term.",
    );
    judge(&schemes, time, report)?;
    show(&schemes, report)
}

/// Checks that each scheme's bias vanishes with Δt at an order of one or more, and that Euler-Maruyama's does not.
fn judge(schemes: &[Biases], time: f64, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for Biases { kind, height, combined } in schemes {
        let limit = extrapolate_to_zero(height).context("the biases are not finite")?;
        // A point that is lost in the noise has no logarithm to fit.
        let resolved: Vec<_> =
            combined.iter().copied().filter(|(_, error)| error.deviation(0.0) > 3.0).collect();
        let order = fit_limiting_order(&resolved).filter(|_| resolved.len() > 3);
        let vanishes = limit.deviation(0.0) < BOUND;
        let first_order = order.map(|order| order.value + BOUND * order.error >= 1.0);

        let is_control = *kind == EulerMaruyama;
        let description = format!(
            "weak order, {}: {}, and the height's bias tends to {limit} a{}",
            kind.name(),
            order.map_or("unresolved".to_owned(), |order| order.to_string()),
            if is_control { " (a control, which must not converge)" } else { "" }
        );
        report
            .checklist
            .check(vanishes != is_control && first_order == Some(!is_control), description);
        if time >= TIME_TO_PIN_ORDER && !is_control {
            let least = order.map_or(0.0, |order| order.value - 3.0 * order.error);
            report.checklist.check(
                least > 0.5,
                format!(
                    "weak order, {}: above {least:.2} by three standard errors, which rules out ½",
                    kind.name()
                ),
            );
        }
        rows.push(vec![
            ("scheme", kind.name().into()),
            ("slope", Cell::Measured(fit_order(&resolved))),
            ("order", Cell::Measured(order)),
            ("height bias at dt = 0", limit.into()),
        ]);
    }
    report.table("weak-orders", &rows)
}

fn show(schemes: &[Biases], report: &mut Report) -> Result<()> {
    let rows = schemes.iter().flat_map(|scheme| {
        scheme.height.iter().zip(&scheme.combined).map(|(&(dt, height), &(_, error))| {
            vec![
                ("scheme", scheme.kind.name().into()),
                ("dt", dt.into()),
                ("height bias", height.into()),
                ("error", error.into()),
            ]
        })
    });
    report.data("weak-errors", &rows.collect::<Vec<_>>())?;

    let curve = |scheme: &Biases| Curve {
        name: scheme.kind.name().to_owned(),
        style: points_style(scheme.kind),
        points: scheme.combined.clone(),
    };
    let mut curves: Vec<_> = schemes.iter().map(curve).collect();
    let noise = |step: usize| {
        schemes.iter().map(|scheme| scheme.combined[step].1.error).fold(0.0, f64::max)
    };
    curves.push(Curve::exact("slope 1", Style::Reference, [0.05, 0.1].map(|dt| (dt, 0.2 * dt))));
    curves.push(Curve::exact(
        "noise floor",
        Style::Guide,
        TIME_STEPS.into_iter().enumerate().map(|(step, dt)| (dt, noise(step))),
    ));
    let title = "Error of the dumbbell's equilibrium".to_owned();
    report.plot(
        "weak-order",
        &Plot {
            title,
            x: Axis::Log("Δt (τ_D)".into()),
            y: Axis::Log("error (standard deviations)".into()),
            curves,
        },
    )
}
