//! The sinusoidal force, and the viscosity that follows from it.

use std::f64::consts::TAU;

use multiblob::{Job, Scenario, Simulation};
use multiblob_integrators::SchemeKind::{self, *};
use multiblob_tests::reference::{self, SIZE};
use multiblob_tests::rig::Rig;
use multiblob_tests::{BOUND, ETA, brownian_stress, relative_error, scenario};

/// The reference bodies under the reference sinusoidal force, at kT = 0, and solved almost to rounding.
fn forced(overrides: &[&str]) -> Scenario {
    let tables = reference::bodies("periodic").tables()
        + "[flow]\nkind = 'sinusoidal-force'\nforce_density = 1.5\n[run]\ndt = 1e-6\nsteps = 2";
    let exact = ["fluid.kT=0", "domain.tolerance=1e-11", "solver.tolerance=1e-12"];
    scenario("periodic", &tables, &[&exact, overrides].concat())
}

#[test]
fn velocities_and_the_amplitude_match_the_reference() {
    let expected = reference::sinusoidal_flow();
    for temperature in ["fluid.kT=0", "fluid.kT=0.7"] {
        let found = multiblob::velocities(&forced(&[temperature])).unwrap();
        assert!(relative_error(&found.velocities.concat(), &expected.velocities) < 1e-10);
        assert!(
            relative_error(&[found.flow_amplitude.unwrap()], &[expected.flow_amplitude]) < 1e-10
        );
    }
}

#[test]
fn without_noise_every_scheme_follows_the_flow_and_reports_its_viscosity() {
    let expected = reference::sinusoidal_flow();
    let k = TAU / SIZE[1];
    for kind in SchemeKind::ALL {
        let scenario = forced(&[&format!("run.scheme={}", kind.name())]);
        let folder = tempfile::tempdir().unwrap();
        let summary = Job::new(&folder).run(&scenario).unwrap();
        let viscosity = summary.viscosity.unwrap();
        let found = [viscosity.viscosity_ratio.unwrap(), viscosity.shear_rate];
        let ratio = 1.5 / (ETA * k * k) / expected.flow_amplitude;
        assert!(relative_error(&found, &[ratio, k * expected.flow_amplitude]) < 1e-8, "{kind:?}");

        let mut simulation = Simulation::new(&scenario, 0).unwrap();
        let before = simulation.poses();
        simulation.step().unwrap();
        let speeds = [0, 1].map(|body| (simulation.poses()[body][0] - before[body][0]) / 1e-6);
        assert!(
            relative_error(&speeds, &[expected.velocities[0], expected.velocities[6]]) < 1e-6,
            "{kind:?}"
        );
    }
}

#[test]
fn the_exact_brownian_amplitude_matches_the_reference() {
    let found = brownian_stress::by_differences(&Rig::reference("periodic").with_grid(1e-8));
    assert!(
        relative_error(&[found], &[reference::sinusoidal_flow().brownian_flow_amplitude]) < 1e-5,
        "{found}"
    );
}

#[test]
fn midpoint_schemes_sample_the_brownian_amplitude() {
    let rig = Rig::compact("periodic").with_grid(1e-3);
    let exact = brownian_stress::by_differences(&rig);
    let local = brownian_stress::local_term(&rig);
    for kind in [ProjectedMidpoint, GdcFd] {
        let found = brownian_stress::sampled(&rig, kind, 5000);
        assert!(found.deviation(exact) < BOUND, "{kind:?}: {found} against {exact}");
        assert!(
            found.deviation(exact + local) > BOUND && found.deviation(0.0) > BOUND,
            "{kind:?}: {found}"
        );
    }
}
