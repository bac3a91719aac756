//! The keys of the periodic wall, its refusals, and its runs.

use multiblob::Scenario;

use crate::Desk;
use crate::bad_input::assert_explained;

/// Two shells that a spring joins across a face. The expected messages cite its line numbers.
const SCENARIO: &str = r#"seed = 3
fluid = { viscosity = 2.3, kT = 0.7, blob_radius = 0.37 }
[domain]
kind = "periodic-wall"
size = [7, 5]
[[bodies]]
shape = "sphere-12"
poses = [[6, 1, 2, 1, 0, 0, 0], [1.4, 1, 2, 1, 0, 0, 0]]
[[forces]]
kind = "soft-sphere"
strength = 2.5
range = 0.1
[[forces]]
kind = "spring"
bodies = [0, 1]
stiffness = 20
length = 2.4
[[forces]]
kind = "gravity"
per_blob = [0, 0, -0.1]
[run]
dt = 0.05
steps = 6
[sample]
sweeps = 6
burn_in = 10
"#;

/// Each mistake is a piece of [`SCENARIO`], the text that replaces it, and the phrases that the message must have,
/// separated by `|`.
#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("size = [7, 5]", "", "line 3: domain|`size` is missing"),
    ("[7, 5]", "[7, 5, 6]", "line 5: domain.size|two periods|inf"),
    ("[7, 5]", "[7, 0]", "line 5: domain.size|found 0|inf or a positive"),
    ("[7, 5]", "[7, -inf]", "line 5: domain.size|found -inf"),
    ("[7, 5]", "[nan, 5]", "line 5: domain.size|found NaN"),
    ("[7, 5]", "[inf, inf]", "line 5: domain.size|nothing repeats|\"wall\""),
    ("[7, 5]", "[7e20, 5]", "line 5: domain.size|limit"),
    ("[7, 5]", "[inf, 2]", "line 5: domain.size|2 along y|`sphere-12`|diameter is 2.14756"),
    ("[7, 5]", "[3.5, inf]", "line 9: forces[0]|3.5 along x|cutoff of 1.89|at least 3.78"),
    ("[7, 5]", "[7, 4.5]", "line 13: forces[1]|length of 2.4|at least 4.8"),
    ("5]\n[[bodies]]\nshape = \"sphere-12\"", "1.4]\n[[bodies]]\nshape = 'blob'", "line 5: domain.size|1.4 along y|4 blob radii, which is 1.48"),
    ("[7, 5]", "[7, 5]\ngrid = [8, 8, 8]", "line 6: domain.grid|no grid"),
    ("[7, 5]", "[7, 5]\ntolerance = 0.5", "line 6: domain.tolerance|1e-12 to 0.1"),
    ("periodic-wall", "periodic_wall", "line 4: domain.kind|did you mean `periodic-wall`?"),
    ("periodic-wall", "PeriodicWall", "line 4: domain.kind|did you mean `periodic-wall`?"),
    ("\"periodic-wall\"", "\"wall\"", "line 5: domain.size|no box|\"periodic-wall\""),
    ("[1.4, 1, 2,", "[-8, 6, 2,", "line 8|body 1 coincides"),
    ("[1.4, 1, 2,", "[1.4, 1, 0.2,", "line 8|inside the wall|raise"),
    ("length = 2.4", "length = 2.4\nimage = [1, 0, 1]", "line 13|does not repeat along z"),
    ("[run]", "[flow]\nkind = 'sinusoidal-force'\nforce_density = 1\n[run]", "line 21|needs a periodic box"),
];

#[test]
fn mistakes_about_the_periodic_wall_are_explained_with_their_numbers() {
    assert_explained(SCENARIO, MISTAKES);
    let along = "sample s.toml --out out --set forces.2.per_blob.0=0.1";
    Desk::new(SCENARIO).fail(along, 2, &["no equilibrium", "along a periodic axis"]);
}

#[test]
fn runs_and_samples_resume_and_repeat_from_their_stored_scenario() {
    for size in ["[7,5]", "[7,inf]"] {
        for (command, short) in [("run", "run.steps=3"), ("sample", "sample.sweeps=3")] {
            let desk = Desk::new(SCENARIO);
            let start = format!("{command} s.toml --set domain.size={size}");
            let summary = desk.json(&format!("{start} --out whole"));
            assert!(summary.as_object().unwrap().values().all(|value| !value.is_null()));
            desk.succeed(&format!("{start} --out parts --set {short}"));
            desk.succeed(&format!("{start} --out parts --resume"));
            desk.succeed(&format!("{command} whole/scenario.toml --out again"));
            let whole = desk.results("whole");
            assert!(desk.results("parts") == whole && desk.results("again") == whole, "{start}");

            // The spring keeps its image, and the checkpoint that holds it is of version 2.
            let poses = &whole.0[0].last().unwrap().poses;
            let bond = [7.0, 0.0, 0.0].iter().zip(poses[1]).zip(poses[0]);
            let length = bond.map(|((shift, to), from)| (shift + to - from).powi(2)).sum::<f64>();
            assert!((length.sqrt() - 2.4).abs() < 1.0, "{start}: {poses:?}");
            assert!(desk.read("whole/checkpoint-0.bin").starts_with(b"multiblob checkpoint\n\x02"));

            let other = format!("{start} --out parts --resume --set domain.size.1=6");
            desk.fail(&other, 2, &["another `domain.size`"]);
        }
    }
}

#[test]
fn the_volume_fraction_is_that_of_the_layer_that_the_blobs_span() {
    let blobs = "--set bodies.0.shape=blob --set bodies.0.poses.1.2=3.26";
    let desk = Desk::new(SCENARIO);
    let volume = 8.0 / 3.0 * std::f64::consts::PI * 0.37_f64.powi(3);
    for (size, area) in [("[7,5]", 35.0), ("[7,inf]", 7.0 * 0.74)] {
        let overview = desk.json(&format!("check s.toml {blobs} --set domain.size={size}"));
        let fraction = overview["volume_fraction"].as_f64().unwrap();
        assert!((fraction * 2.0 * area / volume - 1.0).abs() < 1e-12, "{size}: {fraction}");
    }
}

#[test]
fn json_data_give_an_open_side_as_text() {
    let data = serde_json::json!({
        "seed": 3,
        "fluid": { "viscosity": 2.3, "kT": 0.7, "blob_radius": 0.37 },
        "domain": { "kind": "periodic-wall", "size": ["inf", 3] },
        "bodies": [{ "shape": "blob", "poses": [[0, 0, 1, 1, 0, 0, 0]], "force": [1, 2, 3] }],
    });
    let velocities = |overrides: &[&str]| {
        multiblob::velocities(&Scenario::from_data(&data, overrides).unwrap()).unwrap().velocities
    };
    assert_eq!(velocities(&[]), velocities(&["domain.size.0=inf"]));
    assert_ne!(velocities(&[]), velocities(&["domain.size.0=9"]));
}
