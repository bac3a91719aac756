//! The steps of an import: read the options, write a scenario's TOML from them, and parse that.

use std::path::Path;

use super::options::Options;
use super::reasons::why_dropped;
use super::tables;
use crate::scenario::Scenario;
use crate::{InputError, Located, Place, text};

/// The scheme that RigidMultiblobsWall takes if the input file names none.
const DEFAULT_SCHEME: &str = "deterministic_forward_euler";

/// Options that have no form in a scenario, but do nothing when they are zero.
const HARMLESS_IF_ZERO: [&str; 5] =
    ["periodic_length", "tracer_radius", "initial_step", "tilt_angle", "omega_one_roller"];

/// Converts the input file of RigidMultiblobsWall at `path`. Returns the scenario, and a note on
/// each option that was not carried over or whose default was assumed.
pub fn import(path: &Path) -> Result<(Scenario, Vec<String>), InputError> {
    let file = Place::new(path.display());
    let folder = path.parent().unwrap_or(Path::new(""));
    let text = text::read(path, text::SMALL_FILE_MIB).map_err(|error| {
        file.error(format!("cannot read the input file: {error}; check its path"))
    })?;
    let mut options = Options::parse(&text, file)?;

    note_user_functions(&mut options, folder);
    let toml = scenario_toml(&mut options, folder)?;
    note_unused_options(&mut options)?;

    let place = Place::new(format_args!("the scenario for {}", path.display()));
    Ok((Scenario::parse(&toml, &place, folder, &[])?, options.notes))
}

/// Adds a note if the folder has the Python file with which users replace the built-in physics.
fn note_user_functions(options: &mut Options, folder: &Path) {
    let path = folder.join("user_defined_functions.py");
    if path.exists() {
        options.note_dropped(
            &Place::new(path.display()),
            "it replaces forces or slips, but this scenario has the built-in ones; compare its \
             [[forces]]",
        );
    }
}

/// The text of the scenario. Notes and errors arise in the order in which the options are taken
/// here.
fn scenario_toml(options: &mut Options, folder: &Path) -> Result<String, InputError> {
    let bodies = tables::bodies(options, folder)?;
    let scheme = options.word("scheme").unwrap_or_else(|| Located {
        value: DEFAULT_SCHEME.to_owned(),
        place: options.file.clone(),
    });
    let domain = tables::Domain::take(options);
    let parts = [
        tables::seed(options)?,
        tables::fluid(options, &scheme.value)?,
        domain.table(),
        bodies,
        tables::forces(options, domain)?,
        tables::task(options, &scheme, folder)?,
        tables::field(options)?,
        tables::solver(options)?,
    ];
    Ok(parts.concat())
}

/// Adds a note for each option that the scenario has not taken, unless it has no effect.
fn note_unused_options(options: &mut Options) -> Result<(), InputError> {
    for name in HARMLESS_IF_ZERO {
        if let Some(given) = options.numbers(name)?
            && given.value.iter().any(|&value| value != 0.0)
        {
            options.note_dropped(&given.place, why_dropped(name));
        }
    }
    options.drop_remaining();
    Ok(())
}
