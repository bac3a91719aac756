//! Shape and pose files, as people save them.

use crate::{Desk, SCENARIO};

const VERTEX: &str = "# a dumbbell, 0.8 µm long\n2 0.8\n-0.4 0 0\n\n0.4\t0\t0 # the other end\n";
const CLONES: &str = "2\n0 0 2 1 0 0 0\n0 3 2 1 0 0.5 0\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_result_of_inline_values() {
    let expected = Desk::new(SCENARIO).json("velocities s.toml");
    let savers: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.chars().map(|latin1| latin1 as u8).collect(),
    ];
    let shapes = [
        ("d.vertex", VERTEX),
        ("d.VERTEX", "2\n-4D-1 0 0 0.37\n+.4 0. 0 0.37"),
        ("d.csv", "-0.4, 0, 0\n\"0.4\",0,0,\n,,\n"),
        ("d.txt", "-0,4;0;0\n0,4;0;0"),
        ("d.dat", "-0,4 0 0\n0,4 0 0"),
        ("d.CSV", "My dumbbell\n\nid;z (µm);y (µm);x (µm)\n1;0;0;-0,4\n2;0;0;0,4\n"),
        ("d.xyz", "2\na dumbbell\nC -0.4 0 0\nC 0.4 0 0\n"),
    ];
    for (save, (name, shape)) in
        savers.into_iter().flat_map(|save| shapes.map(|shape| (save, shape)))
    {
        let desk = Desk::new("");
        desk.write("in/s.toml", save(SCENARIO));
        desk.write(&format!("in/{name}"), save(shape));
        desk.write("in/d.clones", save(CLONES));
        assert_eq!(
            desk.json(&format!(
                "velocities in/s.toml --set bodies.0.shape={name} --set bodies[0].poses=d.clones"
            )),
            expected
        );
    }
}

#[test]
fn mistakes_in_a_file_name_its_line() {
    for (key, name, content, expected) in [
        ("shape", "d.vertex", "3\n-0.4 0 0\n0.4 0 0", "line 1: the count is 3, but 2 rows follow"),
        ("shape", "d.vertex", "1\n-0.4 0 0\n0.4 0 0", "line 1: the count is 1, but 2 rows follow"),
        ("shape", "d.vertex", "-0.4 0 0\n0.4 0 0", "line 1: expected the number of rows"),
        ("shape", "d.vertex", "2\n-0.4 0 0\n0.4 nan 0", "line 3: `nan` is not a finite number"),
        ("shape", "d.vertex", "2\n-0.4 0 0\n0.4 0", "line 3: this row has 2 numbers"),
        (
            "shape",
            "d.vertex",
            "2\n-0.4 0 0 0.37\n0.4 0 0 0.2",
            "line 3: this blob's radius is 0.2, but fluid.blob_radius is 0.37",
        ),
        (
            "shape",
            "d.vertex",
            "9e15\n0 0 0",
            "line 1: 9000000000000000 rows are over the limit of 20000",
        ),
        ("slip", "d.slip", "2\n1 0 0\ninf 0 0", "line 3: `inf` is not a finite number"),
        ("shape", "d.vertex", "2\n0 0 0\n#\n0 0 0", "line 4: blobs 0 and 1"),
        ("shape", "d.csv", "0,0,0\n#N/A,1,0\n1,0,0", "line 2: `#N/A` is not a number"),
        ("shape", "d.txt", "2\n-0.4 0 0\n0.4 0 0", "line 1: this row has 1 numbers"),
        ("poses", "d.clones", "2\n0 0 2 1 0 0 0\n0 3 2 0 0 0 0", "line 3: the quaternion is zero"),
        (
            "poses",
            "d.clones",
            "2\n0 0 2 1 0 0 0\n0 3 -2 1 0 0 0",
            "line 3: body 1 starts inside the wall",
        ),
    ] {
        let desk = Desk::new(SCENARIO);
        desk.write(name, content);
        desk.fail(
            &format!("check s.toml --set bodies.0.{key}={name}"),
            2,
            &[&format!("{name}, {expected}")],
        );
    }
}

#[test]
fn a_run_with_any_name_resumes_from_its_stored_scenario() {
    let name = "name = \"a\\u2028b\\uFEFFc\"\nshape =";
    let desk = Desk::new(&SCENARIO.replace("shape =", name));
    desk.succeed("run s.toml --out whole --set run.steps=40");
    desk.succeed("run s.toml --out out");
    desk.succeed("run out/scenario.toml --out out --resume --set run.steps=30");

    // Version 0.1.0 stored these characters without escapes.
    let stored = String::from_utf8(desk.read("out/scenario.toml")).unwrap();
    let unescaped = stored.replace("\\u2028", "\u{2028}").replace("\\uFEFF", "\u{feff}");
    assert_ne!(unescaped, stored);
    desk.write("out/scenario.toml", unescaped);
    desk.succeed("run out/scenario.toml --out out --resume --set run.steps=40");
    assert_eq!(desk.frames("out/trajectory.gsd"), desk.frames("whole/trajectory.gsd"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_list_is_read_or_refused_within_a_limit_on_memory() {
    // The `toml` crate alone would take 400 MB for the numbers, and more for the tables.
    for (entry, expected) in [("0,", "this row has 2000000 numbers"), ("{},", "`ulimit -v`")] {
        let row = format!("poses = [[{}], [", entry.repeat(2_000_000));
        let desk = Desk::new(&SCENARIO.replace("poses = [[", &row));
        let script = "ulimit -v 250000; exec \"$0\" check s.toml --threads 1";
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_multiblob")]).current_dir(desk.path(""));
        let outcome = crate::Outcome::of(&mut shell);
        assert!(
            outcome.status == Some(2) && outcome.stderr.contains(expected),
            "{}",
            outcome.stderr
        );
    }
}
