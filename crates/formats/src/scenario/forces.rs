//! `[[forces]]`.

use serde::Serialize;

use crate::document::{Node, Table};
use crate::{InputError, Located};

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Force {
    Gravity { per_blob: [f64; 3] },
    WallYukawa { strength: f64, range: f64 },
    WallSoft { strength: f64, range: f64 },
    WallHarmonic { stiffness: f64, cutoff: f64 },
    SoftSphere { strength: f64, range: f64, gaussians: Vec<Gaussian>, cutoff: Option<f64> },
    Yukawa { strength: f64, range: f64, cutoff: Option<f64> },
    Spring { bodies: [u64; 2], stiffness: f64, length: f64 },
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Gaussian {
    pub height: f64,
    pub centre: f64,
    pub width: f64,
}

type Reader = fn(Table) -> Result<Force, InputError>;

const KINDS: &[(&str, Reader)] = &[
    ("gravity", gravity),
    ("wall-yukawa", |table| {
        decay(table, &[]).map(|(_, strength, range)| Force::WallYukawa { strength, range })
    }),
    ("wall-soft", |table| {
        decay(table, &[]).map(|(_, strength, range)| Force::WallSoft { strength, range })
    }),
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

/// The strength and the range of a potential that may have `more` keys.
fn decay<'a>(table: Table<'a>, more: &[&str]) -> Result<(Table<'a>, f64, f64), InputError> {
    let table = table.allow(&[&["kind", "strength", "range"], more].concat())?;
    let (strength, range) =
        (table.required("strength")?.non_negative()?, table.required("range")?.positive()?);
    Ok((table, strength, range))
}

fn wall_harmonic(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "stiffness", "cutoff"])?;
    Ok(Force::WallHarmonic {
        stiffness: table.required("stiffness")?.non_negative()?,
        cutoff: table.required("cutoff")?.positive()?,
    })
}

fn soft_sphere(table: Table) -> Result<Force, InputError> {
    let (table, strength, range) = decay(table, &["gaussians", "cutoff"])?;
    let gaussians =
        |node: &Node| node.list("a list, [{ height = …, centre = …, width = … }]", gaussian);
    let gaussians = table.optional("gaussians", gaussians)?.unwrap_or_default();
    Ok(Force::SoftSphere {
        strength,
        range,
        gaussians,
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
    let (table, strength, range) = decay(table, &["cutoff"])?;
    Ok(Force::Yukawa { strength, range, cutoff: table.optional("cutoff", Node::positive)? })
}

fn spring(table: Table) -> Result<Force, InputError> {
    let table = table.allow(&["kind", "bodies", "stiffness", "length"])?;
    Ok(Force::Spring {
        bodies: table
            .required("bodies")?
            .array("two body numbers, [i, j]", |body| body.count(0, u32::MAX.into()))?,
        stiffness: table.required("stiffness")?.non_negative()?,
        length: table.required("length")?.non_negative()?,
    })
}
