//! Forces, Monte Carlo and relaxation in boxes.

use std::f64::consts::PI;

use multiblob::{Sampler, Simulation, Velocities};
use multiblob_analysis::Series;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BuiltInShape;
use multiblob_tests::reference::{BOXES, SIZE};
use multiblob_tests::{A, BOUND, ETA, KT, relative_error, scenario};

const FORCES: &str = "[[forces]]\nkind = 'yukawa'\nstrength = 3.1\nrange = 0.6\ncutoff = 2.5\n\
                      [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 0.3\nlength = 0.5";

/// The forces on spherical shells at these poses, and their velocities.
fn shells(domain: &str, poses: &[[f64; 7]]) -> Velocities {
    let tables = format!("[[bodies]]\nshape = 'sphere-12'\nposes = {poses:?}\n{FORCES}");
    multiblob::velocities(&scenario(domain, &tables, &["domain.tolerance=1e-8"])).unwrap()
}

#[test]
fn pair_forces_match_a_sum_over_all_images_wherever_the_bodies_lie() {
    for domain in BOXES {
        let tables = format!("[[bodies]]\nshape = 'sphere-12'\ncount = 9\n{FORCES}");
        let poses = multiblob::velocities(&scenario(domain, &tables, &[])).unwrap().poses;
        let found = shells(domain, &poses);

        // The images along y: one to each side in a periodic box, and none in a channel.
        let images_in_y = i32::from(domain == "periodic");
        let shifts: Vec<Vec3> = (-1..=1)
            .flat_map(|i| {
                (-images_in_y..=images_in_y).flat_map(move |j| (-1..=1).map(move |k| [i, j, k]))
            })
            .map(|images| [0, 1, 2].map(|axis| f64::from(images[axis]) * SIZE[axis]).into())
            .collect();
        let centres = BuiltInShape::named("sphere-12").unwrap().centres();
        let pose = |body: usize| Pose::from_array(poses[body]).unwrap();
        let blobs: Vec<Vec3> =
            (0..9 * 12).map(|blob| pose(blob / 12).transform(A * centres[blob % 12])).collect();
        let mut energy = 0.0;
        let mut forces = [Vec3::ZERO; 9];
        let yukawa = |r: f64| 3.1 * A * (-r / 0.6).exp() / r;
        for (i, j) in
            (0..108).flat_map(|i| (0..108).map(move |j| (i, j))).filter(|(i, j)| i / 12 != j / 12)
        {
            for d in
                shifts.iter().map(|&shift| blobs[i] - blobs[j] + shift).filter(|d| d.norm() < 2.5)
            {
                energy += 0.5 * (yukawa(d.norm()) - yukawa(2.5));
                forces[i / 12] += yukawa(d.norm()) * (1.0 / 0.6 + 1.0 / d.norm()) / d.norm() * d;
            }
        }
        // The spring acts between the nearest images of bodies 0 and 1.
        let images = shifts.iter().map(|&shift| pose(0).position - pose(1).position + shift);
        let d = images.min_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap();
        energy += 0.15 * (d.norm() - 0.5).powi(2);
        forces[0] -= 0.3 * (1.0 - 0.5 / d.norm()) * d;
        forces[1] += 0.3 * (1.0 - 0.5 / d.norm()) * d;
        let linear: Vec<f64> = found.forces.iter().flat_map(|load| load[..3].to_vec()).collect();
        assert!(relative_error(&linear, &forces.map(Vec3::to_array).concat()) < 1e-12, "{domain}");
        assert!(relative_error(&[found.energy], &[energy]) < 1e-12, "{domain}");

        // A common shift, and whole periods that differ from body to body.
        let mut moved = poses.clone();
        for (body, pose) in (0..).zip(&mut moved) {
            pose[0] += 3.3 + SIZE[0] * f64::from(body - 4);
            pose[1] += f64::from(images_in_y) * (1.9 - SIZE[1] * f64::from(body));
            pose[2] += 100.0 * SIZE[2] * f64::from(body % 2) - 2.1;
        }
        let moved = shells(domain, &moved);
        assert!(relative_error(&moved.forces.concat(), &found.forces.concat()) < 1e-11, "{domain}");
        assert!(
            relative_error(&moved.velocities.concat(), &found.velocities.concat()) < 1e-7,
            "{domain}"
        );
    }
}

