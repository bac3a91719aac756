//! Frames that another program has dropped, thinned or reordered.

use multiblob_formats::Frame;
use multiblob_lie::Vec3;

use super::recording::{
    Dice, INTERVAL, Stride, analysed, assert_exact, at, group, planned, points, try_analysed,
    value, walk,
};

/// The coefficient of [`walker`], over one frame.
const DIFFUSION: f64 = 0.2 * 0.2 / (2.0 * INTERVAL);

fn one_blob() -> String {
    planned("unbounded", &group("one", "'blob'", 1), &[])
}

fn walker(count: usize) -> Vec<Frame> {
    walk(&mut Dice::new(14), &[at(Vec3::ZERO)], &[Stride { length: 0.2, angle: 0.0 }], count)
}

fn thinned(frames: &[Frame], every: usize) -> Vec<Frame> {
    frames.iter().step_by(every).cloned().collect()
}

#[test]
fn dropping_the_first_frames_is_the_same_as_skipping_them() {
    let all = walker(200);
    let dropped = analysed(&one_blob(), &[all[100..].to_vec()]);
    assert_exact(value(&dropped, "translational_diffusion", "one"), DIFFUSION);

    // The time to skip to is on the run's clock, and does not count from the first frame that is left.
    for (first, skip) in [(0, 100.0), (40, 100.0), (100, 60.0)] {
        let skipped = try_analysed(&one_blob(), &[all[first..].to_vec()], skip * INTERVAL).unwrap();
        assert_eq!(skipped.frames, 100);
        assert_eq!(serde_json::json!(skipped.tables), serde_json::json!(dropped.tables));
    }
}

#[test]
fn lags_are_the_times_between_the_frames_that_are_left() {
    let all = walker(200);
    let kept = thinned(&all[7..], 3);
    let square = |pair: &[Frame]| {
        (0..3).map(|axis| (pair[1].poses[0][axis] - pair[0].poses[0][axis]).powi(2)).sum::<f64>()
    };
    let mean_square = kept.windows(2).map(square).sum::<f64>() / (kept.len() - 1) as f64;
    let analysis = analysed(&one_blob(), &[kept]);
    assert_exact(points(&analysis, "msd", "one")[0].x, 3.0 * INTERVAL);
    assert_exact(
        value(&analysis, "translational_diffusion", "one"),
        mean_square / (18.0 * INTERVAL),
    );

    // Neither the steps nor the logs decide the times, and a time may be negative.
    let retimed =
        |frame: &Frame| Frame { time: 2.0 * frame.time - 9.0, log: None, ..frame.clone() };
    let analysis = analysed(&one_blob(), &[all.iter().map(retimed).collect()]);
    assert_eq!(analysis.frames, 200);
    assert_exact(value(&analysis, "translational_diffusion", "one"), 0.5 * DIFFUSION);
    assert!(analysis.estimate("halved_steps").is_none());
}

#[test]
fn uneven_and_backward_times_are_refused() {
    let all = walker(30);
    let with_gap = [&all[..10], &all[12..]].concat();
    let reversed = all.iter().rev().cloned().collect();
    for (replicas, expected) in [
        (vec![with_gap.clone()], ["trajectory-0.gsd", "unevenly", "frame 10", "--skip"]),
        (vec![all.clone(), thinned(&all, 2)], ["trajectory-1.gsd", "unevenly", "0.3", "0.15"]),
        (vec![reversed], ["trajectory-0.gsd", "frame 1", "not after", "order"]),
        (
            vec![[&all[..10], &all[9..]].concat()],
            ["trajectory-0.gsd", "frame 10", "not after", "once"],
        ),
    ] {
        let error = try_analysed(&one_blob(), &replicas, 0.0).unwrap_err();
        let is_explained = expected.iter().all(|part| error.to_string().contains(part));
        assert!(error.is_bad_input() && is_explained, "{error}");
    }
    let after_gap = try_analysed(&one_blob(), &[with_gap], 12.0 * INTERVAL).unwrap();
    assert_exact(value(&after_gap, "translational_diffusion", "one"), DIFFUSION);
}

#[test]
fn monte_carlo_samples_need_no_even_spacing() {
    let tables = group("one", "'blob'", 1) + "[sample]\nsweeps = 100\nreplicas = 2";
    let sample = |sweep: u64| Frame {
        step: sweep,
        time: sweep as f64,
        poses: vec![at([0.0, 0.0, sweep as f64]).to_array()],
        log: None,
    };
    let analysis = analysed(&planned("wall", &tables, &[]), &[[1, 2, 9].map(sample).to_vec()]);
    assert!(analysis.is_sample() && analysis.table("msd").is_none());
    assert_exact(value(&analysis, "mean_height", "one"), 4.0);
}
