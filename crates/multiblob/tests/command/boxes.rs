//! Periodic boxes and slip channels.

use crate::Desk;
use crate::bad_input::assert_explained;

/// Four shells in a periodic box. The expected messages cite its line numbers.
const SCENARIO: &str = r#"seed = 3
[fluid]
viscosity = 2.3
kT = 0.7
blob_radius = 0.37
[domain]
kind = "periodic"
size = [7, 5, 6]
[[bodies]]
shape = "sphere-12"
count = 4
[[forces]]
kind = "soft-sphere"
strength = 2.5
range = 0.1
[run]
dt = 0.05
steps = 6
[sample]
sweeps = 10
burn_in = 10
"#;

const FLOW: &str = "--set flow.kind=sinusoidal-force --set flow.force_density=9";

/// Each mistake is a piece of [`SCENARIO`], the text that replaces it, and the phrases that the message must have,
/// separated by `|`.
#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("size = [7, 5, 6]", "", "line 6: domain|`size` is missing"),
    ("[7, 5, 6]", "[7, 5]", "line 8: domain.size|three sides"),
    ("[7, 5, 6]", "[7, 0, 6]", "line 8: domain.size|found 0|positive"),
    ("\"periodic\"", "\"wall\"", "line 8: domain.size|no box"),
    ("[7, 5, 6]", "[7, 5, 2]", "line 8: domain.size|2 along z|`sphere-12`|diameter is 2.14756"),
    ("[7, 5, 6]", "[3.5, 5, 6]", "line 12: forces[0]|3.5 along x|cutoff of 1.89|at least 3.78"),
    ("[7, 5, 6]", "[7e4, 5e4, 6e4]", "line 8: domain.size|GB of memory|the grid has|raise domain.tolerance"),
    ("[7, 5, 6]", "[7e6, 5, 6]", "line 8: domain.size|would not fit in memory|units"),
    ("[7, 5, 6]", "[7e20, 5, 6]", "line 8: domain.size|limit"),
    ("[7, 5, 6]", "[7, 5, 6]\ngrid = [32, 8, 32]", "line 9: domain.grid|8 nodes along y|1.689 blob radii|at least 12"),
    ("[7, 5, 6]", "[7, 5, 6]\ngrid = [9000, 9000, 9000]", "line 9: domain.grid|GB of memory|9000 x 9000 x 9000"),
    ("[7, 5, 6]", "[7, 5, 6]\nstencil = 2", "line 9: domain.stencil|from 4"),
    ("[7, 5, 6]", "[7, 5, 6]\nwidth = 0.8", "line 9: domain.width|from 1 to 32"),
    ("[7, 5, 6]", "[7, 5, 6]\nwidth = 30", "line 9: domain.width|images of the box|lower or remove"),
    ("[7, 5, 6]", "[7, 5, 6]\nwidth = 2\ngrid = [32, 5, 32]", "line 10: domain.grid|width 1.128|at least 6"),
    ("[7, 5, 6]", "[7, 5, 6]\ntolerance = 0.5", "line 9: domain.tolerance|1e-12 to 0.1"),
    ("periodic\"\nsize = [7, 5,", "slip-channel\"\nsize = [7, 0.5,", "line 8|0.5 wide|diameter is 0.74"),
    ("periodic\"\nsize = [7, 5,", "slip-channel\"\nsize = [7, 1.2,", "line 11|no room|diameter is 2.14756|widen the channel from 1.2"),
    ("count = 4", "count = 400", "line 11: bodies[0].count|no room|485% of the box"),
    ("count = 4", "poses = [[0, 1, 1, 1, 0, 0, 0], [7, 6, -5, 1, 0, 0, 0]]", "body 1 coincides"),
    ("soft-sphere", "wall-soft", "line 12: forces[0]|has no wall"),
    ("[run]", "[solver]\nmethod = 'dense'\n[run]", "solver.method|grid"),
    ("[run]", "[flow]\nkind = 'sinusoidal'\n[run]", "line 17: flow.kind|did you mean `sinusoidal-force`?"),
    ("[run]", "[flow]\nkind = 'sinusoidal-force'\n[run]", "line 16: flow|`force_density` is missing"),
];

#[test]
fn mistakes_about_the_box_are_explained_with_their_numbers() {
    assert_explained(SCENARIO, MISTAKES);
    let desk = Desk::new(SCENARIO);
    desk.fail(
        &format!("check s.toml {FLOW} --set domain.kind=slip-channel"),
        2,
        &["needs a periodic box"],
    );
    for scheme in ["trapezoidal-slip", "em-traction", "euler-maruyama"] {
        let arguments = format!("run s.toml --out {scheme} {FLOW} --set run.scheme={scheme}");
        desk.fail(&arguments, 2, &["Brownian stress", "projected-midpoint"]);
        desk.succeed(&format!("{arguments} --set fluid.kT=0"));
    }
    desk.fail(&format!("sample s.toml --out out {FLOW}"), 2, &["no equilibrium", "[flow]"]);
    desk.fail(
        "sample s.toml --out out --set bodies.0.force=[0,1,0]",
        2,
        &["round the periodic box"],
    );
    desk.succeed(
        "sample s.toml --out out --set bodies.0.force=[0,1,0] --set domain.kind=slip-channel",
    );
}

