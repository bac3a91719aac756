//! The pair correlation g(r).

use std::f64::consts::PI;

use multiblob::{Analysis, Point};
use multiblob_analysis::Estimate;
use multiblob_formats::Frame;
use multiblob_tests::BOUND;
use multiblob_tests::reference::BOXES;

use super::recording::{Dice, analysed, assert_exact, at, frames, group, planned, points, value};

const SIZE: [f64; 3] = [6.0, 8.0, 7.0];
/// The width of a bin, which is an 80th of half the shortest period.
const BIN: f64 = 3.0 / 80.0;

fn analysed_in_box(domain: &str, groups: &str, replicas: &[Vec<Frame>]) -> Analysis {
    analysed(&planned(domain, groups, &[&format!("domain.size={SIZE:?}")]), replicas)
}

/// An ideal gas whose bodies keep the `heights` along y, as they nearly do in a short run, and lie anywhere in x and z.
fn gas_at(heights: &[f64], count: usize, dice: &mut Dice) -> Vec<Frame> {
    let mut place = |&y: &f64| at([SIZE[0] * dice.uniform(), y, SIZE[2] * dice.uniform()]);
    frames((0..count).map(|_| heights.iter().map(&mut place).collect()))
}

/// The mean of g over the volume of all bins. The counts in different bins of an ideal gas are uncorrelated.
fn mean_over_volume(points: &[Point]) -> Estimate {
    let volume: f64 = points.iter().map(|point| point.x.powi(2)).sum();
    let sum: f64 = points.iter().map(|point| point.x.powi(2) * point.value).sum();
    let variance: f64 =
        points.iter().map(|point| (point.x.powi(2) * point.error.unwrap()).powi(2)).sum();
    Estimate { value: sum / volume, error: variance.sqrt() / volume }
}

#[track_caller]
fn assert_ideal(points: &[Point]) {
    let mean = mean_over_volume(points);
    assert!(mean.deviation(1.0) < BOUND && mean.deviation(0.8) > BOUND, "{mean}");
}

#[test]
fn an_ideal_gas_has_g_of_one_for_any_number_of_bodies_and_frames() {
    let mut dice = Dice::new(1);
    for (bodies, count, replicas) in [(2, 200, 60), (3, 100, 40), (12, 1, 100), (300, 1, 1)] {
        let replica = |_| {
            let heights: Vec<_> = (0..bodies).map(|_| SIZE[1] * dice.uniform()).collect();
            gas_at(&heights, count, &mut dice)
        };
        let replicas: Vec<_> = (0..replicas).map(replica).collect();
        let analysis = analysed_in_box(BOXES[1], &group("gas", "'blob'", bodies), &replicas);
        assert_ideal(points(&analysis, "pair_correlation", "gas"));
    }

    let mut place = |_| at(SIZE.map(|side| 3.0 * side * dice.uniform()));
    let pair = frames((0..10_000).map(|_| (0..2).map(&mut place).collect()));
    let analysis = analysed_in_box(BOXES[0], &group("gas", "'blob'", 2), &[pair]);
    assert_ideal(points(&analysis, "pair_correlation", "gas"));
}

#[test]
fn groups_in_different_layers_are_ideal_alone_and_together() {
    let mut dice = Dice::new(2);
    let replica = |count| {
        let heights = [0.5, 0.5, 2.0, 2.0, 2.0].map(|lowest| lowest + 0.6 * dice.uniform());
        gas_at(&heights, count, &mut dice)
    };
    let replicas = [2000, 700, 1, 2, 1300].map(replica);
    let groups = group("low", "'blob'", 2) + &group("high", "'blob'", 3);
    let analysis = analysed_in_box(BOXES[1], &groups, &replicas);
    for name in ["low", "high", ""] {
        assert_ideal(points(&analysis, "pair_correlation", name));
    }
}

