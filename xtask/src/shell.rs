//! Other programs, run from the workspace's root.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};

/// A path below the workspace's root.
pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(relative)
}

/// A path below Cargo's folder for what it builds.
pub fn target(relative: &str) -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR")
        .map_or(path("target"), |folder| path("").join(folder))
        .join(relative)
}

/// A command that runs in the workspace's root. `arguments` are parted at spaces, so add paths with `arg`.
pub fn command(program: impl AsRef<OsStr>, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace()).current_dir(path(""));
    // Build scripts that watch the variables which `cargo run` sets would rebuild on every switch.
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

pub fn cargo(arguments: &str) -> Command {
    command("cargo", arguments)
}

/// Cargo, for builds that need only succeed: optimising would take most of their time. They all share the
/// folder `target/unoptimised`, so that each dependency is compiled once.
pub fn unoptimised_cargo(arguments: &str) -> Command {
    let mut command = cargo(arguments);
    command.env("CARGO_TARGET_DIR", target("unoptimised"));
    command.envs([
        ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
        ("CARGO_PROFILE_DEV_DEBUG", "false"),
        ("CARGO_INCREMENTAL", "0"),
    ]);
    command
}

/// Shows a command, runs it, and tells its time if that was long. It is an error if the command fails.
pub fn run(command: &mut Command) -> Result<()> {
    eprintln!("$ {}", describe(command));
    let started = std::time::Instant::now();
    output(command.stdout(Stdio::inherit()))?;
    if started.elapsed().as_secs() >= 10 {
        eprintln!("That took {} s.", started.elapsed().as_secs());
    }
    Ok(())
}

/// Runs a command and returns its standard output. Warnings and errors appear as they come.
pub fn output(command: &mut Command) -> Result<String> {
    quiet_output(command.stderr(Stdio::inherit()))
}

/// Runs a command and returns its standard output. Warnings and errors appear only if it fails.
pub fn quiet_output(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot start `{}`", describe(command)))?;
    if !output.status.success() {
        eprint!("{}", String::from_utf8_lossy(&output.stderr));
        bail!("`{}` failed", describe(command));
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// The Python of a private environment that has the packages listed in the file `requirements`.
pub fn python_with(requirements: &str) -> Result<PathBuf> {
    python_in(&path("target/python"), requirements)
}

/// The Python of the environment in `folder`, which is made if need be, with the packages listed in the file
/// `requirements`.
pub fn python_in(folder: &Path, requirements: &str) -> Result<PathBuf> {
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        run(command("python3", "-m venv").arg(folder))?;
    }
    run(command(&python, "-m pip install --quiet --requirement").arg(requirements))?;
    Ok(python)
}

fn describe(command: &Command) -> String {
    let words: Vec<_> = [command.get_program()]
        .into_iter()
        .chain(command.get_args())
        .map(OsStr::to_string_lossy)
        .collect();
    words.join(" ")
}
