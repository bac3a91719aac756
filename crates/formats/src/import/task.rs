//! The tables that say what to compute: `[run]`, `[sample]`, `[resistance]`, `[field]` and
//! `[solver]`.

use std::path::Path;

use super::options::{ANY, COUNT, Options, POSITIVE, POSITIVE_COUNT, TOLERANCE};
use super::rows::NumberFile;
use super::scheme::{Driver, Scheme};
use super::structures::Structures;
use crate::{InputError, Located};

/// The default of `solver_tolerance`.
const DEFAULT_TOLERANCE: f64 = 1e-8;

/// The table for what the driver computes. The schemes that solve one problem are commands here.
pub fn table(
    options: &mut Options,
    scheme: &Scheme,
    structures: &Structures,
    folder: &Path,
) -> Result<String, InputError> {
    let mut note_command = |command: &str| {
        let text = format!("this is a command here: `multiblob {command}`");
        options.notes.add_harmless(&scheme.place, text);
    };
    match scheme.driver {
        Driver::IterativeSteps | Driver::DenseSteps => run(options, scheme, structures.first_step),
        Driver::Rollers => {
            note_roller_options(options)?;
            run(options, scheme, structures.first_step)
        }
        // These drivers take `n_steps` steps, even after a restart.
        Driver::Lubrication | Driver::DoublyPeriodic => run(options, scheme, 0.0),
        Driver::MonteCarlo => sample(options, structures.first_step),
        Driver::Mobility => {
            note_command("velocities");
            Ok(String::new())
        }
        Driver::BodyMobility => {
            note_command("mobility");
            Ok(String::new())
        }
        Driver::Resistance => {
            note_command("resistance");
            resistance(options, structures, folder)
        }
    }
}

/// `[run]`. The option `n_steps` is the number of the last step, so the run is shorter after a
/// restart.
fn run(options: &mut Options, scheme: &Scheme, first_step: f64) -> Result<String, InputError> {
    let ours = scheme.equivalent().unwrap_or_else(|| {
        let ours = scheme.substitute();
        let text = format!("the scenario steps by {ours}, whose error at a given dt differs");
        options.notes.add_harmless(&scheme.place, text);
        ours
    });
    let Some(Located { value: dt, .. }) = options.number("dt", POSITIVE)? else {
        return Err(options.file.error("`dt` is missing; add it"));
    };
    let steps = (options.number_or("n_steps", COUNT, 0.0)? - first_step).max(0.0);
    if first_step < 0.0 {
        let text = format!(
            "the run saves its first {} steps too, which a negative `initial_step` leaves out; \
             pass --skip to `analyze`",
            -first_step
        );
        options.notes.add_surprising(&options.file, text);
    }
    let save_every = save_every(options)?;
    Ok(format!(
        "[run]\nscheme = '{ours}'\ndt = {dt:?}\nsteps = {steps}\nsave_every = {save_every}\n"
    ))
}

fn save_every(options: &mut Options) -> Result<f64, InputError> {
    Ok(options.number("n_save", POSITIVE_COUNT)?.map_or(1.0, |given| given.value))
}

/// Notes what the schemes for rollers have beyond single blobs that are free of torque.
fn note_roller_options(options: &mut Options) -> Result<(), InputError> {
    if let Some(spin) = options.numbers("omega_one_roller")?
        && spin.value.iter().any(|&component| component != 0.0)
    {
        options.notes.add_lost(
            &spin.place,
            "a single blob does not turn here, so the rollers do not roll; use a shape such as \
             sphere-12 with a `torque`",
        );
    }
    if let Some(given) = options.word("free_kinematics")
        && given.value == "False"
    {
        let text = "this prescribes each blob's spin, but the scenario's blobs are free of torque";
        options.notes.add_lost(&given.place, text);
    }
    if let Some(given) = options.number("hydro_interactions", ANY)?
        && given.value != 1.0
    {
        let text = "this turns the hydrodynamic interactions off, but the scenario has them";
        options.notes.add_lost(&given.place, text);
    }
    Ok(())
}

