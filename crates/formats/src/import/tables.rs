//! Each table of a scenario, as TOML, from the options of an input file. Defaults are those of
//! RigidMultiblobsWall.

use std::path::Path;

use super::options::{ANY, COUNT, NOT_NEGATIVE, Options, POSITIVE, TOLERANCE};
use super::reasons::CHOSEN_AUTOMATICALLY;
use crate::text::excerpt;
use crate::{InputError, Located, Place};

/// The implementations of the mobility product whose physics is ours: RPY blobs of one radius,
/// above a no-slip wall or, with the suffix `_no_wall`, in open space.
const PLAIN_PRODUCTS: [&str; 6] =
    ["python", "numba", "pycuda", "C++", "C++-double", "pycuda_single"];

/// The key `seed`, if the input file gives one.
pub fn seed(options: &mut Options) -> Result<String, InputError> {
    Ok(options.number("seed", COUNT)?.map(|seed| format!("seed = {seed}\n")).unwrap_or_default())
}

/// `[fluid]`. A deterministic `scheme` has kT = 0, whatever the option says.
pub fn fluid(options: &mut Options, scheme: &str) -> Result<String, InputError> {
    let viscosity = options.number_or("eta", POSITIVE, 1.0)?;
    let blob_radius = options.number_or("blob_radius", POSITIVE, 1.0)?;
    let is_thermal = !scheme.contains("deterministic");
    let kt = if is_thermal { options.number_or("kT", NOT_NEGATIVE, 1.0)? } else { 0.0 };
    Ok(format!("[fluid]\nviscosity = {viscosity:?}\nblob_radius = {blob_radius:?}\nkT = {kt:?}\n"))
}

/// The domains that an import can give.
#[derive(Clone, Copy)]
pub enum Domain {
    Unbounded,
    Wall,
}

impl Domain {
    /// Takes the options that choose the domain. In RigidMultiblobsWall the mobility product
    /// decides the hydrodynamics, whatever the option `domain` says.
    pub fn take(options: &mut Options) -> Self {
        let stated = options.word("domain");
        let product = options.word("mobility_vector_prod_implementation");
        let deciding = product.as_ref().or(stated.as_ref());
        let is_open = deciding.is_some_and(|given| given.value.contains("no_wall"));
        let domain = if is_open { Self::Unbounded } else { Self::Wall };

        let (option_value, description) = match domain {
            Self::Unbounded => ("no_wall", "no wall"),
            Self::Wall => ("single_wall", "a no-slip wall"),
        };
        let mismatch = format!("the scenario has {description}, and blobs of one radius");
        if let Some(stated) = stated.filter(|stated| stated.value != option_value) {
            options.note_dropped(&stated.place, &mismatch);
        }
        if let Some(product) = product {
            let is_plain = PLAIN_PRODUCTS.contains(&product.value.trim_end_matches("_no_wall"));
            let reason = if is_plain { CHOSEN_AUTOMATICALLY } else { &mismatch };
            options.note_dropped(&product.place, reason);
        }
        domain
    }

    /// `[domain]`.
    pub fn table(self) -> String {
        let kind = match self {
            Self::Unbounded => "unbounded",
            Self::Wall => "wall",
        };
        format!("[domain]\nkind = '{kind}'\n")
    }
}

/// A `[[bodies]]` for each `structure`, and then a fixed one for each `obstacle`.
pub fn bodies(options: &mut Options, folder: &Path) -> Result<String, InputError> {
    let mut toml = String::new();
    for (name, fixed) in [("structure", false), ("obstacle", true)] {
        for Located { value, place } in options.take_all(name) {
            let [shape, poses, further_files @ ..] = &value[..] else {
                return Err(place.error("this needs a .vertex file and a .clones file; give both"));
            };
            let shape = quoted_path(shape, folder, &place)?;
            let poses = quoted_path(poses, folder, &place)?;
            toml += &format!("[[bodies]]\nshape = {shape}\nposes = {poses}\nfixed = {fixed}\n");
            toml += &slip(options, further_files, folder, &place)?;
        }
    }
    if toml.is_empty() {
        return Err(options.file.error(
            "there is no `structure` or `obstacle`, and articulated bodies cannot be carried over; \
             add one",
        ));
    }
    Ok(toml)
}

/// The key `slip` for the last `.slip` among `files`, if there is one. Every other file gets a
/// note.
fn slip(
    options: &mut Options,
    files: &[String],
    folder: &Path,
    place: &Place,
) -> Result<String, InputError> {
    let last_slip = files.iter().rposition(|name| name.to_lowercase().ends_with(".slip"));
    let mut toml = String::new();
    for (index, name) in files.iter().enumerate() {
        if Some(index) == last_slip {
            toml = format!("slip = {}\n", quoted_path(name, folder, place)?);
        } else {
            let name = excerpt(name);
            let reason = format!("of its further files only one .slip counts, and not {name}");
            options.note_dropped(place, &reason);
        }
    }
    Ok(toml)
}

/// The path of a file that must exist, as a TOML string. A relative path starts with `./`, so that
/// it is never taken for the name of a built-in shape.
fn quoted_path(name: &str, folder: &Path, place: &Place) -> Result<String, InputError> {
    if !folder.join(name).is_file() {
        return Err(place.error(format!(
            "there is no file {}; give its path from the input file's folder",
            excerpt(name)
        )));
    }
    Ok(toml::Value::from(format!("./{name}").replace(".//", "/")).to_string())
}

