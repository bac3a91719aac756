//! Energies against their documented formulas, and loads against the gradient of the energy.

use multiblob::Velocities;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::BodyVector;
use multiblob_tests::{A, relative_error, scenario};

const SOFT_SPHERE: &str = "kind = 'soft-sphere'\nstrength = 1.9\nrange = 0.21\n\
                           gaussians = [{height = -0.8, centre = 1.0, width = 0.3}, \
                           {height = 0.4, centre = 2.6, width = 0.5}]";
const YUKAWA: &str = "kind = 'yukawa'\nstrength = 3.1\nrange = 0.25";
const WALL_YUKAWA: &str = "kind = 'wall-yukawa'\nstrength = 2.2\nrange = 0.4";
const WALL_SOFT: &str = "kind = 'wall-soft'\nstrength = 1.3\nrange = 0.3";
const WALL_HARMONIC: &str = "kind = 'wall-harmonic'\nstiffness = 5.5\ncutoff = 0.9";
const GRAVITY: &str = "kind = 'gravity'\nper_blob = [0.2, -0.1, -0.6]";
const SPRING: &str = "kind = 'spring'\nbodies = [1, 0]\nstiffness = 2.7\nlength = 0.6";
const TABLE: &str =
    "kind = 'table'\nvalues = [[0.5, 4], [0.8, 1], [1.0, -0.5], [1.5, 0.2], [2, 0.1]]";
const WALL_TABLE: &str = "kind = 'wall-table'\nvalues = [[0.3, 3], [0.6, 1], [1.1, 0.4]]";
/// In the test of the gradient, one pair of these dipoles overlaps, and one is where the energy tapers.
const DIPOLES: &str = "kind = 'dipole'\nstrength = 0.9\ncutoff = 1.75\n\
                       [[forces]]\nkind = 'magnetic-field'\nfield = [0.4, -1.1, 0.8]";

/// The energy and the loads of bodies above a wall, under one `[[forces]]` table.
fn evaluate(bodies: &str, force: &str) -> Velocities {
    multiblob::velocities(&scenario("wall", &format!("{bodies}\n[[forces]]\n{force}"), &[]))
        .unwrap()
}

/// The energy of [`SOFT_SPHERE`] at the distance r: linear below contact, and shifted to zero at the default cutoff.
fn soft_sphere(r: f64) -> f64 {
    let gaussian = |r: f64, centre: f64, width: f64| (-((r - centre) / width).powi(2)).exp();
    let smooth = |r: f64| {
        1.9 * ((2.0 * A - r) / 0.21).exp() - 0.8 * gaussian(r, 1.0, 0.3)
            + 0.4 * gaussian(r, 2.6, 0.5)
    };
    let slope = (smooth(2.0 * A + 1e-6) - smooth(2.0 * A - 1e-6)) / 2e-6;
    let cutoff = 2.6 + 3.4 * 0.5;
    smooth(r.clamp(2.0 * A, cutoff)) + slope * (r - 2.0 * A).min(0.0) - smooth(cutoff)
}

/// The energy of [`YUKAWA`] at the distance r, shifted to zero at `cutoff`.
fn yukawa(r: f64, cutoff: f64) -> f64 {
    let whole = |r: f64| 3.1 * A * (-r / 0.25).exp() / r;
    whole(r.min(cutoff)) - whole(cutoff)
}

#[test]
fn energies_follow_their_formulas() {
    for (h, r) in [(0.2, 0.3), (0.5, 0.9), (0.8, 2.4), (1.7, 3.9), (1.0, 4.4)] {
        let blobs = format!(
            "[[bodies]]\nshape = 'blob'\n\
             poses = [[0, 0, {h}, 1, 0, 0, 0], [{r}, 0, {h}, 1, 0, 0, 0]]"
        );
        let gap = h - A;
        let mut cases = vec![
            (GRAVITY.to_owned(), 1.2 * h - 0.2 * r),
            (
                WALL_SOFT.to_owned(),
                2.0 * 1.3 * if gap > 0.0 { (-gap / 0.3).exp() } else { 1.0 - gap / 0.3 },
            ),
            (WALL_HARMONIC.to_owned(), 5.5 * (h - 0.9).min(0.0).powi(2)),
            (SOFT_SPHERE.to_owned(), soft_sphere(r)),
            (YUKAWA.to_owned(), yukawa(r, 2.0 * A + 11.5 * 0.25)),
            (format!("{YUKAWA}\ncutoff = 1.1"), yukawa(r, 1.1)),
            (SPRING.to_owned(), 0.5 * 2.7 * (r - 0.6_f64).powi(2)),
        ];
        cases.extend(
            (gap > 0.0).then(|| (WALL_YUKAWA.to_owned(), 2.0 * 2.2 * A * (-gap / 0.4).exp() / gap)),
        );
        for (force, expected) in cases {
            let energy = evaluate(&blobs, &force).energy;
            assert!(
                (energy - expected).abs() <= 1e-9 * expected.abs(),
                "{force} at h = {h}, r = {r}: {energy}"
            );
        }
    }
}

