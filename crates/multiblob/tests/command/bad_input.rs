//! Each mistake gets a message with its file, its place and its fix.

use crate::{Desk, SCENARIO};

const SHAPE: &str = "[[-0.4, 0, 0], [0.4, 0, 0]]";
const POSES: &str = "poses = [[0, 0, 2, 1, 0, 0, 0], [0, 3, 2, 1, 0, 0.5, 0]]";

/// Each mistake is a piece of the good scenario, the text that replaces it, and the phrases that the message must
/// have, separated by `|`.
#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("viscosity = 2.3", "", "s.toml, line 2: fluid|`viscosity` is missing"),
    ("[domain]\nkind = \"wall\"", "", "s.toml: `domain` is missing"),
    ("range = 0.2", "", "line 11: forces[0]|`range` is missing"),
    ("viscosity", "viscocity", "s.toml, line 3: fluid.viscocity|did you mean `viscosity`?"),
    ("kT", "kt", "line 4|did you mean `kT`?"),
    ("[run]", "[runs]", "line 15|did you mean `run`?"),
    ("strength", "stiffness", "line 13: forces[0].stiffness|kind, strength, range"),
    ("wall-yukawa", "wall_yukawa", "line 12|did you mean `wall-yukawa`?"),
    ("\"wall\"", "\"wal\"", "line 7: domain.kind|did you mean `wall`?"),
    ("dt =", "scheme = 'gdc_fd'\ndt =", "line 16|did you mean `gdc-fd`?"),
    ("2.3", "-2.3", "line 3: fluid.viscosity|found -2.3|positive"),
    ("0.7", "-0.7", "line 4: fluid.kT|zero or a finite positive"),
    ("0.37", "0", "line 5: fluid.blob_radius|positive"),
    ("0.05", "nan", "line 16: run.dt|found NaN|finite"),
    ("2.5", "inf", "line 13: forces[0].strength|finite"),
    ("2.3", "\"2.3\"", "line 3|found the text"),
    ("2.3", "2,3", "line 3|not valid TOML|viscosity = 2,3"),
    ("steps = 20", "steps = 2.5", "line 17: run.steps|whole number"),
    ("steps = 20", "steps = 20\nsave_every = 0", "line 18: run.save_every|from 1"),
    ("seed = 3", "seed = -3", "line 1: seed|whole number"),
    ("[[bodies]]", "[bodies]", "line 8|[[bodies]]"),
    ("[0, 3, 2,", "[0, 3, -1,", "line 10: bodies[0].poses[1]|body 1 starts inside the wall|raise"),
    ("[0, 0, 2,", "[0, 0, 0.3,", "body 0 starts inside the wall|above 0.37, where wall-yukawa is infinite"),
    ("[0, 3, 2, 1, 0, 0.5, 0]", "[0.8, 0, 2, 1, 0, 0, 0]", "line 10|body 1 coincides with a blob of body 0"),
    ("[0, 0, 2, 1,", "[0, 0, 2, 0,", "bodies[0].poses[0]|quaternion is zero"),
    ("[0, 0, 2, 1,", "[0, 2, 1,", "6 numbers|x y z q0 q1 q2 q3"),
    ("[0, 0, 2, 1,", "[1e12, 0, 2, 1,", "blob radii from the origin|units"),
    (SHAPE, "[[0, 0, 0], [1, 1, 0], [0, 1, 0], [1, 1, 0]]", "line 9: bodies[0].shape[3]|blobs 1 and 3|coincide"),
    (SHAPE, "[[0, 1, 0], [1, 1, 0]]", "line 9|line that misses"),
    (SHAPE, "[[0, 1, 0]]", "line 9|single blob must be at"),
    (SHAPE, "'blob'\ntorque = [0, 0, 1]", "line 10: bodies[0].torque|cannot turn"),
    (SHAPE, "[]", "line 9|list of blobs"),
    (SHAPE, "'boomrang'", "line 9|did you mean `boomerang`?"),
    (SHAPE, "'absent.vertex'", "line 9|cannot read absent.vertex"),
    (POSES, "", "line 8|`poses` or `count` is missing"),
    ("poses", "count = 2\nposes", "line 10: bodies[0].count|remove one"),
    (POSES, "count = 50\nregion = [[0, 0, 1], [1, 1, 2]]", "line 11|found no room|enlarge `region`"),
    (POSES, "count = 2\nregion = [[0, 0, 3], [9, 9, 2]]", "line 11|lowest corner first"),
    (POSES, "count = 1e8", "200000000 blobs|limit"),
    ("\"wall\"", "\"unbounded\"", "line 11: forces[0]|has no wall"),
    ("[run]", "[[forces]]\nkind = 'spring'\nbodies = [0, 2]\nstiffness = 1\nlength = 1\n[run]", "line 15|from 0 to 1"),
    ("[run]", "[solver]\nprecision = 'single'\n[run]", "line 16: solver.precision|double"),
    ("[run]", "[solver]\ntolerance = 0\n[run]", "line 16: solver.tolerance|at least 1e-15"),
    ("[run]", "[solver]\nsimd = 'mmx'\n[run]", "line 16: solver.simd|scalar"),
];

