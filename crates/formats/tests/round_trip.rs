//! A scenario that is stored reads back the same, whatever its names and numbers.

use std::path::Path;

use multiblob_formats::folder::SCENARIO_MARK;
use multiblob_formats::scenario::{Placement, Scenario};
use multiblob_formats::{InputError, Place};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::json;

/// The start of a scenario, of seven lines, which the keys of one group complete.
const START: &str = "[fluid]\nviscosity = 2.3\nkT = 0.7\nblob_radius = 0.37\n\
    [domain]\nkind = 'wall'\n[[bodies]]\n";

/// Characters that mean something to TOML, to editors or to readers of text.
const AWKWARD: &str = "\u{2028}\u{2029}\u{feff}\u{a0}\u{200b}\u{202e}\u{ffff}\"'\\#=[]{}, ";

fn parse(text: &str, overrides: &[&str]) -> Result<Scenario, InputError> {
    Scenario::parse(text, &Place::new("s.toml"), Path::new(""), overrides)
}

fn load(text: &str) -> Result<Scenario, TestCaseError> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("scenario.toml");
    std::fs::write(&path, text)?;
    Ok(Scenario::load(&path, &[])?)
}

/// Any text that a scenario accepts.
fn name() -> impl Strategy<Value = String> {
    let accepted = |c: &char| !c.is_control() && *c != char::REPLACEMENT_CHARACTER;
    let awkward = select(AWKWARD.chars().collect::<Vec<_>>());
    let character = prop_oneof![any::<char>().prop_filter("is refused", accepted), awkward];
    prop::collection::vec(character, 1..8).prop_map(String::from_iter)
}

/// Any number that a scenario accepts, with subnormal ones and zeros of either sign.
fn number() -> impl Strategy<Value = f64> {
    let of_bits = any::<u64>().prop_map(f64::from_bits);
    let edges = select(vec![0.0, -0.0, 1e30, -1e30, 5e-324, 1e16, 1e-5, 0.1 + 0.2]);
    prop_oneof![of_bits.prop_filter("is too large", |x| x.abs() <= 1e30), -1e3..1e3, edges]
}

