//! Results as text for people.

use std::path::{Path, PathBuf};

use multiblob::{
    Analysis, BodyMobility, Measurement, Overview, Resistance, StepSplit, Summary, Timing,
    Velocities, Viscosity,
};

pub fn examples() -> String {
    let headline =
        |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
    multiblob::examples().map(|(name, text)| format!("  {name:<37}{}\n", headline(text))).collect()
}

pub fn overview(overview: &Overview) -> String {
    [
        Some("The scenario is valid.\n".to_owned()),
        Some(field("bodies", overview.bodies)),
        Some(field("blobs", overview.blobs)),
        Some(field(
            "volume fraction",
            number(overview.volume_fraction)
                + if overview.grid.is_some() { "" } else { " in the box around the blobs" },
        )),
        overview.diffusion_time.map(|tau| field("tau_D", number(tau))),
        overview.dt_over_diffusion_time.map(|ratio| field("dt / tau_D", number(ratio))),
        Some(field("method", overview.method)),
        Some(field("precision", overview.precision)),
        overview.grid.zip(overview.stencil).map(|(nodes, stencil)| {
            field("grid", format!("{}, with a stencil of {stencil}", grid(nodes)))
        }),
        Some(field(
            "memory",
            format!("about {} for each running replica", bytes(overview.memory_bytes)),
        )),
        overview.trajectory_bytes.map(|size| field("trajectory", format!("about {}", bytes(size)))),
    ]
    .into_iter()
    .flatten()
    .collect()
}

pub fn summary(summary: &Summary, folder: &Path) -> String {
    let (several, dynamics) = (summary.replicas > 1, summary.acceptance.is_none());
    let unit = if dynamics { "steps" } else { "sweeps" };
    let trajectory = folder.join(if several { "trajectory-*.gsd" } else { "trajectory.gsd" });
    [
        Some(format!("Ran {} {unit} in {}.\n", summary.steps, duration(summary.wall_seconds))),
        (!summary.finished)
            .then(|| "Stopped early, at a checkpoint. Pass --resume to go on.\n".to_owned()),
        several.then(|| field("replicas", summary.replicas)),
        dynamics.then(|| field("time reached", number(summary.time))),
        Some(field("scheme", summary.scheme)),
        Some(field("seed", summary.seed)),
        dynamics.then(|| field("halved steps", summary.halved_steps)),
        summary.acceptance.map(|share| field("acceptance", number(share))),
        summary
            .effective_samples
            .map(|samples| field("independent samples", format!("about {samples:.0}"))),
        summary.nu_sd.map(|spread| field("sd(nu)", number(spread))),
        summary.viscosity.map(viscosity),
        summary.grid.map(|nodes| field("grid", grid(nodes))),
        summary.method.map(|name| field("method", method(name, summary.products_per_step))),
        Some(field("trajectory", trajectory.display())),
    ]
    .into_iter()
    .flatten()
    .collect()
}

pub fn mobility(result: &BodyMobility) -> String {
    let mut text = "Mobility about the tracking points, in the lab frame. Each body has the rows\n\
                    vx vy vz wx wy wz, and the columns Fx Fy Fz Tx Ty Tz.\n"
        .to_owned();
    text.extend(result.mobility.iter().map(|row| columns(row) + "\n"));
    if let Some(body) = &result.single_body {
        // Rounding leaves a trace of order 1e-16 in coordinates that are zero.
        let tidy = |c: f64| number(if c.abs() < 1e-9 * body.hydrodynamic_radius { 0.0 } else { c });
        text += "\n";
        text += &field("translational diffusion", number(body.translational_diffusion));
        text += &field("rotational diffusion", number(body.rotational_diffusion));
        text += &field("hydrodynamic radius", number(body.hydrodynamic_radius));
        text += &field(
            "centre of mobility",
            format!("[{}] in the shape's frame", body.centre_of_mobility.map(tidy).join(", ")),
        );
    }
    text
}

const LOADS: [&str; 6] = ["Fx", "Fy", "Fz", "Tx", "Ty", "Tz"];

fn table(names: [&str; 6], rows: &[[f64; 6]]) -> String {
    let header: String = names.iter().map(|name| format!("{name:>14}")).collect();
    let rows: String =
        rows.iter().enumerate().map(|(body, row)| format!("{body:>6}{}\n", columns(row))).collect();
    format!("  body{header}\n{rows}\n")
}

pub fn resistance(result: &Resistance) -> String {
    "The loads that keep up the given motions. The fluid's drag is their opposite.\n".to_owned()
        + &table(LOADS, &result.forces)
        + &field("iterations", result.iterations)
}

