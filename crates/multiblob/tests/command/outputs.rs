//! What the commands print and write.

use multiblob::{Scenario, Simulation};
use multiblob_formats::Frame;

use crate::{Desk, SCENARIO};

#[test]
fn a_run_writes_the_frames_of_the_library_and_its_summary() {
    let desk = Desk::new(SCENARIO);
    let summary = desk.json("run s.toml --out out --set run.save_every=5 --set run.scheme=gdc-rfd");
    assert_eq!(
        summary,
        serde_json::from_slice::<serde_json::Value>(&desk.read("out/summary.json")).unwrap()
    );
    assert!(
        summary["steps"] == 20
            && summary["time"] == 1.0
            && summary["seed"] == 3
            && summary["scheme"] == "gdc-rfd"
    );
    assert!(
        ["halved_steps", "products_per_step", "wall_seconds", "nu_sd"]
            .iter()
            .all(|&key| summary[key].is_number())
    );

    let frames = desk.frames("out/trajectory.gsd");
    assert_eq!((frames.len(), frames[0].poses[0]), (5, [0.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.0]));
    let mut simulation =
        Simulation::new(&Scenario::parse(SCENARIO, &["run.scheme=gdc-rfd"]).unwrap(), 0).unwrap();
    for frame in frames {
        assert_eq!(
            frame,
            Frame {
                step: simulation.steps(),
                time: simulation.time(),
                poses: simulation.poses(),
                log: frame.log
            }
        );
        for _ in 0..5 {
            simulation.step().unwrap();
        }
    }
}

#[test]
fn the_resolved_scenario_repeats_the_run_on_any_threads() {
    let more = "replicas = 3\n\
                [[bodies]]\nshape = 'bent.vertex'\ncount = 2\nname = 'a \"bent\" one'\n\
                torque = [0, 0.1, 0]\n\
                [[bodies]]\nshape = 'rod'\ncount = 1\n\
                [[forces]]\nkind = 'soft-sphere'\nstrength = 0.3\nrange = 0.11\n\
                gaussians = [{height = 0.1, centre = 1, width = 0.3}, \
                {height = -0.1, centre = 2, width = 0.3}]";
    let desk = Desk::new(&(SCENARIO.replace("seed = 3", "") + more));
    desk.write("bent.vertex", "3\n0 0 0\n0.7 0 0\n0.7 0.71234567890123456 0\n");
    assert!(desk.succeed("run s.toml --out first --threads 2").stderr.contains("has no `region`"));
    desk.succeed("run s.toml --out other");
    std::fs::remove_file(desk.path("bent.vertex")).unwrap();
    desk.succeed("run first/scenario.toml --out again --threads 1");

    assert_eq!(desk.read("first/scenario.toml"), desk.read("again/scenario.toml"));
    for replica in 0..3 {
        let [first, again, other] = ["first", "again", "other"]
            .map(|run| desk.frames(&format!("{run}/trajectory-{replica}.gsd")));
        assert!(first == again && first != other);
    }
}

#[test]
fn an_earlier_run_and_a_users_files_are_kept_safe() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out --set run.replicas=2");
    desk.write("out/trajectory-best.gsd", "mine");
    desk.fail("run s.toml --out out", 2, &["already holds a run", "--overwrite"]);
    desk.fail(
        "run s.toml --out out --overwrite --set bodies.0.poses.0.2=-1",
        2,
        &["inside the wall"],
    );
    assert_eq!(desk.frames("out/trajectory-1.gsd").len(), 21);

    desk.succeed("run s.toml --out out --overwrite");
    assert!(
        !desk.path("out/trajectory-1.gsd").exists()
            && desk.read("out/trajectory-best.gsd") == b"mine"
    );

    // A dumbbell this low clears the wall only by luck, which the first replica has and some other lacks.
    let low = "--set \
               bodies=[{shape=[[-0.4,0,0],[0.4,0,0]],count=1,region=[[0,0,0.37006],[1,1,0.37006]]}]";
    desk.succeed(&format!("check s.toml {low}"));
    desk.fail(
        &format!("run s.toml --out out --overwrite {low} --set run.replicas=200"),
        2,
        &["no room"],
    );
    assert_eq!(desk.frames("out/trajectory.gsd").len(), 21);

    for (folder, name) in [("own", "scenario.toml"), ("hoomd", "trajectory.gsd")] {
        desk.write(&format!("{folder}/{name}"), "mine");
        desk.fail(&format!("run s.toml --out {folder} --overwrite"), 2, &[name, "no run wrote"]);
        assert_eq!(desk.read(&format!("{folder}/{name}")), b"mine");
    }
}

#[test]
fn doubtful_results_come_with_a_warning() {
    let desk = Desk::new(SCENARIO);
    let warnings =
        |options: &str| desk.succeed(&format!("run s.toml --out out --overwrite {options}")).stderr;
    assert_eq!(warnings(""), "");
    assert!(warnings("--set run.max_move=0.1").contains("of the steps were halved"));
    assert!(warnings("--set run.scheme=euler-maruyama").contains("omits the thermal drift"));
    assert!(
        String::from_utf8(desk.read("out/summary.json"))
            .unwrap()
            .contains("omits the thermal drift")
    );
    assert!(
        warnings("--set forces=[{kind='yukawa',strength=1,range=0.5,cutoff=1}]")
            .contains("drops part of a potential")
    );
    assert!(warnings("--set run.save_every=7").contains("the last 6 steps"));
    assert!(
        warnings("--set bodies.0.shape=[[-0.8,0,0],[0,0.01,0],[0.8,0,0]]")
            .contains("radians a step")
    );
    let many = "run --example boomerang-suspension --out many --set run.scheme=gdc-rfd \
                --set run.steps=40 --set bodies.0.count=64";
    assert!(desk.succeed(many).stderr.contains("nu has a standard deviation"));
}

#[test]
fn json_has_the_documented_keys() {
    let desk = Desk::new(SCENARIO);
    for (command, keys) in [
        ("mobility s.toml", "mobility poses"),
        (
            "mobility --example boomerang",
            "translational_diffusion rotational_diffusion hydrodynamic_radius centre_of_mobility",
        ),
        ("velocities s.toml", "velocities forces energy iterations"),
        ("bench s.toml", "blobs threads simd product_seconds step_seconds run_seconds"),
        ("check s.toml", "bodies blobs volume_fraction dt_over_diffusion_time memory_bytes"),
        ("example", "examples"),
    ] {
        let printed = desk.json(command);
        assert!(keys.split(' ').all(|key| !printed[key].is_null()), "{command}: {printed}");
    }
    let ratio = desk.json("check --example boomerang")["dt_over_diffusion_time"].as_f64().unwrap();
    assert!((ratio - 0.1).abs() < 1e-15);
}

#[test]
fn every_example_prints_as_a_scenario_that_has_no_warning_and_runs() {
    for (name, _) in multiblob::examples() {
        let desk = Desk::new(&Desk::new("").succeed(&format!("example {name}")).stdout);
        assert!(desk.succeed("example").stdout.contains(name));
        // Large systems have tests of their own.
        let is_large = (name.starts_with("hedgehogs") && !name.ends_with("small"))
            || ["periodic-suspension", "falling-cloud"].contains(&name);
        let fewer = if is_large { "--set bodies.0.count=9" } else { "" };
        assert!(desk.succeed(&format!("check s.toml {fewer}")).stderr.is_empty(), "{name}");
        let short = "--set run.steps=1 --set run.minimise_steps=0 --set run.equilibrate_sweeps=0";
        desk.succeed(&format!("run s.toml --out out {fewer} {short}"));
    }
}
