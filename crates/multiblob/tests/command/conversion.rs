//! `import`, `export` and `completions`.

use crate::{Desk, SCENARIO};

/// An input file for `import`. Its lines 17 and 18 have no counterpart in a scenario.
const INPUT: &str = "# two dumbbells
scheme stochastic_Slip_Trapz
dt 0.05
n_steps 6
n_save 2
eta 2.3
kT 0.7
g 0.11
blob_radius 0.37
seed 8
repulsion_strength_wall 2.5
debye_length_wall 0.2
blob_blob_force_implementation numba
repulsion_strength 1.5
debye_length 0.1
solver_tolerance 1e-6
periodic_length 10 10 0
frobnicate 3
structure shapes/d.vertex shapes/d.clones
obstacle shapes/d.vertex shapes/far.clones
";

/// The scenario that [`INPUT`] stands for.
const BY_HAND: &str = "seed = 8
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
domain.kind = 'wall'
bodies = [
  { shape = 'in/shapes/d.vertex', poses = 'in/shapes/d.clones' },
  { shape = 'in/shapes/d.vertex', poses = 'in/shapes/far.clones', fixed = true },
]
forces = [
  { kind = 'gravity', per_blob = [0, 0, -0.11] },
  { kind = 'wall-soft', strength = 2.5, range = 0.2 },
  { kind = 'soft-sphere', strength = 1.5, range = 0.1 },
]
run = { scheme = 'trapezoidal-slip', dt = 0.05, steps = 6, save_every = 2 }
solver.tolerance = 1e-6
";

#[test]
fn an_imported_input_file_runs_as_the_same_scenario_by_hand() {
    let desk = Desk::new(BY_HAND);
    desk.write("in/input.dat", INPUT);
    desk.write("in/shapes/d.vertex", "2\n-0.4 0 0\n0.4 0 0");
    desk.write("in/shapes/d.clones", "2\n0 0 1 1 0 0 0\n0 0.9 1 1 0 0.5 0");
    desk.write("in/shapes/far.clones", "1\n3 0 1 1 0 0 0");
    let outcome = desk.succeed("import in/input.dat");
    for dropped in ["line 17: periodic_length", "line 18: frobnicate"] {
        assert!(
            outcome.stderr.contains(dropped) && outcome.stdout.contains(dropped),
            "{}",
            outcome.stderr
        );
    }
    desk.write("imported.toml", outcome.stdout);
    desk.succeed("run imported.toml --out imported");
    desk.succeed("run s.toml --out by-hand");
    assert_eq!(desk.results("imported"), desk.results("by-hand"));

    desk.write("in/input.dat", INPUT.replace("eta 2.3", "eta thick"));
    desk.fail("import in/input.dat", 2, &["input.dat, line 6", "thick"]);
}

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
