//! New runs from a frame of an earlier one: their noise and their groups. Frames that were cut or edited, which
//! `analyze` and `export` meet too.

use multiblob_formats::Frame;

use crate::Desk;

/// A free blob, whose every step is its noise times a constant.
const BLOB: &str = "seed = 1
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
domain = { kind = 'unbounded' }
bodies = [{ shape = 'blob', poses = [[0, 0, 0, 1, 0, 0, 0]] }]
run = { dt = 0.1, steps = 200 }
sample = { sweeps = 5, burn_in = 0 }
";

const BOX: &str = "fluid = { viscosity = 2.3, kT = 0.0, blob_radius = 0.5 }
domain = { kind = 'periodic', size = [9, 10, 11] }
run = { dt = 0.1, steps = 2 }
";
const DUMBBELL: &str = "[[bodies]]\nshape = [[-0.6, 0, 0], [0.6, 0, 0]]\nforce = [0, 0, 2]
poses = [[20.25, 2, 3, 0.6, 0.8, 0, 0]]\n";
const CORNER: &str = "[[bodies]]\nshape = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]\nforce = [1, 0, 0]
poses = [[5, 6, 7, 1, 0, 0, 0]]\n";

/// A scenario of these groups in a box. An empty name leaves the default.
fn in_box(groups: [(&str, &str); 2]) -> String {
    let named = |(name, group): (&str, &str)| match name {
        "" => group.to_owned(),
        name => format!("{group}name = '{name}'\n"),
    };
    BOX.to_owned() + &groups.map(named).concat()
}

/// Whether two runs of [`BLOB`] have one noise. Otherwise their steps must be uncorrelated, to 4.5 standard errors.
fn share_noise(desk: &Desk, trajectories: [&str; 2]) -> bool {
    let [first, second] = trajectories.map(|name| {
        let step = |pair: &[Frame]| [0, 1, 2].map(|i| pair[1].poses[0][i] - pair[0].poses[0][i]);
        desk.frames(name).windows(2).take(200).flat_map(step).collect::<Vec<_>>()
    });
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let correlation = dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt();
    assert!(correlation > 0.999 || correlation.abs() < 4.5 / 600_f64.sqrt(), "{correlation}");
    correlation > 0.999
}

/// The seed that the refusal of a run suggests.
fn suggested_seed(desk: &Desk, options: &str) -> u64 {
    let refusal = desk.run(&format!("run {options} --out refused"));
    assert!(refusal.status == Some(2) && refusal.stderr.contains("repeat its noise"), "{options}");
    refusal.stderr.rsplit("seed=").next().unwrap().trim().parse().unwrap()
}

/// Replaces the last occurrence of some bytes in a file.
fn patch(desk: &Desk, name: &str, old: &[u8], new: &[u8]) {
    let mut bytes = desk.read(name);
    let start = bytes.windows(old.len()).rposition(|window| window == old).unwrap();
    bytes[start..start + new.len()].copy_from_slice(new);
    desk.write(name, bytes);
}

/// Hides the chunks `multiblob/NAME` of a trajectory, as if another program or release had written it.
pub fn hide_chunks(desk: &Desk, trajectory: &str, names: &[&str]) {
    for name in names {
        patch(desk, trajectory, format!("multiblob/{name}").as_bytes(), b"elsewhere");
    }
}

#[test]
fn no_run_takes_the_seed_of_any_ancestor_and_each_suggested_seed_is_fresh() {
    let desk = Desk::new(BLOB);
    desk.succeed("run s.toml --out a");
    let second = suggested_seed(&desk, "s.toml --from a");
    desk.succeed(&format!("run s.toml --out b --from a --set seed={second} --set run.steps=50"));
    desk.succeed("run --out b --resume --set run.steps=200");
    desk.succeed("run b/scenario.toml --out b-again");
    assert!(desk.frames("b/trajectory.gsd") == desk.frames("b-again/trajectory.gsd"));

    // The line goes on through a run without noise, a sample, and a replica.
    desk.succeed("run s.toml --out c --from b-again --set fluid.kT=0 --set seed=7");
    desk.succeed("sample s.toml --out d --from c --set seed=8 --set sample.replicas=2");
    let from = "s.toml --from d/trajectory-1.gsd";
    let fresh =
        [1, second, 8].map(|seed| suggested_seed(&desk, &format!("{from} --set seed={seed}")));
    assert!(fresh.iter().all(|seed| ![1, second, 8].contains(seed)));
    desk.fail(&format!("sample {from} --out refused"), 2, &["repeat its noise"]);
    suggested_seed(&desk, "b/scenario.toml --set seed=1");

    desk.succeed(&format!("run {from} --out e --set seed={}", fresh[0]));
    assert!(!share_noise(&desk, ["a/trajectory.gsd", "e/trajectory.gsd"]));
    assert!(!share_noise(&desk, ["b/trajectory.gsd", "e/trajectory.gsd"]));

    // The seed of the run without noise is free, and means what it means in any other run.
    desk.succeed(&format!("run {from} --out f --set seed=7"));
    desk.succeed("run s.toml --out control --set seed=7");
    assert!(share_noise(&desk, ["control/trajectory.gsd", "f/trajectory.gsd"]));
}