pub fn velocities(result: &Velocities) -> String {
    table(LOADS, &result.forces)
        + &table(["vx", "vy", "vz", "wx", "wy", "wz"], &result.velocities)
        + &field("energy", number(result.energy))
        + &result
            .flow_amplitude
            .map(|amplitude| field("flow amplitude", number(amplitude)))
            .unwrap_or_default()
        + &field("iterations", result.iterations)
}

pub fn analysis(analysis: &Analysis, files: &[PathBuf]) -> String {
    let line = |found: &Measurement| {
        let group = found.group.as_ref().map(|group| format!(" of {group}")).unwrap_or_default();
        let lag =
            found.lag.map(|lag| format!(", over a time of {}", number(lag))).unwrap_or_default();
        format!(
            "  {:<45} {}{lag}\n",
            found.name.to_owned() + &group,
            format!("{found} {}", found.unit).trim_end()
        )
    };
    format!("Analysed {} frames.\n", analysis.frames)
        + &analysis.estimates.iter().map(line).collect::<String>()
        + &format!("Wrote {}, and {} CSV files beside it.\n", files[0].display(), files.len() - 1)
}

pub fn timing(timing: &Timing) -> String {
    field("blobs", timing.blobs)
        + &if timing.ranks > 1 { field("ranks", timing.ranks) } else { String::new() }
        + &field("threads", timing.threads)
        + &field("vector path", timing.simd)
        + &field("precision", timing.precision)
        + &field("method", method(timing.method, timing.products_per_step))
        + &timing.grid.map(|nodes| field("grid", grid(nodes))).unwrap_or_default()
        + &field("one product", duration(timing.product_seconds))
        + &field("one step", duration(timing.step_seconds))
        + &timing.step_split.map(split).unwrap_or_default()
        + &timing
            .peak_memory_bytes
            .map(|peak| field("peak memory", bytes(peak)))
            .unwrap_or_default()
        + &timing
            .messages_per_step
            .zip(timing.bytes_per_step)
            .map(|(messages, size)| {
                field(
                    "a rank sends",
                    format!("{messages:.0} messages and {} a step", bytes(size as u64)),
                )
            })
            .unwrap_or_default()
        + &field("the whole run", format!("about {}", duration(timing.run_seconds)))
}

fn split(split: StepSplit) -> String {
    [
        ("spreading", split.spreading),
        ("transforms", split.transforms),
        ("averaging", split.averaging),
        ("forces", split.forces),
        ("solver", split.solver),
    ]
    .map(|(stage, seconds)| field(&format!("  {stage}"), duration(seconds)))
    .concat()
}

fn viscosity(viscosity: Viscosity) -> String {
    let error = viscosity
        .viscosity_ratio_error
        .map(|error| format!(" +- {}", number(error)))
        .unwrap_or_default();
    let ratio =
        viscosity.viscosity_ratio.map(|ratio| field("viscosity ratio", number(ratio) + &error));
    ratio.unwrap_or_default() + &field("shear rate", number(viscosity.shear_rate))
}

fn grid([x, y, z]: [usize; 3]) -> String {
    format!("{x} x {y} x {z}")
}

pub fn duration(seconds: f64) -> String {
    in_units(
        seconds,
        &[(86_400.0, "days"), (3600.0, "h"), (60.0, "min"), (1.0, "s"), (1e-3, "ms"), (1e-6, "us")],
    )
}

fn bytes(count: u64) -> String {
    in_units(count as f64, &[(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")])
}

fn in_units(value: f64, largest_first: &[(f64, &str)]) -> String {
    let (size, name) = largest_first
        .iter()
        .find(|(size, _)| value >= *size)
        .unwrap_or(&largest_first[largest_first.len() - 1]);
    format!("{:.1} {name}", value / size)
}

fn method(name: &str, products_per_step: f64) -> String {
    if name == "dense" {
        name.to_owned()
    } else {
        format!("{name}, {products_per_step:.1} products a step")
    }
}

fn field(name: &str, value: impl std::fmt::Display) -> String {
    format!("  {name:<25}{value}\n")
}

/// Five significant digits, without trailing zeros.
fn number(value: f64) -> String {
    multiblob_formats::rounded(value, 5)
}

fn columns(values: &[f64]) -> String {
    let column = |value: &f64| {
        // Exponents of one width keep the points aligned.
        let text = format!("{:.5e}", value + 0.0);
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{digits:>10}e{:+03}", exponent.parse().unwrap_or(0))
    };
    values.iter().map(column).collect()
}
