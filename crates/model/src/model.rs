//! A scenario that has been checked as a whole, and the parts that it hands out.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;

use multiblob_formats::{InputError, Located, Origin, Place, scenario};
use multiblob_ranks::Ranks;
use multiblob_rigid::{BodyVector, Configuration};

use crate::oversize::Blame;
use crate::regions::{self, Region};
use crate::{
    Hydrodynamics, Probes, Resolved, RunSettings, Schedule, Starts, Suspension, Task, advice,
    bodies, earlier_run, motions, refusals, spring_images,
};

/// A checked scenario. It keeps the keys to itself, and hands out what follows from them.
///
/// Each constructor takes overrides such as `run.dt=0.2`.
#[derive(Debug)]
pub struct Model {
    /// The scenario, with every default that its own values decide filled in. The parts are built from these same
    /// numbers, so reading it again repeats the bits.
    file: Arc<scenario::Scenario>,
    /// Whether the scenario gave no seed.
    has_drawn_seed: bool,
    /// The region that was chosen, in a domain that is no box, for groups that gave a count alone.
    dilute_region: Option<Region>,
    suspension: Arc<Suspension>,
    starts: Starts,
    run: Option<RunSettings>,
}

impl Model {
    /// Reads a TOML file.
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self, InputError> {
        Self::new(scenario::Scenario::load(path, overrides)?)
    }

    /// Reads TOML text that errors call `place`. Paths in it are relative to the working directory.
    pub fn parse(text: &str, place: &Place, overrides: &[&str]) -> Result<Self, InputError> {
        Self::new(scenario::Scenario::parse(text, place, Path::new(""), overrides)?)
    }

    /// Reads data that have the form of a scenario file, and that errors call `place`.
    pub fn from_data(
        data: &impl serde::Serialize,
        place: &Place,
        overrides: &[&str],
    ) -> Result<Self, InputError> {
        Self::new(scenario::Scenario::from_data(data, place, overrides)?)
    }

    fn new(mut file: scenario::Scenario) -> Result<Self, InputError> {
        let has_drawn_seed = file.seed.is_none();
        // The standard library seeds its hashers from the system. 53 bits survive any JSON reader.
        let seed = *file.seed.get_or_insert_with(|| RandomState::new().hash_one(0) >> 11);
        let suspension = Arc::new(Suspension::new(&mut file)?);
        earlier_run::check(&file, &suspension)?;
        let run = file
            .run
            .as_mut()
            .map(|run| RunSettings::new(run, &file.place, suspension.units))
            .transpose()?;
        let dilute_region = regions::fill_missing(&mut file, &suspension);
        let file = Arc::new(file);
        let starts = Starts::new(file.clone(), suspension.clone(), seed)?;
        Ok(Self { file, has_drawn_seed, dilute_region, suspension, starts, run })
    }

    /// Whether the seed was drawn, for lack of one in the scenario.
    pub fn has_drawn_seed(&self) -> bool {
        self.has_drawn_seed
    }

    /// This model as it would be if it had drawn another `seed`. Ranks use it to share the first rank's.
    pub fn with_drawn_seed(&self, seed: u64) -> Result<Self, InputError> {
        let file = Arc::new(scenario::Scenario { seed: Some(seed), ..(*self.file).clone() });
        let starts = Starts::new(file.clone(), self.suspension.clone(), seed)?;
        Ok(Self { file, starts, suspension: self.suspension.clone(), ..*self })
    }

    /// This model, with the choices that it leaves open made as they were for a `stored` run.
    pub fn continuing(&self, stored: &Resolved) -> Result<Self, InputError> {
        let mut file = (*self.file).clone();
        stored.fill_open_choices(&mut file, self.has_drawn_seed);
        Self::new(file)
    }

    /// The place of the whole scenario, for errors that no one key is to blame for.
    pub fn place(&self) -> &Place {
        &self.file.place
    }

    /// The scenario as TOML, with the choices of the solver still open.
    pub fn to_toml(&self) -> String {
        self.file.to_toml()
    }

    /// The bodies, the forces and the fluid.
    pub fn suspension(&self) -> &Arc<Suspension> {
        &self.suspension
    }

    /// The seed, and where the bodies start.
    pub fn starts(&self) -> &Starts {
        &self.starts
    }

    /// What a trajectory whose first frame is at `x` records for any run that starts from it.
    pub fn origin(&self, x: &Configuration) -> Origin {
        let seed = self.starts.seed();
        let earlier = self.file.ancestry.as_ref().map(|ancestry| ancestry.value.clone());
        let earlier = earlier.unwrap_or_default();
        let ancestry = if self.suspension.is_thermal() { earlier.with_seed(seed) } else { earlier };
        let boundaries = self.suspension.boundaries().scaled(self.suspension.units.length);
        Origin { seed, ancestry, bonds: spring_images::bonds(&self.file, &boundaries, x) }
    }

