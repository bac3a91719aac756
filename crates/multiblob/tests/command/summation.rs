//! The choice between the direct and the split sum: who makes it, and how a run keeps it.

use multiblob::Scenario;
use multiblob_formats::checkpoint::{self, Plan};

use crate::Desk;
use crate::bad_input::assert_explained;

/// A layer of 240 blobs. The expected messages cite its line numbers.
const SCENARIO: &str = r#"seed = 3
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
[domain]
kind = "wall"
[[bodies]]
shape = "sphere-12"
count = 20
region = [[0, 0, 2], [30, 25, 3]]
force = [0.3, 0, -1]
[run]
dt = 0.02
steps = 4
[solver]
"#;

const PERIODIC: &str = "--set domain.kind=periodic-wall --set domain.size=[30,25]";
const SPLIT: &str = "--set solver.summation=split";
/// 6,000 blobs, which are well past the break-even in an open domain.
const MANY: &str = "--set bodies.0.count=500 --set bodies.0.region.1=[150,125,3]";

#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("[solver]", "[solver]\nsummation = 'splitt'", "line 14: solver.summation|did you mean `split`"),
    ("[solver]", "[solver]\nsummation = 'split'\nmethod = 'dense'", "line 14: solver.summation|\"dense\"|\"iterative\"|\"direct\""),
    ("\"wall\"", "\"wall\"\ntolerance = 1e-13", "line 5: domain.tolerance|1e-12 to 0.1"),
];

fn stored_scenario(desk: &Desk, folder: &str) -> toml::Table {
    String::from_utf8(desk.read(&format!("{folder}/scenario.toml"))).unwrap().parse().unwrap()
}

#[test]
fn keys_that_do_not_go_together_are_refused() {
    assert_explained(SCENARIO, MISTAKES);
    let in_box = "check s.toml --set domain.kind=periodic --set domain.size=[30,25,6]";
    let desk = Desk::new(SCENARIO);
    let too_tight = format!("check s.toml {SPLIT} --set domain.tolerance=1e-11");
    desk.fail(&too_tight, 2, &["solver.summation", "domain.tolerance of 1e-11", "at least 1e-10"]);
    for summation in ["direct", "split"] {
        let arguments = format!("{in_box} --set solver.summation={summation}");
        desk.fail(&arguments, 2, &["solver.summation", "no sum over pairs", "remove"]);
    }
    assert!(desk.json(&format!("{in_box} --set solver.summation=auto")).get("summation").is_none());
}

#[test]
fn check_tells_what_auto_chooses() {
    let desk = Desk::new(SCENARIO);
    let unbounded = "--set domain.kind=unbounded";
    let few = "--set bodies.0.count=2";
    let direct = "--set solver.summation=direct";
    for (settings, expected) in [
        (vec![], ["iterative", "direct", "mixed"]),
        (vec![MANY], ["iterative", "split", "mixed"]),
        (vec![MANY, unbounded], ["iterative", "split", "mixed"]),
        (vec![MANY, direct], ["iterative", "direct", "mixed"]),
        (vec![MANY, "--set solver.method=dense"], ["dense", "direct", "double"]),
        (vec![MANY, "--set solver.tolerance=1e-10"], ["iterative", "direct", "double"]),
        (vec![few, SPLIT], ["iterative", "split", "mixed"]),
        (vec![SPLIT, "--set domain.tolerance=1e-7"], ["iterative", "split", "double"]),
        (vec![PERIODIC], ["iterative", "split", "mixed"]),
        (vec![PERIODIC, "--set bodies.0.count=6"], ["iterative", "split", "mixed"]),
        (vec![PERIODIC, few], ["dense", "direct", "double"]),
        (vec![PERIODIC, direct], ["dense", "direct", "double"]),
        (
            vec![PERIODIC, direct, "--set solver.method=iterative"],
            ["iterative", "direct", "double"],
        ),
    ] {
        let overview = desk.json(&format!("check s.toml {}", settings.join(" ")));
        let found = ["method", "summation", "precision"].map(|key| overview[key].as_str().unwrap());
        assert_eq!(found, expected, "{settings:?}");
    }
}

#[test]
fn every_result_names_its_summation() {
    let desk = Desk::new(&format!("{SCENARIO}[resistance]\nvelocities = [[1, 0, 0, 0, 0, 0]]"));
    for summation in ["direct", "split"] {
        let settings = format!("s.toml --set bodies.0.count=1 --set solver.summation={summation}");
        for command in ["check", "velocities", "resistance", "run --out out --overwrite"] {
            let arguments = format!("{command} {settings}");
            assert_eq!(desk.json(&arguments)["summation"], summation, "{arguments}");
            let printed = desk.succeed(&arguments).stdout;
            let is_entry = |line: &str| line.split_whitespace().eq(["summation", summation]);
            assert!(printed.lines().any(is_entry), "{arguments}: {printed}");
        }
        assert_eq!(desk.json(&format!("mobility {settings}"))["summation"], summation);
    }
    assert_eq!(desk.json(&format!("bench s.toml {SPLIT}"))["summation"], "split");
}

#[test]
fn a_run_stores_the_default_tolerance_only_if_it_used_the_split() {
    let desk = Desk::new(SCENARIO);
    for (settings, summation, tolerance) in [
        (String::new(), "direct", None),
        (SPLIT.to_owned(), "split", Some(1e-4)),
        (format!("{SPLIT} --set solver.tolerance=0.1"), "split", Some(1e-4)),
        (format!("{SPLIT} --set solver.tolerance=1e-5"), "split", Some(1e-6)),
        (
            format!("{SPLIT} --set solver.tolerance=1e-11 --set bodies.0.count=1"),
            "split",
            Some(1e-10),
        ),
        (format!("{PERIODIC} --set domain.tolerance=3e-3"), "split", Some(3e-3)),
    ] {
        desk.succeed(&format!("run s.toml --out out --overwrite --set run.steps=1 {settings}"));
        let stored = stored_scenario(&desk, "out");
        assert_eq!(stored["solver"]["summation"].as_str(), Some(summation), "{settings}");
        let found = stored["domain"].get("tolerance").and_then(toml::Value::as_float);
        assert_eq!(found, tolerance, "{settings}");
    }
}

