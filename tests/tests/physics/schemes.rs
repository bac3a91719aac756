//! The moments of one step, and what a step costs.

use multiblob_integrators::SchemeKind::{self, *};
use multiblob_mobility::Key;
use multiblob_rigid::BodyVector;
use multiblob_tests::BOUND;
use multiblob_tests::deterministic::Errors;
use multiblob_tests::reference::DOMAINS;
use multiblob_tests::rig::{Method, Rig};
use multiblob_tests::sharp::{SharpTest, drift_correcting};

const LANCZOS: Method = Method::Iterative(1e-3);

fn assert_sharp(method: Method) {
    for (domain, kind) in
        DOMAINS.into_iter().flat_map(|domain| drift_correcting().map(move |kind| (domain, kind)))
    {
        // gDC's estimate of the drift is noisier with a random divergence, or with a Cholesky factor.
        let pairs = match (kind, method) {
            (GdcRfd | GdcFd, Method::Dense) => 200_000,
            (GdcRfd, _) => 100_000,
            (TrapezoidalSlip, _) => 60_000,
            _ => 15_000,
        };
        let verdict = SharpTest::reference(domain).run(kind, method, pairs);
        assert!(verdict.passes(), "{domain} {kind:?}: {verdict:?}");
    }
}

#[test]
fn drift_correcting_schemes_pass_the_sharp_test_with_dense_noise() {
    assert_sharp(Method::Dense);
}

#[test]
fn drift_correcting_schemes_pass_the_sharp_test_with_lanczos_noise() {
    assert_sharp(LANCZOS);
}

#[test]
fn euler_maruyama_has_the_covariance_and_fails_on_the_drift() {
    for (domain, method) in
        DOMAINS.into_iter().flat_map(|domain| [(domain, Method::Dense), (domain, LANCZOS)])
    {
        let verdict = SharpTest::reference(domain).run(EulerMaruyama, method, 10_000);
        assert!(
            verdict.covariance < BOUND && verdict.drift > BOUND,
            "{domain} {method:?}: {verdict:?}"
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
        let [dense, iterative] = [Method::Dense, LANCZOS].map(|method| {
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
        // A solve takes one product more than its iterations, and every noise the same number.
        let in_noises = iterative.products - products - iterative.iterations - solves;

        assert!(
            in_noises == 5 * noises && iterative.iterations <= 3 * solves,
            "{kind:?}: {iterative:?}"
        );
    }
}

#[test]
fn without_noise_trapezoidal_slip_is_of_second_order_and_the_rest_of_first() {
    for &kind in SchemeKind::ALL {
        let (order, as_expected) = Errors::of(kind).order(kind);
        assert!(as_expected, "{kind:?}: {order}");
    }
}
