//! Results as text for people.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use multiblob::{
    Analysis, BodyMobility, Overview, Resistance, StepSplit, Summary, Timing, Velocities, Viscosity,
};

/// The headings of a body's force and torque.
const LOAD_COLUMNS: [&str; 6] = ["Fx", "Fy", "Fz", "Tx", "Ty", "Tz"];
/// The headings of a body's velocity and angular velocity.
const VELOCITY_COLUMNS: [&str; 6] = ["vx", "vy", "vz", "wx", "wy", "wz"];

/// The size, relative to a body's hydrodynamic radius, below which a coordinate is printed as zero. Rounding leaves
/// about 1e-16 in coordinates that should be zero.
const NEGLIGIBLE_COORDINATE: f64 = 1e-9;

/// A line for each built-in scenario, with its name and its opening comment.
pub fn examples() -> String {
    let headline =
        |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
    multiblob::examples().map(|(name, text)| format!("  {name:<37}{}\n", headline(text))).collect()
}

/// The result of `check`.
pub fn overview(overview: &Overview) -> String {
    let mut text = "The scenario is valid.\n".to_owned();
    text += &entry("bodies", overview.bodies);
    text += &entry("blobs", overview.blobs);
    let region = if overview.grid.is_some() { "" } else { " in the box around the blobs" };
    text += &entry("volume fraction", number(overview.volume_fraction) + region);
    text += &optional_entry("tau_D", overview.diffusion_time.map(number));
    text += &optional_entry("dt / tau_D", overview.dt_over_diffusion_time.map(number));
    text += &entry("method", overview.method);
    text += &optional_entry("summation", overview.summation);
    text += &entry("precision", overview.precision);
    if let (Some(nodes), Some(stencil)) = (overview.grid, overview.stencil) {
        text += &entry("grid", format!("{}, with a stencil of {stencil}", grid(nodes)));
    }
    text += &optional_entry("width", overview.width);
    let memory = bytes(overview.memory_bytes);
    text += &entry("memory", format!("about {memory} for each running replica"));
    if let Some(size) = overview.trajectory_bytes {
        text += &entry("trajectory", format!("about {}", bytes(size)));
    }
    text
}

/// The result of `run` or `sample`, which wrote into `folder`.
pub fn summary(summary: &Summary, folder: &Path) -> String {
    if summary.has_spared_earlier_run {
        return format!("Stopped before the run began. {} is as it was.\n", folder.display());
    }
    let has_several_replicas = summary.replicas > 1;
    let is_dynamics = summary.acceptance.is_none();
    let unit = if is_dynamics { "steps" } else { "sweeps" };
    let mut text = format!("Ran {} {unit} in {}.\n", summary.steps, duration(summary.wall_seconds));
    if !summary.finished {
        text += "Stopped early, at a checkpoint. Pass --resume to go on.\n";
    }
    if has_several_replicas {
        text += &entry("replicas", summary.replicas);
    }
    if is_dynamics {
        text += &entry("time reached", number(summary.time));
    }
    text += &entry("scheme", summary.scheme);
    text += &entry("seed", summary.seed);
    if is_dynamics {
        text += &entry("halved steps", summary.halved_steps);
    }
    text += &optional_entry("acceptance", summary.acceptance.map(number));
    if let Some(samples) = summary.effective_samples {
        text += &entry("independent samples", format!("about {samples:.0}"));
    }
    text += &optional_entry("sd(nu)", summary.nu_sd.map(number));
    if let Some(measured) = summary.viscosity {
        text += &viscosity(measured);
    }
    text += &optional_entry("grid", summary.grid.map(grid));
    if let Some(name) = summary.method {
        text += &entry("method", method(name, summary.products_per_step));
    }
    text += &optional_entry("summation", summary.summation);
    let trajectory = if has_several_replicas { "trajectory-*.gsd" } else { "trajectory.gsd" };
    text += &entry("trajectory", folder.join(trajectory).display());
    text
}

/// The entries for a measured viscosity.
fn viscosity(viscosity: Viscosity) -> String {
    let mut text = String::new();
    if let Some(ratio) = viscosity.viscosity_ratio {
        let mut value = number(ratio);
        if let Some(error) = viscosity.viscosity_ratio_error {
            value += &format!(" +- {}", number(error));
        }
        text += &entry("viscosity ratio", value);
    }
    text + &entry("shear rate", number(viscosity.shear_rate))
}

/// The result of `mobility`.
pub fn mobility(result: &BodyMobility) -> String {
    let mut text = "Mobility about the tracking points, in the lab frame. Each body has the rows\n\
                    vx vy vz wx wy wz, and the columns Fx Fy Fz Tx Ty Tz.\n"
        .to_owned();
    for row in &result.mobility {
        text += &columns(row);
        text += "\n";
    }
    if let Some(body) = &result.single_body {
        let negligible = NEGLIGIBLE_COORDINATE * body.hydrodynamic_radius;
        let centre = body
            .centre_of_mobility
            .map(|coordinate| number(if coordinate.abs() < negligible { 0.0 } else { coordinate }))
            .join(", ");
        text += "\n";
        text += &entry("translational diffusion", number(body.translational_diffusion));
        text += &entry("rotational diffusion", number(body.rotational_diffusion));
        text += &entry("hydrodynamic radius", number(body.hydrodynamic_radius));
        text += &entry("centre of mobility", format!("[{centre}] in the shape's frame"));
    }
    text
}

/// The result of `resistance`.
pub fn resistance(result: &Resistance) -> String {
    "The loads that keep up the given motions. The fluid's drag is their opposite.\n".to_owned()
        + &body_table(LOAD_COLUMNS, &result.forces)
        + &entry("iterations", result.iterations)
        + &optional_entry("summation", result.summation)
}

