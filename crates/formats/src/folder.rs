//! The names of the files in a run's folder.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The scenario with every choice made, which repeats the run.
pub const SCENARIO: &str = "scenario.toml";
/// The start of every scenario that a run stores. It tells ours from a user's file of the same name.
pub const SCENARIO_MARK: &str = "# Resolved by multiblob";
/// The results of a run that has reached its end.
pub const SUMMARY: &str = "summary.json";

/// What a run says at the top of its [`SCENARIO`] if a program drove its bodies. Stored runs have these very words.
pub const PROGRAM_REMARK: &str = "A program added forces or slips, which this file lacks.";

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

/// Whether the first line of the [`SCENARIO`] in `folder` has the [`PROGRAM_REMARK`].
pub fn has_program_drives(folder: &Path) -> bool {
    let Ok(file) = File::open(folder.join(SCENARIO)) else { return false };
    let first_line = BufReader::new(file).lines().next();
    first_line.is_some_and(|line| line.is_ok_and(|line| line.contains(PROGRAM_REMARK)))
}
