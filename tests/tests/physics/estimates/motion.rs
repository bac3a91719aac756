//! Mean squares and diffusion coefficients of motion that nothing drives.

use multiblob_analysis::Estimate;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_tests::{BOUND, mobility, scenario};

use super::recording::{
    Dice, INTERVAL, Stride, analysed, assert_exact, at, find, frames, group, planned, points,
    value, walk, warns,
};

/// Six blobs about their centre of mobility, which is the tracking point.
pub const OCTAHEDRON: &str =
    "[[0.6, 0, 0], [-0.6, 0, 0], [0, 0.6, 0], [0, -0.6, 0], [0, 0, 0.6], [0, 0, -0.6]]";
/// A straight chain along x, which turns about two axes.
pub const DUMBBELL: &str = "[[-0.4, 0, 0], [0.4, 0, 0]]";

#[test]
fn each_group_has_its_own_coefficients_from_two_frames_on() {
    let groups = group("blobs", "'blob'", 2) + &group("ball", OCTAHEDRON, 1);
    let small = Stride { length: 0.05, angle: 0.0 };
    let large = Stride { length: 0.2, angle: 0.1 };
    let start = [at([0.0, 0.0, 500.0]); 3];
    let mut dice = Dice::new(5);
    for lengths in [&[2][..], &[3, 1, 40]] {
        let replica = |&count: &usize| walk(&mut dice, &start, &[small, small, large], count);
        let replicas: Vec<_> = lengths.iter().map(replica).collect();
        let analysis = analysed(&planned("wall", &groups, &[]), &replicas);
        for (name, Stride { length, .. }) in [("blobs", small), ("ball", large)] {
            assert_exact(points(&analysis, "msd", name)[0].value, 3.0 * length * length);
            assert_exact(points(&analysis, "msd_y", name)[0].value, length * length);
            for kind in ["translational_diffusion", "diffusion_x", "diffusion_y", "diffusion_z"] {
                assert_exact(value(&analysis, kind, name), length * length / (2.0 * INTERVAL));
                assert_eq!(find(&analysis, kind, name).unwrap().lag, Some(INTERVAL));
            }
        }
        assert_exact(value(&analysis, "rotational_diffusion", "ball"), 0.01 / (2.0 * INTERVAL));
        assert!(find(&analysis, "rotational_diffusion", "blobs").is_none());
    }
}

#[test]
fn a_chain_turns_about_two_axes() {
    let mut dice = Dice::new(6);
    let next = |poses: &Vec<Pose>| {
        let across = Vec3 { x: 0.0, ..dice.signs() };
        Some(vec![poses[0].moved(Vec3::ZERO, poses[0].orientation.rotate(0.1 * across))])
    };
    let replica = frames(std::iter::successors(Some(vec![at(Vec3::ZERO)]), next).take(30));
    let analysis = analysed(&planned("unbounded", &group("chain", DUMBBELL, 1), &[]), &[replica]);
    assert_exact(value(&analysis, "rotational_diffusion", "chain"), 0.01 / (2.0 * INTERVAL));
}

#[test]
fn long_lags_and_their_errors_are_those_of_a_random_walk() {
    let stride = Stride { length: 0.2, angle: 0.1 };
    let mut dice = Dice::new(7);
    let replicas =
        [2049, 3, 513].map(|count| walk(&mut dice, &[at(Vec3::ZERO); 3], &[stride; 3], count));
    let analysis = analysed(&planned("unbounded", &group("ball", OCTAHEDRON, 3), &[]), &replicas);
    for (name, step) in [("translational_diffusion_long", 0.2), ("rotational_diffusion_long", 0.1)]
    {
        // A lag of 64 frames has 3 × (32 + 8) = 120 displacements, each with three nearly normal components.
        let found = find(&analysis, name, "ball").unwrap();
        assert_exact(found.lag.unwrap(), 64.0 * INTERVAL);
        let exact = step * step / (2.0 * INTERVAL);
        let error = exact * (2.0_f64 / 360.0).sqrt();
        let estimate = Estimate { value: found.value, error };
        assert!(estimate.deviation(exact) < BOUND && estimate.deviation(2.0 * exact) > BOUND);
        assert!((0.5..3.0).contains(&(found.error.unwrap() / error)), "{name}: {found}");
    }
}

#[test]
fn steady_motion_has_a_square_that_grows_as_the_square_of_the_lag() {
    let velocity = Vec3::new(0.3, -0.5, 0.7);
    let spin = Vec3::new(2.0, 1.0, -3.0);
    let pose_at = |time: f64| vec![Pose::new(time * velocity, UnitQuaternion::exp(time * spin))];
    let replica = frames((0..300).map(|index| pose_at(f64::from(index) * INTERVAL)));
    let analysis = analysed(&planned("unbounded", &group("ball", OCTAHEDRON, 1), &[]), &[replica]);
    for (name, rate) in [("msd", velocity), ("msd_rotation", spin)] {
        let points = points(&analysis, name, "ball");
        assert_eq!(points.len(), 6);
        for (level, point) in (0..).zip(points) {
            assert_exact(point.x, INTERVAL * 2_f64.powi(level));
            assert_exact(point.value, rate.norm_squared() * point.x.powi(2));
        }
    }
    assert!(analysis.estimates.iter().all(|found| !found.name.contains("diffusion")));
}

#[test]
fn rotations_too_large_to_follow_are_left_out() {
    let stride = Stride { length: 0.1, angle: 0.6 };
    let replica = walk(&mut Dice::new(8), &[at(Vec3::ZERO)], &[stride], 20);
    let analysis = analysed(&planned("unbounded", &group("ball", OCTAHEDRON, 1), &[]), &[replica]);
    assert!(analysis.table("msd_rotation").is_none() && warns(&analysis, "turns by 1.0 radians"));
}

