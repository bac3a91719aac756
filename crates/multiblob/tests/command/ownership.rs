//! Two processes in one folder, where the lock does not keep them apart, and a new run that fails to replace an old one.
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::{Desk, Outcome, SCENARIO};

/// Waits until `condition` holds, for at most a minute.
fn wait_until(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed().as_secs() < 60, "the wait was in vain");
        sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_writer_stops_when_another_process_takes_its_folder_over() {
    let desk = Desk::new(SCENARIO);
    let mut first =
        desk.command("run s.toml --out out --set run.steps=1e10 --set run.save_every=20");
    let first = first.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| desk.path("out/trajectory.gsd").exists());
    // Once the locked file has lost its name, the next process locks another, as it would on another node.
    std::fs::remove_file(desk.path("out/checkpoint.lock")).unwrap();

    // A process that is refused leaves the owner alone.
    let owner = desk.read("out/checkpoint.owner");
    desk.fail("run s.toml --out out", 2, &["already holds a run"]);
    assert_eq!(desk.read("out/checkpoint.owner"), owner);

    let second = "run s.toml --set seed=4 --set run.steps=200";
    desk.succeed(&format!("{second} --out out --overwrite"));
    let output = first.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(1) && message.contains("no longer the owner"),
        "{message}"
    );

    desk.succeed(&format!("{second} --out whole"));
    assert!(desk.results("out") == desk.results("whole"));
    assert!(desk.files("out").keys().eq(desk.files("whole").keys()));
    assert!(!desk.path("out/checkpoint.owner").exists());
}

#[test]
fn a_writer_that_has_lost_its_folder_writes_nothing_more() {
    let desk = Desk::new(SCENARIO);
    let stranger = r#"{"token":1,"host":"node7","process":99}"#;
    let left = std::sync::OnceLock::new();
    // The folder changes hands between two steps, while frames wait to be written.
    let take_over = |done, _| {
        if done == 5 {
            desk.write("out/checkpoint.owner", stranger);
            left.set(desk.files("out")).unwrap();
            sleep(Duration::from_millis(300));
        }
    };
    let scenario = multiblob::Scenario::parse(SCENARIO, &[]).unwrap();
    let error =
        multiblob::Job::new(desk.path("out")).progress(&take_over).run(&scenario).unwrap_err();
    assert!(error.to_string().contains("process 99 on node7"), "{error}");
    assert!(Some(&desk.files("out")) == left.get());
}

#[test]
fn of_two_jobs_that_start_together_the_later_leaves_the_folder_to_the_earlier() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out theirs");
    // A job on another node has made its record, and writes its plan just after ours has found none.
    let stranger = r#"{"token":1,"host":"node7","process":99}"#;
    desk.write("out/checkpoint.owner", stranger);
    let mut ours = desk.command("run s.toml --out out");
    let ours = ours.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| desk.path("out/checkpoint.lock").exists());
    std::fs::rename(desk.path("theirs/checkpoint.bin"), desk.path("out/checkpoint.bin")).unwrap();
    let message = String::from_utf8(ours.wait_with_output().unwrap().stderr).unwrap();
    assert!(message.contains("already holds a run"), "{message}");
    assert_eq!(desk.read("out/checkpoint.owner"), stranger.as_bytes());
}

/// Runs the command under `ulimit` with these options.
fn limited(desk: &Desk, limit: &str, arguments: &str) -> Outcome {
    let line = format!("ulimit {limit}; exec '{}' {arguments}", env!("CARGO_BIN_EXE_multiblob"));
    Outcome::of(Command::new("sh").args(["-c", &line]).current_dir(desk.path("")))
}

#[test]
fn a_run_that_cannot_start_leaves_the_earlier_one() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    desk.succeed("analyze out");
    let earlier = desk.files("out");

    let large = "run s.toml --out out --overwrite --threads 2 --set forces=[] \
                 --set domain.kind=periodic --set domain.size=[110,110,110] --set domain.width=1";
    for option in ["-v", "-d"] {
        let Outcome { status, stderr, .. } = limited(&desk, &format!("{option} 1000000"), large);
        assert!(status == Some(2) && stderr.contains(&format!("`ulimit {option}`")), "{stderr}");
    }
    let unsolvable = "--set solver.method=iterative --set solver.tolerance=1e-12 \
                      --set solver.max_iterations=1";
    desk.fail(
        &format!("run s.toml --out out --overwrite {unsolvable}"),
        1,
        &["step 1", "converge"],
    );
    let after_relaxing =
        format!("run s.toml --out out --overwrite {unsolvable} --set run.relax_steps=2");
    desk.fail(&after_relaxing, 1, &["step 1", "converge"]);
    assert!(desk.files("out") == earlier);
}

#[test]
fn a_new_run_removes_the_report_of_the_one_that_it_replaces() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    desk.write("out/notes.csv", "mine");
    let without_analysis = desk.files("out");
    desk.succeed("analyze out");
    assert!(desk.path("out/report.html").exists());
    desk.succeed("run s.toml --out out --overwrite --set seed=4");
    assert!(desk.files("out").keys().eq(without_analysis.keys()));
}

/// A build that links to OpenBLAS or MPI cannot even be loaded under such limits.
#[test]
#[cfg(not(any(feature = "lapack", feature = "mpi")))]
fn under_any_limit_on_memory_a_run_is_refused_or_ends() {
    let desk = Desk::new(SCENARIO);
    let arguments = "run s.toml --out out --overwrite --threads 8 --set forces=[] --set run.steps=1 \
                     --set domain.kind=periodic --set domain.size=[24,24,24]";
    let status_under = |megabytes: u32| {
        let Outcome { status, stderr, .. } =
            limited(&desk, &format!("-v {megabytes}000"), arguments);
        assert!(
            status == Some(0) || stderr.contains("`ulimit -v`") || stderr.contains("--threads"),
            "{stderr}"
        );
        status
    };
    let first_end = (40..600).step_by(12).position(|limit| status_under(limit) == Some(0));
    assert!(first_end.is_some_and(|refusals| refusals > 0));
}
