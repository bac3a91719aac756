//! The guard of the public interface: programs written for the last release must still compile.
//!
//! The stable crates are `multiblob`, `multiblob-lie` and `multiblob-krylov`. `cargo-semver-checks` cannot
//! follow the items that `multiblob` re-exports from other crates, so this builds programs instead:
//!
//! - `tests/released`, which names every released item, against the present crates and the released ones.
//! - The release's own examples, public tests and Python binding, against the present crates.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::commit::{Commit, LAST_RELEASE};
use crate::shell;

/// The other crates that `tests/released` names, in the versions that the released interface has.
const INTERFACE_DEPENDENCIES: &str = "\
bytemuck = '1.25'
rand = { version = '0.10', default-features = false }
serde = '1.0'
";

/// The further crates that the release's Python binding and doc comments use.
const PROGRAM_DEPENDENCIES: &str = "\
numpy = '0.30'
pyo3 = { version = '0.30', features = ['abi3-py310'] }
rayon = '1.12'
serde_json = '1.0'
tempfile = { version = '3.20', default-features = false }
toml = '1.2'
";

/// What the release's tests of `lie` and `krylov` need.
const TEST_DEPENDENCIES: &str = "\
proptest = { version = '1.12', default-features = false, features = ['std'] }
rand = { version = '0.10', default-features = false }
rand_chacha = { version = '0.10', default-features = false }
";

/// The stable crates that are small enough to be built and run, and not only checked.
const SMALL_LIBRARIES: [&str; 2] = ["lie", "krylov"];

pub fn run() -> Result<()> {
    let present = shell::path("");
    let release = Commit::find(LAST_RELEASE).map(|commit| commit.source()).transpose()?;
    let broken = || format!("a program written for the release {LAST_RELEASE} no longer works");

    let project = Project::of_interface("present", &present, release.as_deref())?;
    project.cargo("check --lib --examples").with_context(broken)?;
    let Some(release) = release else {
        let rule = "!".repeat(100);
        eprintln!(
            "{rule}\nSKIPPED: this checkout lacks the commit {LAST_RELEASE}, so the release's examples \
             and tests were not built,\nand tests/released was checked against the present crates only. \
             Fetch the whole history: git fetch --unshallow\n{rule}"
        );
        return Ok(());
    };
    Project::of_interface("release", &release, Some(&release))?
        .cargo("check --lib")
        .with_context(|| format!("tests/released names what the release {LAST_RELEASE} lacks"))?;
    run_small_libraries(&present, &release).with_context(broken)?;
    println!("The public interface of {LAST_RELEASE} still works.");
    Ok(())
}

/// Runs the tests, examples and READMEs of the released `lie` and `krylov` on the present crates.
fn run_small_libraries(present: &Path, release: &Path) -> Result<()> {
    let mut manifest = library_dependencies(present) + TEST_DEPENDENCIES;
    let mut readmes = String::new();
    let mut examples = Vec::new();
    for library in SMALL_LIBRARIES {
        let folder = release.join("crates").join(library);
        for test in rust_files(&folder.join("tests"))? {
            manifest += &target_table("test", &target_name(library, &test), &test);
        }
        for example in rust_files(&folder.join("examples"))? {
            let name = target_name(library, &example);
            manifest += &target_table("example", &name, &example);
            examples.push(name);
        }
        writeln!(
            readmes,
            "#[doc = include_str!({:?})]\npub mod {library} {{}}",
            folder.join("README.md")
        )?;
    }
    manifest += "[lib]\npath = 'readmes.rs'\ntest = false\n";

    let project = Project::create("libraries", present, &manifest)?;
    fs::write(project.folder.join("readmes.rs"), readmes)?;
    project.cargo("test --quiet")?;
    for example in examples {
        project.cargo(&format!("run --quiet --example {example}"))?;
    }
    Ok(())
}

/// A Cargo project in `target/compatibility` that uses the stable crates as a user's project would.
struct Project {
    folder: PathBuf,
}

