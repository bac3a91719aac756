//! Runs that are killed, signalled, timed out or left without space, and then resumed.
#![cfg(unix)]

use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};

use crate::{Desk, SCENARIO};

/// Bent bodies that repel each other beside an obstacle, and are prepared by minimisation, relaxation and Monte Carlo.
const CROWD: &str = "seed = 5
[fluid]
viscosity = 2.3
kT = 0.7
blob_radius = 0.37
[[bodies]]
shape = [[0, 0, 0], [0.8, 0, 0], [0, 0.8, 0]]
count = 3
region = [[0, 1, 1], [4, 3, 3]]
[[bodies]]
shape = 'blob'
poses = [[2, 2, 2, 1, 0, 0, 0]]
fixed = true
[[forces]]
kind = 'soft-sphere'
strength = 2.1
range = 0.1
[run]
dt = 0.2
steps = 60
save_every = 3
minimise_steps = 4
relax_steps = 5
equilibrate_sweeps = 10
checkpoint_seconds = 0.002
[sample]
sweeps = 3000
burn_in = 1000
save_every = 7
checkpoint_seconds = 0.002
";

const DOMAINS: [&str; 4] = [
    "--set domain.kind=unbounded --set solver.method=iterative --set run.steps=300",
    "--set domain.kind=wall --set run.steps=900 --set run.max_move=0.5 \
     --set bodies.0.force=[0,0,-1]",
    "--set domain={kind='periodic',size=[4.5,4,5],tolerance=0.01}",
    "--set domain={kind='slip-channel',size=[4.5,4,5],tolerance=0.01}",
];

const SCHEMES: [&str; 6] = [
    "projected-midpoint",
    "gdc-fd",
    "gdc-rfd",
    "trapezoidal-slip",
    "em-traction",
    "euler-maruyama",
];

fn spawn(desk: &Desk, arguments: &str) -> Child {
    desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

/// Starts a run that would go on for hours, and waits until it has written a frame.
fn endless(desk: &Desk) -> Child {
    let child = spawn(desk, "run s.toml --out out --set run.steps=1e10 --set run.save_every=50");
    let started = Instant::now();
    while !desk.path("out/trajectory.gsd").exists() && started.elapsed().as_secs() < 60 {
        sleep(Duration::from_millis(2));
    }
    child
}

/// Resumes `out` for a few steps more, which must give what an unbroken run gives.
fn assert_resumes(desk: &Desk, save_every: u64) {
    let steps = desk.frames("out/trajectory.gsd").last().unwrap().step + 2 * save_every;
    desk.succeed(&format!("run --out out --resume --set run.steps={steps}"));
    desk.succeed("run out/scenario.toml --out whole");
    assert!(desk.results("out") == desk.results("whole"));
}

#[test]
fn after_kills_at_any_moment_the_results_are_those_of_an_unbroken_run() {
    let mut jobs = Vec::new();
    for (index, domain) in DOMAINS.iter().enumerate() {
        for (scheme_index, scheme) in SCHEMES.iter().enumerate() {
            // A sinusoidal force needs the periodic box, and one of the midpoint schemes.
            let flow = if index == 2 && scheme_index < 3 {
                "--set flow={kind='sinusoidal-force',force_density=3}"
            } else {
                ""
            };
            jobs.push(format!(
                "run s.toml {domain} {flow} --set run.scheme={scheme} --set run.replicas={}",
                1 + 2 * ((index + scheme_index) % 2)
            ));
        }
        jobs.push(format!("sample s.toml {domain} --set sample.replicas={}", 1 + index % 3));
    }
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut kills = 0;
    for job in jobs {
        let desk = Desk::new(CROWD);
        let started = Instant::now();
        desk.succeed(&format!("{job} --out whole"));
        // Each kill comes at a random moment within this time of the start.
        let mut span = started.elapsed() / 3;
        let mut kills_of_job = 0;
        while kills_of_job < 4 {
            let mut child = spawn(
                &desk,
                &format!("{job} --out out --resume --threads {}", random.random_range(1..=3)),
            );
            sleep(span.mul_f64(random.random()));
            child.kill().unwrap();
            match child.wait().unwrap().code() {
                None => kills_of_job += 1,
                Some(status) => {
                    // It was done before the kill, so it starts afresh.
                    assert!(status == 0 && desk.results("out") == desk.results("whole"), "{job}");
                    std::fs::remove_dir_all(desk.path("out")).unwrap();
                    span /= 2;
                }
            }
            if desk.path("out").exists() {
                for name in desk.files("out").into_keys().filter(|name| name.ends_with(".gsd")) {
                    assert!(
                        desk.frames(&format!("whole/{name}"))
                            .starts_with(&desk.frames(&format!("out/{name}"))),
                        "{job}"
                    );
                }
            }
        }
        kills += kills_of_job;
        desk.succeed(&format!("{job} --out out --resume"));
        assert!(desk.results("out") == desk.results("whole"), "{job}");
    }
    assert!(kills >= 100);
}

#[test]
fn a_signal_stops_the_run_at_a_checkpoint() {
    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let desk = Desk::new(SCENARIO);
        let mut child = endless(&desk);
        sleep(Duration::from_millis(30));
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert!(!desk.path("out/summary.json").exists());
        // The checkpoint is as late as the last frame.
        let reached = desk.frames("out/trajectory.gsd").last().unwrap().step;
        if reached > 0 {
            desk.fail(
                &format!("run --out out --resume --set run.steps={}", reached - 1),
                2,
                &["`run.steps`", "already reached"],
            );
        }
        assert_resumes(&desk, 50);
    }
}

#[test]
fn max_time_stops_cleanly() {
    let desk = Desk::new(SCENARIO);
    let summary = desk
        .json("run s.toml --out out --set run.steps=1e10 --set run.save_every=50 --max-time 0.5s");
    assert!(summary["finished"] == false && !desk.path("out/summary.json").exists());
    assert_resumes(&desk, 50);
    desk.fail("run s.toml --out other --max-time 12:30", 2, &["HOURS:MINUTES:SECONDS"]);
}

#[test]
fn a_second_process_is_kept_out() {
    let desk = Desk::new(SCENARIO);
    let mut child = endless(&desk);
    let outcomes = ["--resume", "--overwrite", ""]
        .map(|flag| desk.run(&format!("run out/scenario.toml --out out {flag}")));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(
        outcomes
            .iter()
            .all(|outcome| outcome.status == Some(2) && outcome.stderr.contains("another process"))
    );
    assert_resumes(&desk, 50);
}

#[test]
fn a_disk_that_fills_leaves_a_run_that_resumes() {
    let job = "run s.toml --set run.steps=300 --set run.checkpoint_seconds=0.001";
    for blocks in [0, 1, 9, 40, 150] {
        let desk = Desk::new(SCENARIO);
        let limited = format!(
            "ulimit -f {blocks}; exec '{}' {job} --out out",
            env!("CARGO_BIN_EXE_multiblob")
        );
        let output =
            Command::new("sh").args(["-c", &limited]).current_dir(desk.path("")).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(1)
                && message.contains("cannot write out/")
                && message.contains("free space"),
            "{message}"
        );
        desk.succeed(&format!("{job} --out whole"));
        if desk.path("out/trajectory.gsd").exists() {
            assert!(
                desk.frames("whole/trajectory.gsd").starts_with(&desk.frames("out/trajectory.gsd"))
            );
        }
        desk.succeed(&format!("{job} --out out --resume"));
        assert!(desk.results("out") == desk.results("whole"));
    }
}
