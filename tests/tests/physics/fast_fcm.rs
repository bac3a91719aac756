//! Fast FCM against the reference values and the plain method: its products, its noise, its drift and its stress.

use multiblob_fcm::{Crowding, FcmPlan, Grid};
use multiblob_integrators::SchemeKind::{self, *};
use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key, Mobility, Precision};
use multiblob_simd::VectorPath;
use multiblob_tests::reference::{self, BOXES};
use multiblob_tests::rig::{Method, Rig, domain};
use multiblob_tests::sharp::SharpTest;
use multiblob_tests::{BOUND, brownian_stress, mobility, relative_error, scenario};

use crate::blobs::{flat, normal_vectors, reference_blobs};

const ITERATIVE: Method = Method::Iterative(1e-3);

#[test]
fn the_mobilities_are_within_the_tolerance_at_every_width() {
    for name in BOXES {
        let bodies = reference::bodies(name);
        let (rig, expected) = reference_blobs(name);
        for (width, tolerance) in [1.1, 1.7, 4.0]
            .into_iter()
            .flat_map(|width| [1e-2, 1e-4, 1e-6, 1e-9].map(|tolerance| (width, tolerance)))
        {
            let fast = rig.clone().with_wide_grid(tolerance, width);
            for path in VectorPath::available() {
                let error = relative_error(&fast.blob_mobility(path), &expected);
                assert!(error < tolerance, "M, {name}, {width}: {error:e} at {tolerance:e}");
            }

            let keys = [format!("domain.tolerance={tolerance}"), format!("domain.width={width}")];
            let overrides = [&keys[0], &keys[1], "solver.tolerance=1e-11"];
            let found = mobility(&scenario(name, &bodies.tables(), &overrides)).mobility;
            let error = relative_error(&found.concat(), &bodies.mobility.concat());
            assert!(error < tolerance, "N, {name}, {width}: {error:e} at {tolerance:e}");
        }
    }
}

/// Blobs that are spread evenly over a cube of this `side` at the origin. Some stand far outside the box, as images.
fn scattered(count: usize, side: f64, period: f64) -> Vec<Vec3> {
    let place = |(blob, normal): (usize, &Vec3)| {
        let inside = Vec3::from(normal.to_array().map(|x| (1e3 * x).rem_euclid(side)));
        inside + period * (blob % 5) as f64 * Vec3::new(-1.0, 0.0, 30.0)
    };
    normal_vectors(count, 7).iter().enumerate().map(place).collect()
}

fn product(plan: FcmPlan, positions: &[Vec3], forces: &[Vec3], is_coarse: bool) -> Vec<f64> {
    let mut velocities = forces.to_vec();
    let mut fcm = plan.build();
    let bound = fcm.at(positions);
    if is_coarse {
        bound.apply_coarse(forces, &mut velocities);
    } else {
        bound.apply_rounded(forces, &mut velocities);
    }
    flat(&velocities)
}

/// The clump has too many neighbours to store. Equal forces would add up any error of one sign that the cut-off leaves.
#[test]
fn the_true_and_the_coarse_product_of_a_suspension_and_of_a_clump_match_the_plain_method() {
    const COUNT: usize = 1500;
    const SIDE: f64 = 36.0;
    let path = VectorPath::best();
    let crowding = Crowding::new(&[(&[Vec3::ZERO], COUNT)], [SIDE; 3]);
    for (name, filled) in BOXES.into_iter().flat_map(|name| [(name, SIDE), (name, 8.0)]) {
        let boundaries = domain(name, [SIDE; 3]);
        let positions = scattered(COUNT, filled, SIDE);
        let plain = FcmPlan::new(Grid::new(boundaries, 1e-7, None, None).unwrap(), path);
        let grid = Grid::cheapest(boundaries, 1e-4, &crowding).unwrap();
        let coarse = grid.coarse(&crowding);
        assert!(grid.width() > 1.0 && coarse.is_some_and(|coarse| coarse.width() > grid.width()));
        let fast = FcmPlan { coarse, precision: Precision::Mixed, ..FcmPlan::new(grid, path) };

        let uniform = vec![Vec3::new(0.6, -0.3, 0.7); COUNT];
        for forces in [normal_vectors(COUNT, 3), uniform] {
            let expected = product(plain.clone(), &positions, &forces, false);
            for (is_coarse, tolerance) in [(false, 1e-4), (true, 1e-2)] {
                let found = product(fast.clone(), &positions, &forces, is_coarse);
                let error = relative_error(&found, &expected);
                assert!(error < tolerance, "{name}, {filled}, coarse {is_coarse}: {error:e}");
            }
        }
    }
}

