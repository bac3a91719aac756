//! Everything that a change must pass, quickest first.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::shell::{self, cargo, command};
use crate::shipping::{self, Packages};
use crate::{compatibility, convergence, validate};

/// The option of Cargo for the stages without `lapack` and `mpi`. It changes none of our code, and lets those stages
/// share the builds of all dependencies with the stages that have the features. `.ci/run` gives it too.
const SHARED_DEPENDENCIES: &str = "--features multiblob-tests/optional-dependencies";

/// A named part of the checks.
struct Stage {
    name: &'static str,
    run: fn() -> Result<()>,
}

const STAGES: &[Stage] = &[
    Stage { name: "rustfmt", run: check_format },
    Stage { name: "ruff and mypy", run: lint_python },
    Stage { name: "clippy", run: lint_rust },
    Stage { name: "rustdoc", run: check_documentation },
    Stage { name: "tests", run: || shell::run(&mut cargo(&format!("test {SHARED_DEPENDENCIES}"))) },
    Stage { name: "trajectories in Python's gsd", run: open_trajectories_in_gsd },
    Stage { name: "compatibility", run: compatibility::run },
    Stage { name: "tests with all features", run: test_with_all_features },
    Stage { name: "shipping", run: || shipping::check(Packages::BuildLibraries) },
    Stage { name: "validation", run: || validate::run(SHARED_DEPENDENCIES) },
    Stage { name: "convergence", run: small_convergence_study },
];

/// Runs the stages until one fails, and prints the time that each took.
pub fn run() -> Result<()> {
    let started = Instant::now();
    let mut times = Vec::new();
    let mut outcome = Ok(());
    for stage in STAGES {
        eprintln!("\n== {} ==", stage.name);
        let stage_started = Instant::now();
        outcome = (stage.run)().with_context(|| format!("the stage \"{}\" failed", stage.name));
        let seconds = stage_started.elapsed().as_secs_f64();
        eprintln!("== {}: {seconds:.0} s ==", stage.name);
        times.push((stage.name, seconds));
        if outcome.is_err() {
            break;
        }
    }
    times.push(("all", started.elapsed().as_secs_f64()));
    eprintln!("\n| Stage | Time (s) |\n|---|---|");
    for (name, seconds) in times {
        eprintln!("| {name} | {seconds:.0} |");
    }
    outcome
}

/// The Python that has the linters and `gsd`.
fn python() -> Result<PathBuf> {
    shell::python_with(".ci/requirements.txt")
}

fn check_format() -> Result<()> {
    shell::run(&mut cargo("fmt --all --check"))?;
    // This program belongs to no package of the workspace.
    shell::run(&mut command("rustfmt", "--check --edition 2024 tests/released/lib.rs"))
}

fn lint_python() -> Result<()> {
    let python = python()?;
    for check in [
        "-m ruff format --check",
        "-m ruff check",
        "-m mypy --strict --ignore-missing-imports benches crates/python/python",
    ] {
        shell::run(&mut command(&python, check))?;
    }
    Ok(())
}

/// Clippy runs without the features and with them, since each choice hides some code from it.
fn lint_rust() -> Result<()> {
    for features in [SHARED_DEPENDENCIES, "--all-features"] {
        let arguments =
            format!("clippy --locked --workspace --all-targets {features} -- --deny warnings");
        shell::run(&mut cargo(&arguments))?;
    }
    Ok(())
}

fn check_documentation() -> Result<()> {
    let mut rustdoc = cargo(&format!("doc --no-deps --workspace {SHARED_DEPENDENCIES}"));
    shell::run(rustdoc.env("RUSTDOCFLAGS", "--deny warnings"))
}

/// Writes a trajectory above a wall and one in a box, and reads both with the reference library for GSD. The
/// script also starts runs from files that the library has rewritten.
fn open_trajectories_in_gsd() -> Result<()> {
    // The tests have just built this command.
    let multiblob = shell::target("debug/multiblob");
    for arguments in [
        "run --example boomerang --out target/boomerang --overwrite",
        "run --example hedgehogs-repel-attract-small --out target/sheared --overwrite \
         --set bodies.0.count=8 --set domain.size=[20,21,22] --set run.steps=40 \
         --set bodies.0.region=[[-60,-60,-60],[60,60,60]]",
    ] {
        shell::run(&mut command(&multiblob, arguments))?;
    }
    let script =
        "tests/opens_in_gsd.py target/boomerang/trajectory.gsd target/sheared/trajectory.gsd";
    shell::run(command(python()?, script).arg(multiblob))
}

/// Repeats most physics tests with LAPACK and in mixed precision, and runs the command's tests of LAPACK and MPI.
fn test_with_all_features() -> Result<()> {
    // Long tests that factorise little, and that are in mixed precision already or use no products.
    const SKIPPED: &[&str] = &[
        "periodic_box",
        "slip_channel",
        "beside_an_obstacle",
        "split_products::",
        "flow::",
        "placement::",
        "sampling::",
        "analysis::",
        "sixty_four_distant_boomerangs",
        // The sharp test of every scheme above a wall is repeated, and these two differ from it only in the tensor.
        "the_other_schemes_pass_the_sharp_test_in_free_space",
        "the_other_schemes_pass_the_sharp_test_at_a_periodic_wall",
    ];
    // The features change how the command is launched, how it factorises, and the memory and threads that it starts with.
    const COMMAND_TESTS: &str =
        "mpi:: cluster:: signals:: stopping:: oversize:: problems:: resuming:: stored::";
    let run = |arguments: &str| {
        let mut tests = cargo(&format!("test --all-features {arguments}"));
        // OpenBLAS's own threads would only compete with those of the tests.
        shell::run(tests.env("OPENBLAS_NUM_THREADS", "1").env("MULTIBLOB_TEST_MIXED", "1"))
    };
    // One call builds all three, to keep the cores busy.
    run("--test cholesky --test physics --test command --no-run")?;
    run(&format!(
        "--test cholesky --test physics -- --include-ignored --skip {}",
        SKIPPED.join(" --skip ")
    ))?;
    run(&format!("--test command -- {COMMAND_TESTS}"))
}

fn small_convergence_study() -> Result<()> {
    convergence::run(convergence::Options { small: true, fresh: true, ..Default::default() })
}