impl Project {
    /// `manifest` is the text that follows `[dependencies]`. Versions are those that `workspace` has locked.
    fn create(name: &str, workspace: &Path, manifest: &str) -> Result<Self> {
        let folder = shell::target("compatibility").join(name);
        fs::create_dir_all(&folder)?;
        let heading =
            format!("[workspace]\n[package]\nname = '{name}'\nedition = '2024'\n[dependencies]\n");
        fs::write(folder.join("Cargo.toml"), heading + manifest)?;
        fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock"))?;
        Ok(Self { folder })
    }

    /// A project on the crates of `workspace`, whose library is `tests/released`. Given the source of the
    /// `release`, its examples are the release's programs that use `multiblob`.
    fn of_interface(name: &str, workspace: &Path, release: Option<&Path>) -> Result<Self> {
        // Every such project has the same dependencies, so that Cargo checks them only once.
        let mut manifest =
            library_dependencies(workspace) + INTERFACE_DEPENDENCIES + PROGRAM_DEPENDENCIES;
        writeln!(manifest, "multiblob.path = {:?}", workspace.join("crates/multiblob"))?;
        if let Some(release) = release {
            manifest += &released_programs(release)?;
        }
        writeln!(manifest, "[lib]\npath = {:?}", shell::path("tests/released/lib.rs"))?;
        // Cargo refuses a feature that a dependency lacks, even while it is off.
        manifest += "[features]\nlapack = ['multiblob/lapack']\nmpi = ['multiblob/mpi']\n";
        Self::create(name, workspace, &manifest)
    }

    fn cargo(&self, arguments: &str) -> Result<()> {
        shell::run(shell::unoptimised_cargo(arguments).current_dir(&self.folder))
    }
}

/// The lines of a manifest that depend on `lie` and `krylov` in `workspace`.
fn library_dependencies(workspace: &Path) -> String {
    format!(
        "multiblob-lie = {{ path = {:?}, features = ['bytemuck', 'rand'] }}\n\
         multiblob-krylov.path = {:?}\n",
        workspace.join("crates/lie"),
        workspace.join("crates/krylov")
    )
}

/// The tables of a manifest for the released users of `multiblob`: its examples, those in its doc comments,
/// and the Python binding. The release's other tests also use crates that are not stable.
fn released_programs(release: &Path) -> Result<String> {
    let mut tables = String::new();
    for example in rust_files(&release.join("crates/multiblob/examples"))? {
        tables += &target_table("example", &target_name("multiblob", &example), &example);
    }
    let documented = shell::target("compatibility/documented.rs");
    fs::create_dir_all(shell::target("compatibility"))?;
    fs::write(&documented, documented_examples(&release.join("crates/multiblob/src"))?)?;
    tables += &target_table("example", "documented", &documented);
    tables += &target_table("example", "python", &release.join("crates/python/src/lib.rs"));
    Ok(tables + "crate-type = ['lib']\n")
}

/// A program that holds each example of the doc comments below `folder`, in a closure so that `?` works.
fn documented_examples(folder: &Path) -> Result<String> {
    let mut program = "#![allow(unused)]\nfn main() {\n".to_owned();
    for file in rust_files(folder)? {
        let mut in_example = false;
        for line in fs::read_to_string(file)?.lines().map(str::trim) {
            let Some(text) = line.strip_prefix("/// ").or(line.strip_prefix("//! ")) else {
                continue;
            };
            if text == "```" {
                program += if in_example { "};\n" } else { "let _ = || {\n" };
                in_example = !in_example;
            } else if in_example {
                // Rustdoc compiles a line that starts with `# `, though it does not show it.
                writeln!(program, "{}", text.strip_prefix("# ").unwrap_or(text))?;
            }
        }
    }
    Ok(program + "}\n")
}

/// The table of a manifest that makes `file` a target of this `kind`, such as `test` or `example`.
fn target_table(kind: &str, name: &str, file: &Path) -> String {
    format!("[[{kind}]]\nname = '{name}'\npath = {file:?}\n")
}

fn target_name(library: &str, file: &Path) -> String {
    format!("{library}_{}", file.file_stem().unwrap_or_default().display())
}

/// The Rust files below `folder`, in order of name.
fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir().with_context(|| format!("cannot list {}", folder.display()))? {
        let file = entry?.path();
        if file.is_dir() {
            files.extend(rust_files(&file)?);
        } else if file.extension().is_some_and(|extension| extension == "rs") {
            files.push(file);
        }
    }
    files.sort();
    Ok(files)
}
