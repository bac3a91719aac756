//! The distributions of positions and orientations, their means, and the errors of these.

use std::f64::consts::{FRAC_PI_2, PI};

use multiblob::Point;
use multiblob_lie::{Pose, Vec3};
use multiblob_tests::reference::{BOXES, SIZE};

use super::recording::{
    Dice, INTERVAL, analysed, assert_exact, at, find, frames, group, planned, points, try_analysed,
    value, warns,
};

/// A bent shape whose `axis` is z.
const BENT: &str = "[[-0.4, 0, 0], [0.4, 0, 0], [0, 0.6, 0]]\naxis = [0, 0, 2]";

/// Fails unless `points` are the probability density of these equally likely `samples`.
#[track_caller]
fn assert_density_of(points: &[Point], samples: &[f64]) {
    let width = points[1].x - points[0].x;
    let mut total = 0.0;
    for point in points {
        let is_inside = |sample: &&f64| (*sample - point.x).abs() < 0.5 * width * (1.0 + 1e-9);
        let share = samples.iter().filter(is_inside).count() as f64 / samples.len() as f64;
        assert_exact(point.value * width, share);
        total += share;
    }
    assert_exact(total, 1.0);
}

fn mean(samples: &[f64]) -> f64 {
    samples.iter().sum::<f64>() / samples.len() as f64
}

#[test]
fn heights_count_each_frame_once_in_mixed_groups_and_unequal_replicas() {
    let groups = group("two", "'blob'", 2) + &group("one", "'blob'", 1);
    let width = SIZE[1];
    // Each row is a frame, with the heights of the three bodies. The first frame of each replica is skipped.
    let long = [[0.1, 0.1, 0.1], [0.513, 1.377, 2.219], [0.871, width - 0.333, 0.417]];
    let short = [[0.1, 0.1, 0.1], [1.111, 0.737, width - 0.611]];
    let of_two = [0.513, 1.377, 0.871, width - 0.333, 1.111, 0.737];
    let of_one = [2.219, 0.417, width - 0.611];

    for (domain, normal, profile) in
        [("wall", Vec3::Z, "profile_z"), (BOXES[1], Vec3::Y, "profile_y")]
    {
        let replica = |rows: &[[f64; 3]]| {
            frames(rows.iter().map(|heights| heights.map(|height| at(height * normal)).to_vec()))
        };
        let replicas = [replica(&long), replica(&short), replica(&short[..1])];
        let analysis = try_analysed(&planned(domain, &groups, &[]), &replicas, INTERVAL).unwrap();
        assert_eq!([analysis.frames, analysis.replicas], [3, 3]);
        for (name, heights) in [("two", &of_two[..]), ("one", &of_one[..])] {
            assert_density_of(points(&analysis, profile, name), heights);
            assert_exact(value(&analysis, "mean_height", name), mean(heights));
            if domain == BOXES[1] {
                let distances: Vec<_> = heights.iter().map(|y| y.min(width - y)).collect();
                assert_exact(value(&analysis, "mean_wall_distance", name), mean(&distances));
            }
        }
    }
}

#[test]
fn positions_are_wrapped_into_a_periodic_box() {
    let inside = [[0.31, 1.13, 2.07], [1.93, 0.05, 0.77]];
    let outside =
        |position: [f64; 3], periods: f64| at(Vec3::from(position) + periods * Vec3::from(SIZE));
    let replica = frames([vec![outside(inside[0], -3.0)], vec![outside(inside[1], 40.0)]]);
    let analysis = analysed(&planned(BOXES[0], &group("one", "'blob'", 1), &[]), &[replica]);
    for (axis, name) in ["profile_x", "profile_y", "profile_z"].into_iter().enumerate() {
        assert_density_of(points(&analysis, name, "one"), &inside.map(|position| position[axis]));
    }
}

