//! The built-in scenarios. The scenarios of one study are filled in from one template.

use std::fmt::Display;
use std::sync::LazyLock;

use multiblob_lie::Vec3;
use multiblob_rigid::BuiltInShape;

/// The side L of the paper's box, in blob radii.
const SIDE: f64 = 77.65;

/// The size of one of the paper's systems.
#[derive(Clone, Copy, PartialEq)]
enum Size {
    /// The system as the paper has it.
    Paper,
    /// A system with half the periodic side, which runs for about a minute.
    Small,
}

/// What the hedgehogs' pair potential has beyond its repulsive core.
#[derive(Clone, Copy, PartialEq)]
enum Potential {
    Well,
    WellAndBarrier,
}

static EXAMPLES: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let plain = [
        ("boomerang", include_str!("../scenarios/boomerang.toml")),
        ("boomerang-suspension", include_str!("../scenarios/boomerang-suspension.toml")),
        ("periodic-suspension", include_str!("../scenarios/periodic-suspension.toml")),
        ("falling-cloud", include_str!("../scenarios/falling-cloud.toml")),
        ("obstacles", include_str!("../scenarios/obstacles.toml")),
        ("jeffery", include_str!("../scenarios/jeffery.toml")),
        ("drag", include_str!("../scenarios/drag.toml")),
    ];
    let mut all: Vec<_> = plain.map(|(name, text)| (name.to_owned(), text.to_owned())).into();
    all.push(squirmer());
    for (name, divisor) in [("narrow", 8), ("medium", 4), ("wide", 2)] {
        all.extend([Size::Paper, Size::Small].map(|size| rods(name, divisor, size)));
    }
    for potential in [Potential::Well, Potential::WellAndBarrier] {
        all.extend([Size::Paper, Size::Small].map(|size| hedgehogs(potential, size)));
    }
    all
});

/// The name and the TOML text of each built-in scenario. The first line of each text is a comment that sums it up.
pub fn examples() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    EXAMPLES.iter().map(|(name, text)| (name.as_str(), text.as_str()))
}

/// A sphere whose surface slips by sin θ along its meridians, with θ measured from z.
fn squirmer() -> (String, String) {
    let centres = BuiltInShape::named("sphere-42").map(BuiltInShape::centres).unwrap_or_default();
    let row = |centre: Vec3| {
        let normal = centre / centre.norm();
        let [x, y, z] = (normal.z * normal - Vec3::Z).to_array().map(|component| component + 0.0);
        format!("  [{x:9.6}, {y:9.6}, {z:9.6}],\n")
    };
    let rows: String = centres.into_iter().map(row).collect();
    ("squirmer".to_owned(), include_str!("../scenarios/squirmer.toml").replace("{slip}", &rows))
}

/// The paper's rods, in a channel whose width is L over `divisor`.
fn rods(name: &str, divisor: u32, size: Size) -> (String, String) {
    let small = size == Size::Small;
    let values: &[(_, &dyn Display)] = &[
        ("width_name", &format!("L/{divisor}")),
        ("width", &(SIDE / f64::from(divisor))),
        ("count", &(if small { 128 } else { 512 } / divisor)),
        ("steps", &if small { 500 * divisor } else { 10_000 }),
        ("burn_in", &if small { 1000 } else { 2000 }),
        ("sweeps", &if small { 2000 * divisor } else { 10_000 }),
    ];
    fill(&format!("rods-{name}"), include_str!("../scenarios/rods.toml"), size, values)
}

/// The paper's hedgehogs, under a sinusoidal force.
fn hedgehogs(potential: Potential, size: Size) -> (String, String) {
    let small = size == Size::Small;
    let (name, behaviour, barrier) = if potential == Potential::WellAndBarrier {
        let term = "\n  { height = 5.0, centre = 3.5, width = 0.5 },  # a barrier beyond it";
        ("hedgehogs-repel-attract-repel", "stick behind a barrier", term)
    } else {
        ("hedgehogs-repel-attract", "stick", "")
    };
    let values: &[(_, &dyn Display)] = &[
        ("behaviour", &behaviour),
        ("barrier", &barrier),
        ("count", &if small { 147 } else { 1177 }),
        // The same stress in both boxes.
        ("force_density", &if small { 0.16 } else { 0.08 }),
        ("steps", &if small { 600 } else { 7000 }),
    ];
    fill(name, include_str!("../scenarios/hedgehogs.toml"), size, values)
}

/// The name and the text of an example, from a template in which each `{key}` of `values` is replaced.
fn fill(
    name: &str,
    template: &str,
    size: Size,
    values: &[(&str, &dyn Display)],
) -> (String, String) {
    let (suffix, side, summary, origin) = if size == Size::Small {
        ("-small", 0.5 * SIDE, ": a short run in a small box", "This is a part of the")
    } else {
        ("", SIDE, "", "This is the")
    };
    let shared: &[(_, &dyn Display)] =
        &[("side", &side), ("summary", &summary), ("origin", &origin)];
    let text = values.iter().chain(shared).fold(template.to_owned(), |text, (key, value)| {
        text.replace(&format!("{{{key}}}"), &value.to_string())
    });
    (format!("{name}{suffix}"), text)
}
