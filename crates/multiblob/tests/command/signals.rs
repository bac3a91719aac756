//! The signals by which queues and terminals warn a run of its end.
#![cfg(unix)]

use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};

use crate::{Desk, SCENARIO};

/// A run that would go on for hours, with no checkpoint after its first.
const ENDLESS: &str = "run s.toml --out out --set run.steps=1e10 --set run.save_every=50 \
                       --set run.checkpoint_seconds=1e6";

/// Starts the [`ENDLESS`] run from a shell, after the shell's commands in `prelude`, and waits for its first frame.
fn start(desk: &Desk, prelude: &str) -> Child {
    let line = format!("{prelude} exec '{}' {ENDLESS}", env!("CARGO_BIN_EXE_multiblob"));
    let mut shell = Command::new("sh");
    shell.args(["-c", &line]).current_dir(desk.path(""));
    let child = shell.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    while !desk.path("out/trajectory.gsd").exists() && started.elapsed().as_secs() < 60 {
        sleep(Duration::from_millis(2));
    }
    sleep(Duration::from_millis(30));
    child
}

fn send(signal: i32, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// Whether the tests were themselves started with `signal` ignored, as under `nohup`. No shell can undo that.
fn is_ignored(signal: i32) -> bool {
    let suicide = format!("ulimit -c 0; kill -{signal} $$");
    Command::new("sh").args(["-c", &suicide]).status().unwrap().success()
}

/// Asserts that `signal` stops the run, with a checkpoint that is as late as its last frame.
fn assert_stops(desk: &Desk, mut child: Child, signal: i32) {
    send(signal, &child);
    assert_eq!(child.wait().unwrap().code(), Some(128 + signal));
    let reached = desk.frames("out/trajectory.gsd").last().unwrap().step;
    if reached > 0 {
        let shorter = format!("run --out out --resume --set run.steps={}", reached - 1);
        desk.fail(&shorter, 2, &["already reached"]);
    }
    desk.succeed(&format!("run --out out --resume --set run.steps={}", reached + 100));
    desk.succeed("run out/scenario.toml --out whole");
    assert!(desk.results("out") == desk.results("whole"));
}

#[test]
fn a_warning_stops_the_run_at_a_checkpoint() {
    for signal in [SIGUSR1, SIGUSR2, SIGHUP, SIGXCPU].into_iter().filter(|&it| !is_ignored(it)) {
        let desk = Desk::new(SCENARIO);
        assert_stops(&desk, start(&desk, ""), signal);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_stopped_run_needs_nowhere_to_print() {
    let desk = Desk::new(SCENARIO);
    // Every write to this device fails, as it does to a terminal that has hung up.
    assert_stops(&desk, start(&desk, "exec >/dev/full 2>&1;"), SIGTERM);
}

#[test]
fn a_warning_that_was_ignored_at_the_start_stays_ignored() {
    let desk = Desk::new(SCENARIO);
    let mut child = start(&desk, "trap '' HUP USR2;");
    send(SIGHUP, &child);
    send(SIGUSR2, &child);
    sleep(Duration::from_millis(200));
    assert!(child.try_wait().unwrap().is_none());
    assert_stops(&desk, child, SIGTERM);
}
