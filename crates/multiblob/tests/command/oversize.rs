//! Systems that are too large, whose refusal must name the key that makes them so.

use crate::Desk;

const SCENARIO: &str = "seed = 3
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
domain = { kind = 'periodic', size = [7, 5, 6] }
bodies = [{ shape = 'blob', count = 1 }, { shape = 'sphere-12', count = 2 }]
field = { region = [[0, 0, 0], [1, 1, 1]], points = [2, 2, 2] }
";

/// Asserts that `stderr` has an error at `key` with this `advice`.
fn assert_blames(stderr: &str, key: &str, advice: &str) {
    assert!(stderr.contains(&format!(": {key}: ")) && stderr.contains(advice), "{key}: {stderr}");
}

#[test]
fn a_grid_over_the_limit_is_blamed_on_the_key_that_asks_for_it() {
    let desk = Desk::new(SCENARIO);
    for (settings, key, advice) in [
        ("domain.grid=[100000,100000,100000]", "domain.grid", "give fewer, or remove `grid`"),
        ("domain.grid=[60000,60000,60000]", "domain.grid", "remove `grid` to get"),
        ("domain.size=[7e6,5,6] --set domain.grid=[32,32,32]", "domain.size", "box smaller"),
        ("domain.size=[2.5e4,5,6] --set domain.width=1", "domain.size", "raise domain.tolerance"),
        (
            "domain.size=[3e3,3e3,3e3] --set domain.grid=[8000,8000,8000]",
            "domain.grid",
            "domain.size",
        ),
        ("domain.size=[9e4,9e4,9e4] --set domain.tolerance=1e-6", "domain.size", "box smaller"),
    ] {
        let stderr = desk.run(&format!("check s.toml --set {settings}")).stderr;
        assert_blames(&stderr, key, advice);
        assert!(key == "domain.size" || !stderr.contains("box"), "{stderr}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_memory_is_blamed_on_the_largest_need() {
    let desk = Desk::new(SCENARIO);
    let corners =
        (0..5832).map(|blob| format!("{} {} {}\n", blob % 18, blob / 18 % 18, blob / 324));
    desk.write("cube.txt", corners.collect::<String>());
    let wide = "--set domain.size=[40,40,40]";
    let split = "--set domain.kind=periodic-wall --set domain.size=[900,900] --set bodies.0.count";
    for (arguments, key, advice) in [
        (format!("check {wide} --set bodies.1.shape=cube.txt"), "bodies[1].shape", "coarser shape"),
        (format!("check {wide} --set bodies.1.count=1e5"), "bodies[1].count", "fewer bodies"),
        (format!("check {wide} --set bodies.1.count=1e6"), "bodies[1].count", "fewer bodies"),
        (format!("check {split}=3e6"), "bodies[0].count", "fewer blobs, or raise that limit"),
        (
            "check --set domain.size=[70,70,70] --set domain.tolerance=1e-12 --set domain.width=1"
                .to_owned(),
            "domain.tolerance",
            "raise domain.tolerance",
        ),
        (
            "field --out f.vti --set field.points=[400,400,400]".to_owned(),
            "field.points",
            "fewer points",
        ),
    ] {
        assert_blames(&refusal_under_a_limit(&desk, &arguments), key, advice);
    }

    // The room depends on what the libraries of this build take. This many blobs fit it only at a looser tolerance.
    let stderr = refusal_under_a_limit(&desk, &format!("check {split}=3e6"));
    let room = stderr.split_once("leaves room for ").unwrap().1;
    let (number, unit) = room.split_once(' ').unwrap();
    let bytes = number.parse::<f64>().unwrap() * if unit.starts_with("GB") { 1e9 } else { 1e6 };
    let count = ((bytes - 2e8) / 4740.0) as u64;
    let arguments = format!("check {split}={count} --set domain.tolerance=1e-9");
    let advice = "fewer blobs, or raise domain.tolerance";
    assert_blames(&refusal_under_a_limit(&desk, &arguments), "bodies[0].count", advice);
}

/// What the command prints as its error, with at most 1.5 GB of data.
#[cfg(target_os = "linux")]
fn refusal_under_a_limit(desk: &Desk, arguments: &str) -> String {
    let multiblob = env!("CARGO_BIN_EXE_multiblob");
    let line = format!("set -f; ulimit -d 1500000; '{multiblob}' {arguments} s.toml --threads 1");
    let mut shell = std::process::Command::new("sh");
    crate::Outcome::of(shell.args(["-c", &line]).current_dir(desk.path(""))).stderr
}
