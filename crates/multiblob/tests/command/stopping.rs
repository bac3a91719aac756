//! Long work that is asked to stop midway: a placement, a factorisation or a step.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use multiblob::{Existing, Job, Scenario, Simulation};
use multiblob_watch::{Watch, Work};

use crate::{Desk, SCENARIO};

/// Bodies that feel each other, and take several iterations for each solve.
const CROWD: &str = "seed = 5
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
domain = { kind = 'wall' }
bodies = [{ shape = 'sphere-12', count = 24, region = [[0, 1.5, 1.5], [9, 7.5, 7.5]] }]
forces = [{ kind = 'soft-sphere', strength = 2.1, range = 0.1 }]
solver = { method = 'iterative' }
run = { dt = 0.01, steps = 3 }
";

/// Calls `work`, and asks `watch` to stop as soon as it has counted this much of a kind of work.
fn stopped_after<T>(watch: &Watch, kind: Work, count: u64, work: impl FnOnce() -> T) -> T {
    let has_ended = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while watch.counts().done(kind) < count && !has_ended.load(Relaxed) {
                thread::yield_now();
            }
            watch.request_stop();
        });
        let result = work();
        has_ended.store(true, Relaxed);
        result
    })
}

#[test]
fn a_step_that_is_stopped_at_any_product_changes_nothing() {
    let domains = [
        "domain={kind='wall'}",
        "domain={kind='periodic-wall',size=[9,9]}",
        "domain={kind='periodic',size=[9,9,9],tolerance=0.01}",
    ];
    let schemes = ["projected-midpoint", "gdc-rfd", "trapezoidal-slip", "em-traction"];
    let mut stopped_midway = 0;
    for (domain, scheme) in domains.into_iter().flat_map(|domain| schemes.map(|one| (domain, one)))
    {
        let scenario = Scenario::parse(CROWD, &[domain, &format!("run.scheme={scheme}")]).unwrap();
        let watch = Watch::active();
        let mut simulation = Simulation::new(&scenario.watched_by(&watch), 0).unwrap();
        let mut unbroken = Simulation::new(&scenario, 0).unwrap();
        for products in [0, 1, 2, 4, 7, 11, 16] {
            let before = simulation.poses();
            match stopped_after(&watch, Work::Product, products, || simulation.step()) {
                Ok(()) => unbroken.step().unwrap(),
                Err(error) => {
                    assert_eq!(error.to_string(), "the work was asked to stop");
                    assert!(simulation.poses() == before);
                    stopped_midway += usize::from(products > 0);
                }
            }
            watch.reset();
        }
        simulation.step().unwrap();
        unbroken.step().unwrap();
        assert!(simulation.poses() == unbroken.poses(), "{scheme} with {domain}");
    }
    assert!(stopped_midway > 0);
}

#[test]
fn a_job_that_is_stopped_within_a_step_resumes_to_the_same_end() {
    let desk = Desk::new(CROWD);
    desk.succeed("run s.toml --out whole");
    let scenario = Scenario::parse(CROWD, &[]).unwrap();
    let job = Job::new(desk.path("out")).existing(Existing::Resume);
    for products in [3, 30] {
        let watch = Watch::active();
        stopped_after(&watch, Work::Product, products, || job.run(&scenario.watched_by(&watch)))
            .unwrap();
    }
    job.run(&scenario).unwrap();
    assert!(desk.results("out") == desk.results("whole"));
}

#[test]
fn a_stop_during_placement_ends_it_and_spares_an_earlier_run() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    let earlier = desk.files("out");

    // To place all of these would take hours.
    let scenario = Scenario::example("hedgehogs-repel-attract", &["run.replicas=10000"]).unwrap();
    for folder in ["out", "new"] {
        let watch = Watch::active();
        let job = Job::new(desk.path(folder)).existing(Existing::Overwrite);
        let run = || job.run(&scenario.watched_by(&watch));
        let summary = stopped_after(&watch, Work::PlacedBody, 50, run).unwrap();
        assert!(!summary.finished && summary.steps == 0);
        let warns =
            summary.warnings.iter().any(|warning| warning.contains("still holds the earlier"));
        assert_eq!(warns, folder == "out");
    }
    assert!(desk.files("out") == earlier);
    assert!(desk.path("new/scenario.toml").exists());
}

#[test]
#[cfg(unix)]
fn a_long_placement_shows_progress_and_heeds_a_signal() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let desk = Desk::new("");
    let mut command =
        desk.command("run --example hedgehogs-repel-attract --out out --set run.replicas=10000");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let progress = lines.find(|line| line.contains("so far")).unwrap();
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(143));
    assert!(progress.contains("/10000 replicas placed"), "{progress}");
}