#[test]
fn every_command_and_scheme_works_in_both_boxes() {
    for domain in ["periodic", "slip-channel"] {
        let desk = Desk::new(&SCENARIO.replace("periodic", domain));
        let overview = desk.json("check s.toml");
        let fraction = 48.0 * 4.0 / 3.0 * std::f64::consts::PI * 0.37_f64.powi(3) / 210.0;
        assert!((overview["volume_fraction"].as_f64().unwrap() - fraction).abs() < 1e-14);
        assert_eq!(overview["warnings"].as_array().unwrap().len(), 0, "{overview}");
        assert_eq!(desk.json("mobility s.toml")["mobility"].as_array().unwrap().len(), 24);
        assert!(desk.json("velocities s.toml")["iterations"].as_u64().unwrap() > 0);
        assert!(desk.json("sample s.toml --out sample")["acceptance"].as_f64().unwrap() > 0.0);
        for scheme in [
            "projected-midpoint",
            "gdc-fd",
            "gdc-rfd",
            "trapezoidal-slip",
            "em-traction",
            "euler-maruyama",
        ] {
            let summary =
                desk.json(&format!("run s.toml --out {scheme} --set run.scheme={scheme}"));
            let planned = desk.json(&format!("check s.toml --set run.scheme={scheme}"));
            assert_eq!((&summary["grid"], summary["steps"].as_u64()), (&planned["grid"], Some(6)));
            assert_eq!(planned["width"] == 1.0, scheme == "gdc-fd", "{planned}");
        }
    }
    let timing = Desk::new(SCENARIO).json("bench s.toml --set domain.grid=[30,25,27]");
    assert_eq!(timing["grid"], serde_json::json!([30, 25, 27]));
    assert!(timing["step_split"]["transforms"].as_f64().unwrap() > 0.0);
}

#[test]
fn the_resolved_scenario_repeats_a_sheared_run() {
    let desk = Desk::new(SCENARIO);
    let first = desk.json(&format!(
        "run s.toml --out first {FLOW} --set run.relax_steps=5 --set run.replicas=2"
    ));
    let second = desk.json("run first/scenario.toml --out second");
    assert_eq!(desk.frames("first/trajectory-1.gsd"), desk.frames("second/trajectory-1.gsd"));
    assert_eq!(second["warnings"], first["warnings"]);
    for key in ["viscosity_ratio", "viscosity_ratio_error", "shear_rate"] {
        assert!(first[key].as_f64().unwrap() > 0.0 && first[key] == second[key], "{key}");
    }
}

#[test]
fn a_run_stores_its_width_and_a_grid_without_one_is_plain() {
    let desk = Desk::new(SCENARIO);
    let width =
        |arguments: &str| desk.json(&format!("check {arguments}"))["width"].as_f64().unwrap();
    let chosen = width("s.toml");
    assert!(chosen > 1.0 && width("s.toml --set domain.size=[70,50,60]") > 2.0 * chosen);
    assert_eq!(width("s.toml --set domain.grid=[32,24,28]"), 1.0);
    assert_eq!(width("s.toml --set domain.stencil=9"), 1.0);

    desk.succeed("run s.toml --out whole --set domain.width=1.5");
    assert_eq!(width("whole/scenario.toml"), 1.5);
    desk.succeed("run s.toml --out parts --set domain.width=1.5 --set run.steps=2");
    desk.fail(
        "run s.toml --out parts --resume --set domain.width=1.51",
        2,
        &["another `domain.width`"],
    );
    desk.succeed("run s.toml --out parts --resume");
    assert_eq!(
        desk.frames("parts/trajectory.gsd").last(),
        desk.frames("whole/trajectory.gsd").last()
    );
}

/// A cut-off would make such a shape's nearly singular mobility indefinite, and its diffusion far too fast.
#[test]
fn a_finely_meshed_shape_takes_the_plain_method() {
    let desk = Desk::new(&SCENARIO.replace("\"sphere-12\"", "'cube.txt'"));
    let mesh = |spacing: f64| {
        let line = |blob: u32| {
            let [x, y, z] =
                [blob % 4, blob / 4 % 4, blob / 16].map(|at| 0.37 * spacing * f64::from(at));
            format!("{x} {y} {z}\n")
        };
        desk.write("cube.txt", (0..64).map(line).collect::<String>());
    };
    let check = "check s.toml --set domain.size=[15,15,15]";
    mesh(1.5);
    assert!(desk.json(check)["width"].as_f64().unwrap() > 1.0);
    mesh(0.8);
    assert_eq!(desk.json(check)["width"], 1.0);
    desk.fail(&format!("{check} --set domain.width=2"), 2, &["domain.width", "remove `width`"]);
}

#[test]
fn a_coarse_grid_and_a_tight_box_get_warnings() {
    let desk = Desk::new(SCENARIO);
    let warnings = |options: &str| desk.succeed(&format!("check s.toml {options}")).stderr;
    assert!(
        warnings("--set domain.grid=[20,16,18]")
            .contains("more than the domain.tolerance of 1.0e-4")
    );
    assert!(warnings("--set domain.grid=[20,16,18] --set domain.tolerance=0.1").is_empty());
    assert!(warnings("--set bodies.0.shape=boomerang").contains("its own image along y"));
    let paper =
        "--example hedgehogs-repel-attract --set bodies.0.count=1 --set domain.grid=[256,256,256]";
    assert_eq!(desk.json(&format!("check {paper} --set domain.stencil=20"))["stencil"], 20);
}
