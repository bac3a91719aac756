//! Every way of getting multiblob, tried outside the checkout.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::dist::{self, VERSION};
use crate::shell::{self, command, unoptimised_cargo};

/// Which of the packages for crates.io are built after they are packed.
#[derive(Clone, Copy)]
pub enum Packages {
    /// Each by itself, which takes minutes.
    BuildAll,
    /// Only `multiblob-lie` and `multiblob-krylov`.
    BuildLibraries,
}

pub fn check(packages: Packages) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let outside = scratch.path();
    let multiblob = run_from_archive(outside)?;
    test_wheel(outside, &multiblob)?;
    install_from_git(outside)?;
    pack(packages)?;
    run_packaged_example(outside, "lie", "coning")?;
    run_packaged_example(outside, "krylov", "pollutant")
}

/// Unpacks the archive in `outside`, and runs an example. Returns the path of the unpacked command.
fn run_from_archive(outside: &Path) -> Result<PathBuf> {
    shell::run(command("tar", "-xzf").arg(dist::archive()?).current_dir(outside))?;
    let multiblob = outside.join(dist::archive_name()).join("multiblob");
    let arguments = "run --example boomerang --out from-archive";
    shell::run(command(&multiblob, arguments).current_dir(outside))?;
    Ok(multiblob)
}

/// Installs the wheel in a new environment, and runs its tests, which compare it with the command `multiblob`.
fn test_wheel(outside: &Path, multiblob: &Path) -> Result<()> {
    let python = shell::python_in(&outside.join("python"), "crates/python/tests/requirements.txt")?;
    shell::run(command(&python, "-m pip install --quiet").arg(dist::wheel()?))?;
    let mut pytest = command(&python, "-m pytest --quiet -p no:cacheprovider");
    pytest.arg(shell::path("crates/python/tests"));
    shell::run(pytest.env("MULTIBLOB", multiblob).current_dir(outside))
}

/// Packs every crate that is published, into `target/unoptimised/package`.
fn pack(packages: Packages) -> Result<()> {
    let mut package = unoptimised_cargo(
        "package --locked --allow-dirty --workspace --exclude multiblob-python \
         --exclude multiblob-tests --exclude multiblob-benches --exclude xtask",
    );
    match packages {
        Packages::BuildAll => shell::run(&mut package),
        Packages::BuildLibraries => shell::run(package.arg("--no-verify")),
    }
}

/// Installs the command from a new repository of the files as they are now, committed or not, and runs it.
fn install_from_git(outside: &Path) -> Result<()> {
    let repository = outside.join("multiblob.git");
    shell::run(command("git", "-c init.defaultBranch=main init --quiet --bare").arg(&repository))?;
    for action in [
        "add --all",
        "-c user.name=ci -c user.email=ci@localhost -c commit.gpgsign=false \
         commit --quiet --message=check",
    ] {
        shell::run(
            command("git", action)
                .env("GIT_DIR", &repository)
                .env("GIT_WORK_TREE", shell::path("")),
        )?;
    }
    // Cargo would take our crates from the build of an earlier checkout, whose files it still finds unchanged.
    shell::run(&mut unoptimised_cargo("clean --workspace"))?;
    let mut install = unoptimised_cargo("install --locked --debug multiblob --git");
    shell::run(
        install
            .arg(format!("file://{}", repository.display()))
            .arg("--root")
            .arg(outside)
            .current_dir(outside),
    )?;
    let run = "run --example boomerang --out from-git --set run.steps=30";
    shell::run(command(outside.join("bin/multiblob"), run).current_dir(outside))
}

/// Runs a library's example as a project of its own, whose one dependency is that library as packaged.
fn run_packaged_example(outside: &Path, library: &str, example: &str) -> Result<()> {
    let project = outside.join(example);
    let package = format!("multiblob-{library}-{VERSION}");
    fs::create_dir_all(project.join("src"))?;
    shell::run(
        command("tar", "-xzf")
            .arg(shell::target(&format!("unoptimised/package/{package}.crate")))
            .current_dir(outside),
    )?;
    fs::copy(
        outside.join(&package).join(format!("examples/{example}.rs")),
        project.join("src/main.rs"),
    )?;
    let manifest = format!(
        "[package]\nname = '{example}'\nedition = '2024'\n\
         [dependencies]\nmultiblob-{library}.path = '../{package}'\n"
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    shell::run(unoptimised_cargo("run --quiet").current_dir(&project))?;
    let our_crates =
        fs::read_to_string(project.join("Cargo.lock"))?.matches("name = \"multiblob").count();
    ensure!(our_crates == 1, "multiblob-{library} brings other crates of ours with it");
    Ok(())
}