fn poses_of(scenario: &Scenario) -> Vec<[f64; 7]> {
    match &scenario.bodies[0].placement.value {
        Placement::Given { poses } => poses.iter().map(|pose| pose.value).collect(),
        Placement::Random { .. } => Vec::new(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_names_and_numbers_survive_the_stored_file(
        [group, scheme, simd] in [name(), name(), name()],
        points in prop::collection::vec(prop::array::uniform3(number()), 1..4),
        height in number(),
        seed in 0..=i64::MAX,
    ) {
        let poses: Vec<_> = points.iter().map(|&[x, y, z]| [x, y, z, 1.0, z, y, x]).collect();
        let motions: Vec<_> = points.iter().map(|point| point.repeat(2)).collect();
        let gaussian = json!({ "height": height, "centre": 1.0, "width": 1e-30 });
        let data = json!({
            "seed": seed,
            "fluid": { "viscosity": 1e-30, "kT": 1e30, "blob_radius": 0.37 },
            "domain": { "kind": "wall" },
            "bodies": [{ "name": group, "shape": points, "slip": points, "poses": poses, "force": points[0] }],
            "forces": [{ "kind": "soft-sphere", "strength": 1, "range": 1, "gaussians": [gaussian] }],
            "run": { "dt": 0.1, "steps": 1, "scheme": scheme },
            "resistance": { "velocities": motions },
            "solver": { "simd": simd },
        });
        let text = Scenario::from_data(&data, &Place::new("data"), &[])?.to_toml();

        // Another parser finds the data in the text.
        let table: toml::Table = text.parse()?;
        prop_assert_eq!(table["bodies"][0]["name"].as_str(), Some(&group[..]));
        prop_assert_eq!(table["run"]["scheme"].as_str(), Some(&scheme[..]));
        prop_assert_eq!(table["solver"]["simd"].as_str(), Some(&simd[..]));
        let stored_height = table["forces"][0]["gaussians"][0]["height"].as_float();
        prop_assert_eq!(stored_height.map(f64::to_bits), Some(height.to_bits()));

        let bits = |poses: &[[f64; 7]]| -> Vec<_> { poses.iter().map(|pose| pose.map(f64::to_bits)).collect() };
        for again in [parse(&text, &[])?, load(&text)?, load(&format!("{SCENARIO_MARK}\n{text}"))?] {
            prop_assert_eq!(&again.bodies[0].name, &group);
            prop_assert_eq!(bits(&poses_of(&again)), bits(&poses));
            prop_assert_eq!(&again.to_toml(), &text);
        }
    }

    #[test]
    fn a_name_that_was_stored_without_escapes_reads_back(name in name()) {
        let unescaped = toml::Value::from(&name[..]);
        let text = format!("{SCENARIO_MARK} 0.1.0.\n{START}name = {unescaped}\nshape = 'rod'\ncount = 1\n");
        prop_assert_eq!(&load(&text)?.bodies[0].name, &name);
    }

    /// Long lists have a parser of their own, which must agree with the `toml` crate.
    #[test]
    fn a_long_list_is_read_as_the_toml_crate_reads_it(
        numbers in prop::collection::vec(select(&["1", "-0.5", "+1_0", "0x1F", "1e-3", "2E+1", "0b1"][..]), 14),
        gaps in prop::collection::vec(select(&["", " ", "\t", "\r\n", " # ], [\n"][..]), 14),
        scrap in select(&["", "", ",", "[", "]", " 1", ".", "0", "_", "'", "{", "=", "e", "#"][..]),
        at: prop::sample::Index,
    ) {
        let cells: Vec<_> = numbers.iter().zip(gaps).map(|(number, gap)| format!("{gap}{number}{gap},")).collect();
        let mut list = format!("[[{}], [{}]]", cells[..7].concat(), cells[7..].concat());
        list.insert_str(at.index(list.len()), scrap);
        let text = format!("{START}shape = 'rod'\nposes = {list}\n");

        let rows = |table: toml::Table| table["bodies"][0]["poses"].clone().try_into::<Vec<Vec<f64>>>().ok();
        let is_valid = |rows: &Vec<Vec<f64>>| {
            rows.iter().all(|row| row.len() == 7 && row.iter().all(|x| x.abs() <= 1e30))
        };
        let expected = text.parse().ok().and_then(rows).filter(is_valid).map(|rows| rows.concat());
        prop_assert_eq!(parse(&text, &[]).ok().map(|scenario| poses_of(&scenario).concat()), expected);
    }
}

#[test]
fn the_line_ends_and_spaces_of_unicode_count_as_such_outside_names() {
    let text = format!("# Ann's\n{START}name\u{a0}= 'a~b'\nshape = '\u{feff}rod'\ncount = 1\n");
    let scenario = load(&text.replace(['\n', '~'], "\u{2028}")).unwrap();
    assert_eq!(scenario.bodies[0].name, "a\u{2028}b");
}

#[test]
fn places_within_and_after_a_long_list_have_their_lines() {
    let row = "  [0, 0, 2, 1, 0, 0, 0],\n";
    let text = format!("{START}shape = 'rod'\nposes = [\n{row}# two\n{row}{row}]\nfixed = true\n");
    let error = |good: &str, bad: &str| {
        let (before, after) = text.rsplit_once(good).unwrap();
        parse(&format!("{before}{bad}{after}"), &[]).unwrap_err().to_string()
    };
    assert!(error("2, 1", "2, 'a'").starts_with("s.toml, line 13: bodies[0].poses[2]: found the"));
    assert!(error("2, 1", "2 1").starts_with("s.toml, line 13: this is not valid TOML"));
    assert!(error("true", "1").starts_with("s.toml, line 15: bodies[0].fixed: found 1"));
    assert!(error("true", "yes").starts_with("s.toml, line 15: this is not valid TOML"));

    let changed = parse(&text, &["bodies.0.poses.1.2=5", "bodies.0.poses.2.0=-0.0"]).unwrap();
    assert_eq!(poses_of(&changed).iter().map(|pose| pose[2]).collect::<Vec<_>>(), [2.0, 5.0, 2.0]);
    let difference = parse(&text, &[]).unwrap().first_difference(&changed).unwrap();
    assert_eq!(difference.key, "bodies.0.poses.1");
    let signed_zero = parse(&text, &["bodies.0.poses.2.0=-0.0"]).unwrap();
    assert_eq!(parse(&text, &[]).unwrap().first_difference(&signed_zero), None);
}

#[test]
fn unnamed_groups_are_numbered_around_the_names_that_are_taken() {
    let rod = "shape = 'rod'\ncount = 1\n";
    let text = format!("{START}{}name = 'rod-3'\n{rod}", format!("{rod}[[bodies]]\n").repeat(4));
    let scenario = parse(&text, &[]).unwrap();
    let names: Vec<_> = scenario.bodies.iter().map(|group| &group.name[..]).collect();
    assert_eq!(names, ["rod", "rod-2", "rod-4", "rod-5", "rod-3"]);
}