#[test]
fn both_walls_of_a_channel_push() {
    let tables = "[[bodies]]\nshape = 'blob'\n\
                  poses = [[1, 0.5, 1, 1, 0, 0, 0], [3, 4.7, 1, 1, 0, 0, 0]]\n\
                  [[forces]]\nkind = 'wall-harmonic'\nstiffness = 5.5\ncutoff = 0.9";
    let found = multiblob::velocities(&scenario("slip-channel", tables, &[])).unwrap();
    let expected = [5.5 * 0.4, -5.5 * 0.6, 2.75 * (0.16 + 0.36)];
    assert!(
        relative_error(&[found.forces[0][1], found.forces[1][1], found.energy], &expected) < 1e-13
    );
}

#[test]
fn monte_carlo_finds_the_energy_of_a_pair_in_a_periodic_box() {
    let tables = "[[bodies]]\nshape = 'blob'\ncount = 2\n[sample]\nsweeps = 1\n\
                  [[forces]]\nkind = 'soft-sphere'\nstrength = 1.5\nrange = 0.3\ncutoff = 1.2";
    let mut sampler =
        Sampler::new(&scenario("periodic", tables, &["domain.size=[2.4, 2.5, 3.7]"]), 0).unwrap();
    // 1 if the next sweep leaves the pair nearer than a distance of 1, and otherwise 0.
    let is_close = |_| {
        sampler.sweep();
        let poses = sampler.poses();
        let apart = [2.4, 2.5, 3.7].into_iter().zip(0..).map(|(side, axis): (f64, usize)| {
            let d = poses[0][axis] - poses[1][axis];
            (d - side * (d / side).round()).powi(2)
        });
        f64::from(apart.sum::<f64>() < 1.0)
    };
    let found = (0..100_000).map(is_close).collect::<Series>().estimate();
    // The exact chance of being so near, by the midpoint rule in shells of thickness 0.001.
    let share = |kt: f64| {
        let energy = |r: f64| {
            let overlap = (2.0 * A - r) / 0.3;
            1.5 * if overlap > 0.0 { 1.0 + overlap } else { overlap.exp() }
        };
        let within = |shells: u32| -> f64 {
            let shell = |r: f64| 4e-3 * PI * r * r * ((energy(1.2) - energy(r)) / kt).exp();
            (0..shells).map(|i| shell(1e-3 * (f64::from(i) + 0.5))).sum()
        };
        within(1000) / (within(1200) + 2.4 * 2.5 * 3.7 - 4.0 / 3.0 * PI * 1.2_f64.powi(3))
    };
    assert!(found.deviation(share(KT)) < BOUND, "{found} against {}", share(KT));
    assert!(found.deviation(share(1.2 * KT)) > BOUND, "{found}");
}

#[test]
fn relaxation_has_the_drag_of_lone_blobs_and_neither_noise_nor_flow() {
    let tables = "[[bodies]]\nshape = [[-0.4, 0, 0], [0.4, 0, 0]]\n\
                  poses = [[1, 2, 3, 1, 0, 0, 0]]\nforce = [0, 0.5, 0]\ntorque = [0, 0, 0.2]\n\
                  [flow]\nkind = 'sinusoidal-force'\nforce_density = 1.5\n\
                  [run]\ndt = 0.1\nsteps = 1\nrelax_steps = 30";
    let simulation = Simulation::new(&scenario("periodic", tables, &[]), 0).unwrap();
    let drag = 2.0 * 6.0 * PI * ETA * A;
    let half_turn = 0.5 * 3.0 * 0.2 / (drag * 0.16);
    let expected = [1.0, 2.0 + 3.0 * 0.5 / drag, 3.0, half_turn.cos(), 0.0, 0.0, half_turn.sin()];
    assert!(relative_error(&simulation.poses()[0], &expected) < 1e-13);
    assert_eq!(simulation.time(), 0.0);
}