#[test]
fn a_trajectory_that_does_not_record_its_ancestry_leads_to_fresh_noise() {
    for hidden in [&["salt", "used_seeds"][..], &["salt", "used_seeds", "seed\0"]] {
        let desk = Desk::new(BLOB);
        desk.succeed("run s.toml --out a");
        desk.succeed("run s.toml --out b --from a --set seed=2");
        hide_chunks(&desk, "b/trajectory.gsd", hidden);

        desk.succeed("run s.toml --out c --from b --set run.steps=30");
        desk.succeed("run s.toml --out c --from b --resume");
        desk.succeed("run c/scenario.toml --out c-again");
        assert!(desk.frames("c/trajectory.gsd") == desk.frames("c-again/trajectory.gsd"));
        assert!(!share_noise(&desk, ["a/trajectory.gsd", "c/trajectory.gsd"]));

        // The salt stays with the line, whose first runs are still unknown.
        desk.succeed("run s.toml --out unknown --set seed=3");
        desk.succeed("run s.toml --out d --from c --set seed=3");
        assert!(!share_noise(&desk, ["unknown/trajectory.gsd", "d/trajectory.gsd"]));
        suggested_seed(&desk, "s.toml --from d");
    }
}

#[test]
fn a_run_that_an_earlier_release_began_from_a_frame_resumes_with_its_command() {
    let desk = Desk::new(BLOB);
    desk.succeed("run s.toml --out a");
    hide_chunks(&desk, "a/trajectory.gsd", &["salt", "used_seeds"]);
    // That release stored the frame's poses, and no ancestry.
    let poses = format!("{:?}", desk.frames("a/trajectory.gsd")[200].poses).replace(' ', "");
    let begin = format!("run s.toml --set seed=2 --set bodies.0.poses={poses}");
    desk.succeed(&format!("{begin} --out b --set run.steps=30"));
    desk.succeed(&format!("{begin} --out whole"));

    desk.succeed("run s.toml --out b --from a --set seed=2 --resume");
    assert!(desk.frames("b/trajectory.gsd") == desk.frames("whole/trajectory.gsd"));
}