#[test]
fn a_split_run_has_the_same_bits_after_a_resume_and_on_any_threads() {
    // 1,200 blobs, so that threads share a product.
    let wide = "--set bodies.0.count=100 --set bodies.0.region.1=[60,50,3] --set run.steps=3";
    let periodic = "--set domain.kind=periodic-wall --set domain.size";
    for domain in [
        "--set domain.kind=unbounded".to_owned(),
        String::new(),
        format!("{periodic}=[60,50]"),
        format!("{periodic}=[inf,50]"),
    ] {
        let desk = Desk::new(SCENARIO);
        let run = format!("run s.toml {domain} {wide}");
        let split = format!("{run} {SPLIT} --set domain.tolerance=1e-3");
        desk.succeed(&format!("{split} --out whole --threads 1"));
        desk.succeed(&format!("{split} --out parts --threads 2 --set run.steps=1"));
        // This scenario leaves the summation and its tolerance open.
        desk.succeed(&format!("{run} --out parts --threads 3 --resume"));
        desk.succeed("run whole/scenario.toml --out again --threads 4");
        let whole = desk.results("whole");
        assert!(desk.results("parts") == whole && desk.results("again") == whole, "{domain}");

        desk.succeed(&format!("{run} {SPLIT} --out finer"));
        assert!(desk.results("finer").0 != whole.0, "{domain}");
    }
}

#[test]
fn a_resumed_run_may_change_neither_its_summation_nor_a_tolerance_that_it_uses() {
    let desk = Desk::new(SCENARIO);
    desk.succeed(&format!("run s.toml --out split {SPLIT}"));
    desk.succeed("run s.toml --out direct");
    desk.succeed("run s.toml --out dense --set bodies.0.count=1");
    for (folder, change, key) in [
        ("split", "solver.summation=direct", "solver.summation"),
        ("split", "domain.tolerance=1e-3", "domain.tolerance"),
        ("split", "solver.tolerance=1e-4", "solver.tolerance"),
        ("direct", "solver.summation=split", "solver.summation"),
        ("dense", "solver.summation=split --set bodies.0.count=1", "solver.summation"),
    ] {
        let arguments = format!("run s.toml --out {folder} --resume --set {change}");
        desk.fail(&arguments, 2, &[&format!("another `{key}`")]);
    }
    desk.succeed("run s.toml --out direct --resume --set domain.tolerance=1e-3 --set run.steps=5");
}

#[test]
fn a_run_of_a_release_without_the_split_stays_direct() {
    let desk = Desk::new(&SCENARIO.replace("kT = 0.7", "kT = 0"));
    let run = format!("run s.toml {MANY} --set run.steps");
    desk.succeed(&format!("{run}=1 --out out --set solver.summation=direct"));
    // Such a release stored the same files, but for this key.
    let without_key = |text: &str| {
        assert!(text.contains("summation = \"direct\"\n"));
        text.replace("summation = \"direct\"\n", "")
    };
    let mut plan: Plan = checkpoint::read(&desk.path("out/checkpoint.bin")).unwrap();
    plan.scenario = without_key(&plan.scenario);
    checkpoint::write(&desk.path("out/checkpoint.bin"), &plan).unwrap();
    let text = without_key(&String::from_utf8(desk.read("out/scenario.toml")).unwrap());
    desk.write("out/scenario.toml", &text);

    assert_eq!(desk.json("check out/scenario.toml")["summation"], "direct");
    assert_eq!(desk.json(&format!("check out/scenario.toml {SPLIT}"))["summation"], "split");
    let parsed = Scenario::parse(&text, &[]).unwrap();
    assert_eq!(multiblob::check(&parsed).unwrap().summation, Some("direct"));
    assert_eq!(desk.json(&format!("{run}=2 --out out --resume"))["summation"], "direct");
    assert_eq!(desk.json(&format!("check s.toml {MANY}"))["summation"], "split");
}

#[test]
fn a_field_is_direct_unless_the_split_is_asked_for() {
    let lattice = "[field]\nregion = [[0, 0, 1], [30, 25, 5]]\npoints = [3, 3, 2]";
    let text = format!("{SCENARIO}method = 'iterative'\ntolerance = 1e-3\n{lattice}");
    let scenario = |summation: &str| {
        let overrides = ["domain.kind=periodic-wall", "domain.size=[30, 25]", summation];
        Scenario::parse(&text, &overrides).unwrap()
    };
    let [auto, direct, split] =
        ["auto", "direct", "split"].map(|name| scenario(&format!("solver.summation={name}")));
    let field = |scenario| multiblob::field(scenario).unwrap().velocities;
    assert!(field(&auto) == field(&direct) && field(&auto) != field(&split));
    assert_eq!(multiblob::velocities(&auto).unwrap().summation, Some("split"));
}

#[test]
fn a_direct_sum_that_would_take_too_long_draws_a_warning() {
    let desk = Desk::new(SCENARIO);
    let check = format!("check s.toml {MANY} {PERIODIC} --set domain.size=[150,125]");
    assert_eq!(desk.json(&check)["warnings"], serde_json::json!([]));
    let warnings = desk.json(&format!("{check} --set solver.summation=direct"))["warnings"].clone();
    assert!(warnings[0].as_str().unwrap().contains("solver.summation = \"split\""), "{warnings}");
}
