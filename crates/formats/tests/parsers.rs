//! Tables, scenarios, input files and checkpoints: what is written reads back, and no damage causes a panic.

use std::path::Path;

use multiblob_formats::scenario::{Scenario, ShapeSource};
use multiblob_formats::{InputError, Place, checkpoint, import};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const SCENARIO: &str = "seed = 1\n[fluid]\nviscosity = 2.3\nkT = 0.7\nblob_radius = 0.37\n[domain]\nkind = 'periodic'\nsize = [9, 9, 9]\n\
    [flow]\nkind = 'shear'\nrate = 2\n[[bodies]]\nshape = [[0, 0, 0], [1, 0, 0]]\nposes = [[0, 0, 2, 1, 0, 0, 0]]\nfixed = true\n\
    [[forces]]\nkind = 'yukawa'\nstrength = 2\nrange = 0.2\n[run]\ndt = 0.1\nsteps = 1e3\n[field]\nregion = [[0, 0, 0], [1, 1, 0]]\npoints = [2, 2, 1]\n";

/// A key, a file's name, and its clean content.
const TABLES: &[(&str, &str, &str)] = &[
    ("shape", "a.vertex", "# two\n2 0.8\n-0.4 0 0 0.37\n4D-1 0 0 0.37\n"),
    ("shape", "a.csv", "Title\nid;z (um);y;x\n1;0;0;-0,4\n2;\"0\";0;0,4\n"),
    (
        "shape",
        "a.xyz",
        "2\nProperties=species:S:1:pos:R:3:radius:R:1\nC 0 0 0 0.37\nC 1 0 0 0.37\n",
    ),
    ("poses", "a.clones", "2\n0 0 2 1 0 0 0\n0\t3\t2\t1\t0\t0.5\t0\n"),
    ("slip", "a.txt", "# ux uy uz\n0, 0, 1\n0, 0, 1\n"),
];

const INPUT: &str = "scheme stochastic_EM\nblob_radius 0.37\ndt 0.1\nn_steps 5\nseed 3\nplot_velocity_field 0 1 2 0 1 2 0 1 2\nstructure a.vertex a.clones\n";

const SCRAPS: &[&[u8]] = &[
    b"",
    b"\n",
    b"\r",
    b" ",
    b",",
    b";",
    b"\"",
    b"#",
    b"-",
    b".",
    b"0",
    b"9999999999999999999999",
    b"e",
    b"e999",
    b"nan",
    b"x",
    b"[",
    b"]",
    b"(",
    b"=",
    b":",
    b"\0",
    b"\xff\xfe",
    b"\xc2\xb5",
    b"\xe2",
];

/// Places, the bytes to remove at each, and those to put there.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static [u8])>> {
    prop::collection::vec((any::<Index>(), 0..4_usize, select(SCRAPS)), 0..5)
}

fn damaged(clean: impl AsRef<[u8]>, edits: &[(Index, usize, &[u8])]) -> Vec<u8> {
    let mut bytes = clean.as_ref().to_vec();
    for (place, removed, scrap) in edits {
        let start = place.index(bytes.len());
        bytes.splice(start..bytes.len().min(start + removed), scrap.iter().copied());
    }
    bytes
}

fn with_file(folder: &Path, key: &str, name: &str) -> Result<Scenario, InputError> {
    Scenario::parse(SCENARIO, &Place::new("s.toml"), folder, &[&format!("bodies.0.{key}={name}")])
}

