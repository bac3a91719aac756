//! How gDC's factor ν, which all bodies share, spoils diffusion as their number grows.
//!
//! Boomerangs lie flat above a wall, too far apart to interact. Every step starts from that one
//! configuration, so the exact diffusion is that of a single boomerang there.

use anyhow::{Result, anyhow};
use multiblob_analysis::{Estimate, Mean, fit_order};
use multiblob_geometry::Boundaries;
use multiblob_integrators::SchemeKind::{self, GdcFd, GdcRfd, ProjectedMidpoint};
use multiblob_lie::{Pose, UnitQuaternion};
use multiblob_mobility::Key;
use multiblob_report::{Axis, Curve, Plot, Style};
use multiblob_rigid::{BodyVector, BuiltInShape};
use multiblob_tests::rig::{Method, Rig};
use multiblob_tests::{BOUND, KT};
use serde::{Deserialize, Serialize};

use super::cases::{points_style, replicas_of};
use crate::report::{Cell, Report};
use crate::store::Store;

/// The time step, in τ_D.
const TIME_STEP: f64 = 0.1;
/// The height of every boomerang over the wall, in a.
const HEIGHT: f64 = 3.0;
/// The distance between neighbours on the square lattice of boomerangs, in a.
const SPACING: f64 = 1000.0;

/// The bodies of the largest system for gdc-fd, whose cost grows with their cube.
const GDC_FD_BODIES: usize = 16;
/// The steps of the largest system for gdc-fd.
const GDC_FD_STEPS: u64 = 300;
/// The runs that share the steps of each case.
const RUNS: usize = 10;
/// The limit on the steps of a case, which only the smallest systems reach.
const MOST_STEPS: u64 = 20_000;

/// What one step measures.
#[derive(Serialize, Deserialize)]
struct Step {
    /// gDC's factor ν, which multiplies every body's velocity. It is 1 for the other schemes.
    nu: f64,
    /// The centroids' mean squared displacement, over its exact value 2 kT Δt tr N.
    ratio: f64,
}

/// One scheme with one number of bodies, and the means over its steps.
struct Case {
    kind: SchemeKind,
    bodies: usize,
    /// The standard deviation of ν about 1.
    nu_sd: Estimate,
    /// The measured diffusion over the exact one.
    ratio: Estimate,
    /// The mean of that ratio less ν², which should be 0.
    excess: Estimate,
}

impl Case {
    fn of(kind: SchemeKind, bodies: usize, runs: &[Vec<Step>]) -> Self {
        let mean =
            |value: fn(&Step) -> f64| runs.iter().flatten().map(value).collect::<Mean>().estimate();
        let variance = mean(|step| (step.nu - 1.0).powi(2));
        let nu_sd = Estimate {
            value: variance.value.sqrt(),
            error: 0.5 * variance.error / variance.value.sqrt().max(f64::MIN_POSITIVE),
        };
        let ratio = mean(|step| step.ratio);
        let excess = mean(|step| step.ratio - step.nu * step.nu);
        Self { kind, bodies, nu_sd, ratio, excess }
    }
}

/// Boomerangs that lie flat above a wall, in rows of 16.
fn lattice(bodies: usize) -> Rig {
    let centres = BuiltInShape::named("boomerang").map(BuiltInShape::centres).unwrap_or_default();
    let pose = |body: usize| {
        Pose::new(
            [SPACING * (body % 16) as f64, SPACING * (body / 16) as f64, HEIGHT],
            UnitQuaternion::IDENTITY,
        )
    };
    Rig::new(Boundaries::above_wall(), (0..bodies).map(|body| (centres.clone(), pose(body))))
}

/// Takes independent steps, each from the same lattice.
fn take_steps(kind: SchemeKind, bodies: usize, steps: u64, replica: u64) -> Result<Vec<Step>> {
    let rig = lattice(bodies);
    // With a = η = 1, τ_D = 6π/kT.
    let dt = TIME_STEP * 6.0 * std::f64::consts::PI / KT;
    // The trace of the translational block of N, for one boomerang alone.
    let trace: f64 =
        lattice(1).mobility().iter().take(3).enumerate().map(|(axis, row)| row[axis]).sum();
    // One method at every size, since ν depends on the choice of G.
    let mut system = rig.system(Method::Iterative(1e-3));
    let mut scheme = kind.build(&system, &rig.x);
    let mut velocity = vec![BodyVector::ZERO; bodies];
    let step = |step| {
        let outcome = scheme
            .step(&mut system, &rig.x, dt, Key::new(1, replica).at_step(step), &mut velocity)
            .map_err(|cause| anyhow!("{cause:?}"))?;
        let squares: f64 = velocity.iter().map(|motion| (dt * motion.linear).norm_squared()).sum();
        Ok(Step { nu: outcome.nu, ratio: squares / (2.0 * KT * dt * trace * bodies as f64) })
    };
    (0..steps).map(step).collect()
}

