//! The names of the files in a run's folder.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The scenario with every choice made, which repeats the run.
pub const SCENARIO: &str = "scenario.toml";
/// The results of a run that has reached its end.
pub const SUMMARY: &str = "summary.json";

/// The name of a replica's trajectory. `None` stands for the only replica of a run that has one.
pub fn trajectory_name(replica: Option<u64>) -> String {
    replica.map_or("trajectory.gsd".to_owned(), |replica| format!("trajectory-{replica}.gsd"))
}

/// Whether the file at `path` starts with `mark`. That tells a file of ours from a user's file of the same name.
pub fn starts_with(path: &Path, mark: &str) -> bool {
    let mut start = vec![0; mark.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == mark.as_bytes()
}
