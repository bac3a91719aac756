//! Runs that a release stored go on as that release would have gone on. `tests/stored/README.md` describes them.

use std::path::{Path, PathBuf};

use multiblob_formats::Frame;
use multiblob_formats::checkpoint::{self, Chain, Content, Dynamics, Plan, Replica};
use serde_json::Value;

use crate::Desk;

/// Each stored run, and the command that takes it to the end that `finished/` has.
const RUNS: [(&str, &str); 8] = [
    ("v1-relaxing", "run"),
    ("v1-equilibrating", "run"),
    ("v1-stepping", "run"),
    ("v1-sampling", "sample"),
    ("v1-grid", "run --set run.steps=20"),
    ("v1-flow", "run --set run.steps=20"),
    ("v1-gdc", "run --set run.steps=20"),
    ("v1-replicas", "run"),
];

/// Another processor rounds in other ways. Other noise would move a body by a thousand times as much.
const ROUNDING: f64 = 1e-5;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(name)
}

fn copy(desk: &Desk, from: &Path, to: &str) {
    for (file, content) in desk.files(from.to_str().unwrap()) {
        desk.write(&format!("{to}/{file}"), content);
    }
}

fn is_close(ours: f64, theirs: f64) -> bool {
    (ours - theirs).abs() < ROUNDING * theirs.abs().max(1.0)
}

/// All numbers of a frame but the iterations, which rounding may change by one.
fn numbers(frame: &Frame) -> Vec<f64> {
    let mut numbers = frame.poses.concat();
    numbers.extend([frame.step as f64, frame.time]);
    if let Some(log) = frame.log {
        numbers.push(log.halved_steps as f64);
        numbers.extend(log.nu_sd.into_iter().chain(log.flow_amplitude));
    }
    numbers
}

fn frames_agree(ours: &[Vec<Frame>], theirs: &[Vec<Frame>]) -> bool {
    let [ours, theirs] = [ours, theirs]
        .map(|replicas| replicas.iter().flatten().flat_map(numbers).collect::<Vec<_>>());
    ours.len() == theirs.len()
        && ours.into_iter().zip(theirs).all(|(ours, theirs)| is_close(ours, theirs))
}

/// Compares every key of the release's summary but those that depend on the processor.
fn assert_summaries_agree(name: &str, ours: &Value, theirs: &Value) {
    for (key, theirs) in theirs.as_object().unwrap() {
        let agrees = match ours[key].as_f64().zip(theirs.as_f64()) {
            Some((ours, theirs)) if key == "products_per_step" => (ours - theirs).abs() < 1.0,
            Some((ours, theirs)) => is_close(ours, theirs),
            None => key == "simd" || ours[key] == *theirs,
        };
        assert!(agrees, "{name}: {key} is {}, and the release has {theirs}", ours[key]);
    }
}

#[test]
fn stored_runs_end_as_the_release_ends_them() {
    for (name, command) in RUNS {
        let desk = Desk::new("");
        copy(&desk, &stored(name), "out");
        copy(&desk, &stored("finished").join(name), "release");
        desk.succeed(&format!("{command} --out out --resume"));
        desk.succeed("analyze out");

        let (frames, summary) = desk.results("out");
        let (expected_frames, expected_summary) = desk.results("release");
        assert!(frames_agree(&frames, &expected_frames), "{name}");
        assert_summaries_agree(name, &summary, &expected_summary);
    }
}

#[test]
fn a_stored_scenario_repeats_the_release_with_its_seed_and_no_other() {
    for name in ["v1-grid", "v1-gdc"] {
        let desk = Desk::new("");
        copy(&desk, &stored(name), "stored");
        copy(&desk, &stored("finished").join(name), "release");
        let run = "run stored/scenario.toml --set run.steps=20";
        desk.succeed(&format!("{run} --out again"));
        desk.succeed(&format!("{run} --out control --set seed=1"));

        let [release, again, control] =
            ["release", "again", "control"].map(|folder| desk.results(folder).0);
        assert!(frames_agree(&again, &release), "{name}");
        assert!(!frames_agree(&control, &release), "{name}");
    }
}

/// While version 1 is the one that is written, this shows that no field of it has moved or gone.
#[test]
fn stored_checkpoints_are_written_back_byte_for_byte() {
    fn rewritten<T: Content>(desk: &Desk, path: &Path) -> Vec<u8> {
        checkpoint::write(&desk.path("copy.bin"), &checkpoint::read::<T>(path).unwrap()).unwrap();
        desk.read("copy.bin")
    }

    let desk = Desk::new("");
    let mut checked = 0;
    for (name, command) in RUNS {
        let files = desk.files(stored(name).to_str().unwrap());
        for (file, content) in files.into_iter().filter(|(file, _)| file.ends_with(".bin")) {
            let path = stored(name).join(&file);
            let copy = match (file.as_str(), command) {
                ("checkpoint.bin", _) => rewritten::<Plan>(&desk, &path),
                (_, "sample") => rewritten::<Replica<Chain>>(&desk, &path),
                _ => rewritten::<Replica<Dynamics>>(&desk, &path),
            };
            assert!(copy == content, "{name}/{file}");
            checked += 1;
        }
    }
    assert_eq!(checked, 17);
}