/// One pair makes g in its bin the whole space over the part of it that the bin takes.
#[test]
fn one_pair_in_one_frame_fills_one_bin() {
    // The first two bodies are 1.3 apart across two periodic faces, and 0.5 apart in y. The third is out of range.
    let poses = vec![at([-12.3, 1.0, 6.5]), at([0.42, 1.5, 21.46]), at([3.0, 5.0, 3.5])];
    let groups = group("pair", "'blob'", 2) + &group("lone", "'blob'", 1);
    let [inner, outer] = [34.0 * BIN, 35.0 * BIN];
    let in_box = SIZE.iter().product::<f64>() / (4.0 / 3.0 * PI * (outer.powi(3) - inner.powi(3)));
    let in_channel = SIZE[0] * SIZE[2] / (PI * (outer.powi(2) - inner.powi(2)));
    // In the channel, the third body is too high to be in range of the others in the ideal gas too.
    for (domain, of_pair, of_all) in
        [(BOXES[0], in_box, in_box / 3.0), (BOXES[1], in_channel, in_channel)]
    {
        let analysis = analysed_in_box(domain, &groups, &[frames([poses.clone()])]);
        assert_eq!(
            analysis.tables.iter().filter(|table| table.name == "pair_correlation").count(),
            2
        );
        for (name, exact) in [("pair", of_pair), ("", of_all)] {
            for point in points(&analysis, "pair_correlation", name) {
                let is_filled = (inner..outer).contains(&point.x);
                assert_exact(point.value, if is_filled { exact } else { 0.0 });
            }
        }
    }
}

#[test]
fn an_empty_bin_is_uncertain_by_one_pair() {
    let apart = frames((0..40).map(|_| vec![at([1.0, 1.0, 1.0]), at([4.0, 5.0, 4.0])]));
    let analysis = analysed_in_box(BOXES[0], &group("pair", "'blob'", 2), &[apart]);
    let first = points(&analysis, "pair_correlation", "pair")[0];
    let ideal_pairs = 40.0 * 4.0 / 3.0 * PI * BIN.powi(3) / SIZE.iter().product::<f64>();
    assert_eq!(first.value, 0.0);
    assert_exact(first.error.unwrap(), ideal_pairs.recip());
}

/// Along a wall, one pair makes g in its bin the whole cell over the ring or the two intervals that the bin takes.
#[test]
fn a_periodic_wall_has_g_and_a_density_along_the_axes_that_repeat() {
    // The first two bodies are 0.72 apart across a face in x, 0.96 in y and 5 in z.
    let poses = vec![at([-12.3, 1.0, 1.5]), at([0.42, 1.96, 6.5]), at([3.06, 5.5, 2.0])];
    let groups = group("pair", "'blob'", 2) + &group("lone", "'blob'", 1);
    let at_wall = |size: &str| {
        let scenario = planned("periodic-wall", &groups, &[&format!("domain.size={size}")]);
        analysed(&scenario, &[frames([poses.clone()])])
    };
    let assert_filled = |analysis: &Analysis, distance: f64, exact: &dyn Fn(f64) -> f64| {
        let found = points(analysis, "pair_correlation", "pair");
        let width = 2.0 * found[0].x;
        for point in found {
            let is_filled = (point.x - distance).abs() < 0.5 * width;
            assert_exact(point.value, if is_filled { exact(point.x) / width } else { 0.0 });
        }
    };

    let in_plane = at_wall("[6, 5.9]");
    assert_filled(&in_plane, 1.2, &|r| 6.0 * 5.9 / (2.0 * PI * r));
    assert_exact(value(&in_plane, "area_density", "pair"), 2.0 / (6.0 * 5.9));
    assert_exact(value(&in_plane, "area_density", ""), 3.0 / (6.0 * 5.9));
    assert_exact(value(&in_plane, "mean_height", "pair"), 4.0);

    for (size, period, distance) in [("[6, inf]", 6.0, 0.72), ("[inf, 8]", 8.0, 0.96)] {
        let on_line = at_wall(size);
        assert_filled(&on_line, distance, &|_| 0.5 * period);
        assert_exact(value(&on_line, "line_density", "lone"), 1.0 / period);
        assert!(on_line.estimate("area_density").is_none());
    }
}
