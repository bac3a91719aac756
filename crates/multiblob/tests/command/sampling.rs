//! `multiblob sample`, and `run.equilibrate_sweeps`.

use multiblob::{Sampler, Scenario};

use crate::{Desk, SCENARIO};

const TABLES: &str = "[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, -0.5]\n\
                      [sample]\nsweeps = 2000\nsave_every = 100\n";

#[test]
fn a_sample_has_the_outputs_of_a_run_and_repeats() {
    let text = format!("{SCENARIO}{TABLES}replicas = 2");
    let desk = Desk::new(&text);
    let summary = desk.json("sample s.toml --out first");
    assert!(summary["steps"] == 2000 && summary["scheme"] == "monte-carlo" && summary["seed"] == 3);
    assert!((0.25..0.7).contains(&summary["acceptance"].as_f64().unwrap()), "{summary}");
    assert!(summary["warnings"][0].as_str().unwrap().contains("spreads the bodies"));
    desk.fail("sample s.toml --out first", 2, &["already holds a run"]);
    desk.succeed("sample first/scenario.toml --out again --threads 1");

    let [first, again, other] =
        ["first/trajectory-1.gsd", "again/trajectory-1.gsd", "first/trajectory-0.gsd"]
            .map(|name| desk.frames(name));
    assert!(first.len() == 21 && first == again && first != other);
    let mut sampler = Sampler::new(&Scenario::parse(&text, &[]).unwrap(), 1).unwrap();
    for frame in first {
        assert_eq!((frame.step, frame.poses), (sampler.sweeps(), sampler.poses()));
        for _ in 0..100 {
            sampler.sweep();
        }
    }
}

#[test]
fn a_scenario_without_an_equilibrium_is_refused_with_the_reason() {
    let desk = Desk::new(&format!("{SCENARIO}{TABLES}"));
    let no_floor = "--set domain.kind=unbounded --set forces=[{kind='gravity',per_blob=[0,0,-1]}]";
    for (options, reason) in [
        (no_floor, "no floor"),
        ("--set forces.1.per_blob=[0.1,0,-1]", "along the wall"),
        ("--set bodies.0.force=[0,0,1]", "nothing holds body 0 near the wall"),
        ("--set fluid.kT=0", "kT is 0"),
    ] {
        desk.fail(&format!("sample s.toml --out out {options}"), 2, &["s.toml", reason]);
        desk.fail(
            &format!("run s.toml --out out --set run.equilibrate_sweeps=10 {options}"),
            2,
            &["s.toml", reason],
        );
    }
    let torque = "--set bodies.0.torque=[0,1,0]";
    desk.fail(
        &format!("sample s.toml --out out {torque}"),
        2,
        &["no equilibrium", "constant torque"],
    );
    desk.fail("sample --example boomerang-suspension --out out", 2, &["[sample] is missing"]);
    assert!(!desk.path("out").exists());

    let driven =
        desk.succeed(&format!("run s.toml --out out --set run.equilibrate_sweeps=10 {torque}"));
    assert!(driven.stderr.contains("leaves out the constant torques"));
}

#[test]
fn a_chain_that_has_not_found_its_equilibrium_says_so() {
    let desk = Desk::new("");
    let warnings = |command: &str| {
        desk.succeed(&format!("{command} --example boomerang --out out --overwrite")).stderr
    };
    let far_up = "--set bodies.0.poses.0.2=1e6";
    let short_run = "--set run.steps=3 --set run.equilibrate_sweeps=5000";
    assert!(warnings(&format!("sample {far_up}")).contains("independent samples"));
    assert!(warnings(&format!("run {short_run} {far_up}")).contains("still drifting"));
    assert!(
        !warnings("sample").contains("warning")
            && !warnings(&format!("run {short_run}")).contains("warning")
    );
}
