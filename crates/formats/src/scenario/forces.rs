//! `[[forces]]`, the potentials that act on blobs and bodies.

use std::path::Path;

use serde::Serialize;

use super::rows;
use crate::document::{Node, Table, serialize_rows};
use crate::table::LARGEST;
use crate::table::layout::ENERGIES;
use crate::{InputError, Located};

/// The least relative rise from one distance of a table to the next. A change of units could round a smaller one away.
const LEAST_RISE: f64 = 1e-12;

/// One `[[forces]]` table: a force, and what it acts on.
#[derive(Clone, Debug, Serialize)]
pub struct ForceTable {
    /// The kind of force, with its parameters.
    #[serde(flatten)]
    pub force: Force,
    /// The points that a pair potential acts between. By default they are the blobs.
    pub between: Option<Between>,
    /// The names of the groups that the force acts on, or between. By default it acts on all.
    pub groups: Option<Located<Vec<Located<String>>>>,
}

/// The points that a pair potential acts between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Between {
    /// The centres of the blobs.
    Blobs,
    /// The tracking points.
    Bodies,
}

/// A potential, with the energy U.
///
/// Here r is the distance between the centres of two blobs of different bodies, h the distance of a
/// blob's centre from a wall, and a the blob radius. A linear part continues U with the value and
/// the slope that it has at contact.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Force {
    /// A constant force on every blob: U = −per_blob · position.
    Gravity {
        /// The force on one blob, in the lab frame (force).
        per_blob: [f64; 3],
    },
    /// A screened repulsion from each wall: U = strength · a · exp(−(h − a)/range)/(h − a), which
    /// is infinite for h ≤ a.
    WallYukawa {
        /// The prefactor, which is not negative (energy).
        strength: f64,
        /// The screening length (length).
        range: f64,
    },
    /// An exponential repulsion from each wall: U = strength · exp(−(h − a)/range), linear for h <
    /// a.
    WallSoft {
        /// The energy at contact, which is not negative (energy).
        strength: f64,
        /// The decay length (length).
        range: f64,
    },
    /// A harmonic repulsion from each wall: U = stiffness · (h − cutoff)²/2, for h < cutoff.
    WallHarmonic {
        /// The spring constant (force/length).
        stiffness: f64,
        /// The distance from the wall at which the force ends (length).
        cutoff: f64,
    },
    /// An exponential repulsion between blobs: U = strength · exp((2a − r)/range) plus the
    /// Gaussians, linear for r < 2a.
    SoftSphere {
        /// The exponential's value at contact, which is not negative (energy).
        strength: f64,
        /// The decay length (length).
        range: f64,
        /// Wells and barriers that add to the energy.
        gaussians: Vec<Gaussian>,
        /// The r at which the force ends, and U is shifted to zero (length). By default it is
        /// 2a + 11.5 ranges, and at least 3.4 widths past the centre of each Gaussian.
        cutoff: Option<f64>,
    },
    /// A screened repulsion between blobs: U = strength · a · exp(−r/range)/r.
    Yukawa {
        /// The prefactor, which is not negative (energy).
        strength: f64,
        /// The screening length (length).
        range: f64,
        /// The r at which the force ends, and U is shifted to zero (length). By default it is
        /// 2a + 11.5 ranges.
        cutoff: Option<f64>,
    },
    /// An energy between blobs from a table, which ends at its last row.
    Table {
        /// Two or more rows of a distance r (length) and its energy, with rising distances.
        #[serde(serialize_with = "serialize_rows")]
        values: Vec<Located<[f64; 2]>>,
    },
    /// An energy with each wall from a table, which ends at its last row.
    WallTable {
        /// Two or more rows of a distance h (length) and its energy, with rising distances.
        #[serde(serialize_with = "serialize_rows")]
        values: Vec<Located<[f64; 2]>>,
    },
    /// A uniform field B on the bodies' moments m: U = −m · B.
    MagneticField {
        /// The field at time 0, in the lab frame (field).
        field: [f64; 3],
        /// The angular velocity at which the field turns (1/time). By default it is steady.
        angular_velocity: Option<[f64; 3]>,
    },
    /// The interaction of the moments at two tracking points, which lie at the distance d along n:
    /// U = strength · (m₁ · m₂ − 3 (m₁ · n)(m₂ · n))/d³.
    Dipole {
        /// μ₀/4π, which is not negative (energy · length³/moment²).
        strength: f64,
        /// The distance at which the force ends (length).
        cutoff: f64,
    },
    /// A spring between two tracking points at the distance d: U = stiffness · (d − length)²/2.
    Spring {
        /// The numbers of the two bodies, counted from 0 through all groups.
        bodies: [u64; 2],
        /// The spring constant (force/length).
        stiffness: f64,
        /// The distance at which the spring is at rest (length).
        length: f64,
        /// The periodic image of the second body that the spring is tied to, in sides of the box along each axis. By
        /// default it is the one that is nearest at the start.
        image: Option<[i32; 3]>,
    },
}

