//! Examples whose bodies are placed and relaxed once, so that every code and every round starts from the same poses.

use std::fs;
use std::time::Instant;

use anyhow::{Context, Result};
use multiblob::{Scenario, Simulation};
use toml::{Table, Value};

use crate::{shell, store};

/// The folder that keeps the scenario files and their poses, below the workspace's root.
const FOLDER: &str = "target/bench-starts";

/// The keys of `[run]` that a prepared scenario keeps. Those for minimising, relaxing and equilibrating have done their work.
const KEPT_RUN_KEYS: [&str; 3] = ["scheme", "dt", "steps"];

/// An example with one group of bodies, which starts where its preparation ends.
pub struct Prepared {
    example: &'static str,
    /// Assignments such as `run.dt=0.1`, without spaces, for both the preparation and the steps.
    overrides: Vec<String>,
    /// Assignments for the preparation alone.
    preparation: Vec<String>,
}

impl Prepared {
    pub fn new(example: &'static str) -> Self {
        Self { example, overrides: Vec::new(), preparation: Vec::new() }
    }

    /// Overrides keys for both the preparation and the steps.
    #[must_use]
    pub fn with(mut self, assignments: impl IntoIterator<Item = String>) -> Self {
        self.overrides.extend(assignments);
        self
    }

    /// Overrides keys for the preparation alone.
    #[must_use]
    pub fn prepared_with(mut self, assignments: impl IntoIterator<Item = String>) -> Self {
        self.preparation.extend(assignments);
        self
    }

    /// The arguments that give this scenario to the command, parted by spaces. It is prepared unless it was kept.
    pub fn arguments(&self) -> Result<String> {
        let file = format!("{FOLDER}/{}.toml", self.name()?);
        if !shell::path(&file).exists() {
            self.prepare()?;
        }
        Ok(self.overrides.iter().fold(file, |words, assignment| words + " --set " + assignment))
    }

    /// Places and relaxes the bodies, and keeps their poses. Returns the seconds until the first step could begin.
    pub fn prepare(&self) -> Result<f64> {
        let name = self.name()?;
        eprintln!("Preparing {FOLDER}/{name}.toml");
        let overrides: Vec<&str> =
            self.overrides.iter().chain(&self.preparation).map(String::as_str).collect();
        let started = Instant::now();
        let simulation = Simulation::new(&Scenario::example(self.example, &overrides)?, 0)?;
        let seconds = started.elapsed().as_secs_f64();

        let row = |pose: [f64; 7]| pose.map(|number| format!("{number:?}")).join(" ") + "\n";
        let folder = shell::path(FOLDER);
        let poses_file = format!("{name}.txt");
        fs::create_dir_all(&folder)?;
        let rows: String = simulation.poses().into_iter().map(row).collect();
        fs::write(folder.join(&poses_file), rows)?;
        // The scenario is written last, so that an interruption leaves no scenario with half of its poses.
        fs::write(folder.join(format!("{name}.toml")), self.text_with_poses(&poses_file)?)?;
        Ok(seconds)
    }

    /// The files' name, which changes with the example and with the overrides.
    fn name(&self) -> Result<String> {
        let settings = (Scenario::example_text(self.example)?, &self.overrides, &self.preparation);
        Ok(format!("{}-{:016x}", self.example, store::hash(settings)))
    }

    /// The example's text, with its bodies at the poses in a file, and with nothing left to prepare.
    fn text_with_poses(&self, poses_file: &str) -> Result<String> {
        let mut scenario: Table = Scenario::example_text(self.example)?.parse()?;
        let group = scenario.get_mut("bodies").and_then(|groups| groups.get_mut(0));
        let group = group.and_then(Value::as_table_mut).context("the example has no bodies")?;
        group.remove("count");
        group.remove("region");
        group.insert("poses".to_owned(), poses_file.into());
        let run = scenario.get_mut("run").and_then(Value::as_table_mut);
        run.context("the example has no [run]")?.retain(|key, _| KEPT_RUN_KEYS.contains(&key));
        Ok(scenario.to_string())
    }
}
