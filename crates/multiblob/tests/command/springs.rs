//! A spring in a box keeps its periodic image through all that a run's folder allows.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use multiblob::{Job, Scenario};
use multiblob_formats::checkpoint::{self, Dynamics, Replica, Tied};

use crate::Desk;
use crate::starting::hide_chunks;

/// Two blobs that are pulled apart until their spring is 4 + 3/1 = 7 long, which is over half the box. The spring
/// crosses a face of the box.
const PULLED: &str = "seed = 1
fluid = { viscosity = 0.1, kT = 0.0, blob_radius = 0.5 }
domain = { kind = 'periodic', size = [12, 8, 8], tolerance = 1e-2 }
forces = [{ kind = 'spring', bodies = [0, 1], stiffness = 1.0, length = 4.0 }]
run = { dt = 0.2, steps = 80 }
sample = { sweeps = 60, burn_in = 40 }
[[bodies]]
name = 'left'
shape = 'blob'
poses = [[10, 2, 2, 1, 0, 0, 0]]
force = [-3, 0, 0]
[[bodies]]
name = 'right'
shape = 'blob'
poses = [[2, 2, 2, 1, 0, 0, 0]]
force = [3, 0, 0]
";

/// The length of the spring of [`PULLED`] in each frame of a run, along x.
fn lengths(desk: &Desk, folder: &str) -> Vec<f64> {
    let frames = desk.frames(&format!("{folder}/trajectory.gsd"));
    frames.iter().map(|frame| frame.poses[1][0] + 12.0 - frame.poses[0][0]).collect()
}

fn is_stretched(length: &f64) -> bool {
    (length - 7.0).abs() < 1e-3
}

#[test]
fn a_stretched_spring_keeps_its_image_after_a_resume() {
    let desk = Desk::new(PULLED);
    for (command, short) in [
        ("run s.toml", "run.steps=30"),
        ("run s.toml --set run.relax_steps=30", "run.steps=0"),
        ("sample s.toml --set fluid.kT=0.01", "sample.sweeps=30"),
    ] {
        desk.succeed(&format!("{command} --out whole --overwrite"));
        desk.succeed(&format!("{command} --out parts --overwrite --set {short}"));
        assert!(*lengths(&desk, "parts").last().unwrap() > 6.5, "{command}");
        desk.succeed(&format!("{command} --out parts --resume"));
        assert!(desk.results("parts") == desk.results("whole"), "{command}");
    }
}

#[test]
fn a_stretched_spring_keeps_its_image_when_a_preparation_is_resumed() {
    let preparation = ["fluid.kT=0.01", "run.relax_steps=30", "run.equilibrate_sweeps=30"];
    let desk = Desk::new(&PULLED.replace("steps = 80", "steps = 2"));
    let command = format!("run s.toml --set {}", preparation.join(" --set "));
    desk.succeed(&format!("{command} --out whole"));
    assert!(lengths(&desk, "whole")[0] > 6.5);

    let scenario = Scenario::load(desk.path("s.toml"), &preparation).unwrap();
    for last in [25, 45] {
        let stop = AtomicBool::new(false);
        let progress = |done, _| stop.store(done >= last, Relaxed);
        let folder = format!("stopped-{last}");
        let job = Job::new(desk.path(&folder)).stop_when(&stop).progress(&progress);
        assert!(!job.run(&scenario).unwrap().finished);
        assert!(!desk.path(&folder).join("trajectory.gsd").exists());

        desk.succeed(&format!("{command} --out {folder} --resume"));
        assert!(desk.results(&folder) == desk.results("whole"), "{last}");
    }
}

#[test]
fn a_stretched_spring_keeps_its_image_in_a_new_run_from_its_frame() {
    let desk = Desk::new(PULLED);
    desk.succeed("run s.toml --out a");
    assert!(is_stretched(&lengths(&desk, "a")[80]));

    desk.succeed("run s.toml --out b --from a --set run.steps=5");
    desk.succeed("run s.toml --out b --from a --set run.steps=9 --resume");
    desk.succeed("run b/scenario.toml --out again");
    desk.succeed(
        "run s.toml --out reversed --from b --set run.steps=9 --set forces.0.bodies=[1,0]",
    );
    for folder in ["b", "again", "reversed"] {
        assert!(lengths(&desk, folder).iter().all(is_stretched), "{folder}");
    }

    let swapped = "--set bodies.0.name=right --set bodies.1.name=left";
    let forces = desk.json(&format!("velocities s.toml --from a {swapped}"))["forces"].take();
    // Body 0 is now the right one, which its spring and its constant force both pull to the left.
    assert!((forces[0][0].as_f64().unwrap() + 6.0).abs() < 1e-3, "{forces}");
}

#[test]
fn an_image_that_a_trajectory_does_not_record_is_warned_of_and_can_be_given() {
    let desk = Desk::new(PULLED);
    desk.succeed("run s.toml --out a");
    hide_chunks(&desk, "a/trajectory.gsd", &["salt"]);
    let mut bytes = desk.read("a/trajectory.gsd");
    let name = bytes.windows(6).position(|window| window == b"spring").unwrap();
    bytes[name] = b'_';
    desk.write("a/trajectory.gsd", bytes);

    assert_eq!(desk.succeed("velocities s.toml --from a --frame 0").stderr, "");
    let warning = desk.succeed("velocities s.toml --from a").stderr;
    assert!(warning.contains("forces[0]") && warning.contains("had [1, 0, 0]"), "{warning}");
    let given = "run s.toml --out b --from a --set run.steps=9 --set forces.0.image=[1,0,0]";
    assert_eq!(desk.succeed(given).stderr, "");
    assert!(lengths(&desk, "b").iter().all(is_stretched));

    let in_channel = "check s.toml --set domain.kind=slip-channel --set forces.0.image=[0,1,0]";
    desk.fail(in_channel, 2, &["forces[0]", "does not repeat along y"]);
    desk.fail(
        "check s.toml --set forces.0.image=[0.5,0,0]",
        2,
        &["forces[0].image", "whole number"],
    );
}

#[test]
fn a_checkpoint_of_version_1_ties_its_springs_to_the_nearest_images() {
    let desk = Desk::new(PULLED);
    desk.succeed("run s.toml --out out --set run.steps=2");
    let path = desk.path("out/checkpoint-0.bin");
    let version = || desk.read("out/checkpoint-0.bin")[checkpoint::MARK.len()];
    let read = || checkpoint::read::<Replica<Tied<Dynamics>>>(&path).unwrap();
    assert_eq!((version(), read().state.spring_images), (2, vec![[1, 0, 0]]));

    // In version 1 a spring could jump, and leave its ends two boxes further apart.
    let Replica { run, replica, done, frames, last_frame, seconds, state } = read();
    let Dynamics::Stepping { mut poses, tally } = state.state else { panic!("it has taken steps") };
    poses[1][0] += 24.0 / 0.5;
    let state = Dynamics::Stepping { poses, tally };
    let old = Replica { run, replica, done, frames, last_frame, seconds, state };
    checkpoint::write(&path, &old).unwrap();
    assert_eq!((version(), read().state.spring_images), (1, vec![]));

    for steps in [40, 80] {
        desk.succeed(&format!("run --out out --resume --set run.steps={steps}"));
    }
    assert_eq!((version(), read().state.spring_images), (2, vec![[-1, 0, 0]]));
    assert!(is_stretched(&(lengths(&desk, "out")[80] - 24.0)));
}
