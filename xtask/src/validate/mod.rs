//! Statistical checks that are too long for `cargo test`. Each has a control that must fail.

mod boxes;

use anyhow::Result;
use multiblob::{Scenario, Simulation};
use multiblob_analysis::{Estimate, Mean};
use multiblob_geometry::Boundaries;
use multiblob_integrators::SchemeKind;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_tests::rig::{Method, Rig};
use multiblob_tests::sharp::{SharpTest, Verdict};
use multiblob_tests::{A, BOUND, KT, TAU, reference, scenario};
use rayon::prelude::*;

use crate::checklist::Checklist;

const REPLICAS: u64 = 64;

pub fn run() -> Result<()> {
    let mut checklist = Checklist::default();
    boxes::sharp_test_against_the_reference(&mut checklist);
    boxes::brownian_flow_amplitude(&mut checklist);
    boxes::confined_dumbbell(&mut checklist)?;
    sharp_test_of_awkward_shapes(&mut checklist);
    boomerang_equilibrium(&mut checklist)?;
    tethered_pair_equilibrium(&mut checklist)?;
    checklist.finish()
}

/// A single blob that overlaps the wall, a straight chain, and a bent body, all overlapping.
fn sharp_test_of_awkward_shapes(checklist: &mut Checklist) {
    let pose = |position: [f64; 3], turn: [f64; 3]| Pose::new(position, UnitQuaternion::exp(turn));
    let test = SharpTest::by_differences(Rig::new(
        Boundaries::above_wall(),
        [
            (vec![Vec3::ZERO], pose([0.0, 0.0, 0.8], [0.0; 3])),
            (
                vec![Vec3::ZERO, 1.5 * Vec3::X, 3.5 * Vec3::X],
                pose([1.2, 0.5, 1.6], [0.2, -0.4, 0.5]),
            ),
            (
                vec![Vec3::ZERO, 2.0 * Vec3::X, 3.0 * Vec3::Y],
                pose([0.5, 1.8, 2.5], [0.6, -0.3, 1.0]),
            ),
        ],
    ));
    let cases: Vec<_> = SchemeKind::ALL
        .iter()
        .flat_map(|&kind| [(kind, Method::Dense), (kind, Method::Iterative(1e-3))])
        .collect();
    let pairs = |kind| if kind == SchemeKind::GdcFd { 40_000 } else { 200_000 };
    let verdicts: Vec<_> = cases
        .par_iter()
        .with_max_len(1)
        .map(|&(kind, method)| test.run(kind, method, pairs(kind)))
        .collect();
    for ((kind, method), verdict) in cases.into_iter().zip(verdicts) {
        check_sharp(checklist, &format!("wall, {method:?}"), kind, verdict);
    }
}

fn check_sharp(checklist: &mut Checklist, case: &str, kind: SchemeKind, verdict: Verdict) {
    let control = kind == SchemeKind::EulerMaruyama;
    let description = format!(
        "sharp test, {case}, {}: drift off by {:.1} standard errors, covariance by {:.1}{}",
        kind.name(),
        verdict.drift,
        verdict.covariance,
        if control { " (a control, which must miss)" } else { "" }
    );
    checklist.check(if control { verdict.drift > BOUND } else { verdict.passes() }, description);
}

/// The default scheme at a long step. The convergence study judges every scheme, at a shorter one.
fn boomerang_equilibrium(checklist: &mut Checklist) -> Result<()> {
    let exact = reference::boomerang_equilibrium().mean_height;
    for kind in [SchemeKind::ProjectedMidpoint, SchemeKind::EulerMaruyama] {
        let boomerang = Scenario::example(
            "boomerang",
            &["run.dt=0.25", &format!("run.scheme={}", kind.name())],
        )?;
        let height = time_average(&boomerang, 100_000, |poses| poses[0][2])?;
        let control = kind == SchemeKind::EulerMaruyama;
        let note = if control { " (a control, which must miss)" } else { "" };
        let description =
            format!("boomerang's mean height, {}: {height} against {exact}{note}", kind.name());
        checklist.check((height.deviation(exact) < BOUND) != control, description);
    }
    Ok(())
}

/// Two blobs with a spring and a repulsion, on the iterative path and in the reference units.
fn tethered_pair_equilibrium(checklist: &mut Checklist) -> Result<()> {
    let (stiffness, strength, range) = (3.0, 0.9, 0.3);
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\nposes = [[0, 0, 0, 1, 0, 0, 0], [1, 0, 0, 1, 0, 0, 0]]\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = {stiffness}\nlength = 0\n\
         [[forces]]\nkind = 'soft-sphere'\nstrength = {strength}\nrange = {range}\n\
         [run]\ndt = {}\nsteps = 1\n[solver]\nmethod = 'iterative'",
        0.01 * TAU
    );
    let distance = |poses: &[[f64; 7]]| {
        (0..3).map(|axis| (poses[0][axis] - poses[1][axis]).powi(2)).sum::<f64>().sqrt()
    };
    let measured = time_average(&scenario("unbounded", &tables, &[]), 50_000, distance)?;

    let mean_distance = |kt: f64| {
        let weight = |r: f64| {
            let overlap = (2.0 * A - r) / range;
            let repulsion = strength * if overlap > 0.0 { 1.0 + overlap } else { overlap.exp() };
            r * r * (-(0.5 * stiffness * r * r + repulsion) / kt).exp()
        };
        let nodes = (0..5000).map(|i| 1e-3 * (f64::from(i) + 0.5));
        nodes.clone().map(|r| r * weight(r)).sum::<f64>() / nodes.map(weight).sum::<f64>()
    };
    let (exact, warmer) = (mean_distance(KT), mean_distance(1.15 * KT));
    checklist.check(
        measured.deviation(exact) < BOUND,
        format!("tethered pair's mean distance: {measured} against {exact:.4}"),
    );
    checklist.check(
        measured.deviation(warmer) > BOUND,
        format!("the same against {warmer:.4}, at 1.15 kT (a control, which must miss)"),
    );
    Ok(())
}

/// The mean over replicas and `steps`, after a twentieth as many to forget the start.
fn time_average(
    scenario: &Scenario,
    steps: u32,
    observe: impl Fn(&[[f64; 7]]) -> f64 + Sync,
) -> Result<Estimate> {
    let replica_mean = |replica| {
        let mut simulation = Simulation::new(scenario, replica)?;
        (0..steps / 20).try_for_each(|_| simulation.step())?;
        let sum: Result<f64, _> =
            (0..steps).map(|_| simulation.step().map(|()| observe(&simulation.poses()))).sum();
        Ok(sum? / f64::from(steps))
    };
    let means: Vec<f64> = (0..REPLICAS).into_par_iter().map(replica_mean).collect::<Result<_>>()?;
    Ok(means.into_iter().collect::<Mean>().estimate())
}