#[test]
fn mistakes_in_a_scenario_are_explained_before_anything_is_written() {
    assert_explained(SCENARIO, MISTAKES);
}

/// Asserts that `check` and `run` refuse each mistake, in the form of [`MISTAKES`], and write nothing.
pub fn assert_explained(scenario: &str, mistakes: &[(&str, &str, &str)]) {
    for (good, bad, expected) in mistakes {
        assert!(scenario.contains(good), "{good}");
        let desk = Desk::new(&scenario.replacen(good, bad, 1));
        let expected = expected.split('|').collect::<Vec<_>>();
        desk.fail("check s.toml", 2, &expected);
        desk.fail("run s.toml --out out --json", 2, &expected);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn blobs_above_each_other_in_the_wall_coincide() {
    let upright =
        "--set forces=[] --set bodies.0.shape=[[0,0,0],[0,0,0.2]] --set bodies.0.poses.0.2=0.1";
    Desk::new(SCENARIO).fail(
        &format!("check s.toml {upright}"),
        2,
        &["coincides", "overlap the wall"],
    );
}

#[test]
fn mistakes_on_the_command_line_are_explained() {
    let desk = Desk::new(SCENARIO.split("[run]").next().unwrap());
    desk.fail("run s.toml --out out", 2, &["s.toml", "[run] is missing"]);
    desk.fail("check absent.toml", 2, &["absent.toml", "cannot read"]);
    desk.fail("check --example boomrang", 2, &["did you mean `boomerang`?"]);
    desk.fail("check s.toml --set fluid.kt=1", 2, &["--set fluid.kt=1", "did you mean `kT`?"]);
    desk.fail("check s.toml --set fluid.kT", 2, &["key=value"]);
    desk.fail("check s.toml --set bodies.count=3", 2, &["bodies.0.count"]);
    desk.fail("check s.toml --set seed.x=3", 2, &["single value"]);
    desk.fail("check s.toml --threads 0", 2, &["--threads"]);
    desk.fail("run --example boomerang --out s.toml", 2, &["s.toml", "choose another"]);
}

#[test]
fn a_solver_that_does_not_converge_fails_the_run_and_keeps_its_frames() {
    let desk = Desk::new(&format!(
        "{SCENARIO}[solver]\nmethod = 'iterative'\ntolerance = 1e-9\nmax_iterations = 1"
    ));
    let remedy = "raise solver.max_iterations or solver.tolerance";
    desk.fail("velocities s.toml", 1, &["mobility solve", "after 1 iteration", "residual", remedy]);
    desk.fail("run s.toml --out out", 1, &["step 1 of replica 0", "Lanczos", "residual", remedy]);
    assert_eq!(desk.frames("out/trajectory.gsd").len(), 1);
    assert!(!desk.path("out/summary.json").exists());
}

#[test]
fn a_step_that_halving_cannot_save_fails_the_run() {
    let desk = Desk::new(SCENARIO);
    desk.fail(
        "run s.toml --out a --set bodies.0.force=[1e29,0,0]",
        1,
        &["60 nested halvings", "lower run.dt"],
    );
    desk.fail("run s.toml --out b --set run.max_move=1e-6", 1, &["20000 in all", "run.max_move"]);
}
