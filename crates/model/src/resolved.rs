//! A scenario as a run stores it, and whether another scenario may go on with that run.

use std::path::Path;

use multiblob_formats::checkpoint::Kind;
use multiblob_formats::scenario::{self, Method, Precision, Summation};
use multiblob_formats::{Difference, InputError, Located, Place};

use crate::domain::gridded_box_mut;

/// A scenario with every choice made and written down, so that running it again repeats the bits.
pub struct Resolved(pub(crate) scenario::Scenario);

impl Resolved {
    /// Reads the text that the run in `folder` stored. Errors point to that folder.
    pub fn parse(text: &str, folder: &Path) -> Result<Self, InputError> {
        let file = scenario::Scenario::parse(text, &Place::new(folder.display()), folder, &[])?;
        Ok(Self(file.into_stored()))
    }

    /// Reads the file that a run wrote.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        scenario::Scenario::load(path, &[]).map(Self)
    }

    /// The text to store, as TOML that needs no other file.
    pub fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// The number of replicas of its dynamics and of its Monte Carlo, for each that it has.
    pub fn replica_counts(&self) -> impl Iterator<Item = u64> {
        let of_run = self.0.run.as_ref().map(|run| run.replicas);
        of_run.into_iter().chain(self.0.sample.as_ref().map(|sample| sample.replicas))
    }

    /// Refuses to go on with this work of `kind` under `later`, if any difference between them could change a frame.
    pub fn check_continuation(&self, later: &Self, kind: Kind) -> Result<(), InputError> {
        let mut files = [self, later].map(|resolved| resolved.without_changeable_keys(kind));
        // The split's tolerance changes no frame of a direct sum, and is not to blame for a change of the summation.
        if files.iter().any(|file| file.solver.summation() != Summation::Split) {
            for file in &mut files {
                file.domain.set_split_tolerance(None);
            }
        }
        match files[0].first_difference(&files[1]) {
            None => Ok(()),
            Some(Difference { key, values: [before, now] }) => Err(self.0.place.error(format!(
                "cannot resume with another `{key}`: it was {before}, and is now {now}; set it back, or start a new \
                 run from this one's last frame with --from"
            ))),
        }
    }

    /// Makes the choices that `file` leaves open as they were made here, whatever the defaults are now.
    pub(crate) fn fill_open_choices(&self, file: &mut scenario::Scenario, has_drawn_seed: bool) {
        let stored = &self.0;
        if has_drawn_seed {
            file.seed = stored.seed;
        }
        // The salt that `[start]` finds is a choice too, and a run of an earlier release has none.
        if let Some(ours) = file.ancestry.as_mut().filter(|_| file.start.is_some()) {
            ours.value.salt = stored.ancestry.as_ref().map_or(0, |theirs| theirs.value.salt);
        }
        if let Some((ours, theirs)) =
            gridded_box_mut(&mut file.domain).zip(stored.domain.gridded_box())
            && ours.grid.is_none()
            && ours.stencil.is_none()
            && ours.width.as_ref().is_none_or(|width| width.value == theirs.width_or_plain())
            && ours.size.value == theirs.size.value
            && ours.tolerance == theirs.tolerance
        {
            ours.grid = theirs.grid.clone();
            ours.stencil = theirs.stencil.clone();
            ours.width = theirs.width.clone();
        }
        if file.domain.name() == stored.domain.name() {
            self.fill_method(file);
        }
        if file.solver.precision == Precision::Auto {
            file.solver.precision = stored.solver.precision;
        }
        if let Some((ours, theirs)) = file.sample.as_mut().zip(stored.sample.as_ref()) {
            ours.burn_in = ours.burn_in.or(theirs.burn_in);
        }
    }

    /// Fills in the method, the iteration, the summation and its tolerance. A choice that contradicts a given key is left open, so that
    /// the refusal is about that key.
    fn fill_method(&self, file: &mut scenario::Scenario) {
        let stored = &self.0;
        let ours = &mut file.solver;
        if ours.method == Method::Auto && ours.summation() != Summation::Split {
            ours.method = stored.solver.method;
        }
        ours.iteration = ours.iteration.or(stored.solver.iteration);
        if ours.summation() == Summation::Auto && ours.method != Method::Dense {
            ours.summation = stored.solver.summation.clone();
        }
        let tolerance = file.domain.split_tolerance().or(stored.domain.split_tolerance());
        file.domain.set_split_tolerance(tolerance);
    }

    /// The scenario without the keys that resumed work of `kind` may change.
    fn without_changeable_keys(&self, kind: Kind) -> scenario::Scenario {
        let mut file = self.0.clone();
        file.resistance = None;
        file.field = None;
        // Of the ancestry, only the salt changes the noise.
        file.ancestry.take_if(|ancestry| ancestry.value.salt == 0);
        if let Some(ancestry) = &mut file.ancestry {
            ancestry.value.seeds.clear();
        }
        // A run of release 7743500 stores no width, which means 1.
        if let Some(settings) = gridded_box_mut(&mut file.domain) {
            let value = settings.width_or_plain();
            settings.width = Some(Located { value, place: file.place.clone() });
        }
        file.solver.simd = None;
        file.solver.max_iterations = None;
        match kind {
            Kind::Run => file.sample = None,
            Kind::Sample => {
                // A minimisation is part of the placement, which a sample shares with a run.
                file.run.take_if(|run| run.minimise_steps == 0);
                file.solver = scenario::Solver::default();
            }
        }
        if let Some(run) = &mut file.run {
            run.steps = 0;
            run.checkpoint_seconds = 0.0;
        }
        if let Some(sample) = &mut file.sample {
            sample.sweeps = 0;
            sample.checkpoint_seconds = 0.0;
        }
        file
    }
}
