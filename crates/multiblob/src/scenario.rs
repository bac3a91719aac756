//! A checked scenario, with the drives that a program has added to it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use multiblob_formats::{InputError, Place, unknown_name};
use multiblob_integrators::System;
use multiblob_lie::Vec3;
use multiblob_model::{Hydrodynamics, Model, Resolved, Starts, Suspension, Task};
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_simd::VectorPath;
use multiblob_watch::Watch;

use crate::agreement::{agree, collect};
use crate::drive::Drives;
use crate::{Drive, Error, examples};

/// A checked description of a system. It is cheap to clone.
///
/// Each constructor takes overrides such as `run.dt=0.2`, as the command's `--set` does.
#[derive(Clone, Debug)]
pub struct Scenario {
    model: Arc<Model>,
    drives: Drives,
    /// The processes that share each product and solve.
    ranks: Ranks,
    /// The counts of the work on this scenario, and any request to stop it.
    watch: Watch,
}

impl Scenario {
    /// Reads a TOML file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or if a key, a value, an override or a file that it names is wrong. The message gives
    /// the place and the fix.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, Error> {
        Ok(Self::new(Model::load(path.as_ref(), overrides)?))
    }

    /// Reads TOML text. Paths in it are relative to the working directory.
    ///
    /// # Errors
    ///
    /// If the text is not TOML, or if a key, a value, an override or a file that it names is wrong. The message gives
    /// the place and the fix.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self, Error> {
        Ok(Self::new(Model::parse(text, &Place::new("scenario"), overrides)?))
    }

    /// Reads data that have the form of a scenario file, such as a `serde_json::Value`. Paths in them are relative
    /// to the working directory.
    ///
    /// # Errors
    ///
    /// If TOML cannot hold the data, or if a key, a value, an override or a file that it names is wrong. The message gives
    /// the place and the fix.
    pub fn from_data(data: &impl serde::Serialize, overrides: &[&str]) -> Result<Self, Error> {
        Ok(Self::new(Model::from_data(data, &Place::new("scenario"), overrides)?))
    }

    /// Reads one of the [`examples`].
    ///
    /// # Errors
    ///
    /// If there is no example of this name, or if an override makes it invalid.
    pub fn example(name: &str, overrides: &[&str]) -> Result<Self, Error> {
        let place = Place::new(format_args!("example {name}"));
        Ok(Self::new(Model::parse(Self::example_text(name)?, &place, overrides)?))
    }

    /// The text of one of the [`examples`].
    ///
    /// # Errors
    ///
    /// If there is no example of this name. The message lists the names.
    pub fn example_text(name: &str) -> Result<&'static str, Error> {
        let names = examples().map(|(name, _)| name);
        let unknown = || Place::new("example").error(unknown_name("name", name, names));
        Ok(examples().find(|&(known, _)| known == name).ok_or_else(unknown)?.1)
    }

    /// This scenario with more forces or slips. No file can hold them, so only a program can resume such a run.
    #[must_use]
    pub fn with_drive(&self, drive: impl Drive + 'static) -> Self {
        let mut driven = self.clone();
        driven.drives.push(drive);
        driven
    }

    /// For the command: one scenario for all ranks, from what each has loaded.
    #[doc(hidden)]
    pub fn among(ranks: &Ranks, loaded: Result<Self, Error>) -> Result<Self, Error> {
        let mut shared = agree(ranks, loaded)?;
        if ranks.count() == 1 {
            return Ok(shared);
        }
        shared.ranks = ranks.clone();
        let first_seed = ranks.each(shared.seed())[0];
        if shared.model.has_drawn_seed() {
            shared.model = Arc::new(shared.model.with_drawn_seed(first_seed)?);
        }
        shared.check_ranks_alike()?;
        Ok(shared)
    }

    /// For the command and Python: this scenario, with all work on it counted by `watch`, which can also stop it.
    #[doc(hidden)]
    #[must_use]
    pub fn watched_by(&self, watch: &Watch) -> Self {
        Self { watch: watch.clone(), ..self.clone() }
    }

    /// The seed that was given, or drawn for lack of one.
    pub fn seed(&self) -> u64 {
        self.starts().seed()
    }

    /// What a user should know, whatever they do with the scenario.
    pub fn warnings(&self) -> Vec<String> {
        self.model.warnings()
    }

    /// The [general warnings](Self::warnings), and then those about the scenario's dynamics.
    pub fn run_warnings(&self) -> Vec<String> {
        self.model.run_warnings()
    }

    /// The [general warnings](Self::warnings), and then those about sampling the scenario by Monte Carlo.
    pub fn sample_warnings(&self) -> Vec<String> {
        self.model.sample_warnings()
    }

    fn new(model: Model) -> Self {
        Self {
            model: Arc::new(model),
            drives: Drives::default(),
            ranks: Ranks::default(),
            watch: Watch::default(),
        }
    }

    /// Ranks repeat each other's work on the bodies and must find the same bits. So they need one scenario, one
    /// release and one kind of processor.
    fn check_ranks_alike(&self) -> Result<(), InputError> {
        let mut hasher = DefaultHasher::new();
        (self.model.to_toml(), env!("CARGO_PKG_VERSION")).hash(&mut hasher);
        let all = collect(&self.ranks, (hasher.finish(), VectorPath::best().name().to_owned()));
        let Some(rank) = all.iter().position(|theirs| *theirs != all[0]) else { return Ok(()) };
        let (_, first_path) = &all[0];
        let (_, their_path) = &all[rank];
        Err(self.model.place().error(if their_path == first_path {
            format!("rank {rank} has another scenario or release than rank 0; give all ranks the same command and files")
        } else {
            format!("rank {rank} has {their_path}, and rank 0 has {first_path}; ask for nodes with one kind of processor")
        }))
    }
}