/// Measures systems of up to `most_bodies`. The largest takes `fewest_steps`, and smaller ones more in proportion.
pub fn study(
    most_bodies: usize,
    fewest_steps: u64,
    store: &Store,
    report: &mut Report,
) -> Result<()> {
    let mut settings = Vec::new();
    for kind in [ProjectedMidpoint, GdcFd, GdcRfd] {
        let most_bodies = if kind == GdcFd { GDC_FD_BODIES } else { most_bodies };
        let fewest_steps = if kind == GdcFd { GDC_FD_STEPS } else { fewest_steps };
        for bodies in [1, 4, 16, 64, 256].into_iter().filter(|&bodies| bodies <= most_bodies) {
            let steps = (fewest_steps * (most_bodies / bodies) as u64).min(MOST_STEPS);
            settings.push((kind, bodies, steps / RUNS as u64));
        }
    }
    let runs = store.results(
        "Many bodies",
        &replicas_of(&settings, RUNS),
        |&((kind, bodies, steps), replica)| take_steps(kind, bodies, steps, replica),
    )?;
    let cases: Vec<Case> = settings
        .iter()
        .zip(runs.chunks(RUNS))
        .map(|(&(kind, bodies, _), runs)| Case::of(kind, bodies, runs))
        .collect();
    show(&cases, report)?;
    judge(&cases, report);
    Ok(())
}

/// The curve of one scheme's `value` against the number of bodies.
fn against_bodies(cases: &[Case], kind: SchemeKind, value: fn(&Case) -> Estimate) -> Curve {
    let of_kind = cases.iter().filter(|case| case.kind == kind);
    Curve {
        name: kind.name().to_owned(),
        style: points_style(kind),
        points: of_kind.map(|case| (case.bodies as f64, value(case))).collect(),
    }
}

fn show(cases: &[Case], report: &mut Report) -> Result<()> {
    report.section(
        "Many bodies",
        &format!(
            "Boomerangs lie flat at a height of {HEIGHT} a, {SPACING} a apart, and take single \
             steps of {TIME_STEP} τ_D from there. Their translational diffusion should be that \
             of one alone."
        ),
    );
    let row = |case: &Case| {
        vec![
            ("scheme", case.kind.name().into()),
            ("bodies", (case.bodies as f64).into()),
            ("sd(nu)", Cell::Measured(case.kind.has_nu().then_some(case.nu_sd))),
            ("diffusion over exact", case.ratio.into()),
        ]
    };
    report.table("many-bodies", &cases.iter().map(row).collect::<Vec<_>>())?;

    let x = Axis::Log("bodies".into());
    let curves = [GdcFd, GdcRfd].map(|kind| against_bodies(cases, kind, |case| case.nu_sd)).into();
    report.plot(
        "many-bodies-nu",
        &Plot {
            title: "The spread of gDC's ν".to_owned(),
            x: x.clone(),
            y: Axis::Log("sd(ν)".into()),
            curves,
        },
    )?;

    let mut curves = Vec::from(
        [ProjectedMidpoint, GdcFd, GdcRfd]
            .map(|kind| against_bodies(cases, kind, |case| case.ratio)),
    );
    let predicted = cases
        .iter()
        .filter(|case| case.kind == GdcRfd)
        .map(|case| (case.bodies as f64, 1.0 + case.nu_sd.value.powi(2)));
    curves.push(Curve::exact("1 + var(ν) of gdc-rfd", Style::Guide, predicted));
    report.plot(
        "many-bodies-diffusion",
        &Plot {
            title: "Diffusion of distant bodies".to_owned(),
            x,
            y: Axis::Linear("measured over exact".into()),
            curves,
        },
    )
}

/// Checks that diffusion is ⟨ν²⟩ times the exact one, and that sd(ν) grows as the square root of the bodies.
fn judge(cases: &[Case], report: &mut Report) {
    for kind in [ProjectedMidpoint, GdcFd, GdcRfd] {
        let worst = cases
            .iter()
            .filter(|case| case.kind == kind)
            .map(|case| case.excess.deviation(0.0))
            .fold(0.0, f64::max);
        let law = if kind.has_nu() { "1 + var(ν) times the exact one" } else { "exact" };
        let description = format!(
            "many bodies, {}: diffusion is {law} at every size, within {worst:.1} standard errors",
            kind.name()
        );
        report.checklist.check(worst < BOUND, description);
        if kind.has_nu() {
            let growth = fit_order(&against_bodies(cases, kind, |case| case.nu_sd).points);
            let grows_as_root = growth
                .is_some_and(|power| power.deviation(0.5) < BOUND && power.deviation(0.0) > BOUND);
            let power = growth.map_or("that is unresolved".to_owned(), |power| power.to_string());
            report.checklist.check(
                grows_as_root,
                format!(
                    "many bodies, {}: sd(ν) grows as the bodies to the power {power}, against 0.5",
                    kind.name()
                ),
            );
        }
    }
}
