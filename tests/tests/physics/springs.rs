//! Springs in a box, which keep the periodic image that they start with.

use multiblob::{Sampler, Scenario, Simulation};
use multiblob_analysis::Series;
use multiblob_integrators::SchemeKind;
use multiblob_lie::Vec3;
use multiblob_tests::{BOUND, KT, scenario};

/// The side of the box along x.
const SIDE: f64 = 5.0;
const STIFFNESS: f64 = 1.9;
/// The force that pulls each blob outwards along x. It holds a spring of no length at 0.7 sides.
const PULL: f64 = 0.7 * SIDE * STIFFNESS;

/// Two blobs on a spring of no length, which starts 1 long across a face of the box.
fn pulled(domain: &str, overrides: &[&str]) -> Scenario {
    let tables = format!(
        "tolerance = 1e-2\n\
         [[bodies]]\nshape = 'blob'\nposes = [[4.6, 1.5, 1, 1, 0, 0, 0]]\nforce = [-{PULL}, 0, 0]\n\
         [[bodies]]\nshape = 'blob'\nposes = [[0.6, 1.5, 1, 1, 0, 0, 0]]\nforce = [{PULL}, 0, 0]\n\
         [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = {STIFFNESS}\nlength = 0\n\
         [run]\ndt = 2\nsteps = 1\n[sample]\nsweeps = 1"
    );
    let size = format!("domain.size=[{SIDE}, 3, 3]");
    scenario(domain, &tables, &[&[size.as_str()], overrides].concat())
}

/// The vector from the first blob to the image of the second that is `sides` further along x.
fn separation(poses: &[[f64; 7]], sides: f64) -> Vec3 {
    let position = |body: usize| Vec3::new(poses[body][0], poses[body][1], poses[body][2]);
    position(1) + sides * SIDE * Vec3::X - position(0)
}

/// The length of the spring along x, from the force on the first blob.
fn felt_length(simulation: &Simulation) -> f64 {
    (simulation.velocities().unwrap().forces[0][0] + PULL) / STIFFNESS
}

#[test]
fn every_scheme_and_the_relaxation_stretch_a_spring_past_half_the_box() {
    let schemes = SchemeKind::ALL.iter().map(|scheme| format!("run.scheme={}", scheme.name()));
    let stepped = schemes.map(|scheme| ("periodic", scheme, 60));
    let relaxed = ("slip-channel", "run.relax_steps=60".to_owned(), 0);
    for (domain, setting, steps) in stepped.chain([relaxed]) {
        let mut simulation =
            Simulation::new(&pulled(domain, &["fluid.kT=0", &setting]), 0).unwrap();
        for _ in 0..steps {
            simulation.step().unwrap();
        }
        let length = separation(&simulation.poses(), 1.0).x;
        assert!((length - 0.7 * SIDE).abs() < 1e-3, "{setting}: {length}");
    }
}

#[test]
fn monte_carlo_gives_a_stretched_spring_its_gaussian_distribution() {
    let mut sampler = Sampler::new(&pulled("periodic", &[]), 0).unwrap();
    let mut observed = [(); 3].map(|()| Series::default());
    for _ in 0..100_000 {
        sampler.sweep();
        let Vec3 { x, y, .. } = separation(&sampler.poses(), 1.0);
        for (series, value) in observed.iter_mut().zip([x, (x - 0.7 * SIDE).powi(2), y * y]) {
            series.push(value);
        }
    }
    let variance = KT / STIFFNESS;
    for (series, exact) in observed.iter().zip([0.7 * SIDE, variance, variance]) {
        let estimate = series.estimate();
        assert!(estimate.deviation(exact) < BOUND, "{estimate} against {exact}");
        assert!(
            estimate.deviation(1.1 * exact) > BOUND,
            "{estimate} cannot tell {exact} from 10% more"
        );
    }
}

#[test]
fn each_replica_ties_its_randomly_placed_bodies_and_keeps_them_through_equilibration() {
    let random = [0, 1].map(|group| {
        let force = [-PULL, PULL][group];
        format!("bodies.{group}={{shape='blob', count=1, force=[{force}, 0, 0]}}")
    });
    let placed = pulled("periodic", &[&random[0], &random[1]]);
    let settled = pulled("periodic", &[&random[0], &random[1], "run.equilibrate_sweeps=200"]);
    let mut images = Vec::new();
    for replica in 0..12 {
        let start = Simulation::new(&placed, replica).unwrap();
        let sides = -(separation(&start.poses(), 0.0).x / SIDE).round();
        for simulation in [start, Simulation::new(&settled, replica).unwrap()] {
            let length = separation(&simulation.poses(), sides).x;
            assert!((felt_length(&simulation) - length).abs() < 1e-9, "replica {replica}");
        }
        images.push(sides);
    }
    assert!(images.iter().any(|&sides| sides != images[0]));
}

#[test]
fn a_spring_follows_poses_that_a_program_assigns() {
    let stretched = pulled("periodic", &["fluid.kT=0", "run.relax_steps=200"]);
    // The spring is 3.5 long. Each case moves the two blobs along x.
    for (moves, length) in [
        ([0.0, 0.0], 3.5),
        ([0.0, -1.2], 2.3),
        ([-2.0, 2.0], 7.5),
        ([SIDE, -2.0 * SIDE], 3.5),
        ([0.3 - SIDE, 0.0], 3.2),
        ([2.6, 2.4], 3.3),
        ([1.9 - SIDE, 1.9], 3.5),
        // A jump that is no wrap ties the spring afresh.
        ([0.0, 7.3], 0.8),
    ] {
        let mut simulation = Simulation::new(&stretched, 0).unwrap();
        let mut poses = simulation.poses();
        poses[0][0] += moves[0];
        poses[1][0] += moves[1];
        simulation.set_poses(&poses).unwrap();
        assert!((felt_length(&simulation) - length).abs() < 1e-9, "{moves:?}");

        let before = separation(&poses, 0.0).x;
        simulation.step().unwrap();
        simulation.step().unwrap();
        let stretch = separation(&simulation.poses(), 0.0).x - before;
        assert!((felt_length(&simulation) - length - stretch).abs() < 1e-9, "{moves:?}");
        assert!(
            (length + stretch - 3.5).abs() < 0.9 * (length - 3.5_f64).abs() + 1e-6,
            "{moves:?}"
        );
    }
}