#[test]
fn forces_and_torques_are_minus_the_gradient_of_the_energy() {
    // No centroid is at its tracking point. Blobs overlap each other and, when low, the wall.
    let shapes = [
        "'boomerang'\nmoment = [0.3, -0.7, 1.2]\nsusceptibility = 0.4",
        "[[0.2, 0, 0], [0.9, 0, 0], [1.7, 0, 0]]\nforce = [0.3, 0.7, -0.2]\nmoment = [-0.8, 0, 0]",
        "'blob'\nsusceptibility = 1.3\nloads = [[0.5, -0.1, 0.9, 0, 0, 0]]",
    ];
    let tables = |poses: [Pose; 3]| -> String {
        shapes
            .iter()
            .zip(poses)
            .map(|(shape, pose)| {
                format!("[[bodies]]\nshape = {shape}\nposes = [{:?}]\n", pose.to_array())
            })
            .collect()
    };
    let chosen = [
        format!("{YUKAWA}\nbetween = 'bodies'"),
        format!("{SOFT_SPHERE}\ngroups = ['blob', 'boomerang']"),
        format!("{WALL_SOFT}\ngroups = ['body']"),
    ];
    let general = [
        GRAVITY,
        WALL_YUKAWA,
        WALL_SOFT,
        WALL_HARMONIC,
        WALL_TABLE,
        SOFT_SPHERE,
        YUKAWA,
        TABLE,
        SPRING,
        DIPOLES,
    ];
    for force in general.into_iter().chain(chosen.iter().map(String::as_str)) {
        let lowest = if force == WALL_YUKAWA { 0.5 } else { 0.2 };
        let poses = [
            ([0.0, 0.0, lowest], [0.3, -0.2, 0.1]),
            ([0.5, 0.4, lowest + 0.3], [0.2, -0.5, 0.9]),
            ([1.5, -0.4, 0.8], [0.0; 3]),
        ]
        .map(|(position, turn)| Pose::new(position, UnitQuaternion::exp(turn)));
        let descent = |coordinate: usize| {
            let [after, before] = [1e-6, -1e-6].map(|step| {
                let mut moved = poses;
                let motion = step * BodyVector::unit(coordinate % 6);
                moved[coordinate / 6] = poses[coordinate / 6].moved(motion.linear, motion.angular);
                evaluate(&tables(moved), force).energy
            });
            (before - after) / 2e-6
        };
        let expected: Vec<f64> = (0..18).map(descent).collect();
        assert!(
            relative_error(&evaluate(&tables(poses), force).forces.concat(), &expected) < 1e-7,
            "{force}"
        );
    }
}

#[test]
fn a_table_of_a_potential_gives_that_potential() {
    let bodies = "[[bodies]]\nshape = 'sphere-12'\ncount = 9\nregion = [[0, 0, 1.1], [5, 5, 1.6]]";
    let table = |kind: &str, energy: &dyn Fn(f64) -> f64| {
        let row = |index: u32| 0.3 + 0.01 * f64::from(index);
        let rows: Vec<_> = (0..=470).map(row).map(|r| [r, 7.0 + energy(r)]).collect();
        format!("kind = '{kind}'\nvalues = {rows:?}")
    };
    let of_wall = |h: f64| 1.3 * ((A - h) / 0.3).exp();
    for (tabled, given) in [
        (table("table", &|r| yukawa(r, 5.0)), format!("{YUKAWA}\ncutoff = 5")),
        (table("wall-table", &of_wall), WALL_SOFT.to_owned()),
    ] {
        let [found, expected] = [tabled, given].map(|force| evaluate(bodies, &force));
        assert!(
            expected.energy > 0.1 && relative_error(&[found.energy], &[expected.energy]) < 1e-5
        );
        assert!(relative_error(&found.forces.concat(), &expected.forces.concat()) < 1e-5);
    }
}

