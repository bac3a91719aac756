//! Input files of RigidMultiblobsWall, as scenarios. Its built-in forces are our `wall-soft` and `soft-sphere`.

mod options;

use std::path::Path;

use crate::scenario::Scenario;
use crate::text::{self, excerpt};
use crate::{InputError, Located, Place};
use options::{ANY, COUNT, NOT_NEGATIVE, Options, POSITIVE};

/// The scenario, and a note on each option that it lacks or that was assumed.
pub fn import(path: &Path) -> Result<(Scenario, Vec<String>), InputError> {
    let (file, folder) = (Place::new(path.display()), path.parent().unwrap_or(Path::new("")));
    let text = text::read(path, text::SMALL_FILE_MIB).map_err(|error| {
        file.error(format!("cannot read the input file: {error}; check its path"))
    })?;
    let options = &mut Options::parse(&text, file.clone())?;
    if folder.join("user_defined_functions.py").exists() {
        options.drop_at(&Place::new(folder.join("user_defined_functions.py").display()), "it replaces forces or slips, but this scenario has the built-in ones; compare its [[forces]]");
    }

    let bodies = bodies(options, folder)?;
    let scheme = options.word("scheme").unwrap_or(Located {
        value: "deterministic_forward_euler".to_owned(),
        place: file.clone(),
    });
    let (has_wall, is_thermal) = (has_wall(options), !scheme.value.contains("deterministic"));
    let mut toml =
        options.number("seed", COUNT)?.map(|seed| format!("seed = {seed}\n")).unwrap_or_default();
    toml += &format!(
        "[fluid]\nviscosity = {:?}\nblob_radius = {:?}\nkT = {:?}\n[domain]\nkind = '{}'\n",
        options.number_or("eta", POSITIVE, 1.0)?,
        options.number_or("blob_radius", POSITIVE, 1.0)?,
        if is_thermal { options.number_or("kT", NOT_NEGATIVE, 1.0)? } else { 0.0 },
        if has_wall { "wall" } else { "unbounded" },
    );
    toml += &[bodies, forces(options, has_wall)?, task(options, &scheme, folder)?, field(options)?]
        .concat();
    let tolerance = (
        "one number from 1e-15 to below 1",
        (|value| (1e-15..1.0).contains(&value)) as fn(f64) -> bool,
    );
    toml += &format!(
        "[solver]\ntolerance = {:?}\n",
        options.number_or("solver_tolerance", tolerance, 1e-8)?
    );
    for name in
        ["periodic_length", "tracer_radius", "initial_step", "tilt_angle", "omega_one_roller"]
    {
        if let Some(given) =
            options.numbers(name)?.filter(|given| given.value.iter().any(|&value| value != 0.0))
        {
            options.drop_at(&given.place, reason(name));
        }
    }
    options.drop_rest(reason);

    let place = Place::new(format_args!("the scenario for {}", path.display()));
    Ok((Scenario::parse(&toml, &place, folder, &[])?, std::mem::take(&mut options.notes)))
}

fn reason(option: &str) -> &'static str {
    match option {
        "periodic_length" => {
            "the scenario is not periodic, since a no-slip wall has no periodic form here"
        }
        "tracer_radius" => "`field` gives the velocity at points",
        "initial_step" => {
            "the scenario starts from the .clones files of `structure`; continue a run with --resume"
        }
        "articulated" => "there are no articulated bodies, so these are missing",
        "force_file" => {
            "the scenario has the built-in forces instead; give each group its `force` and `torque`"
        }
        "kT" => "the scheme is deterministic, so fluid.kT is 0",
        "output_name" | "save_clones" => {
            "`run --out` writes a trajectory, and `export` writes .clones files"
        }
        "mobility_blobs_implementation" | "rf_delta" | "update_PC" => {
            "multiblob chooses this by itself"
        }
        "repulsion_strength" | "debye_length" => {
            "blob_blob_force_implementation is None, so blobs feel no pair force"
        }
        "repulsion_strength_wall" | "debye_length_wall" => "the domain has no wall",
        "dt" | "n_steps" | "n_save" => "the scheme takes no steps",
        _ => "multiblob has nothing like it",
    }
}

fn bodies(options: &mut Options, folder: &Path) -> Result<String, InputError> {
    let mut toml = String::new();
    for (name, fixed) in [("structure", false), ("obstacle", true)] {
        for Located { value, place } in options.take_all(name) {
            let [shape, poses, rest @ ..] = &value[..] else {
                return Err(place.error("this needs a .vertex file and a .clones file; give both"));
            };
            toml += &format!(
                "[[bodies]]\nshape = {}\nposes = {}\nfixed = {fixed}\n",
                file(shape, folder, &place)?,
                file(poses, folder, &place)?
            );
            let slip = rest.iter().rfind(|name| name.to_lowercase().ends_with(".slip"));
            for name in rest {
                match slip {
                    Some(slip) if std::ptr::eq(slip, name) => {
                        toml += &format!("slip = {}\n", file(slip, folder, &place)?)
                    }
                    _ => options.drop_at(
                        &place,
                        &format!(
                            "of its further files only one .slip counts, and not {}",
                            excerpt(name)
                        ),
                    ),
                }
            }
        }
    }
    if toml.is_empty() {
        return Err(options.file.error("there is no `structure` or `obstacle`, and articulated bodies cannot be carried over; add one"));
    }
    Ok(toml)
}

