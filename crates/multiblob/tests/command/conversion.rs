//! `export` and `completions`.

use crate::{Desk, SCENARIO};

#[test]
fn exports_hold_the_exact_frames() {
    let desk = Desk::new(SCENARIO);
    desk.succeed("run s.toml --out out");
    let frames = desk.frames("out/trajectory.gsd");
    let lines = |name: &str| {
        String::from_utf8(desk.read(name)).unwrap().lines().map(str::to_owned).collect::<Vec<_>>()
    };
    let numbers = |line: &str| {
        line.split([' ', ',']).filter_map(|cell| cell.parse().ok()).collect::<Vec<f64>>()
    };

    desk.succeed("export out --format csv");
    let rows = lines("out/trajectory.csv");
    assert_eq!(rows.len(), 1 + 2 * 21);
    assert_eq!(numbers(&rows[42]), [&[20.0, 1.0, 1.0], &frames[20].poses[1][..]].concat());

    desk.succeed("export out --format clones");
    assert_eq!(lines("out/trajectory.clones").len(), 3 * 21);
    desk.succeed("export out --frame -2 --out last.CLONES");
    assert_eq!(
        desk.json("velocities s.toml --set bodies.0.poses=last.CLONES")["poses"],
        serde_json::json!(frames[19].poses)
    );

    desk.succeed("export out --out blobs.xyz");
    let rows = lines("blobs.xyz");
    assert!(
        rows.len() == 6 * 21
            && rows[0] == "4"
            && rows[1].contains("Properties=species:S:1:pos:R:3")
    );
    // The second dumbbell is turned about y, by the angle whose cosine is 0.6.
    let expected = [0.4 * 0.6, 3.0, 2.0 - 0.4 * 0.8, 0.37, 1.0, 0.0];
    assert!(
        numbers(&rows[5])
            .iter()
            .zip(expected)
            .all(|(found, expected)| (found - expected).abs() < 1e-14),
        "{}",
        rows[5]
    );

    desk.fail("export out --out blobs.xyz", 2, &["exists", "--overwrite"]);
    desk.fail(
        "export out --format csv --out out/trajectory.gsd --overwrite",
        2,
        &["a run's own file"],
    );
    desk.fail("export out --out frames.txt", 2, &["--format"]);
    desk.fail("export out --out a.csv --group bdy", 2, &["did you mean `body`"]);
}

#[test]
fn completions_know_the_commands_options_and_examples() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Desk::new("").succeed(&format!("completions {shell}")).stdout;
        assert!(
            ["resistance", "max-time", "boomerang-suspension"]
                .iter()
                .all(|word| script.contains(word)),
            "{shell}"
        );
    }
}