#[test]
fn a_force_acts_on_its_groups_alone() {
    // The centroid of a dumbbell is not its tracking point.
    let group = |name: &str| {
        format!("[[bodies]]\nname = '{name}'\nshape = [[0, 0, 0], [0.8, 0, 0]]\ncount = 12\n")
    };
    let groups = ["a", "b", "c"].map(group).concat();
    let sides = [7.0, 5.0, 6.0];
    let evaluate = |force: &str| {
        let tables = format!("{groups}[[forces]]\n{force}");
        let size = format!("domain.size={sides:?}");
        multiblob::velocities(&scenario("periodic", &tables, &[&size, "solver.tolerance=0.1"]))
            .unwrap()
    };
    let distance = |from: Vec3, to: Vec3| {
        let offsets = (to - from).to_array().into_iter().zip(sides);
        offsets.map(|(d, side)| (d - side * (d / side).round()).powi(2)).sum::<f64>().sqrt()
    };
    for (keys, partners, points) in [
        ("groups = ['c', 'a']", [0, 2], 2),
        ("groups = ['b']", [1, 1], 2),
        ("groups = ['a', 'b']\nbetween = 'bodies'", [0, 1], 1),
    ] {
        let found = evaluate(&format!("{YUKAWA}\ncutoff = 2.4\n{keys}"));
        let point = |body: usize, blob: u8| {
            Pose::from_array(found.poses[body]).unwrap().transform(0.8 * f64::from(blob) * Vec3::X)
        };
        let mut expected = 0.0;
        for (first, second) in
            (0..36).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            if [first / 12, second / 12] == partners {
                for (i, j) in (0..points).flat_map(|i| (0..points).map(move |j| (i, j))) {
                    expected += yukawa(distance(point(first, i), point(second, j)), 2.4);
                }
            }
        }
        assert!(expected > 0.0 && relative_error(&[found.energy], &[expected]) < 1e-9, "{keys}");
    }

    let forces = evaluate(&format!("{GRAVITY}\ngroups = ['b', 'c']")).forces;
    for (body, force) in forces.iter().enumerate() {
        let expected = if body < 12 { 0.0 } else { -1.2 };
        assert!((force[2] - expected).abs() < 1e-12);
    }
}

#[test]
fn each_body_takes_its_own_load_beside_its_groups() {
    let tables = "[[bodies]]\nshape = 'blob'\nposes = [[9, 9, 4, 1, 0, 0, 0]]\n\
                  [[bodies]]\nshape = 'boomerang'\nforce = [1, -2, 3]\n\
                  poses = [[1, 2, 4, 0.5, 0.1, 0.7, -0.3], [-5, 0, 5, 1, 0, 0, 0]]\n\
                  loads = [[0.5, 0, 0, 0.4, 0.5, -0.6], [0, 0.25, 0, 0, 0, 7]]";
    let found = multiblob::velocities(&scenario("wall", tables, &[])).unwrap().forces;
    let expected = [[0.0; 6], [1.5, -2.0, 3.0, 0.4, 0.5, -0.6], [1.0, -1.75, 3.0, 0.0, 0.0, 7.0]];
    assert!(relative_error(&found.concat(), &expected.concat()) < 1e-12);
}

#[test]
fn constant_loads_act_at_the_tracking_point() {
    let tables = "[[bodies]]\nshape = 'boomerang'\nposes = [[1, 2, 4, 0.5, 0.1, 0.7, -0.3]]\n\
                  force = [1, -2, 3]\ntorque = [0.4, 0.5, -0.6]";
    let scenario = scenario("wall", tables, &[]);
    let load = [1.0, -2.0, 3.0, 0.4, 0.5, -0.6];
    let found = multiblob::velocities(&scenario).unwrap();
    let rows = multiblob_tests::mobility(&scenario).mobility;
    let expected: Vec<f64> =
        rows.iter().map(|row| row.iter().zip(load).map(|(n, f)| n * f).sum()).collect();
    assert!(
        relative_error(&found.forces[0], &load) < 1e-14
            && relative_error(&found.velocities[0], &expected) < 1e-12
    );
}

#[test]
fn cell_lists_find_every_pair_between_bodies_and_none_within() {
    let arms = [Vec3::ZERO, Vec3::new(0.8, 0.0, 0.0)];
    let bodies = format!(
        "[[bodies]]\nshape = {:?}\ncount = 300\nregion = [[-11, -11, 0], [11, 11, 9]]",
        arms.map(Vec3::to_array)
    );
    let found = evaluate(&bodies, &format!("{SOFT_SPHERE}\n[[forces]]\n{YUKAWA}\ncutoff = 1.1"));
    let blobs: Vec<Vec3> = found
        .poses
        .iter()
        .flat_map(|&pose| arms.map(|arm| Pose::from_array(pose).unwrap().transform(arm)))
        .collect();
    // Each blob with every blob of an earlier dumbbell.
    let pairs = (0..blobs.len()).flat_map(|i| (0..i / 2 * 2).map(move |j| (i, j)));
    let expected: f64 = pairs
        .map(|(i, j)| (blobs[i] - blobs[j]).norm())
        .map(|r| soft_sphere(r) + yukawa(r, 1.1))
        .sum();
    assert!(relative_error(&[found.energy], &[expected]) < 1e-11);
}
