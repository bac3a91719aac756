//! The moments of one step, and what a step costs.

use multiblob_integrators::SchemeKind::{self, *};
use multiblob_mobility::Key;
use multiblob_rigid::BodyVector;
use multiblob_tests::deterministic::{Errors, is_order_of};
use multiblob_tests::reference::{BOXES, DOMAINS};
use multiblob_tests::rig::{Method, Rig};
use multiblob_tests::sharp::{SharpTest, drift_correcting};
use multiblob_tests::{BOUND, relative_error};

const ITERATIVE: Method = Method::Iterative(1e-3);

/// The pairs of steps that resolve a scheme's drift in [`SharpTest::quick`]. gDC's estimate of the drift is noisier
/// with a random divergence, or with a Cholesky factor.
fn pairs(domain: &str, kind: SchemeKind, method: Method) -> u64 {
    match (kind, method) {
        (GdcRfd, _) if domain == "periodic" => 50_000,
        (GdcRfd | GdcFd, _) if BOXES.contains(&domain) => 10_000,
        _ if BOXES.contains(&domain) => 2500,
        (GdcRfd | GdcFd, Method::Dense) => 200_000,
        (GdcRfd, _) => 100_000,
        (TrapezoidalSlip, _) => 60_000,
        _ => 15_000,
    }
}

fn assert_passes(test: &SharpTest, domain: &str, kind: SchemeKind, method: Method) {
    let verdict = test.run(kind, method, pairs(domain, kind, method));
    assert!(verdict.passes(), "{domain} {kind:?} {method:?}: {verdict:?}");
}

/// With every method, the default scheme must pass the sharp test, and Euler-Maruyama must fail it in the drift alone.
fn assert_default_passes_and_control_fails(domain: &str) {
    let test = SharpTest::quick(domain);
    for method in test.methods() {
        assert_passes(&test, domain, ProjectedMidpoint, method);
        let control = test.run(EulerMaruyama, method, 10_000);
        assert!(
            control.covariance < BOUND && control.drift > BOUND,
            "{domain} {method:?}: {control:?}"
        );
    }
}

/// With every method, each drift-correcting scheme but the default one must pass the sharp test.
fn assert_other_schemes_pass(domain: &str) {
    let test = SharpTest::quick(domain);
    for method in test.methods() {
        for kind in drift_correcting().filter(|&kind| kind != ProjectedMidpoint) {
            assert_passes(&test, domain, kind, method);
        }
    }
}

#[test]
fn the_sharp_test_tells_the_default_scheme_from_euler_maruyama_in_free_space() {
    assert_default_passes_and_control_fails("unbounded");
}

#[test]
fn the_sharp_test_tells_the_default_scheme_from_euler_maruyama_above_a_wall() {
    assert_default_passes_and_control_fails("wall");
}

#[test]
fn the_sharp_test_tells_the_default_scheme_from_euler_maruyama_at_a_periodic_wall() {
    assert_default_passes_and_control_fails("periodic-wall");
}

#[test]
fn the_sharp_test_tells_the_default_scheme_from_euler_maruyama_in_a_periodic_box() {
    assert_default_passes_and_control_fails("periodic");
}

#[test]
fn the_sharp_test_tells_the_default_scheme_from_euler_maruyama_in_a_slip_channel() {
    assert_default_passes_and_control_fails("slip-channel");
}

#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn the_other_schemes_pass_the_sharp_test_in_free_space() {
    assert_other_schemes_pass("unbounded");
}

#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn the_other_schemes_pass_the_sharp_test_above_a_wall() {
    assert_other_schemes_pass("wall");
}

/// The sum over all images is costly, so each scheme takes only the method with which it needs the fewest such sums.
#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn the_other_schemes_pass_the_sharp_test_at_a_periodic_wall() {
    let test = SharpTest::quick("periodic-wall");
    for kind in drift_correcting().filter(|&kind| kind != ProjectedMidpoint) {
        let method = if kind == GdcFd { ITERATIVE } else { Method::Dense };
        assert_passes(&test, "periodic-wall", kind, method);
    }
}

#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn the_other_schemes_pass_the_sharp_test_in_a_periodic_box() {
    assert_other_schemes_pass("periodic");
}

/// The channel needs the fewest samples, so this is the domain in which `cargo test` tries every scheme.
#[test]
fn the_other_schemes_pass_the_sharp_test_in_a_slip_channel() {
    assert_other_schemes_pass("slip-channel");
}

#[test]
fn differences_of_the_mobility_give_the_reference_drift() {
    for domain in DOMAINS {
        let found = SharpTest::by_differences(Rig::reference(domain).with_grid(1e-8));
        let error = relative_error(found.drift(), SharpTest::reference(domain).drift());
        assert!(error < 1e-6, "{domain}: {error:e}");
    }
}

#[test]
fn on_a_grid_gdc_draws_one_flow_and_solves_once_whatever_the_bodies() {
    for (domain, (kind, averagings)) in
        BOXES.into_iter().flat_map(|domain| [(domain, (GdcFd, 5)), (domain, (GdcRfd, 3))])
    {
        let rig = Rig::compact(domain);
        let mut system = rig.system(ITERATIVE);
        let mut scheme = kind.build(&system, &rig.x);
        scheme.step(&mut system, &rig.x, 0.1, Key::new(1, 0), &mut [BodyVector::ZERO; 2]).unwrap();
        let cost = system.cost();
        assert_eq!(
            [cost.draws, cost.noises, cost.solves, cost.products],
            [1, averagings, 1, cost.iterations]
        );
    }
}

#[test]
fn each_scheme_makes_its_number_of_operator_calls() {
    let rig = Rig::reference("wall");
    // Noises, solves, and products outside those, for two bodies.
    let pinned = [
        (ProjectedMidpoint, [1, 1, 2]),
        (GdcFd, [14, 1, 0]),
        (GdcRfd, [3, 1, 0]),
        (TrapezoidalSlip, [1, 3, 2]),
        (EmTraction, [1, 2, 2]),
        (EulerMaruyama, [1, 1, 0]),
    ];
    assert_eq!(pinned.map(|(kind, _)| kind), SchemeKind::ALL);
    for (kind, [noises, solves, products]) in pinned {
        let [dense, iterative] = [Method::Dense, ITERATIVE].map(|method| {
            let mut system = rig.system(method);
            let mut scheme = kind.build(&system, &rig.x);
            scheme
                .step(&mut system, &rig.x, 0.1, Key::new(1, 0), &mut [BodyVector::ZERO; 2])
                .unwrap();
            system.cost()
        });
        assert_eq!(
            [dense.noises, dense.solves, dense.products],
            [noises, solves, products],
            "{kind:?}"
        );
        assert_eq!([iterative.noises, iterative.solves], [noises, solves], "{kind:?}");
        // A solve takes one product for each iteration, and one more if it has loads. Here only the random differences
        // make any. Every noise takes the same number of products.
        let loaded_solves = match kind {
            EmTraction => 2,
            TrapezoidalSlip => 1,
            ProjectedMidpoint | GdcFd | GdcRfd | EulerMaruyama => 0,
        };
        let in_noises = iterative.products - products - iterative.iterations - loaded_solves;

        assert!(
            in_noises == 5 * noises && iterative.iterations <= 3 * solves,
            "{kind:?}: {iterative:?}"
        );
    }
}

#[test]
fn without_noise_trapezoidal_slip_is_of_second_order_and_the_rest_of_first() {
    for &kind in SchemeKind::ALL {
        let order = Errors::of(kind).order();
        assert!(is_order_of(kind, order), "{kind:?}: {order}");
    }
}
