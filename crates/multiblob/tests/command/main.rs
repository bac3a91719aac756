//! The command, as a user meets it.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

mod analysis;
mod bad_input;
mod boxes;
mod cluster;
mod conversion;
mod documentation;
mod extensions;
mod files;
mod forces;
mod import;
mod interruption;
#[cfg(feature = "mpi")]
mod mpi;
mod outputs;
mod oversize;
mod ownership;
mod periodic_wall;
mod problems;
mod resuming;
mod sampling;
mod signals;
mod springs;
mod starting;
mod stopping;
mod stored;
mod summation;
mod wall_frames;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

use multiblob_formats::{Frame, TrajectoryReader};

/// Two dumbbells above a wall. Tests name its lines by number.
const SCENARIO: &str = r#"seed = 3
[fluid]
viscosity = 2.3
kT = 0.7
blob_radius = 0.37
[domain]
kind = "wall"
[[bodies]]
shape = [[-0.4, 0, 0], [0.4, 0, 0]]
poses = [[0, 0, 2, 1, 0, 0, 0], [0, 3, 2, 1, 0, 0.5, 0]]
[[forces]]
kind = "wall-yukawa"
strength = 2.5
range = 0.2
[run]
dt = 0.05
steps = 20
"#;

/// A scratch working directory that holds `s.toml`.
struct Desk(tempfile::TempDir);

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Desk {
    fn new(scenario: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("s.toml", scenario);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The name and content of each file in a folder.
    fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let file = |entry: std::fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
        };
        std::fs::read_dir(self.path(folder)).unwrap().map(|entry| file(entry.unwrap())).collect()
    }

    fn frames(&self, name: &str) -> Vec<Frame> {
        TrajectoryReader::open(&self.path(name)).unwrap().map(Result::unwrap).collect()
    }

    /// All that a run found: every replica's frames, and the summary without its wall time.
    fn results(&self, folder: &str) -> (Vec<Vec<Frame>>, serde_json::Value) {
        let mut summary: serde_json::Value =
            serde_json::from_slice(&self.read(&format!("{folder}/summary.json"))).unwrap();
        summary["wall_seconds"].take();
        let names = self.files(folder).into_keys().filter(|name| name.ends_with(".gsd"));
        (names.map(|name| self.frames(&format!("{folder}/{name}"))).collect(), summary)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_multiblob"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(0), "{arguments}: {}", outcome.stderr);
        outcome
    }

    fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.succeed(&format!("{arguments} --json")).stdout).unwrap()
    }

    /// The command must end with `status`, print no result, and say each of `expected`.
    fn fail(&self, arguments: &str, status: i32, expected: &[&str]) {
        let Outcome { status: found, stdout, stderr } = self.run(arguments);
        let as_expected = found == Some(status)
            && stdout.is_empty()
            && expected.iter().all(|part| stderr.contains(part));
        assert!(
            as_expected,
            "{arguments} should end with {status} and say {expected:?}, but ended with {found:?}: {stderr}"
        );
    }
}
