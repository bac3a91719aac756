//! The steps of an import: read the options, write a scenario's TOML from them, and parse that.

use std::path::Path;

use super::domain::Domain;
use super::forces::Forces;
use super::notes::ImportNotes;
use super::options::{COUNT, NOT_NEGATIVE, Options, POSITIVE};
use super::own_code::note_own_code;
use super::radii::Radii;
use super::scheme::Scheme;
use super::structures::Structures;
use super::unused::note_unused_options;
use super::{bodies, periods, task};
use crate::scenario::Scenario;
use crate::{InputError, Place, text};

/// Converts the input file of RigidMultiblobsWall at `path`. Returns the scenario, and the notes on
/// how it differs from the input.
pub fn import(path: &Path) -> Result<(Scenario, ImportNotes), InputError> {
    let file = Place::new(path.display());
    let folder = path.parent().unwrap_or(Path::new(""));
    let text = text::read(path, text::SMALL_FILE_MIB).map_err(|error| {
        file.error(format!("cannot read the input file: {error}; check its path"))
    })?;
    let mut options = Options::parse(&text, file)?;

    note_own_code(&mut options, folder);
    let scheme = Scheme::take(&mut options);
    let toml = scenario_toml(&mut options, &scheme, folder)?;
    note_unused_options(&mut options, scheme.driver);

    let place = Place::new(format_args!("the scenario for {}", path.display()));
    Ok((Scenario::parse(&toml, &place, folder, &[])?, options.notes))
}

/// The text of the scenario. Notes and errors arise in the order in which the options are taken
/// here.
fn scenario_toml(
    options: &mut Options,
    scheme: &Scheme,
    folder: &Path,
) -> Result<String, InputError> {
    let driver = scheme.driver;
    let structures = Structures::take(options, scheme, folder)?;
    let domain = Domain::take(options, driver);
    let radii = Radii::take(options, driver, &structures, &domain)?;
    let loads = bodies::take_loads(options, driver, &structures, folder)?;
    let forces = if driver.uses_forces() && loads.is_none() {
        Forces::take(options, driver, &domain, &structures, &radii)?
    } else {
        Forces::default()
    };
    let periods = periods::take(options, driver, &domain, forces.has_pairs)?;
    let parts = [
        seed(options)?,
        fluid(options, scheme, radii.scenario)?,
        domain.table(periods),
        bodies::tables(&structures, loads),
        forces.tables,
        task::table(options, scheme, &structures, folder)?,
        task::field(options)?,
        task::solver(options, driver)?,
    ];
    Ok(parts.concat())
}

/// The key `seed`, if the input file gives one.
fn seed(options: &mut Options) -> Result<String, InputError> {
    let Some(seed) = options.number("seed", COUNT)? else { return Ok(String::new()) };
    let text = "the seed is kept, but gives other random numbers than in RigidMultiblobsWall";
    options.notes.add_harmless(&seed.place, text);
    Ok(format!("seed = {}\n", seed.value))
}

/// `[fluid]`.
fn fluid(options: &mut Options, scheme: &Scheme, blob_radius: f64) -> Result<String, InputError> {
    let viscosity = options.number_or("eta", POSITIVE, 1.0)?;
    let kt =
        if scheme.is_deterministic() { 0.0 } else { options.number_or("kT", NOT_NEGATIVE, 1.0)? };
    Ok(format!("[fluid]\nviscosity = {viscosity:?}\nblob_radius = {blob_radius:?}\nkT = {kt:?}\n"))
}