    /// How a run takes its steps. It is an error if the scenario has no `[run]`.
    pub fn run_settings(&self) -> Result<&RunSettings, InputError> {
        self.run.as_ref().ok_or_else(|| self.missing_table("run", "`dt` and `steps`"))
    }

    /// The length of a Monte Carlo sample. It is an error if the scenario has no `[sample]`.
    pub fn sample_schedule(&self) -> Result<Schedule, InputError> {
        self.file
            .sample
            .as_ref()
            .map(Schedule::of_sample)
            .ok_or_else(|| self.missing_table("sample", "`sweeps`"))
    }

    /// Whether the scenario prescribes the bodies' motions in `[resistance]`.
    pub fn has_prescribed_motions(&self) -> bool {
        self.file.resistance.is_some()
    }

    /// The motions of `[resistance]` at `x`, about the centroids and in internal units.
    pub fn prescribed_motions(&self, x: &Configuration) -> Result<Vec<BodyVector>, InputError> {
        let given = self
            .file
            .resistance
            .as_ref()
            .ok_or_else(|| self.missing_table("resistance", "`velocities`"))?;
        motions::prescribed(given, x, self.suspension.units)
    }

    /// The points of `[field]`.
    pub fn probes(&self) -> Result<Probes, InputError> {
        let given = self
            .file
            .field
            .as_ref()
            .ok_or_else(|| self.missing_table("field", "`region` and `points`"))?;
        Probes::new(given, &self.suspension)
    }

    /// Chooses how to compute the hydrodynamics of a task that `ranks` share.
    pub fn hydrodynamics(&self, task: Task, ranks: &Ranks) -> Result<Hydrodynamics, InputError> {
        let scheme = match task {
            Task::Dynamics => self.run.map(|run| run.scheme),
            Task::Velocities | Task::Field | Task::Mobility | Task::Products { .. } => None,
        };
        Hydrodynamics::choose(&self.file, &self.suspension, task, scheme, ranks)
    }

    /// Refuses to place or to sample this many `replicas` side by side, if they would not fit in memory.
    pub fn check_memory_of_poses(&self, replicas: u64) -> Result<(), InputError> {
        let bytes = replicas as f64 * bodies::state_bytes(&self.suspension.bodies);
        Blame::new(self.place(), "use fewer blobs").side_by_side(replicas).check(bytes)
    }

    /// Refuses features that do not work with dynamics.
    pub fn check_dynamics(&self) -> Result<(), InputError> {
        refusals::check_dynamics(&self.file, &self.suspension, self.run.as_ref())
    }

    /// Refuses a system that has no equilibrium for Monte Carlo to sample.
    pub fn check_sampling(&self) -> Result<(), InputError> {
        refusals::check_sampling(&self.file, &self.suspension)
    }

    /// The scenario that a run with these `hydrodynamics` stores.
    pub fn resolved_for_run(&self, hydrodynamics: &Hydrodynamics) -> Resolved {
        let mut file = (*self.file).clone();
        hydrodynamics.record(&mut file);
        Resolved(file)
    }

    /// The scenario that a Monte Carlo sample stores.
    pub fn resolved_for_sample(&self) -> Resolved {
        let mut file = (*self.file).clone();
        if let Some(sample) = &mut file.sample {
            sample.burn_in = Some(sample.burn_in());
        }
        // A stored scenario that names a method and no summation would be read as that of an earlier release.
        let auto = Located { value: scenario::Summation::Auto, place: file.place.clone() };
        file.solver.summation.get_or_insert(auto);
        Resolved(file)
    }

    /// What a user should know, whatever they do with the scenario.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = earlier_run::warnings(&self.file, &self.suspension);
        warnings.extend(advice::always(&self.file, &self.suspension, self.dilute_region));
        warnings.extend(self.starts.warning());
        warnings
    }

    /// The [general warnings](Self::warnings), and then those about the dynamics.
    pub fn run_warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings();
        if let Some(run) = &self.run {
            warnings.extend(advice::before_run(&self.file, &self.suspension, run));
        }
        warnings
    }

    /// The [general warnings](Self::warnings), and then those about Monte Carlo.
    pub fn sample_warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings();
        warnings.extend(advice::before_sampling(&self.suspension, self.sample_schedule().ok()));
        warnings
    }

    fn missing_table(&self, table: &str, required_keys: &str) -> InputError {
        self.file
            .place
            .error(format!("the table [{table}] is missing; add it, with {required_keys}"))
    }
}
