//! What the frames log of the steps between them, and the files in which the results are written.

use std::f64::consts::TAU;

use multiblob_formats::{Frame, StepLog};
use multiblob_tests::ETA;
use multiblob_tests::reference::SIZE;

use super::recording::{
    INTERVAL, QUIET, SAVE_EVERY, analysed, assert_exact, at, find, frames, group, planned, points,
    try_analysed, value, warns,
};

const FORCE_DENSITY: f64 = 1.5;
const WAVE_NUMBER: f64 = TAU / SIZE[1];

fn sheared(overrides: &[&str]) -> String {
    let flow = format!("[flow]\nkind = 'sinusoidal-force'\nforce_density = {FORCE_DENSITY}");
    planned("periodic", &(group("one", "'blob'", 1) + &flow), overrides)
}

/// The frames of a still body, of which each after the first logs one of these flow `amplitudes`. Frame i also logs
/// i mod 3 halved steps, 10 + i iterations a step, and an sd(ν) of i/100.
fn logged(amplitudes: &[f64]) -> Vec<Frame> {
    let mut frames = frames(vec![vec![at([1.0, 1.0, 1.0])]; amplitudes.len() + 1]);
    frames[0].log = Some(StepLog { nu_sd: Some(0.0), flow_amplitude: Some(0.0), ..QUIET });
    for (index, &amplitude) in (1..).zip(amplitudes) {
        frames[index].log = Some(StepLog {
            halved_steps: index as u64 % 3,
            iterations_per_step: 10.0 + index as f64,
            nu_sd: Some(0.01 * index as f64),
            flow_amplitude: Some(amplitude),
        });
    }
    frames
}

#[test]
fn the_viscosity_comes_from_the_steps_after_the_transient() {
    let replicas = [logged(&[9.0, 0.11, 0.12, 0.16]), logged(&[9.0, 0.09]), logged(&[9.0])];
    let analysis = try_analysed(&sheared(&[]), &replicas, INTERVAL).unwrap();
    let free_amplitude = FORCE_DENSITY / (ETA * WAVE_NUMBER.powi(2));
    // The replicas have the means 0.13 and 0.09 and the weights 3 and 1, so the variance is (3 × 0.01² + 0.03²)/4.
    let error = 3e-4_f64.sqrt();
    for (name, exact) in [
        ("flow_amplitude", 0.12),
        ("shear_rate", WAVE_NUMBER * 0.12),
        ("viscosity_ratio", free_amplitude / 0.12),
    ] {
        let found = find(&analysis, name, "").unwrap();
        assert_exact(found.value, exact);
        assert_exact(found.error.unwrap(), exact * error / 0.12);
    }
}

#[test]
fn a_force_on_the_bodies_puts_the_viscosity_in_doubt() {
    for (change, is_warned) in
        [("seed=2", false), ("bodies.0.force=[1,0,0]", true), ("bodies.0.fixed=true", true)]
    {
        let analysis = analysed(&sheared(&[change]), &[logged(&[0.1])]);
        assert_eq!(warns(&analysis, "ratio of amplitudes"), is_warned, "{change}");
    }
}

#[test]
fn a_curve_against_time_joins_the_replicas_at_equal_times() {
    let late = logged(&[0.0, 0.0, 0.5, 0.7])[3..].to_vec();
    let analysis = analysed(&sheared(&[]), &[logged(&[0.1, 0.2, 0.3]), late]);
    let trace = points(&analysis, "flow_amplitude", "");
    assert_eq!(trace.len(), 4);
    for (point, (index, exact)) in trace.iter().zip((1..).zip([0.1, 0.2, 0.4, 0.7])) {
        assert_exact(point.x, f64::from(index) * INTERVAL);
        assert_exact(point.value, exact);
    }

    // With 600 frames, a point is the mean of three.
    let ramp: Vec<_> = (1..600).map(f64::from).collect();
    let analysis = analysed(&sheared(&[]), &[logged(&ramp)]);
    let trace = points(&analysis, "flow_amplitude", "");
    assert_eq!(trace.len(), 200);
    assert_exact(trace[199].value, 598.0);
    assert_exact(trace[199].x, 598.0 * INTERVAL);
}

#[test]
fn each_log_covers_its_own_steps_whichever_frames_are_left() {
    let all = logged(&[0.1; 8]);
    for kept in [&[0, 1, 2, 3, 4, 5, 6, 7, 8][..], &[5, 6, 7, 8], &[0, 4, 8]] {
        let replica = kept.iter().map(|&index| all[index].clone()).collect();
        let analysis = try_analysed(&sheared(&[]), &[replica], 7.0 * INTERVAL).unwrap();
        let logs: Vec<f64> =
            kept.iter().filter(|&&index| index > 0).map(|&index| index as f64).collect();
        let mean =
            |of_log: fn(&f64) -> f64| logs.iter().map(of_log).sum::<f64>() / logs.len() as f64;

        let halved = mean(|index| index % 3.0);
        assert_exact(value(&analysis, "halved_steps", ""), halved * logs.len() as f64);
        assert_exact(value(&analysis, "halved_share", ""), halved / SAVE_EVERY as f64);
        assert_exact(value(&analysis, "iterations_per_step", ""), mean(|index| 10.0 + index));
        assert_exact(value(&analysis, "nu_sd", ""), 0.01 * mean(|index| index * index).sqrt());
        for (name, last) in [("halved_share", 0.4), ("iterations_per_step", 18.0), ("nu_sd", 0.08)]
        {
            assert_exact(points(&analysis, name, "").last().unwrap().value, last);
        }
        let covered = format!("only {} of the 40 steps", SAVE_EVERY as usize * logs.len());
        assert_eq!(warns(&analysis, &covered), logs.len() < 8);
    }
}

#[test]
fn the_files_hold_the_numbers_of_both_runs_each_in_its_own_units() {
    let main = analysed(&sheared(&[]), &[logged(&[0.1, 0.2, 0.4, 0.3, 0.5])]);
    let overlay = analysed(&sheared(&["fluid.blob_radius=0.5"]), &[logged(&[0.7, 0.9])]);
    let folder = tempfile::tempdir().unwrap();
    main.write(&folder, Some(&overlay)).unwrap();
    // The numbers in one column of the rows that have these words.
    let column = |file: &str, words: &str, column: usize| -> Vec<f64> {
        let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
        let rows = text.lines().skip(1).filter(|row| row.contains(words));
        rows.map(|row| row.split(',').nth(column).unwrap().parse().unwrap()).collect()
    };
    let times = [1.0, 2.0, 3.0, 4.0, 5.0, 1.0, 2.0].map(|index| index * INTERVAL);
    for (found, exact) in [
        (column("estimates.csv", ",flow_amplitude,", 3), &[0.3, 0.8][..]),
        (column("flow_amplitude.csv", "", 2), &times),
        (column("flow_amplitude.csv", "", 3), &[0.1, 0.2, 0.4, 0.3, 0.5, 0.7, 0.9]),
    ] {
        assert_eq!(found.len(), exact.len());
        for (found, &exact) in found.into_iter().zip(exact) {
            assert_exact(found, exact);
        }
    }
}