/// A `[[forces]]` for gravity, one for the wall if there is one, and one for any force between
/// blobs.
pub fn forces(options: &mut Options, domain: Domain) -> Result<String, InputError> {
    // Subtracting from zero, unlike negating, never writes −0.
    let force_z = 0.0 - options.number_or("g", ANY, 1.0)?;
    let mut toml = format!("[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, {force_z:?}]\n");
    let has_pairs =
        options.word("blob_blob_force_implementation").is_some_and(|given| given.value != "None");
    match domain {
        Domain::Unbounded => {}
        Domain::Wall => toml += &repulsion(options, "wall-soft", "_wall")?,
    }
    if has_pairs {
        toml += &repulsion(options, "soft-sphere", "")?;
    }
    if let Some(given) = options.word("body_body_force_torque_implementation")
        && given.value != "None"
    {
        options.note_dropped(
            &given.place,
            "the scenario has no force between whole bodies; add a `spring` if that is meant",
        );
    }
    Ok(toml)
}

/// A `[[forces]]` of this `kind`, from the strength and the Debye length whose names end in
/// `suffix`.
fn repulsion(options: &mut Options, kind: &str, suffix: &str) -> Result<String, InputError> {
    let strength = options.number_or(&format!("repulsion_strength{suffix}"), NOT_NEGATIVE, 1.0)?;
    let range = options.number_or(&format!("debye_length{suffix}"), POSITIVE, 1.0)?;
    Ok(format!("[[forces]]\nkind = '{kind}'\nstrength = {strength:?}\nrange = {range:?}\n"))
}

/// The table for what the option `scheme` asks: `[run]` for a scheme that takes steps. The other
/// schemes solve one problem, and are commands here, which may need `[resistance]`.
pub fn task(
    options: &mut Options,
    scheme: &Located<String>,
    folder: &Path,
) -> Result<String, InputError> {
    let command = match &scheme.value[..] {
        "mobility" => "velocities",
        "body_mobility" => "mobility",
        "resistance" => "resistance",
        _ => return run(options, scheme),
    };
    options.note_dropped(&scheme.place, &format!("this is a command here: `multiblob {command}`"));
    let Some(given) = options.word("velocity_file") else { return Ok(String::new()) };
    Ok(format!("[resistance]\nvelocities = {}\n", quoted_path(&given.value, folder, &given.place)?))
}

/// `[run]`.
fn run(options: &mut Options, scheme: &Located<String>) -> Result<String, InputError> {
    let ours =
        equivalent_scheme(&scheme.value).unwrap_or_else(|| substitute_scheme(options, scheme));
    let Some(dt) = options.number("dt", POSITIVE)? else {
        return Err(options.file.error("`dt` is missing; add it"));
    };
    let steps = options.number_or("n_steps", COUNT, 0.0)?;
    let save_every = options.number("n_save", COUNT)?.unwrap_or(1.0);
    Ok(format!(
        "[run]\nscheme = '{ours}'\ndt = {dt:?}\nsteps = {steps}\nsave_every = {save_every}\n"
    ))
}

/// Our name for a scheme of RigidMultiblobsWall, if we have that scheme.
fn equivalent_scheme(scheme: &str) -> Option<&'static str> {
    match scheme {
        "stochastic_GDC_RFD" => Some("gdc-rfd"),
        "stochastic_Slip_Trapz" => Some("trapezoidal-slip"),
        "stochastic_traction_EM" => Some("em-traction"),
        "stochastic_EM" => Some("euler-maruyama"),
        "deterministic_forward_euler" | "deterministic_forward_euler_dense_algebra" => {
            Some("projected-midpoint")
        }
        _ => None,
    }
}

/// The scheme of ours that stands in for one that we lack. A note tells the user so.
fn substitute_scheme(options: &mut Options, scheme: &Located<String>) -> &'static str {
    let ours = match &scheme.value[..] {
        "deterministic_midpoint" | "deterministic_adams_bashforth" => "trapezoidal-slip",
        _ => "projected-midpoint",
    };
    let rollers = if scheme.value.contains("rollers") {
        ", whose single blobs do not roll; use a shape such as sphere-12 with a `torque`"
    } else {
        ""
    };
    options.note_dropped(&scheme.place, &format!("the scenario has {ours} instead{rollers}"));
    ours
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
    let low = axes.map(|[start, end, count]| start + 0.5 * (end - start) / count);
    let high: [f64; 3] = std::array::from_fn(|axis| {
        let [start, end, count] = axes[axis];
        low[axis] + (end - start) * (1.0 - count.recip())
    });
    let points = axes.map(|[_, _, count]| count);
    Ok(format!("[field]\nregion = {:?}\npoints = {points:?}\n", [low, high]))
}

/// `[solver]`.
pub fn solver(options: &mut Options) -> Result<String, InputError> {
    let tolerance = options.number_or("solver_tolerance", TOLERANCE, 1e-8)?;
    Ok(format!("[solver]\ntolerance = {tolerance:?}\n"))
}
