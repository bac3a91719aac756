//! `analyze` and its files.

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Desk, SCENARIO};

/// The options of a short run of a few sheared hedgehogs.
const BOX: &str = "--example hedgehogs-repel-attract-small --set bodies.0.count=6 \
                   --set domain.size=[20,20,20] --set domain.tolerance=0.1 \
                   --set run.minimise_steps=0 --set run.save_every=2 --set run.steps=40";

fn text(desk: &Desk, name: &str) -> String {
    String::from_utf8(desk.read(name)).unwrap()
}

/// The value of the estimate with this name, in the output of `analyze --json`.
fn value(analysis: &serde_json::Value, name: &str) -> f64 {
    let estimates = analysis["estimates"].as_array().unwrap();
    estimates.iter().find(|estimate| estimate["name"] == name).unwrap()["value"].as_f64().unwrap()
}

#[test]
fn a_sheared_box_gets_every_part_and_agrees_with_its_summary() {
    let desk = Desk::new("");
    let summary = desk.json(&format!("run {BOX} --out out --set run.replicas=2"));
    let analysis = desk.json("analyze out");
    assert_eq!((&analysis["frames"], &analysis["replicas"]), (&42.into(), &2.into()));
    for name in ["viscosity_ratio", "shear_rate"] {
        assert!(
            (value(&analysis, name) / summary[name].as_f64().unwrap() - 1.0).abs() < 1e-12,
            "{name}"
        );
    }
    assert!((value(&analysis, "nu_sd") / summary["nu_sd"].as_f64().unwrap() - 1.0).abs() < 0.1);
    assert_eq!(
        value(&analysis, "iterations_per_step").round() + 1.0,
        summary["products_per_step"].as_f64().unwrap().round()
    );

    let page = text(&desk, "out/report.html");
    for part in [
        "last configuration",
        "Flow amplitude",
        "Positions along y",
        "Nematic order",
        "g(r)",
        "Mean-square rotation",
        "sd(ν)",
        "lag (τ_D)",
        "r (a)",
    ] {
        assert!(page.contains(part), "{part}");
    }
    // The page must need no other file and no network. The name of the SVG namespace is not a link.
    let without_namespace = page.replace("http://www.w3.org/2000/svg", "");
    assert!(
        ["http", "src=", "href=", "<script", "NaN", "inf<"]
            .iter()
            .all(|part| !without_namespace.contains(part))
    );
    let pairs = text(&desk, "out/pair_correlation.csv");
    assert!(pairs.starts_with(
        "run,group,r [length],pair_correlation,standard_error\nout,hedgehog,0.0625,0.0,"
    ));

    let later = desk.json("analyze out --skip 0.05");
    assert_eq!(later["frames"], 12);
    assert_ne!(value(&later, "shear_rate"), value(&analysis, "shear_rate"));
}

#[test]
fn names_stay_text_and_an_overlay_shows_both() {
    let desk = Desk::new(&SCENARIO.replace("shape =", "name = '=1+1, \"<b>&'\nshape ="));
    let held = "--set forces.0.kind=wall-soft --set bodies.0.force=[0,0,-2] --set sample.sweeps=30";
    desk.succeed(&format!("run s.toml --out <i> {held}"));
    desk.succeed(&format!("sample s.toml --out mc {held}"));
    desk.succeed("analyze <i> --against mc --skip 0.5 --out results");
    let page = text(&desk, "results/report.html");
    assert!(page.contains("=1+1, &quot;&lt;b&gt;&amp;") && page.contains("&lt;i&gt; against mc"));
    assert!(
        !page.contains("<b>") && !page.contains("<i>") && page.contains("31, from sweep 0 to 30")
    );
    let profile = text(&desk, "results/profile_z.csv");
    for run in ["<i>", "mc"] {
        assert_eq!(profile.matches(&format!("\n{run},\"'=1+1, \"\"<b>&\",")).count(), 100);
    }
    assert!(
        !desk.path("<i>/report.html").exists()
            && !desk.path("results/pair_correlation.csv").exists()
    );
}

