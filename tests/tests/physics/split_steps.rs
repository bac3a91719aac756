//! The drift and the covariance of steps that take the split sum, against those of the direct one.

use multiblob_formats::Place;
use multiblob_integrators::SchemeKind;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mobility::Key;
use multiblob_model::{Model, Task};
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, BuiltInShape};
use multiblob_solver::Solver;
use multiblob_tests::reference::{PERIODIC_WALL, RPY_DOMAINS};
use multiblob_tests::rig::{Rig, domain, flatten};
use multiblob_tests::sharp::{SharpTest, drift_correcting};
use multiblob_tests::{A, BOUND, ETA, KT, relative_error};

/// The periods of the wall, in blob radii.
const PERIODS: [f64; 2] = [44.0, 30.0];

fn pose(position: [f64; 3], turn: [f64; 3]) -> Pose {
    Pose::new(position, UnitQuaternion::exp(turn))
}

fn rig(name: &str, bodies: impl IntoIterator<Item = (Vec<Vec3>, Pose)>) -> Rig {
    Rig::new(domain(name, [PERIODS[0], PERIODS[1], 0.0]), bodies)
}

/// A bent body and a dumbbell that are close enough to have a drift in any domain, and a dumbbell far from both.
fn trio(name: &str) -> Rig {
    let bent = vec![Vec3::new(-1.0, -0.5, 0.0), Vec3::new(1.0, -0.5, 0.0), Vec3::Y];
    let bodies = [
        (bent, pose([0.2, 1.3, 2.1], [0.9, -0.3, 0.4])),
        (vec![-Vec3::X, Vec3::X], pose([1.6, 2.7, 3.7], [0.2, -0.6, 0.5])),
        (vec![-Vec3::X, Vec3::X], pose([21.0, 13.0, 9.0], [-0.7, 0.3, 1.1])),
    ];
    rig(name, bodies)
}

/// Six boomerangs that span the periods.
fn layer(name: &str) -> Rig {
    let centres = BuiltInShape::named("boomerang").unwrap().centres();
    let body = |index: u8| {
        let [column, row, index] = [index / 2, index % 2, index].map(f64::from);
        let position = [15.0 * column + row, 14.0 * row, 3.0 + 0.4 * index];
        (centres.clone(), pose(position, [0.1, -0.15, 0.9 * index]))
    };
    rig(name, (0..6).map(body))
}

/// The iterative solver that a run gets with these `overrides`. It works in a rig's units, on any bodies.
fn solver(name: &str, overrides: &[&str]) -> Solver {
    let size = PERIODS.map(|period| A * period);
    let size = if name == PERIODIC_WALL { format!(", size = {size:?}") } else { String::new() };
    let text = format!(
        "fluid = {{ viscosity = {ETA}, kT = {KT}, blob_radius = {A} }}
         domain = {{ kind = '{name}'{size} }}
         bodies = [{{ shape = 'blob', count = 1 }}]
         solver.method = 'iterative'"
    );
    let model = Model::parse(&text, &Place::new("scenario"), overrides).unwrap();
    model.hydrodynamics(Task::Dynamics, &Ranks::default()).unwrap().solver()
}

/// Does `work` on a pool of one thread, so that no short product waits for another thread to wake.
fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work)
}

/// The default scheme must pass the sharp test, and Euler-Maruyama must fail it in the drift alone.
fn assert_default_passes_and_control_fails(name: &str, pairs: u64) {
    let split = || solver(name, &["solver.summation=split", "domain.tolerance=1e-3"]);
    let rig = trio(name);

    // The grid's error shows that it takes part. The direct sum would agree with N to the solver's rounding.
    let mut loads = [BodyVector::unit(0), BodyVector::ZERO, BodyVector::ZERO];
    let exact_solves =
        ["solver.summation=split", "domain.tolerance=1e-3", "solver.tolerance=1e-12"];
    solver(name, &exact_solves).at(&rig.x).solve(&mut [Vec3::ZERO; 7], &mut loads).unwrap();
    let error = relative_error(&flatten(&loads), &rig.mobility_row(&rig.x, 0));
    assert!((1e-8..1e-3).contains(&error), "{name}: {error:e}");

    let test = SharpTest::by_differences(rig);
    let verdict = on_one_thread(|| test.run_with(SchemeKind::ProjectedMidpoint, split(), pairs));
    assert!(verdict.passes(), "{name}: {verdict:?}");
    let control = on_one_thread(|| test.run_with(SchemeKind::EulerMaruyama, split(), 1000));
    assert!(control.covariance < BOUND && control.drift > BOUND, "{name}: {control:?}");
}

#[test]
fn the_split_passes_the_sharp_test_in_free_space() {
    assert_default_passes_and_control_fails("unbounded", 6000);
}

#[test]
fn the_split_passes_the_sharp_test_above_a_wall() {
    assert_default_passes_and_control_fails("wall", 3000);
}

#[test]
fn the_split_passes_the_sharp_test_at_a_periodic_wall() {
    assert_default_passes_and_control_fails(PERIODIC_WALL, 3000);
}

/// Half the difference and half the sum of the velocities of two steps, with the noises W and −W. The first is the
/// noise, and the second is a sample of the drift.
fn noise_and_drift(rig: &Rig, kind: SchemeKind, solver: Solver) -> [Vec<f64>; 2] {
    let mut system = rig.system_with(solver);
    let mut scheme = kind.build(&system, &rig.x);
    let mut velocity = vec![BodyVector::ZERO; rig.x.bodies().count()];
    let key = Key::new(1, 0);
    let [plus, minus] = [key, key.mirrored()].map(|key| {
        scheme.step(&mut system, &rig.x, 0.05, key, &mut velocity).unwrap();
        flatten(&velocity)
    });
    [-1.0, 1.0].map(|sign| plus.iter().zip(&minus).map(|(p, m)| 0.5 * (p + sign * m)).collect())
}

/// Both sums take their noise from the same random numbers. So this carries every scheme's sharp test over to the split.
#[test]
fn every_scheme_has_the_noise_and_the_drift_of_the_direct_sum() {
    for name in RPY_DOMAINS {
        let rig = layer(name);
        let step = |kind, summation| {
            let overrides = [summation, "domain.tolerance=1e-6", "solver.tolerance=1e-8"];
            on_one_thread(|| noise_and_drift(&rig, kind, solver(name, &overrides)))
        };
        let [_, no_drift] = step(SchemeKind::EulerMaruyama, "solver.summation=split");
        for kind in drift_correcting() {
            let [noise, drift] = step(kind, "solver.summation=direct");
            let [split_noise, split_drift] = step(kind, "solver.summation=split");
            let errors =
                [relative_error(&split_noise, &noise), relative_error(&split_drift, &drift)];
            assert!(errors[0] < 1e-6 && errors[1] < 1e-3, "{name} {kind:?}: {errors:?}");
            assert!(relative_error(&no_drift, &drift) > 0.5, "{name} {kind:?}");
        }
    }
}
