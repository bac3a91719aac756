//! The means of many single steps from one configuration, against their exact values.

use multiblob_geometry::Boundaries;
use multiblob_integrators::SchemeKind::{self, EulerMaruyama, GdcFd, ProjectedMidpoint};
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_tests::rig::{Method, Rig};
use multiblob_tests::sharp::{SharpTest, Verdict};
use multiblob_tests::{BOUND, brownian_stress, reference};
use rayon::prelude::*;

use crate::checklist::{CONTROL, Checklist};

/// The bound on the relative error of a grid's mobility. It is far below the error of the samples.
const GRID_TOLERANCE: f64 = 2e-3;

/// The sharp test of the default scheme in the two reference boxes, against the reference drift and mobility.
///
/// gDC would need a hundred times the pairs in boxes this large. The tests give it small ones instead.
pub fn sharp_test_against_the_reference(checklist: &mut Checklist) {
    let cases = [("periodic", 4500), ("slip-channel", 1500)];
    let run = |&(domain, pairs): &(&str, u64)| {
        let test = SharpTest::reference(domain).with_grid(GRID_TOLERANCE);
        [ProjectedMidpoint, EulerMaruyama]
            .map(|kind| (kind, test.run(kind, Method::Iterative(1e-3), pairs)))
    };
    let verdicts: Vec<_> = cases.par_iter().map(run).collect();
    for ((domain, _), verdicts) in cases.into_iter().zip(verdicts) {
        for (kind, verdict) in verdicts {
            check_verdict(checklist, domain, kind, verdict);
        }
    }
}

/// The sharp test of every scheme on a single blob that overlaps the wall, a straight chain and a bent body, which
/// all overlap each other.
pub fn sharp_test_of_awkward_shapes(checklist: &mut Checklist) {
    let pose = |position: [f64; 3], turn: [f64; 3]| Pose::new(position, UnitQuaternion::exp(turn));
    let blob = vec![Vec3::ZERO];
    let chain = vec![Vec3::ZERO, 1.5 * Vec3::X, 3.5 * Vec3::X];
    let bent = vec![Vec3::ZERO, 2.0 * Vec3::X, 3.0 * Vec3::Y];
    let bodies = [
        (blob, pose([0.0, 0.0, 0.8], [0.0; 3])),
        (chain, pose([1.2, 0.5, 1.6], [0.2, -0.4, 0.5])),
        (bent, pose([0.5, 1.8, 2.5], [0.6, -0.3, 1.0])),
    ];
    let test = SharpTest::by_differences(Rig::new(Boundaries::above_wall(), bodies));
    let cases: Vec<_> = SchemeKind::ALL
        .iter()
        .flat_map(|&kind| [(kind, Method::Dense), (kind, Method::Iterative(1e-3))])
        .collect();
    let pairs = |kind| if kind == GdcFd { 40_000 } else { 200_000 };
    let verdicts: Vec<_> = cases
        .par_iter()
        .with_max_len(1)
        .map(|&(kind, method)| test.run(kind, method, pairs(kind)))
        .collect();
    for ((kind, method), verdict) in cases.into_iter().zip(verdicts) {
        check_verdict(checklist, &format!("wall, {method:?}"), kind, verdict);
    }
}

/// Records the outcome of a sharp test. Euler-Maruyama is the control, since it has no drift.
fn check_verdict(checklist: &mut Checklist, case: &str, kind: SchemeKind, verdict: Verdict) {
    let is_control = kind == EulerMaruyama;
    let description = format!(
        "sharp test, {case}, {}: drift off by {:.1} standard errors, covariance by {:.1}{}",
        kind.name(),
        verdict.drift,
        verdict.covariance,
        if is_control { CONTROL } else { "" }
    );
    checklist.check(if is_control { verdict.drift > BOUND } else { verdict.passes() }, description);
}

/// The mean amplitude that thermal motion adds to a sinusoidal flow, against the reference value.
pub fn brownian_flow_amplitude(checklist: &mut Checklist) {
    let rig = Rig::reference("periodic").with_grid(GRID_TOLERANCE);
    let exact = reference::sinusoidal_flow().brownian_flow_amplitude;
    let local_term = brownian_stress::local_term(&rig);
    let cases = [(ProjectedMidpoint, 5000), (GdcFd, 8000)];
    let found: Vec<_> = cases
        .par_iter()
        .map(|&(kind, pairs)| brownian_stress::sampled(&rig, kind, pairs))
        .collect();
    for ((kind, _), found) in cases.into_iter().zip(found) {
        let description =
            format!("Brownian flow amplitude, {}: {found} against {exact:.6}", kind.name());
        checklist.check(found.deviation(exact) < BOUND, description);
        let description = format!("the same without its local term{CONTROL}");
        checklist.check(found.deviation(exact + local_term) > BOUND, description);
    }
}
