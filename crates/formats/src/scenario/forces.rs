//! `[[forces]]`, the potentials that act on blobs and bodies.

use serde::Serialize;

use crate::document::{Node, Table};
use crate::{InputError, Located};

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

/// A function that reads the table of one kind of force.
type Reader = fn(Table) -> Result<Force, InputError>;

/// Each value of `kind`, with its reader.
const KINDS: &[(&str, Reader)] = &[
    ("gravity", gravity),
    ("wall-yukawa", wall_yukawa),
    ("wall-soft", wall_soft),
    ("wall-harmonic", wall_harmonic),
    ("soft-sphere", soft_sphere),
    ("yukawa", yukawa),
    ("spring", spring),
];

impl Force {
    pub(super) fn read(node: &Node) -> Result<Located<Self>, InputError> {
        let table = node.table()?;
        let read = table.required("kind")?.choice("force", KINDS)?;
        Ok(node.locate(read(table)?))
    }
}

fn gravity(table: Table) -> Result<Force, InputError> {
    Ok(Force::Gravity {
        per_blob: table.allow(&["kind", "per_blob"])?.required("per_blob")?.vector()?,
    })
}

fn strength(table: &Table) -> Result<f64, InputError> {
    table.required("strength")?.non_negative()
}

fn range(table: &Table) -> Result<f64, InputError> {
    table.required("range")?.positive()
}

fn wall_yukawa(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "strength", "range"])?;
    Ok(Force::WallYukawa { strength: strength(&table)?, range: range(&table)? })
}

fn wall_soft(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "strength", "range"])?;
    Ok(Force::WallSoft { strength: strength(&table)?, range: range(&table)? })
}

fn wall_harmonic(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "stiffness", "cutoff"])?;
    Ok(Force::WallHarmonic {
        stiffness: table.required("stiffness")?.non_negative()?,
        cutoff: table.required("cutoff")?.positive()?,
    })
}

fn soft_sphere(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "strength", "range", "gaussians", "cutoff"])?;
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

fn yukawa(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "strength", "range", "cutoff"])?;
    Ok(Force::Yukawa {
        strength: strength(&table)?,
        range: range(&table)?,
        cutoff: table.optional("cutoff", Node::positive)?,
    })
}

fn spring(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "bodies", "stiffness", "length", "image"])?;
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