/// A well or a barrier in the energy of two blobs at the distance r:
/// U = height · exp(−((r − centre)/width)²).
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Gaussian {
    /// The energy at the centre, which is negative for an attraction (energy).
    pub height: f64,
    /// The r of the peak (length).
    pub centre: f64,
    /// The distance from the centre at which U has fallen by the factor e (length).
    pub width: f64,
}

/// One kind of force.
#[derive(Clone, Copy)]
struct Kind {
    /// The keys that its table may have, beside `kind`.
    keys: &'static [&'static str],
    /// Reads its parameters. Paths are relative to the given folder.
    read: fn(Table, &Path) -> Result<Force, InputError>,
}

/// Each value of `kind`.
const KINDS: &[(&str, Kind)] = &[
    ("gravity", Kind { keys: &["per_blob", "groups"], read: gravity }),
    ("wall-yukawa", Kind { keys: &["strength", "range", "groups"], read: wall_yukawa }),
    ("wall-soft", Kind { keys: &["strength", "range", "groups"], read: wall_soft }),
    ("wall-harmonic", Kind { keys: &["stiffness", "cutoff", "groups"], read: wall_harmonic }),
    ("wall-table", Kind { keys: &["values", "groups"], read: wall_table }),
    (
        "soft-sphere",
        Kind {
            keys: &["strength", "range", "gaussians", "cutoff", "between", "groups"],
            read: soft_sphere,
        },
    ),
    ("yukawa", Kind { keys: &["strength", "range", "cutoff", "between", "groups"], read: yukawa }),
    ("table", Kind { keys: &["values", "between", "groups"], read: pair_table }),
    ("spring", Kind { keys: &["bodies", "stiffness", "length", "image"], read: spring }),
    (
        "magnetic-field",
        Kind { keys: &["field", "angular_velocity", "groups"], read: magnetic_field },
    ),
    ("dipole", Kind { keys: &["strength", "cutoff", "groups"], read: dipole }),
];

impl ForceTable {
    /// Reads one table. Paths are relative to `folder`.
    pub(super) fn read(node: &Node, folder: &Path) -> Result<Located<Self>, InputError> {
        let table = node.table()?;
        let kind = table.required("kind")?.choice("force", KINDS)?;
        let table = table.allow(&[&["kind"], kind.keys].concat())?;
        let points = [("blobs", Between::Blobs), ("bodies", Between::Bodies)];
        Ok(node.locate(Self {
            between: table.optional("between", |node| node.choice("choice", &points))?,
            groups: table.optional("groups", group_names)?,
            force: (kind.read)(table, folder)?,
        }))
    }
}

fn group_names(node: &Node) -> Result<Located<Vec<Located<String>>>, InputError> {
    let what = "a list of one or more names of groups, [\"name\", …]";
    let names = node.list(what, |name| Ok(name.locate(name.text()?.to_owned())))?;
    if names.is_empty() { Err(node.expected(what)) } else { Ok(node.locate(names)) }
}

fn gravity(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::Gravity { per_blob: table.required("per_blob")?.vector()? })
}

fn strength(table: &Table) -> Result<f64, InputError> {
    table.required("strength")?.non_negative()
}