/// What the rest of the library needs of a scenario.
impl Scenario {
    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn suspension(&self) -> &Arc<Suspension> {
        self.model.suspension()
    }

    pub(crate) fn starts(&self) -> &Starts {
        self.model.starts()
    }

    /// A replica's starting configuration.
    pub(crate) fn start_of(&self, replica: u64) -> Result<Configuration, Error> {
        Ok(self.starts().configuration(replica, &self.watch)?)
    }

    pub(crate) fn watch(&self) -> &Watch {
        &self.watch
    }

    pub(crate) fn drives(&self) -> &Drives {
        &self.drives
    }

    pub(crate) fn ranks(&self) -> &Ranks {
        &self.ranks
    }

    /// This scenario for a rank that works on replicas of its own.
    pub(crate) fn unshared(self) -> Self {
        Self { ranks: Ranks::default(), ..self }
    }

    /// This scenario, with the choices that it leaves open made as they were for a `stored` run.
    pub(crate) fn continuing(&self, stored: &Resolved) -> Result<Self, InputError> {
        Ok(Self { model: Arc::new(self.model.continuing(stored)?), ..self.clone() })
    }

    /// Chooses the hydrodynamics of a task. All ranks succeed or all fail, though their memories may differ.
    pub(crate) fn agreed_hydrodynamics(&self, task: Task) -> Result<Hydrodynamics, Error> {
        agree(&self.ranks, self.fitting_hydrodynamics(task).map_err(Error::from))
    }

    /// The hydrodynamics of the steps, for work that has passed [`check_dynamics`](Self::check_dynamics).
    pub(crate) fn hydrodynamics_of_steps(&self) -> Result<Hydrodynamics, InputError> {
        self.hydrodynamics(Task::Dynamics)
    }

    /// Chooses the hydrodynamics of a task, whatever memory it needs.
    pub(crate) fn hydrodynamics(&self, task: Task) -> Result<Hydrodynamics, InputError> {
        Ok(self.model.hydrodynamics(task, &self.ranks)?.watched_by(self.watch.clone()))
    }

    /// Chooses the hydrodynamics of a task, and refuses one that would not fit in memory.
    pub(crate) fn fitting_hydrodynamics(&self, task: Task) -> Result<Hydrodynamics, InputError> {
        let hydrodynamics = self.hydrodynamics(task)?;
        hydrodynamics.check_memory(1)?;
        Ok(hydrodynamics)
    }

    /// Makes the checks that come before any dynamics, but for those of the starting poses, and chooses the
    /// hydrodynamics.
    pub(crate) fn check_dynamics(&self) -> Result<Hydrodynamics, InputError> {
        self.model.check_dynamics()?;
        self.fitting_hydrodynamics(Task::Dynamics)
    }

    /// Makes the checks that come before a Monte Carlo sample, but for those of the starting poses.
    pub(crate) fn check_sampling(&self) -> Result<(), InputError> {
        if self.drives.count() > 0 {
            return Err(self.model.place().error(
                "Monte Carlo needs energies, which added forces and slips lack; remove them, or run the dynamics",
            ));
        }
        self.model.check_sampling()
    }

    /// What a scheme acts with, but for the drives.
    pub(crate) fn system(&self) -> Result<System, Error> {
        let suspension = self.suspension();
        let hydrodynamics = self.hydrodynamics_of_steps()?;
        let max_move = self.model.run_settings().map_or(f64::INFINITY, |run| run.max_move);
        let system =
            System::new(hydrodynamics.solver(), hydrodynamics.forces(), suspension.kt(), max_move);
        Ok(system.with_flow(suspension.flow))
    }

    /// Adds the drives' loads at `x` and `time` to `loads`, and takes their slips off `w`.
    pub(crate) fn apply_drives(
        &self,
        x: &Configuration,
        time: f64,
        loads: &mut [BodyVector],
        w: &mut [Vec3],
    ) -> Result<(), Error> {
        self.drives.apply(self.suspension(), x, time, loads, w).map_err(Error::drive)
    }
}
