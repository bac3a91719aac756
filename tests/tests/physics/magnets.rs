//! Magnetic moments in a field and with each other, against closed forms.

use multiblob::{Sampler, Simulation};
use multiblob_analysis::Series;
use multiblob_lie::{Pose, Vec3};
use multiblob_tests::{BOUND, KT, mobility, relative_error, scenario};

/// A shell at the centre of the test box, whose moment of 1.5 lies along its own x axis.
const MAGNET: &str =
    "[[bodies]]\nshape = 'sphere-12'\nposes = [[2, 2, 2, 1, 0, 0, 0]]\nmoment = [1.5, 0, 0]";

/// The direction of the moment of [`MAGNET`].
fn direction(pose: [f64; 7]) -> Vec3 {
    Pose::from_array(pose).unwrap().orientation.rotate(Vec3::X)
}

#[test]
fn two_dipoles_have_the_textbook_force_and_torques() {
    // The first moment lies along the line between the two, and the second across it.
    let tables = format!(
        "{MAGNET}\n[[bodies]]\nshape = 'sphere-12'\nposes = [[5, 2, 2, 1, 0, 0, 0]]\n\
         moment = [0, 0.8, 0]\n[[forces]]\nkind = 'dipole'\nstrength = 1.9\ncutoff = 4"
    );
    let found = multiblob::velocities(&scenario("unbounded", &tables, &[])).unwrap();
    let scale = 1.9 * 1.5 * 0.8 / 27.0;
    let expected =
        [[0.0, -scale, 0.0, 0.0, 0.0, -scale], [0.0, scale, 0.0, 0.0, 0.0, -2.0 * scale]];
    assert!(relative_error(&found.forces.concat(), &expected.concat()) < 1e-12);
    assert!(found.energy.abs() < 1e-12);
}

#[test]
fn a_ring_of_induced_dipoles_has_the_energy_of_its_neighbours() {
    const COUNT: u32 = 600;
    let poses: Vec<_> =
        (0..COUNT).map(|i| [1.2 * f64::from(i), 0.0, 2.0, 1.0, 0.0, 0.0, 0.0]).collect();
    let tables = format!(
        "[[bodies]]\nshape = 'blob'\nposes = {poses:?}\nsusceptibility = 0.6\n\
         [[forces]]\nkind = 'magnetic-field'\nfield = [2, 0, 1]\n\
         [[forces]]\nkind = 'dipole'\nstrength = 1.9\ncutoff = 3"
    );
    let keys = ["domain.size=[720, inf]", "solver.tolerance=0.1"];
    let found = multiblob::velocities(&scenario("periodic-wall", &tables, &keys)).unwrap();
    let pair = |r: f64| 1.9 * 0.36 * (5.0 - 3.0 * 4.0) / r.powi(3);
    assert!(relative_error(&[found.energy], &[f64::from(COUNT) * (pair(1.2) + pair(2.4))]) < 1e-9);
    assert!(found.forces.concat().iter().all(|component| component.abs() < 1e-9));
}

/// The angle φ by which the moment lags obeys dφ/dt = ω − ω_c sin φ, with ω_c = m B times the rotational mobility.
#[test]
fn a_moment_follows_a_slow_field_with_a_lag_and_slips_in_a_fast_one() {
    let turned_by = |ratio: f64| {
        let critical = 1.5 * 2.4 * mobility(&scenario("unbounded", MAGNET, &[])).mobility[5][5];
        let tables = format!(
            "{MAGNET}\n[[forces]]\nkind = 'magnetic-field'\nfield = [2.4, 0, 0]\n\
             angular_velocity = [0, 0, {}]\n[run]\nscheme = 'trapezoidal-slip'\nsteps = 1\ndt = {}",
            ratio * critical,
            std::f64::consts::TAU / (400.0 * critical)
        );
        let mut simulation =
            Simulation::new(&scenario("unbounded", &tables, &["fluid.kT=0"]), 0).unwrap();
        let mut angle = 0.0;
        for _ in 0..1600 {
            let before = direction(simulation.poses()[0]);
            simulation.step().unwrap();
            angle += before.cross(direction(simulation.poses()[0])).z.asin();
        }
        (angle, simulation.forces().unwrap()[0][5])
    };
    // The runs last 8π/ω_c. At ω = 1.25 ω_c, the lag grows at the mean rate 0.75 ω_c, and so slips three whole turns.
    let duration = 8.0 * std::f64::consts::PI;
    let (slow, torque) = turned_by(0.6);
    assert!((slow - (0.6 * duration - 0.6_f64.asin())).abs() < 2e-3, "{slow}");
    assert!((torque / (0.6 * 1.5 * 2.4) - 1.0).abs() < 2e-3, "{torque}");
    let (fast, _) = turned_by(1.25);
    assert!((fast - 0.5 * duration).abs() < 2e-2, "{fast}");
}

#[test]
fn monte_carlo_and_dynamics_give_langevins_magnetisation() {
    let tables = format!(
        "{MAGNET}\n[[forces]]\nkind = 'magnetic-field'\nfield = [0, 0.9, 0]\n\
         [sample]\nsweeps = 1\n[run]\nscheme = 'trapezoidal-slip'\nsteps = 1\ndt = 1"
    );
    let scenario = scenario("unbounded", &tables, &[]);
    let mut sampler = Sampler::new(&scenario, 0).unwrap();
    let sampled = (0..100_000).map(|_| {
        sampler.sweep();
        direction(sampler.poses()[0]).y
    });
    let mut simulation = Simulation::new(&scenario, 0).unwrap();
    let stepped = (0..100_000).map(|_| {
        simulation.step().unwrap();
        direction(simulation.poses()[0]).y
    });
    let langevin = |energy: f64| 1.0 / (energy / KT).tanh() - KT / energy;
    for found in [sampled.collect::<Series>().estimate(), stepped.collect::<Series>().estimate()] {
        assert!(found.deviation(langevin(1.5 * 0.9)) < BOUND, "{found}");
        assert!(found.deviation(langevin(0.9)) > BOUND, "{found}");
    }
}