#[test]
fn a_run_that_is_still_going_is_analysed_as_far_as_it_is() {
    let desk =
        Desk::new(&SCENARIO.replace("steps = 20", "steps = 1e9\nsave_every = 200\nreplicas = 3"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_multiblob"));
    let arguments = ["run", "s.toml", "--out", "out", "--threads", "1"];
    let mut running =
        command.args(arguments).current_dir(desk.path("")).stderr(Stdio::null()).spawn().unwrap();
    let attempt = |_| {
        std::thread::sleep(Duration::from_millis(100));
        let printed: serde_json::Value =
            serde_json::from_str(&desk.run("analyze out --json").stdout).ok()?;
        (printed["frames"].as_u64()? > 5).then_some(printed)
    };
    let analysis = (0..300).find_map(attempt);
    running.kill().unwrap();
    running.wait().unwrap();
    let analysis = analysis.unwrap();
    assert_eq!((&analysis["finished"], &analysis["replicas"]), (&false.into(), &1.into()));
    assert!(text(&desk, "out/report.html").contains("has not finished"));
}

#[test]
fn a_single_frame_and_a_run_without_noise_give_no_nan() {
    let desk = Desk::new(SCENARIO);
    for (folder, options) in [("still", "--set run.steps=0"), ("cold", "--set fluid.kT=0")] {
        desk.succeed(&format!("run s.toml --out {folder} {options}"));
        let printed = desk.succeed(&format!("analyze {folder}")).stdout;
        assert!(printed.contains("mean_height") && !printed.contains("diffusion"));
        for file in std::fs::read_dir(desk.path(folder)).unwrap().map(|entry| entry.unwrap().path())
        {
            let content = std::fs::read_to_string(file).unwrap_or_default();
            assert!(["NaN", ",inf", " inf"].iter().all(|part| !content.contains(part)), "{folder}");
        }
    }
}

#[test]
fn mistakes_are_explained_and_cost_no_file() {
    let desk = Desk::new(SCENARIO);
    desk.fail("analyze absent", 2, &["absent", "no scenario.toml", "--out"]);
    desk.succeed("run s.toml --out out");
    desk.fail("analyze out --against absent", 2, &["absent", "no scenario.toml"]);
    desk.fail("analyze out --skip 1.5", 2, &["--skip", "last frame, 1"]);
    desk.fail("analyze out --skip -1", 2, &["--skip"]);
    desk.write("out/msd.csv", "mine");
    desk.fail("analyze out", 2, &["msd.csv", "--out"]);
    assert_eq!(desk.read("out/msd.csv"), b"mine");

    let scenario = text(&desk, "out/scenario.toml");
    let trajectory = desk.read("out/trajectory.gsd");
    desk.write("out/trajectory.gsd", &trajectory[..300]);
    desk.fail("analyze out --out new", 2, &["trajectory.gsd", "cut short"]);
    desk.write("out/trajectory.gsd", trajectory);
    desk.write("out/scenario.toml", scenario + "[[bodies]]\nshape = 'blob'\ncount = 1");
    desk.fail("analyze out --out new", 2, &["2 bodies", "has 3"]);
    assert!(!desk.path("new").exists());
}

#[test]
fn a_new_analysis_leaves_no_stale_table_and_takes_no_file_of_the_user() {
    let desk = Desk::new(SCENARIO);
    desk.succeed(&format!("run {BOX} --out sheared"));
    desk.succeed("run s.toml --out wall --set run.scheme=euler-maruyama");
    desk.succeed("analyze sheared --out results");
    desk.write("results/kept.csv", desk.read("results/pair_correlation.csv"));
    std::fs::remove_file(desk.path("wall/summary.json")).unwrap();
    assert!(desk.succeed("analyze wall --out results").stderr.contains("omits the thermal drift"));
    let exists = |name: &str| desk.path(&format!("results/{name}.csv")).exists();
    assert_eq!(
        ["pair_correlation", "flow_amplitude", "kept", "profile_z"].map(exists),
        [false, false, true, true]
    );
    desk.write("results/profile_x.csv", "mine");
    desk.fail("analyze sheared --out results", 2, &["profile_x.csv"]);
}

#[test]
fn results_that_rest_on_too_little_get_warnings() {
    let desk = Desk::new("");
    let weak = desk
        .succeed(&format!("run {BOX} --out out --set flow.force_density=1e-6 --set run.steps=2"));
    assert!(weak.stderr.contains("hardly stands out"));
    let warnings = desk.succeed("analyze out").stderr;
    assert!(
        ["independent frames of the alignment", "nematic order", "flow amplitude"]
            .iter()
            .all(|part| warnings.contains(part))
    );
}

#[test]
fn tables_of_the_user_that_look_like_ours_are_kept() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    let own = [
        ("out/energy.csv", "run,group,time,energy,standard_error\n"),
        ("out/profile_x.csv", "run,group,x,profile_x,fit\n"),
    ];
    for (name, content) in own {
        desk.write(name, content);
    }
    // A full disk or a kill may leave these behind.
    desk.write("out/report.html", "");
    desk.write("out/elevation.csv.multiblob-partial", "run,gr");
    desk.succeed("analyze out");
    assert!(own.iter().all(|&(name, content)| text(&desk, name) == content));
    assert!(text(&desk, "out/report.html").ends_with("</html>\n"));
    assert!(desk.files("out").keys().all(|name| !name.ends_with("partial")));

    desk.write("out/estimates.csv", "run,group,my_estimate\n");
    desk.fail("analyze out", 2, &["estimates.csv", "did not write"]);
}

#[test]
fn removing_the_results_leaves_the_run_and_the_files_of_the_user() {
    let desk = Desk::new("");
    desk.succeed(&format!("run {BOX} --out out --set run.steps=4"));
    desk.write("out/tilt-fit.csv", "mine");
    let before = desk.files("out");
    desk.succeed("analyze out");
    assert!(desk.files("out").len() > before.len() + 10);
    multiblob_postprocess::remove_results(&desk.path("out")).unwrap();
    assert!(desk.files("out") == before);

    desk.write("out/report.html", "mine");
    multiblob_postprocess::remove_results(&desk.path("out")).unwrap();
    assert_eq!(text(&desk, "out/report.html"), "mine");
}

/// A limit on the size of a file stands in for a full disk. A folder in the way of a late table fails a later write.
#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_earlier_results_as_they_were() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    desk.succeed(&format!("run {BOX} --out sheared --set run.steps=4"));
    desk.succeed("analyze sheared --out results");
    let before = desk.files("results");

    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" analyze out --out results";
    let mut limited = Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_multiblob")]).current_dir(desk.path(""));
    let outcome = crate::Outcome::of(&mut limited);
    assert_eq!(outcome.status, Some(1), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("cannot write") && outcome.stderr.contains("report.html"));
    assert!(desk.files("results") == before);

    let obstacle = desk.path("results/msd_rotation.csv.multiblob-partial");
    std::fs::create_dir(&obstacle).unwrap();
    desk.fail("analyze out --out results", 1, &["cannot write", "msd_rotation.csv"]);
    std::fs::remove_dir(obstacle).unwrap();
    assert!(desk.files("results") == before);
}