#[test]
fn the_width_grows_as_the_bodies_thin_out_and_their_grid_stays_small() {
    let choose = |side: f64, extent: f64| {
        let crowding = Crowding::new(&[(&[Vec3::ZERO], 20_000)], [extent; 3]);
        Grid::cheapest(domain("periodic", [side; 3]), 1e-4, &crowding).unwrap()
    };
    let dense = choose(75.0, 75.0);
    let dilute = choose(300.0, 300.0);
    assert!(dilute.width() > 3.0 * dense.width(), "{dense:?} {dilute:?}");
    assert!(dilute.node_count() < 2.0 * dense.node_count(), "{dense:?} {dilute:?}");
    let cloud = choose(300.0, 75.0);
    assert!(cloud.width() < 0.7 * dilute.width(), "{cloud:?}");
}

/// Coincident blobs make the near part singular, and its cut-off then makes it indefinite.
#[test]
fn coincident_blobs_get_the_same_finite_noise() {
    let mut positions = scattered(200, 9.0, 9.0);
    positions.extend_from_within(..);
    let rig = Rig::loose_blobs(domain("periodic", [9.0; 3]), positions).with_wide_grid(1e-4, 2.0);
    for tolerance in [1e-3, 1e-12] {
        let mut noise = rig.x.positions().to_vec();
        let mut solver = rig.solver(Method::Iterative(tolerance), VectorPath::best());
        solver.at(&rig.x).noise(Draw::Once(Key::new(1, 0)), 1.0, &mut noise).unwrap();
        let (first, second) = noise.split_at(200);
        // The two noises differ by the root of the error in M.
        assert!(relative_error(&flat(first), &flat(second)) < 3e-2);
    }
}

/// The steps take fast FCM, and the moments that they must have come from the plain method.
fn assert_passes_the_sharp_test(name: &str, kind: SchemeKind, pairs: u64) {
    let test = SharpTest::by_differences(Rig::compact(name).with_grid(1e-6));
    let fast = Rig::compact(name).with_wide_grid(1e-3, 1.5);
    let run = |kind, pairs| test.run_with(kind, fast.solver(ITERATIVE, VectorPath::best()), pairs);
    let verdict = run(kind, pairs);
    assert!(verdict.passes(), "{name} {kind:?}: {verdict:?}");
    let control = run(EulerMaruyama, 2500);
    assert!(control.covariance < BOUND && control.drift > BOUND, "{name}: {control:?}");
}

#[test]
fn the_default_scheme_passes_the_sharp_test() {
    for name in BOXES {
        assert_passes_the_sharp_test(name, ProjectedMidpoint, 2500);
    }
}

#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn the_other_schemes_pass_the_sharp_test_in_a_slip_channel() {
    for (kind, pairs) in
        [(GdcFd, 10_000), (GdcRfd, 10_000), (TrapezoidalSlip, 2500), (EmTraction, 2500)]
    {
        assert_passes_the_sharp_test("slip-channel", kind, pairs);
    }
}

#[test]
fn the_brownian_amplitude_is_that_of_the_plain_method() {
    let plain = Rig::compact("periodic").with_grid(1e-6);
    let exact = brownian_stress::by_differences(&plain);
    let local = brownian_stress::local_term(&plain);
    let found = brownian_stress::sampled(&plain.with_wide_grid(1e-3, 1.5), ProjectedMidpoint, 5000);
    assert!(found.deviation(exact) < BOUND, "{found} against {exact}");
    assert!(found.deviation(exact + local) > BOUND && found.deviation(0.0) > BOUND, "{found}");
}

#[test]
fn the_amplitude_without_noise_matches_the_reference() {
    let tables = reference::bodies("periodic").tables()
        + "[flow]\nkind = 'sinusoidal-force'\nforce_density = 1.5";
    let keys = ["domain.width=2.5", "domain.tolerance=1e-9", "solver.tolerance=1e-11"];
    let found = multiblob::velocities(&scenario("periodic", &tables, &keys)).unwrap();
    let expected = reference::sinusoidal_flow();
    assert!(relative_error(&found.velocities.concat(), &expected.velocities) < 1e-9);
    assert!(relative_error(&[found.flow_amplitude.unwrap()], &[expected.flow_amplitude]) < 1e-9);
}