/// An error names the file, and a scenario reads back from its own text.
fn check(
    outcome: Result<Scenario, InputError>,
    name: &str,
    is_clean: bool,
) -> Result<(), TestCaseError> {
    match outcome {
        Err(error) => prop_assert!(!is_clean && error.to_string().contains(name), "{error}"),
        Ok(scenario) => {
            let again = Scenario::parse(&scenario.to_toml(), &scenario.place, Path::new(""), &[])?;
            prop_assert_eq!(scenario.first_difference(&again), None);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_table_reads_back_exactly_in_every_spelling(
        rows in prop::collection::vec(prop::array::uniform3(-1e6..1e6_f64), 1..6),
        (separator, point) in select(&[(" ", "."), ("\t", "."), (", ", "."), (";", ","), ("\t", ",")][..]),
        exponent in select(&["e", "E", "D"][..]),
        end in select(&["\n", "\r\n", "\r", "\n\n"][..]),
        heading in select(&["", "My shape\n", "# made by hand\n", "\u{feff}"][..]),
    ) {
        let cell = |value: f64| format!("{value:e}").replace('e', exponent).replace('.', point);
        let text: String = rows.iter().map(|row| row.map(cell).join(separator) + end).collect();
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("a.txt"), format!("{heading}{text}"))?;
        let scenario = with_file(folder.path(), "shape", "a.txt")?;
        let ShapeSource::Blobs(found) = &scenario.bodies[0].shape.value else { panic!("no blobs") };
        prop_assert!(found.iter().map(|row| row.value).eq(rows));
    }

    #[test]
    fn a_damaged_table_is_read_or_refused((key, name, clean) in select(TABLES), edits in edits()) {
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join(name), damaged(clean, &edits))?;
        check(with_file(folder.path(), key, name), name, edits.is_empty())?;
    }

    #[test]
    fn a_damaged_scenario_is_read_or_refused(edits in edits()) {
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("s.toml"), damaged(SCENARIO, &edits))?;
        check(Scenario::load(&folder.path().join("s.toml"), &[]), "s.toml", edits.is_empty())?;
    }

    #[test]
    fn a_damaged_input_file_is_imported_or_refused(edits in edits()) {
        let folder = tempfile::tempdir()?;
        for (_, name, clean) in TABLES {
            std::fs::write(folder.path().join(name), clean)?;
        }
        std::fs::write(folder.path().join("input.dat"), damaged(INPUT, &edits))?;
        check(import(&folder.path().join("input.dat")).map(|(scenario, _)| scenario), &folder.path().to_string_lossy(), edits.is_empty())?;
    }

    #[test]
    fn a_checkpoint_reads_back_unless_it_is_damaged(done: u64, positions: Vec<[i32; 7]>, edits in edits()) {
        let poses = positions.iter().map(|pose| pose.map(f64::from)).collect();
        let state = checkpoint::Dynamics::Stepping { poses, tally: Default::default() };
        let content = checkpoint::Replica { run: 3, replica: 1, done, frames: 2, last_frame: 7, seconds: 0.5, state };
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("checkpoint.bin");
        checkpoint::write(&path, &content)?;
        let clean = std::fs::read(&path)?;
        let mut bytes = damaged(&clean, &edits);
        std::fs::write(&path, &bytes)?;
        prop_assert_eq!(checkpoint::read(&path).ok(), (bytes == clean).then_some(content));

        // Behind a matching checksum, no length may claim more than the file holds.
        bytes.extend(checkpoint::checksum([&bytes]).to_le_bytes());
        std::fs::write(&path, &bytes)?;
        let poses = match checkpoint::read::<checkpoint::Replica<checkpoint::Dynamics>>(&path) {
            Ok(checkpoint::Replica { state: checkpoint::Dynamics::Stepping { poses, .. }, .. }) => poses.len(),
            Ok(_) | Err(_) => 0,
        };
        prop_assert!(poses < bytes.len());
    }
}

#[test]
fn a_checkpoint_of_a_later_version_is_refused_by_its_number() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint.bin");
    let mut bytes = [checkpoint::MARK.as_bytes(), &77_u32.to_le_bytes(), b"anything"].concat();
    bytes.extend(checkpoint::checksum([&bytes]).to_le_bytes());
    std::fs::write(&path, bytes).unwrap();
    let error = checkpoint::read::<checkpoint::Plan>(&path).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::Unsupported);
    assert!(error.to_string().contains("version 77"), "{error}");
}