/// The name of a file that exists, as TOML.
fn file(name: &str, folder: &Path, place: &Place) -> Result<String, InputError> {
    if !folder.join(name).is_file() {
        return Err(place.error(format!(
            "there is no file {}; give its path from the input file's folder",
            excerpt(name)
        )));
    }
    Ok(toml::Value::from(format!("./{name}").replace(".//", "/")).to_string())
}

/// The product decides the hydrodynamics, whatever `domain` says.
fn has_wall(options: &mut Options) -> bool {
    let (domain, product) =
        (options.word("domain"), options.word("mobility_vector_prod_implementation"));
    let is_open = |given: &Located<String>| given.value.contains("no_wall");
    let has_wall = !product.as_ref().or(domain.as_ref()).is_some_and(is_open);
    let ours = format!(
        "the scenario has {}, and blobs of one radius",
        if has_wall { "a no-slip wall" } else { "no wall" }
    );
    let usual = if has_wall { "single_wall" } else { "no_wall" };
    if let Some(domain) = domain.filter(|domain| domain.value != usual) {
        options.drop_at(&domain.place, &ours);
    }
    if let Some(product) = product {
        let is_plain = ["python", "numba", "pycuda", "C++", "C++-double", "pycuda_single"]
            .contains(&product.value.trim_end_matches("_no_wall"));
        options.drop_at(&product.place, if is_plain { reason("rf_delta") } else { &ours });
    }
    has_wall
}

fn forces(options: &mut Options, has_wall: bool) -> Result<String, InputError> {
    let mut toml = format!(
        "[[forces]]\nkind = 'gravity'\nper_blob = [0, 0, {:?}]\n",
        0.0 - options.number_or("g", ANY, 1.0)?
    );
    let has_pairs =
        options.word("blob_blob_force_implementation").is_some_and(|given| given.value != "None");
    for (kind, suffix, acts) in [("wall-soft", "_wall", has_wall), ("soft-sphere", "", has_pairs)] {
        if !acts {
            continue;
        }
        let strength =
            options.number_or(&format!("repulsion_strength{suffix}"), NOT_NEGATIVE, 1.0)?;
        let range = options.number_or(&format!("debye_length{suffix}"), POSITIVE, 1.0)?;
        toml +=
            &format!("[[forces]]\nkind = '{kind}'\nstrength = {strength:?}\nrange = {range:?}\n");
    }
    if let Some(given) =
        options.word("body_body_force_torque_implementation").filter(|given| given.value != "None")
    {
        options.drop_at(
            &given.place,
            "the scenario has no force between whole bodies; add a `spring` if that is meant",
        );
    }
    Ok(toml)
}

fn task(
    options: &mut Options,
    scheme: &Located<String>,
    folder: &Path,
) -> Result<String, InputError> {
    let (ours, is_same) = match &scheme.value[..] {
        "mobility" | "body_mobility" | "resistance" => {
            let command = match &scheme.value[..] {
                "mobility" => "velocities",
                "body_mobility" => "mobility",
                same => same,
            };
            options
                .drop_at(&scheme.place, &format!("this is a command here: `multiblob {command}`"));
            let Some(given) = options.word("velocity_file") else { return Ok(String::new()) };
            return Ok(format!(
                "[resistance]\nvelocities = {}\n",
                file(&given.value, folder, &given.place)?
            ));
        }
        "stochastic_GDC_RFD" => ("gdc-rfd", true),
        "stochastic_Slip_Trapz" => ("trapezoidal-slip", true),
        "stochastic_traction_EM" => ("em-traction", true),
        "stochastic_EM" => ("euler-maruyama", true),
        "deterministic_forward_euler" | "deterministic_forward_euler_dense_algebra" => {
            ("projected-midpoint", true)
        }
        "deterministic_midpoint" | "deterministic_adams_bashforth" => ("trapezoidal-slip", false),
        _ => ("projected-midpoint", false),
    };
    if !is_same {
        let rollers = if scheme.value.contains("rollers") {
            ", whose single blobs do not roll; use a shape such as sphere-12 with a `torque`"
        } else {
            ""
        };
        options.drop_at(&scheme.place, &format!("the scenario has {ours} instead{rollers}"));
    }
    let dt = options
        .number("dt", POSITIVE)?
        .ok_or_else(|| options.file.error("`dt` is missing; add it"))?;
    let steps = options.number_or("n_steps", COUNT, 0.0)?;
    let save_every = options.number("n_save", COUNT)?.unwrap_or(1.0);
    Ok(format!(
        "[run]\nscheme = '{ours}'\ndt = {dt:?}\nsteps = {steps}\nsave_every = {save_every}\n"
    ))
}

/// Its points are the centres of cells, and ours include the corners.
fn field(options: &mut Options) -> Result<String, InputError> {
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
    let high: [f64; 3] =
        std::array::from_fn(|i| low[i] + (axes[i][1] - axes[i][0]) * (1.0 - axes[i][2].recip()));
    Ok(format!(
        "[field]\nregion = {:?}\npoints = {:?}\n",
        [low, high],
        axes.map(|[_, _, count]| count)
    ))
}
