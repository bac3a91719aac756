//! What a release hands out: an archive of the command, and the wheel.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::shell::{self, cargo, command};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The files and folders that go into the archive beside the command.
const DOCUMENTS: [&str; 5] = ["README.md", "CITATION.cff", "LICENSE-MIT", "LICENSE-APACHE", "docs"];

pub fn run() -> Result<()> {
    println!("{}\n{}", archive()?.display(), wheel()?.display());
    Ok(())
}

/// The name of the archive without `.tar.gz`, which is also that of the one folder in it.
pub fn archive_name() -> String {
    format!("multiblob-{VERSION}-{ARCH}-{OS}")
}

/// Builds the archive of the command and its documents, and returns its path.
pub fn archive() -> Result<PathBuf> {
    // Naming the Python crate selects the features that the wheel needs, so that the two share their build.
    shell::run(&mut cargo(
        "build --locked --release -p multiblob -p multiblob-python --bin multiblob",
    ))?;
    let name = archive_name();
    let staged = empty_folder(&name)?;
    let program = format!("multiblob{EXE_SUFFIX}");
    fs::copy(shell::target("release").join(&program), staged.join(program))?;
    for document in DOCUMENTS {
        copy_recursively(&shell::path(document), &staged.join(document))?;
    }
    let dist = shell::target("dist");
    shell::run(command("tar", &format!("-czf {name}.tar.gz {name}")).current_dir(&dist))?;
    fs::remove_dir_all(staged)?;
    Ok(dist.join(format!("{name}.tar.gz")))
}

/// Builds the wheel, and returns its path.
pub fn wheel() -> Result<PathBuf> {
    let maturin = shell::python_with(".ci/requirements.txt")?.with_file_name("maturin");
    let folder = empty_folder("wheel")?;
    let arguments = "build --release --manifest-path crates/python/Cargo.toml --out";
    shell::run(command(maturin, arguments).arg(&folder))?;
    Ok(folder.read_dir()?.next().context("maturin wrote no wheel")??.path())
}

fn copy_recursively(source: &Path, destination: &Path) -> Result<()> {
    if source.is_dir() {
        fs::create_dir(destination)?;
        for entry in source.read_dir()? {
            let name = entry?.file_name();
            copy_recursively(&source.join(&name), &destination.join(&name))?;
        }
    } else {
        fs::copy(source, destination)?;
    }
    Ok(())
}

/// Makes the folder `target/dist/NAME` anew.
fn empty_folder(name: &str) -> Result<PathBuf> {
    let folder = shell::target("dist").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