fn range(table: &Table) -> Result<f64, InputError> {
    table.required("range")?.positive()
}

fn wall_yukawa(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::WallYukawa { strength: strength(&table)?, range: range(&table)? })
}

fn wall_soft(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::WallSoft { strength: strength(&table)?, range: range(&table)? })
}

fn wall_harmonic(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::WallHarmonic {
        stiffness: table.required("stiffness")?.non_negative()?,
        cutoff: table.required("cutoff")?.positive()?,
    })
}

fn soft_sphere(table: Table, _: &Path) -> Result<Force, InputError> {
    let gaussians =
        |node: &Node| node.list("a list, [{ height = …, centre = …, width = … }]", gaussian);
    Ok(Force::SoftSphere {
        strength: strength(&table)?,
        range: range(&table)?,
        gaussians: table.optional("gaussians", gaussians)?.unwrap_or_default(),
        cutoff: table.optional("cutoff", Node::positive)?,
    })
}

fn gaussian(node: &Node) -> Result<Gaussian, InputError> {
    let table = node.table()?.allow(&["height", "centre", "width"])?;
    Ok(Gaussian {
        height: table.required("height")?.number()?,
        centre: table.required("centre")?.non_negative()?,
        width: table.required("width")?.positive()?,
    })
}

fn yukawa(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::Yukawa {
        strength: strength(&table)?,
        range: range(&table)?,
        cutoff: table.optional("cutoff", Node::positive)?,
    })
}

fn pair_table(table: Table, folder: &Path) -> Result<Force, InputError> {
    Ok(Force::Table { values: energies(table.required("values")?, folder)? })
}

fn wall_table(table: Table, folder: &Path) -> Result<Force, InputError> {
    Ok(Force::WallTable { values: energies(table.required("values")?, folder)? })
}

/// Two or more rows of a distance and an energy, whose distances rise from zero or more.
fn energies(node: &Node, folder: &Path) -> Result<Vec<Located<[f64; 2]>>, InputError> {
    let rows = rows::read(node, folder, &ENERGIES, "a file, or a list, [[distance, energy], …]")?;
    let rows: Vec<Located<[f64; 2]>> = rows.into_iter().map(rows::leading).collect();
    if rows.len() < 2 {
        return Err(node.place.error("one row gives no force; give at least two"));
    }
    if rows[0].value[0] < 0.0 {
        return Err(rows[0].place.error(
            "this distance is negative; measure it from a centre, and not from contact, and put it \
             before the energy",
        ));
    }
    for (earlier, row) in rows.iter().zip(&rows[1..]) {
        if row.value[0] <= earlier.value[0] * (1.0 + LEAST_RISE) + 1.0 / LARGEST {
            return Err(row.place.error(format!(
                "the distance {:?} is not clearly above the {:?} before it; sort the rows by distance, and give \
                 each distance once",
                row.value[0], earlier.value[0]
            )));
        }
    }
    Ok(rows)
}

fn magnetic_field(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::MagneticField {
        field: table.required("field")?.vector()?,
        angular_velocity: table.optional("angular_velocity", Node::vector)?,
    })
}

fn dipole(table: Table, _: &Path) -> Result<Force, InputError> {
    Ok(Force::Dipole { strength: strength(&table)?, cutoff: table.required("cutoff")?.positive()? })
}

fn spring(table: Table, _: &Path) -> Result<Force, InputError> {
    let image = |node: &Node| node.array("three whole numbers of sides, [x, y, z]", sides);
    Ok(Force::Spring {
        bodies: table
            .required("bodies")?
            .array("two body numbers, [i, j]", |body| body.count(0, u32::MAX.into()))?,
        stiffness: table.required("stiffness")?.non_negative()?,
        length: table.required("length")?.non_negative()?,
        image: table.optional("image", image)?,
    })
}

/// A number of sides of the box.
fn sides(node: &Node) -> Result<i32, InputError> {
    let is_valid = |number: f64| f64::from(number as i32) == number;
    node.number_where("a whole number, at most 2e9 in size", is_valid).map(|number| number as i32)
}