/// The result of `velocities`.
pub fn velocities(result: &Velocities) -> String {
    body_table(LOAD_COLUMNS, &result.forces)
        + &body_table(VELOCITY_COLUMNS, &result.velocities)
        + &entry("energy", number(result.energy))
        + &optional_entry("flow amplitude", result.flow_amplitude.map(number))
        + &entry("iterations", result.iterations)
        + &optional_entry("summation", result.summation)
}

/// The result of `analyze`, which wrote `files`: first the page, and then the CSV tables.
pub fn analysis(analysis: &Analysis, files: &[PathBuf]) -> String {
    let mut text = format!("Analysed {} frames.\n", analysis.frames);
    for measurement in &analysis.estimates {
        let mut name = measurement.name.to_owned();
        if let Some(group) = &measurement.group {
            name += &format!(" of {group}");
        }
        let mut value = format!("{measurement} {}", measurement.unit).trim_end().to_owned();
        if let Some(lag) = measurement.lag {
            value += &format!(", over a time of {}", number(lag));
        }
        text += &format!("  {name:<45} {value}\n");
    }
    text + &format!("Wrote {}, and {} CSV files beside it.\n", files[0].display(), files.len() - 1)
}

/// The result of `bench`.
pub fn timing(timing: &Timing) -> String {
    let mut text = entry("blobs", timing.blobs);
    if timing.ranks > 1 {
        text += &entry("ranks", timing.ranks);
    }
    text += &entry("threads", timing.threads);
    text += &entry("vector path", timing.simd);
    text += &entry("precision", timing.precision);
    text += &entry("method", method(timing.method, timing.products_per_step));
    if timing.coarse_products_per_step > 0.0 {
        text += &entry(
            "coarse products",
            format!("{:.1} more a step", timing.coarse_products_per_step),
        );
    }
    text += &optional_entry("summation", timing.summation);
    text += &optional_entry("grid", timing.grid.map(grid));
    text += &entry("one product", duration(timing.product_seconds));
    text += &entry("one step", duration(timing.step_seconds));
    if let Some(split) = timing.step_split {
        text += &stage_times(split);
    }
    text += &optional_entry("peak memory", timing.peak_memory_bytes.map(bytes));
    if let (Some(messages), Some(size)) = (timing.messages_per_step, timing.bytes_per_step) {
        let size = bytes(size as u64);
        text += &entry("a rank sends", format!("{messages:.0} messages and {size} a step"));
    }
    text + &entry("the whole run", format!("about {}", duration(timing.run_seconds)))
}

/// An indented entry for the time of each stage of a step.
fn stage_times(split: StepSplit) -> String {
    [
        ("spreading", split.spreading),
        ("transforms", split.transforms),
        ("averaging", split.averaging),
        ("near pairs", split.pairs),
        ("forces", split.forces),
        ("solver", split.solver),
    ]
    .map(|(stage, seconds)| entry(&format!("  {stage}"), duration(seconds)))
    .concat()
}

/// The name of a method of solving, with its number of mobility products unless it is the dense one.
fn method(name: &str, products_per_step: f64) -> String {
    if name == "dense" {
        name.to_owned()
    } else {
        format!("{name}, {products_per_step:.1} products a step")
    }
}

/// A grid's number of nodes along each axis.
fn grid([x, y, z]: [usize; 3]) -> String {
    format!("{x} x {y} x {z}")
}

/// A time, in a unit that suits its size.
pub fn duration(seconds: f64) -> String {
    in_units(
        seconds,
        &[(86_400.0, "days"), (3600.0, "h"), (60.0, "min"), (1.0, "s"), (1e-3, "ms"), (1e-6, "us")],
    )
}

/// A number of bytes, in a unit that suits its size.
fn bytes(count: u64) -> String {
    in_units(count as f64, &[(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")])
}

/// `value` in the largest unit that does not exceed it, or else in the smallest. A unit is a size and a name.
fn in_units(value: f64, largest_first: &[(f64, &str)]) -> String {
    let smallest = &largest_first[largest_first.len() - 1];
    let (size, name) = largest_first.iter().find(|(size, _)| value >= *size).unwrap_or(smallest);
    format!("{:.1} {name}", value / size)
}

/// A line with a name and its value, aligned with the other entries.
fn entry(name: &str, value: impl Display) -> String {
    format!("  {name:<25}{value}\n")
}

/// An [`entry`] if there is a value, and otherwise no text.
fn optional_entry(name: &str, value: Option<impl Display>) -> String {
    value.map(|value| entry(name, value)).unwrap_or_default()
}

/// A number with five significant digits, and without trailing zeros.
fn number(value: f64) -> String {
    multiblob_formats::rounded(value, 5)
}

/// A table with a numbered row for each body, and an empty line after it.
fn body_table(headings: [&str; 6], rows: &[[f64; 6]]) -> String {
    let header: String = headings.iter().map(|heading| format!("{heading:>14}")).collect();
    let rows: String =
        rows.iter().enumerate().map(|(body, row)| format!("{body:>6}{}\n", columns(row))).collect();
    format!("  body{header}\n{rows}\n")
}

/// Numbers in scientific notation, each in a column 14 characters wide.
fn columns(values: &[f64]) -> String {
    let column = |value: &f64| {
        // Adding zero turns −0 into 0.
        let text = format!("{:.5e}", value + 0.0);
        // Exponents of one width keep the decimal points aligned.
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{digits:>10}e{:+03}", exponent.parse().unwrap_or(0))
    };
    values.iter().map(column).collect()
}
