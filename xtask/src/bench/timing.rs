//! `multiblob bench`, as a process of its own, so that its memory shows.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::rounds::{ROUNDS, median};
use crate::commit::Commit;
use crate::shell;

/// The output of `multiblob bench --json`. `multiblob::Timing` describes its fields.
#[derive(Clone, Deserialize)]
pub struct Timing {
    pub blobs: f64,
    /// The nodes along each axis, or zeros if there is no grid.
    #[serde(default)]
    pub grid: [u32; 3],
    pub product_seconds: f64,
    pub step_seconds: f64,
    pub products_per_step: f64,
    /// Zero for a code without coarse products.
    #[serde(default)]
    pub coarse_products_per_step: f64,
    #[serde(default)]
    pub step_split: StepSplit,
    #[serde(default)]
    pub peak_memory_bytes: f64,
}

/// The seconds of a step on a grid, by stage.
#[derive(Clone, Copy, Default, Deserialize)]
pub struct StepSplit {
    spreading: f64,
    pub transforms: f64,
    averaging: f64,
    /// Fast FCM's near pairs, which an earlier code may lack.
    #[serde(default)]
    pairs: f64,
    forces: f64,
    solver: f64,
}

impl Timing {
    /// The headings of [`Self::cells`].
    pub const COLUMNS: &str = "Product (ms) | Step (ms) | Products + coarse ones | Memory (MB) | Grid | \
                               Spreading, transforms, averaging, pairs, forces, solver (%)";

    /// Runs a command that calls `multiblob bench`.
    pub fn measure(mut command: Command) -> Result<Self> {
        Ok(serde_json::from_str(&shell::quiet_output(command.arg("--json"))?)?)
    }

    /// The round with the median step, but with the median product of all rounds.
    pub fn median(mut rounds: Vec<Self>) -> Self {
        let product_seconds = median(rounds.iter().map(|round| round.product_seconds));
        rounds.sort_by(|a, b| a.step_seconds.total_cmp(&b.step_seconds));
        Self { product_seconds, ..rounds.swap_remove(rounds.len() / 2) }
    }

    /// The products in a step, and after a plus sign any coarse ones.
    pub fn products(&self) -> String {
        if self.coarse_products_per_step > 0.0 {
            format!("{:.1} + {:.1}", self.products_per_step, self.coarse_products_per_step)
        } else {
            format!("{:.1}", self.products_per_step)
        }
    }

    /// The end of a table's row.
    pub fn cells(&self) -> String {
        let StepSplit { spreading, transforms, averaging, pairs, forces, solver } = self.step_split;
        let shares = [spreading, transforms, averaging, pairs, forces, solver]
            .map(|seconds| format!("{:.0}", 100.0 * seconds / self.step_seconds));
        let grid_cells = if self.grid[0] > 0 {
            format!("{}³ | {}", self.grid[0], shares.join(", "))
        } else {
            "|".to_owned()
        };
        format!(
            "{:.1} | {:.0} | {} | {:.0} | {grid_cells}",
            1e3 * self.product_seconds,
            1e3 * self.step_seconds,
            self.products(),
            self.peak_memory_bytes / 1e6
        )
    }
}

/// Builds the command for release with Cargo's `options`, and returns its path.
pub fn build_command(options: &str) -> Result<PathBuf> {
    // Naming xtask selects the features that this program was built with, so most is built already.
    shell::run(&mut shell::cargo(&format!(
        "build --quiet --release -p xtask -p multiblob --bin multiblob {options}"
    )))?;
    Ok(shell::target("release/multiblob"))
}

/// Builds the command of a commit for release, and returns its path. Cargo keeps the build.
pub fn build_commit(name: &str) -> Result<PathBuf> {
    let commit = Commit::find(name).with_context(|| {
        format!("this checkout has no commit {name}; fetch it, or give its command with --binary")
    })?;
    let source = commit.source()?;
    // Cargo would take one commit's crates for another's, if they shared a folder for their builds.
    let builds = source.join("target");
    let mut build = shell::cargo("build --locked --release -p multiblob --bin multiblob");
    shell::run(build.current_dir(&source).env("CARGO_TARGET_DIR", &builds))?;
    Ok(builds.join("release/multiblob"))
}

/// The command `multiblob bench ARGUMENTS`.
pub fn bench(multiblob: &Path, arguments: &str) -> Command {
    shell::command(multiblob, &format!("bench {arguments}"))
}

/// The median timing of each case, when the cases take turns to be measured.
pub fn in_turns<Case>(
    cases: &[Case],
    measure: impl FnMut(&Case) -> Result<Timing>,
) -> Result<Vec<Timing>> {
    in_rounds(ROUNDS, cases, measure)
}

/// The median timing of each case, when the cases take turns for this many rounds.
pub fn in_rounds<Case>(
    rounds: usize,
    cases: &[Case],
    mut measure: impl FnMut(&Case) -> Result<Timing>,
) -> Result<Vec<Timing>> {
    let mut timings = vec![Vec::new(); cases.len()];
    for _ in 0..rounds {
        for (case, so_far) in cases.iter().zip(&mut timings) {
            so_far.push(measure(case)?);
        }
    }
    Ok(timings.into_iter().map(Timing::median).collect())
}
