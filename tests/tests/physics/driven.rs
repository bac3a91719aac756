//! Active slip and shear, against closed forms.

use std::f64::consts::PI;

use multiblob::{Scenario, Simulation};
use multiblob_analysis::Mean;
use multiblob_integrators::SchemeKind;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BuiltInShape;
use multiblob_tests::{A, BOUND, relative_error, scenario};

/// The amplitude of a squirmer's slip, which is B₁ sin θ along its surface.
const B1: f64 = 1.9;
/// The shear rate.
const RATE: f64 = 0.6;
/// A pose in which no axis of the body lies along an axis of the flow.
const TILTED: [f64; 7] = [0.3, -0.2, 5.0, 0.8, 0.2, -0.4, 0.4];

/// A shell that swims along its own z axis. `more` is added to the scenario's text.
fn squirmer(shell: &str, more: &str) -> Scenario {
    let slip =
        |centre: Vec3| (B1 * (centre.z * centre / centre.norm_squared() - Vec3::Z)).to_array();
    let slips: Vec<_> =
        BuiltInShape::named(shell).unwrap().centres().into_iter().map(slip).collect();
    scenario(
        "unbounded",
        &format!("[[bodies]]\nshape = '{shell}'\nposes = [{TILTED:?}]\nslip = {slips:?}\n{more}"),
        &[],
    )
}

/// The direction in the lab of an axis of the body.
fn turned(pose: [f64; 7], axis: Vec3) -> Vec3 {
    Pose::from_array(pose).unwrap().orientation.rotate(axis)
}

/// The velocity and the spin of the first body.
fn motion(scenario: &Scenario) -> [f64; 6] {
    multiblob::velocities(scenario).unwrap().velocities[0]
}

/// One body in a shear flow, at kT = 0.
fn sheared(shape: &str, pose: [f64; 7], more: &str) -> Scenario {
    let tables = format!(
        "[flow]\nkind = 'shear'\nrate = {RATE}\n\
         [[bodies]]\nshape = '{shape}'\nposes = [{pose:?}]\n{more}"
    );
    scenario("unbounded", &tables, &["fluid.kT=0"])
}

#[test]
fn a_squirmer_swims_at_two_thirds_of_b1() {
    let expected = [(2.0 / 3.0 * B1 * turned(TILTED, Vec3::Z)).to_array(), [0.0; 3]].concat();
    let [coarse, medium, fine] =
        ["sphere-42", "sphere-162", "sphere-642"].map(|shell| motion(&squirmer(shell, "")));
    // The error is of first order in the blob radius, which halves from shell to shell.
    let errors = [coarse, medium, fine].map(|found| relative_error(&found, &expected));
    assert!(errors.windows(2).all(|pair| (pair[0] / pair[1] - 2.0).abs() < 0.1), "{errors:?}");
    let limit: Vec<_> = fine.iter().zip(medium).map(|(fine, medium)| 2.0 * fine - medium).collect();
    assert!(relative_error(&limit, &expected) < 0.01, "{limit:?}");
}

#[test]
fn every_scheme_carries_slip_and_shear_through_the_noise() {
    for kind in SchemeKind::ALL {
        let scenario = squirmer(
            "sphere-12",
            &format!(
                "[flow]\nkind = 'shear'\nrate = {RATE}\n\
                 [run]\nscheme = '{}'\ndt = 0.002\nsteps = 1",
                kind.name()
            ),
        );
        let mut speeds = [Mean::default(); 3];
        for replica in 0..2000 {
            let mut simulation = Simulation::new(&scenario, replica).unwrap();
            simulation.step().unwrap();
            for axis in 0..3 {
                speeds[axis].push((simulation.poses()[0][axis] - TILTED[axis]) / 0.002);
            }
        }
        let carried = RATE * TILTED[2] * Vec3::X;
        let swimming = motion(&squirmer("sphere-12", ""));
        let swimming = Vec3::new(swimming[0], swimming[1], swimming[2]);
        let deviation = |expected: Vec3| {
            (0..3)
                .map(|axis| speeds[axis].estimate().deviation(expected.to_array()[axis]))
                .fold(0.0, f64::max)
        };
        assert!(
            deviation(carried + swimming) < BOUND
                && deviation(carried).min(deviation(swimming)) > BOUND,
            "{kind:?}"
        );
    }
}

#[test]
fn a_sphere_in_shear_moves_with_the_flow_and_spins_at_half_the_rate() {
    for shell in ["sphere-12", "sphere-162"] {
        let error = relative_error(
            &motion(&sheared(shell, TILTED, "")),
            &[RATE * TILTED[2], 0.0, 0.0, 0.0, 0.5 * RATE, 0.0],
        );
        assert!(error < 1e-7, "{shell}: {error:e}");
    }
}

/// The axis p of any body of revolution obeys ṗ = Ω p + β (E p − p pᵀE p). With r² = (1 + β)/(1 − β), the
/// solution is the direction of a vector that goes round an ellipse in the time 2π (r + 1/r)/rate.
#[test]
fn a_rod_follows_a_jeffery_orbit() {
    // Six blobs in each ring, so that the rod answers to a shear as a body of revolution does.
    let ring = |i: i32| {
        [
            f64::from(i / 6 - 4) * 2.0 * A,
            2.0 * A * (f64::from(i) * PI / 3.0).cos(),
            2.0 * A * (f64::from(i) * PI / 3.0).sin(),
        ]
    };
    let rod = |pose, more: &str| {
        let tables = format!(
            "[flow]\nkind = 'shear'\nrate = {RATE}\n\
             [[bodies]]\nshape = {:?}\nposes = [{pose:?}]\n{more}",
            (0..54).map(ring).collect::<Vec<_>>()
        );
        scenario("unbounded", &tables, &["fluid.kT=0"])
    };
    // A rod that lies along the flow spins slowest, at rate/(1 + r²).
    let slowest = motion(&rod([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0], ""))[4];
    let r = (RATE / slowest - 1.0).sqrt();
    // The blobs' surfaces have an aspect ratio of 3, and their centres one of 4.
    assert!((3.0..4.0).contains(&r), "{r}");

    let period = 2.0 * PI * (r + r.recip()) / RATE;
    let start = turned(TILTED, Vec3::X);
    let mut simulation = Simulation::new(
        &rod(
            TILTED,
            &format!("[run]\nscheme = 'trapezoidal-slip'\ndt = {}\nsteps = 1", period / 1000.0),
        ),
        0,
    )
    .unwrap();
    for _ in 0..1000 {
        simulation.step().unwrap();
        let (sine, cosine) = (2.0 * PI * simulation.time() / period).sin_cos();
        let exact = Vec3::new(
            start.x * cosine + r * start.z * sine,
            start.y,
            start.z * cosine - start.x * sine / r,
        );
        let error = (turned(simulation.poses()[0], Vec3::X) - exact / exact.norm()).norm();
        assert!(error < 1e-3, "{error:e} at {}", simulation.time());
    }
}