/// `[sample]`. The steps before step 0 are the burn-in.
fn sample(options: &mut Options, first_step: f64) -> Result<String, InputError> {
    let last_step = options.number("n_steps", COUNT)?.map_or(0.0, |given| given.value);
    let sweeps = last_step - first_step.max(0.0);
    if sweeps < 1.0 {
        return Err(options.file.error(
            "without `scheme` and `dt` this is an input for Monte Carlo, but it has no steps to \
             take; add `dt` for dynamics, or raise `n_steps`",
        ));
    }
    options.notes.add_surprising(
        &options.file,
        "without `scheme` and `dt` this is an input for Monte Carlo, so use `multiblob sample`; \
         each of its steps is one sweep",
    );
    let mut toml = format!("[sample]\nsweeps = {sweeps}\nsave_every = {}\n", save_every(options)?);
    if first_step < 0.0 {
        toml += &format!("burn_in = {}\n", -first_step);
    } else {
        let text = "the sample starts with our default burn-in, which tunes the sizes of its moves";
        options.notes.add_harmless(&options.file, text);
    }
    Ok(toml)
}

/// `[resistance]`. Without a `velocity_file` the bodies are at rest, and only a slip gives forces.
fn resistance(
    options: &mut Options,
    structures: &Structures,
    folder: &Path,
) -> Result<String, InputError> {
    let motions = match options.word("velocity_file") {
        Some(given) => {
            let file = NumberFile::read(&given.value, folder, &given.place)?;
            structures.one_for_each_body(file.motions(&mut options.notes)?, &file.place)?
        }
        None => {
            let text = "`velocity_file` is not given, so all bodies are at rest";
            options.notes.add_harmless(&options.file, text);
            vec![[0.0; 6]; structures.body_count()]
        }
    };
    Ok(format!("[resistance]\nvelocities = {motions:?}\n"))
}

/// `[field]`, if the input file asks for the velocity field. RigidMultiblobsWall divides its region
/// into cells and takes their centres, so our region runs from the first centre to the last.
pub fn field(options: &mut Options) -> Result<String, InputError> {
    let Some(Located { value, place }) = options.numbers("plot_velocity_field")? else {
        return Ok(String::new());
    };
    let axes = <[[f64; 3]; 3]>::try_from(value.as_chunks().0)
        .ok()
        .filter(|axes| axes.iter().all(|&[_, _, count]| count >= 1.0));
    let axes = axes.ok_or_else(|| {
        place
            .error("this needs a start, an end and a number of points for each axis; give all nine")
    })?;
    let mut low = [0.0; 3];
    let mut high = [0.0; 3];
    let mut points = [0.0; 3];
    for (axis, [start, end, count]) in axes.into_iter().enumerate() {
        let length = (end - start).abs();
        points[axis] = if length == 0.0 { 1.0 } else { count.trunc() };
        low[axis] = start.min(end) + 0.5 * length / points[axis];
        high[axis] = low[axis] + length * (1.0 - points[axis].recip());
    }
    if let Some(radius) = options.number("tracer_radius", ANY)?
        && radius.value != 0.0
    {
        let text = "`field` gives the velocity at points, and not that of tracers of this radius";
        options.notes.add_lost(&radius.place, text);
    }
    Ok(format!("[field]\nregion = {:?}\npoints = {points:?}\n", [low, high]))
}

/// `[solver]`. A dense driver is exact, so a loose `solver_tolerance` must not count for it.
pub fn solver(options: &mut Options, driver: Driver) -> Result<String, InputError> {
    let tolerance = if driver == Driver::MonteCarlo {
        return Ok(String::new());
    } else if driver.is_dense() {
        let given = options.number("solver_tolerance", TOLERANCE)?;
        given.map_or(DEFAULT_TOLERANCE, |given| given.value.min(DEFAULT_TOLERANCE))
    } else {
        options.number_or("solver_tolerance", TOLERANCE, DEFAULT_TOLERANCE)?
    };
    Ok(format!("[solver]\ntolerance = {tolerance:?}\n"))
}
