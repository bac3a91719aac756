//! The command of an earlier commit and the present one, which a benchmark runs with the same settings.

use std::path::{PathBuf, absolute};
use std::process::Command;

use anyhow::Result;

use super::machine;
use super::timing::{build_command, build_commit};
use crate::commit::LAST_RELEASE;
use crate::shell;

/// Where the two commands come from, and the settings of both.
#[derive(clap::Args)]
#[group(id = "codes")]
pub struct Options {
    /// The earlier commit: a hash, a tag or a branch. Its build is kept in target/commits
    #[arg(default_value = LAST_RELEASE)]
    commit: String,
    /// Take this command, already built, as the earlier one
    #[arg(long, value_name = "PATH", conflicts_with = "commit")]
    binary: Option<PathBuf>,
    /// Take this command, already built, as the present one
    #[arg(long, value_name = "PATH")]
    present_binary: Option<PathBuf>,
    /// Override a key in every case; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The threads of both commands
    #[arg(long, value_name = "N", default_value_t = rayon::current_num_threads())]
    threads: usize,
}

/// One build of the command, with the settings that every case gets.
pub struct Code {
    program: PathBuf,
    overrides: Vec<String>,
    threads: usize,
}

impl Options {
    /// The earlier code and then the present one, which are built unless they were given.
    pub fn build(&self) -> Result<[Code; 2]> {
        let earlier = match &self.binary {
            Some(binary) => absolute(binary)?,
            None => build_commit(&self.commit)?,
        };
        let present = match &self.present_binary {
            Some(binary) => absolute(binary)?,
            None => build_command("")?,
        };
        let code =
            |program| Code { program, overrides: self.overrides.clone(), threads: self.threads };
        Ok([earlier, present].map(code))
    }

    /// The opening of a table's title, which names the codes and the machine.
    pub fn title(&self) -> String {
        let earlier = self.binary.as_ref().map(|binary| binary.display().to_string());
        format!(
            "The present code against {}, on {} threads of {}",
            earlier.as_ref().unwrap_or(&self.commit),
            self.threads,
            machine::processor()
        )
    }
}

impl Code {
    /// The command with these `arguments`, which are parted at spaces, and then with the common settings.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = shell::command(&self.program, arguments);
        command.arg("--threads").arg(self.threads.to_string());
        for assignment in &self.overrides {
            command.args(["--set", assignment]);
        }
        command
    }

    /// Whether this code knows the keys that the `arguments` set.
    pub fn accepts(&self, arguments: &str) -> bool {
        let mut check =
            shell::command(&self.program, &format!("check --example boomerang {arguments}"));
        check.output().is_ok_and(|output| output.status.success())
    }
}