#[test]
fn a_body_that_turns_about_its_centre_of_mobility_does_not_move() {
    let blobs =
        [[1.0, 0.0, 0.0], [1.8, 0.0, 0.0], [2.6, 0.1, 0.0], [1.0, 0.8, 0.0], [1.0, 0.9, 0.8]];
    // The trace of the translational mobility is a quadratic of the tracking point. Newton's steps along each axis find
    // its minimum from the mobilities of shifted shapes alone.
    let trace_at = |point: Vec3| {
        let shape = blobs.map(|blob| (Vec3::from(blob) - point).to_array());
        let tables = format!("[[bodies]]\nshape = {shape:?}\nposes = [[0, 0, 0, 1, 0, 0, 0]]");
        let rows = mobility(&scenario("unbounded", &tables, &[])).mobility;
        rows[0][0] + rows[1][1] + rows[2][2]
    };
    let mut centre = Vec3::ZERO;
    for axis in [Vec3::X, Vec3::Y, Vec3::Z].into_iter().cycle().take(24) {
        let [below, here, above] = [-1.0, 0.0, 1.0].map(|shift| trace_at(centre + shift * axis));
        centre -= 0.5 * (above - below) / (above - 2.0 * here + below) * axis;
    }

    let scenario = planned("unbounded", &group("hook", &format!("{blobs:?}"), 1), &[]);
    let square_about = |pivot: Vec3| {
        let pose = |index: u32| {
            let orientation = UnitQuaternion::exp(f64::from(index) * Vec3::new(0.2, -0.3, 0.1));
            vec![Pose::new(-orientation.rotate(pivot), orientation)]
        };
        points(&analysed(&scenario, &[frames((0..4).map(pose))]), "msd", "hook")[0].value
    };
    let centroid = blobs.into_iter().map(Vec3::from).sum::<Vec3>() / 5.0;
    assert!(square_about(centre) < 1e-10 && square_about(centroid) > 1e-5);
}

#[test]
fn a_body_in_a_trap_has_no_coefficient_over_a_lag_that_feels_the_trap() {
    let anchor = "[[bodies]]\nshape = 'blob'\nfixed = true\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n";
    let spring = "[[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 3\nlength = 0";
    let held = group("held", "'blob'", 1);
    let mut dice = Dice::new(9);
    // Positions with the variance kT/k, which keep this `memory` from one frame to the next.
    let mut trapped = |memory: f64, count: usize| {
        let spread = (multiblob_tests::KT / 3.0 * (1.0 - memory * memory)).sqrt();
        let next = |&last: &Vec3| Some(memory * last + spread * dice.vector());
        let path = std::iter::successors(Some(Vec3::ZERO), next).take(count);
        frames(path.map(|position| vec![at(Vec3::ZERO), at(position + 9.0 * Vec3::X)]))
    };
    let tethered = planned("unbounded", &format!("{anchor}{held}{spring}"), &[]);
    let caged = planned("unbounded", &format!("{anchor}{held}"), &[]);
    for (scenario, memory, count, expected) in [
        (&tethered, 0.99, 500, [true, false]),
        (&tethered, 0.0, 12, [false, false]),
        (&caged, 0.9, 8000, [true, false]),
    ] {
        let analysis = analysed(scenario, &[trapped(memory, count)]);
        let is_given = ["translational_diffusion", "translational_diffusion_long"]
            .map(|name| analysis.estimate(name).is_some());
        assert_eq!(is_given, expected, "{memory}");
    }
}

#[test]
fn a_few_distant_frames_of_a_heavy_body_give_no_diffusion_across_the_wall() {
    let heavy = group("heavy", "'blob'", 1) + "force = [0, 0, -4]";
    let mut dice = Dice::new(10);
    let mut pose = |_| {
        let height = 0.5 - multiblob_tests::KT / 4.0 * dice.uniform().ln();
        vec![at([dice.normal(), dice.normal(), height])]
    };
    let analysis = analysed(&planned("wall", &heavy, &[]), &[frames((0..15).map(&mut pose))]);
    assert!(
        analysis.estimate("diffusion_z").is_none() && analysis.estimate("diffusion_x").is_some()
    );
}

#[test]
fn a_body_that_a_wall_holds_flat_has_no_rotational_coefficient_once_that_shows() {
    let scenario = planned("wall", &group("disc", OCTAHEDRON, 1), &[]);
    let mut dice = Dice::new(11);
    for (memory, expected) in [(1.0, [true, true]), (0.9, [true, false]), (0.0, [false, false])] {
        // The tilt about x keeps this memory, and the turn about z is free.
        let next = |&last: &Vec3| Some(Vec3 { x: memory * last.x, ..last } + 0.02 * dice.vector());
        let pose = |angles: Vec3| {
            let tilted = at(Vec3::Z).moved(Vec3::ZERO, angles.x * Vec3::X);
            vec![Pose::new(Vec3::Z, tilted.orientation * UnitQuaternion::exp(angles.z * Vec3::Z))]
        };
        let replica = frames(std::iter::successors(Some(Vec3::ZERO), next).take(8000).map(pose));
        let analysis = analysed(&scenario, &[replica]);
        let is_given = ["rotational_diffusion", "rotational_diffusion_long"]
            .map(|name| analysis.estimate(name).is_some());
        assert_eq!(is_given, expected, "{memory}");
    }
}
