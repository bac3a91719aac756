//! Random starts with small bodies among hollow ones.

use std::f64::consts::PI;

use multiblob::{Scenario, Simulation};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_rigid::BuiltInShape;
use multiblob_tests::{A, scenario};

/// The side of the periodic box, in blob radii.
const SIDE: f64 = 36.0;

/// The distance of a shell's blobs from its centre, in blob radii.
fn shell_radius() -> f64 {
    BuiltInShape::named("sphere-162").unwrap().centres()[0].norm()
}

fn in_box(groups: &[String], more: &str) -> Scenario {
    let tables: String = groups.iter().map(|group| format!("[[bodies]]\n{group}\n")).collect();
    scenario("periodic", &(tables + more), &[&format!("domain.size={:?}", [SIDE * A; 3])])
}

fn at_random(shape: &str, count: usize) -> String {
    format!("shape = '{shape}'\ncount = {count}")
}

/// Each body's starting position, in blob radii.
fn positions(scenario: &Scenario, replica: u64) -> Vec<Vec3> {
    let poses = Simulation::new(scenario, replica).unwrap().poses();
    poses.iter().map(|&[x, y, z, ..]| Vec3::new(x, y, z) / A).collect()
}

/// The distance from each of the `small` bodies to the nearest of the `shells`.
fn distances(small: &[Vec3], shells: &[Vec3]) -> Vec<f64> {
    let domain = Boundaries::periodic([SIDE; 3]);
    let to_nearest = |&one: &Vec3| {
        let all = shells.iter().map(|&shell| domain.nearest_image(one - shell).norm());
        all.fold(f64::INFINITY, f64::min)
    };
    small.iter().map(to_nearest).collect()
}

#[test]
fn no_small_body_starts_inside_a_shell() {
    // The shells take a sixth of the box. The last crowd has to be pushed apart.
    for (shape, count) in [("blob", 400), ("sphere-12", 100), ("blob", 3800)] {
        let [small, shells] = [at_random(shape, count), at_random("sphere-162", 5)];
        let shells_first = positions(&in_box(&[shells.clone(), small.clone()], ""), 0);
        let mut found = distances(&shells_first[5..], &shells_first[..5]);
        if count < 1000 {
            let small_first = positions(&in_box(&[small, shells], ""), 0);
            found.extend(distances(&small_first[..count], &small_first[count..]));
        }
        assert!(found.iter().all(|&distance| distance > shell_radius()), "{count} of {shape}");
    }
}

#[test]
fn bodies_that_are_taken_out_of_a_shell_spread_evenly() {
    const COUNT: usize = 40;
    const REPLICAS: u64 = 100;
    let scenario = in_box(&[at_random("sphere-162", 1), at_random("blob", COUNT)], "");
    let all: Vec<f64> = (0..REPLICAS)
        .flat_map(|replica| {
            let found = positions(&scenario, replica);
            distances(&found[1..], &found[..1])
        })
        .collect();
    // Beyond the reach of the shell's blobs, the count in a layer follows the layer's volume.
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    let [inner, outer] = [shell_radius() + 2.0, shell_radius() + 6.0];
    let share = (ball(outer) - ball(inner)) / (SIDE.powi(3) - ball(inner));
    let error_in_se = |distances: &[f64]| {
        let beyond = distances.iter().filter(|&&distance| distance > inner).count() as f64;
        let in_layer =
            distances.iter().filter(|&distance| (inner..outer).contains(distance)).count();
        (in_layer as f64 / beyond - share).abs() / (share * (1.0 - share) / beyond).sqrt()
    };
    assert!(error_in_se(&all) < 4.5);
    // The control has the bodies that fall on the shell or into it pushed just outside.
    let pushed = (all.len() as f64 * ball(inner) / SIDE.powi(3)) as usize;
    assert!(error_in_se(&[all, vec![inner + 0.1; pushed]].concat()) > 4.5);
}

#[test]
fn a_random_shell_does_not_swallow_a_body_with_a_given_pose() {
    let given = format!("shape = 'blob'\nposes = [[{0}, {0}, {0}, 1, 0, 0, 0]]", 18.0 * A);
    let region = format!("region = [{:?}, {:?}]", [10.0 * A; 3], [26.0 * A; 3]);
    let scenario = in_box(&[given, format!("{}\n{region}", at_random("sphere-162", 1))], "");
    for replica in 0..20 {
        let found = positions(&scenario, replica);
        assert!((found[0] - Vec3::new(18.0, 18.0, 18.0)).norm() < 1e-12);
        assert!((found[0] - found[1]).norm() > shell_radius());
    }
}

#[test]
fn a_shell_around_the_region_is_a_container() {
    let given = format!("shape = 'sphere-162'\nposes = [[{0}, {0}, {0}, 1, 0, 0, 0]]", 18.0 * A);
    let in_cube = |shape, count, half_side: f64| {
        let [low, high] = [-half_side, half_side].map(|offset| [(18.0 + offset) * A; 3]);
        format!("{}\nregion = [{low:?}, {high:?}]", at_random(shape, count))
    };
    for shell in [given.clone(), in_cube("sphere-162", 1, 0.0)] {
        let scenario = in_box(&[shell, in_cube("blob", 10, 3.5)], "");
        let found = positions(&scenario, 0);
        assert!(
            distances(&found[1..], &found[..1]).iter().all(|&distance| distance < shell_radius())
        );
        assert!(scenario.warnings().is_empty());
    }
    let partly_inside = in_box(&[given, in_cube("blob", 10, 5.8)], "");
    assert!(partly_inside.warnings().concat().contains("both inside and outside"));
}

#[test]
fn monte_carlo_warns_of_its_jumps_through_a_shell() {
    let repulsion = "[[forces]]\nkind = 'soft-sphere'\nstrength = 2.1\nrange = 0.1\n";
    let warns = |shape, forces| {
        let scenario = in_box(&[at_random(shape, 2), at_random("blob", 2)], forces);
        scenario.sample_warnings().iter().any(|warning| warning.contains("is hollow"))
    };
    assert!(warns("sphere-162", repulsion));
    assert!(!warns("sphere-162", "") && !warns("boomerang", repulsion));
}