#[test]
fn a_replica_that_is_cut_short_counts_with_its_whole_frames() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out --set run.replicas=2 --set run.steps=200");
    let whole = desk.frames("out/trajectory-0.gsd");
    let mut cut = desk.frames("out/trajectory-1.gsd");
    let bytes = desk.read("out/trajectory-1.gsd");
    desk.write("out/trajectory-1.gsd", &bytes[..bytes.len() / 5]);

    let analysis = desk.json("analyze out");
    let frames = analysis["frames"].as_u64().unwrap() as usize;
    assert!((202..402).contains(&frames), "{frames}");
    cut.truncate(frames - whole.len());
    let heights = whole.iter().chain(&cut).flat_map(|frame| &frame.poses).map(|pose| pose[2]);
    let mean_height = heights.sum::<f64>() / (2 * frames) as f64;
    assert!((value(&analysis, "mean_height") / mean_height - 1.0).abs() < 1e-12);
    assert!(analysis["warnings"][0].as_str().unwrap().contains("trajectory-1.gsd is cut short"));
    let page = text(&desk, "out/report.html");
    assert!(page.contains("is cut short"));
    assert!(page.contains(&format!("only {} of the 400 steps", frames - 2)));
}

#[test]
fn a_sample_gets_the_acceptance_of_its_summary_and_no_motion() {
    let desk = Desk::new(SCENARIO);
    let summary =
        desk.json("sample s.toml --out out --set sample.sweeps=30 --set bodies.0.force=[0,0,-2]");
    let analysis = desk.json("analyze out");
    assert!(
        (value(&analysis, "acceptance") - summary["acceptance"].as_f64().unwrap()).abs() < 1e-12
    );
    assert!(!desk.path("out/msd.csv").exists());
}