#[test]
fn groups_are_matched_by_name_and_by_order_only_if_renamed() {
    let desk = Desk::new(&in_box([("pair", DUMBBELL), ("corner", CORNER)]));
    desk.succeed("run s.toml --out a");
    let last = desk.frames("a/trajectory.gsd").pop().unwrap().poses;
    for (groups, order) in [
        ([("corner", CORNER), ("pair", DUMBBELL)], [1, 0]),
        ([("two", DUMBBELL), ("three", CORNER)], [0, 1]),
        ([("two", DUMBBELL), ("corner", CORNER)], [0, 1]),
    ] {
        desk.write("next.toml", in_box(groups));
        assert_eq!(desk.succeed("run next.toml --out b --overwrite --from a").stderr, "");
        let first = &desk.frames("b/trajectory.gsd")[0].poses;
        let expected = order.map(|body| last[body]).concat();
        assert!(first.concat().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
    }
    for (groups, expected) in [
        ([("corner", CORNER), ("two", DUMBBELL)], "[`pair` of 1, `corner` of 1]"),
        ([("", CORNER), ("", DUMBBELL)], "has the shape of its `corner`"),
        ([("pair", CORNER), ("corner", DUMBBELL)], "has the shape of its `corner`"),
    ] {
        desk.write("next.toml", in_box(groups));
        desk.fail("check next.toml --from a", 2, &[expected, "`name`"]);
    }
}

#[test]
fn another_shape_box_or_unit_is_named_in_a_warning() {
    let desk = Desk::new(&in_box([("pair", DUMBBELL), ("corner", CORNER)]));
    desk.succeed("run s.toml --out a");
    for (change, expected) in [
        ("bodies.1.shape=[[-0.6,0,0],[0.6,0,0]]", "`corner`, which has another shape"),
        ("domain.size=[9,10,12]", "another box, with the sides [9, 10, 11]"),
        ("domain={kind='unbounded'}", "another box"),
        ("fluid.blob_radius=0.4", "radius 0.5, and fluid.blob_radius is 0.4"),
    ] {
        let found = desk.json(&format!("check s.toml --from a --set {change}"));
        let warnings = found["warnings"].as_array().unwrap();
        assert!(warnings.len() == 1 && warnings[0].as_str().unwrap().contains(expected), "{found}");
    }
}

#[test]
fn an_edit_for_viewers_is_refused_and_an_edit_of_the_exact_state_is_used() {
    let desk = Desk::new(&in_box([("pair", DUMBBELL), ("corner", CORNER)]));
    desk.succeed("run s.toml --out a");
    let path = "a/trajectory.gsd";
    let written = desk.read(path);
    let [x, .., q0, _, _, _] = desk.frames(path)[2].poses[0];
    let single = |number: f64| (number as f32).to_le_bytes().to_vec();
    let image = |sides: i32| [sides, 0, 0, 0, 0, 0].map(i32::to_le_bytes).concat();
    let sides = |x: f64| [x, 10.0, 11.0].map(single).concat();
    let orientation = desk.frames(path)[2].poses[0][3..].iter().copied().flat_map(single).collect();

    for (old, new, chunk) in [
        ([x - 22.5].map(single).concat(), single(x - 22.49), "particles/position"),
        (image(2), image(0), "particles/position"),
        (sides(9.0), sides(8.0), "particles/position"),
        (orientation, single(-q0), "particles/orientation"),
    ] {
        patch(&desk, path, &old, &new);
        desk.fail("check s.toml --from a", 2, &["frame 2", "edited", chunk, "body 0"]);
        desk.succeed("check s.toml --from a --frame 1");
        for command in ["analyze a", "export a --format csv --overwrite"] {
            let warnings = desk.succeed(command).stderr;
            assert!(warnings.contains(&format!("edited: in frame 2, {chunk}")), "{warnings}");
        }
        desk.write(path, &written);
    }

    patch(&desk, path, &x.to_le_bytes(), &19.5_f64.to_le_bytes());
    assert_eq!(desk.succeed("run s.toml --out b --from a").stderr, "");
    assert_eq!(desk.frames("b/trajectory.gsd")[0].poses[0][0], 19.5);
    assert_eq!(desk.succeed("export a --format csv --overwrite").stderr, "");
}

#[test]
fn results_are_refused_if_the_groups_of_the_scenario_or_the_trajectory_were_reordered() {
    let desk = Desk::new(&in_box([("pair", DUMBBELL), ("corner", CORNER)]));
    desk.succeed("run s.toml --out a");
    desk.write("a/scenario.toml", in_box([("two", DUMBBELL), ("corner", CORNER)]));
    desk.succeed("export a --format csv");

    desk.write("a/scenario.toml", in_box([("corner", CORNER), ("pair", DUMBBELL)]));
    for command in ["analyze a", "export a --format xyz --frame -1"] {
        desk.fail(command, 2, &["trajectory.gsd", "`pair` has other bodies"]);
    }
}

#[test]
fn a_trajectory_that_is_cut_short_is_exported_and_started_from_with_a_warning() {
    let desk = Desk::new(BLOB);
    desk.succeed("run s.toml --out a");
    let frames = desk.frames("a/trajectory.gsd");
    let bytes = desk.read("a/trajectory.gsd");
    let last_number = frames[120].poses[0][0].to_le_bytes();
    let within_frame = bytes.windows(8).position(|window| window == last_number).unwrap();
    desk.write("a/trajectory.gsd", &bytes[..within_frame]);

    let exported = desk.json("export a --format csv");
    assert_eq!(exported["frames"], 120);
    assert!(exported["warnings"][0].as_str().unwrap().contains("cut short"));

    let warnings = desk.succeed("run s.toml --out b --from a --set seed=2").stderr;
    assert!(warnings.contains("cut short") && warnings.contains("from frame 119"), "{warnings}");
    assert_eq!(desk.frames("b/trajectory.gsd")[0].poses, frames[119].poses);
    desk.fail("run s.toml --out c --from a --frame 120", 2, &["no frame 120"]);
    desk.fail("run --out a --resume --set run.steps=300", 2, &["cut short", "--from"]);
}

#[test]
fn unnamed_groups_of_one_shape_do_not_change_places_unnoticed() {
    let left = "[[bodies]]\nshape = 'blob'\nposes = [[2, 2, 2, 1, 0, 0, 0]]\nforce = [-1, 0, 0]\n";
    let right = "[[bodies]]\nshape = 'blob'\nposes = [[6, 2, 2, 1, 0, 0, 0]]\nforce = [1, 0, 0]\n";
    let desk = Desk::new(&in_box([("", left), ("", right)]));
    desk.succeed("run s.toml --out a");
    let from = "check t.toml --from a/trajectory.gsd";

    desk.write("t.toml", in_box([("", right), ("", left)]));
    desk.fail(from, 2, &["`blob` and `blob-2`", "changed places"]);
    desk.write("t.toml", in_box([("blob-2", right), ("blob", left)]));
    let poses = &desk.json("velocities t.toml --from a/trajectory.gsd")["poses"];
    assert!(poses[0][0].as_f64().unwrap() > 6.0 && poses[1][0].as_f64().unwrap() < 2.0);

    // To reverse the forces is no exchange.
    desk.write("t.toml", in_box([("", left), ("", right)]));
    let reversed = format!("{from} --set bodies.0.force=[1,0,0] --set bodies.1.force=[-1,0,0]");
    assert_eq!(desk.succeed(&reversed).stderr, "");
    std::fs::remove_file(desk.path("a/scenario.toml")).unwrap();
    assert!(desk.succeed(from).stderr.contains("only their order"));
}