#[test]
fn angles_and_order_are_those_of_each_group() {
    let groups = group("pair", BENT, 2) + &group("triad", BENT, 3) + &group("rod", "'rod'", 1);
    let turned = |rotation: Vec3| at(Vec3::ZERO).moved(Vec3::ZERO, rotation);
    // The pair's axes are tilted from z within one plane, and the triad's lie along z, y and x.
    let tilts = [[0.3, 1.0], [0.5, 2.9]];
    let elevations = [0.4, 1.2];
    let frame = |index: usize| -> Vec<Pose> {
        let pair = tilts[index].map(|tilt| tilt * Vec3::X);
        let triad = [Vec3::ZERO, FRAC_PI_2 * Vec3::X, FRAC_PI_2 * Vec3::Y];
        let rod = [elevations[index] * Vec3::Y];
        pair.into_iter().chain(triad).chain(rod).map(turned).collect()
    };
    let analysis = analysed(&planned("unbounded", &groups, &[]), &[frames([frame(0), frame(1)])]);

    let p2 = |tilt: &f64| 1.5 * tilt.cos().powi(2) - 0.5;
    let alignment = |tilts: &[f64]| mean(&tilts.iter().map(p2).collect::<Vec<_>>());
    assert_density_of(points(&analysis, "tilt", "pair"), tilts.as_flattened());
    assert_exact(value(&analysis, "alignment", "pair"), alignment(tilts.as_flattened()));
    assert_density_of(points(&analysis, "elevation", "rod"), &elevations);
    assert_exact(
        value(&analysis, "alignment", "rod"),
        alignment(&elevations.map(|up| 0.5 * PI - up)),
    );

    // Two axes at the angle α have the order (1 + 3 |cos α|)/4, and three at right angles have none.
    let orders = tilts.map(|[first, second]| 0.25 + 0.75 * (second - first).cos().abs());
    assert_exact(value(&analysis, "nematic_order", "pair"), mean(&orders));
    let trace = points(&analysis, "nematic_order", "pair");
    assert_eq!(trace.len(), 2);
    for (index, point) in trace.iter().enumerate() {
        assert_exact(point.x, index as f64 * INTERVAL);
        assert_exact(point.value, orders[index]);
    }
    assert_exact(value(&analysis, "nematic_order", "triad"), 0.0);
    assert_exact(value(&analysis, "alignment", "triad"), 0.0);
    assert!(find(&analysis, "nematic_order", "rod").is_none());
}

#[test]
fn a_few_bodies_that_hardly_move_do_not_make_their_mean_exact() {
    let heights = [1.0, 2.0, 3.0, 6.0];
    let mut dice = Dice::new(3);
    for count in [1, 10, 400] {
        let mut jittered = |height: f64| at([0.0, 0.0, height + 1e-4 * dice.normal()]);
        let replica = frames((0..count).map(|_| heights.map(&mut jittered).to_vec()));
        let analysis = analysed(&planned("wall", &group("four", "'blob'", 4), &[]), &[replica]);
        let error = find(&analysis, "mean_height", "four").unwrap().error.unwrap();
        assert!((error - (14.0_f64 / 12.0).sqrt()).abs() < 1e-3, "{count}: {error}");
    }
}

#[test]
fn the_warning_of_few_independent_frames_counts_them_rightly() {
    let scenario = planned(BOXES[1], &group("one", "'blob'", 1), &[]);
    let mut dice = Dice::new(4);
    let mut near = |height: f64| vec![at([0.0, height + 0.2 * dice.uniform(), 0.0])];
    let is_warned = |replicas: &[_]| warns(&analysed(&scenario, replicas), "independent frames");

    let many_short: Vec<_> = (0..25).map(|_| frames([near(1.0), near(1.0)])).collect();
    assert!(!is_warned(&many_short));
    assert!(is_warned(&[frames((0..12).map(|index| near(1.0 + f64::from(index % 2))))]));
    // The distance from the nearer wall is new in every frame, but the body changes walls only once.
    let wall_of = |index| if index < 200 { 0.4 } else { SIZE[1] - 0.6 };
    assert!(is_warned(&[frames((0..400).map(|index| near(wall_of(index))))]));
}
