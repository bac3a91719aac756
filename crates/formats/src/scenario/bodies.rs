//! `[[bodies]]`, and the shape and pose files that it names.

use std::path::Path;

use serde::Serialize;

use super::rows;
use crate::document::{Node, Table, Value};
use crate::table::layout::{BLOBS, POSES, SLIPS};
use crate::table::{self, Row};
use crate::{InputError, Located, unknown_name};

/// The values of `shape` that name a built-in shape, and not a file.
pub const BUILT_IN_SHAPES: [&str; 8] =
    ["blob", "boomerang", "rod", "hedgehog", "sphere-12", "sphere-42", "sphere-162", "sphere-642"];
const MAX_COPIES: u64 = 100_000_000;

/// A radius column agrees with `blob_radius` if they share five digits.
const RADIUS_TOLERANCE: f64 = 1e-5;

/// Copies of one shape.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BodyGroup {
    /// Unique among the groups.
    pub name: String,
    pub shape: Located<ShapeSource>,
    #[serde(flatten)]
    pub placement: Located<Placement>,
    pub force: Option<[f64; 3]>,
    pub torque: Option<Located<[f64; 3]>>,
    /// Not zero, and not yet normalised.
    pub axis: Option<Located<[f64; 3]>>,
    pub slip: Option<Located<Vec<[f64; 3]>>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fixed: bool,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum ShapeSource {
    /// One of [`BUILT_IN_SHAPES`].
    BuiltIn(String),
    Blobs(Vec<Located<[f64; 3]>>),
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Placement {
    /// The quaternions are as written: not zero, and not yet normalised.
    Given {
        poses: Vec<Located<[f64; 7]>>,
    },
    Random {
        count: u64,
        region: Option<[[f64; 3]; 2]>,
    },
}

impl Placement {
    /// The number of bodies.
    pub fn count(&self) -> usize {
        match self {
            Self::Given { poses } => poses.len(),
            Self::Random { count, .. } => *count as usize,
        }
    }
}

pub(super) fn read_all(
    node: &Node,
    folder: &Path,
    blob_radius: f64,
) -> Result<Vec<BodyGroup>, InputError> {
    let what = "one or more tables, each headed [[bodies]]";
    let mut groups = node.list(what, |group| read(group, folder, blob_radius))?;
    if groups.is_empty() {
        return Err(node.expected(what));
    }
    let given = groups.iter().map(|(group, _)| match &group.placement.value {
        Placement::Given { poses } => poses.len(),
        Placement::Random { .. } => 0,
    });
    POSES.check_rows(given.sum(), &node.place)?;
    // Names are the trajectory's particle types, which must differ. Given ones are kept first.
    let mut taken = std::collections::HashSet::new();
    for (group, given) in &groups {
        if let Some(place) = given.as_ref().filter(|_| !taken.insert(group.name.clone())) {
            return Err(place.error(format!(
                "another group is already named `{}`; choose a new name",
                group.name
            )));
        }
    }
    for (group, _) in groups.iter_mut().filter(|(_, given)| given.is_none()) {
        let stem = group.name.clone();
        let mut copy = 1;
        while !taken.insert(group.name.clone()) {
            copy += 1;
            group.name = format!("{stem}-{copy}");
        }
    }
    Ok(groups.into_iter().map(|(group, _)| group).collect())
}

/// A group, and the place of its name if it has one.
fn read(
    node: &Node,
    folder: &Path,
    blob_radius: f64,
) -> Result<(BodyGroup, Option<crate::Place>), InputError> {
    let table = node.table()?.allow(&[
        "name", "shape", "poses", "count", "region", "force", "torque", "axis", "slip", "fixed",
    ])?;
    let shape = table.required("shape")?;
    let shape_name = shape.text().ok().and_then(|text| Path::new(text).file_stem()?.to_str());
    let group = BodyGroup {
        name: table.optional("name", Node::text)?.or(shape_name).unwrap_or("body").to_owned(),
        shape: shape.locate(read_shape(shape, folder, blob_radius)?),
        placement: read_placement(&table, folder)?,
        force: table.optional("force", Node::vector)?,
        torque: table.optional("torque", |torque| Ok(torque.locate(torque.vector()?)))?,
        axis: table.optional("axis", read_axis)?,
        slip: table.optional("slip", |slip| read_slip(slip, folder))?,
        fixed: table.optional("fixed", Node::flag)?.unwrap_or(false),
    };
    if let Some(load) = table.get("force").or(table.get("torque")).filter(|_| group.fixed) {
        return Err(load
            .place
            .error("a fixed body does not answer to this; remove it, or remove `fixed`"));
    }
    Ok((group, table.get("name").map(|name| name.place.clone())))
}

fn read_shape(node: &Node, folder: &Path, blob_radius: f64) -> Result<ShapeSource, InputError> {
    if let Value::Text(name) = &node.value {
        if BUILT_IN_SHAPES.contains(&name.as_str()) {
            return Ok(ShapeSource::BuiltIn(name.clone()));
        }
        if !name.contains(['.', '/', '\\']) && !folder.join(name).is_file() {
            return Err(node
                .place
                .error(unknown_name("shape", name, BUILT_IN_SHAPES.into_iter()) + ", or a file"));
        }
    }
    let blob = |row: Row| {
        match row.value.get(3) {
        Some(radius) if (radius / blob_radius - 1.0).abs() > RADIUS_TOLERANCE => Err(row.place.error(format!(
            "this blob's radius is {radius}, but fluid.blob_radius is {blob_radius}, and all blobs have that \
             radius; make them agree, or remove the column of radii"
        ))),
        _ => Ok(rows::leading(row)),
    }
    };
    let rows = rows::read(
        node,
        folder,
        &BLOBS,
        "a built-in name, a file, or a list of blobs, [[x, y, z], …]",
    )?;
    rows.into_iter().map(blob).collect::<Result<_, _>>().map(ShapeSource::Blobs)
}

fn read_placement(table: &Table, folder: &Path) -> Result<Located<Placement>, InputError> {
    match (table.get("poses"), table.get("count"), table.get("region")) {
        (Some(poses), None, None) => {
            let rows = rows::read(
                poses,
                folder,
                &POSES,
                "a file, or a list of poses, [[x, y, z, q0, q1, q2, q3], …]",
            )?;
            Ok(poses.locate(Placement::Given {
                poses: rows.into_iter().map(pose).collect::<Result<_, _>>()?,
            }))
        }
        (None, Some(count), region) => {
            let placement = Placement::Random {
                count: count.count(1, MAX_COPIES)?,
                region: region.map(rows::region).transpose()?,
            };
            Ok(region.unwrap_or(count).locate(placement))
        }
        (None, None, _) => Err(table.place.error("`poses` or `count` is missing; add one of them")),
        (Some(_), Some(extra), _) | (Some(_), _, Some(extra)) => Err(extra
            .place
            .error("this is for random placement, but `poses` is given too; remove one of them")),
    }
}

fn pose(row: Row) -> Result<Located<[f64; 7]>, InputError> {
    if row.value[3..] == [0.0; 4] {
        return Err(row.place.error("the quaternion is zero; write 1 0 0 0 for no rotation"));
    }
    Ok(rows::leading(row))
}

fn read_slip(node: &Node, folder: &Path) -> Result<Located<Vec<[f64; 3]>>, InputError> {
    let rows =
        rows::read(node, folder, &SLIPS, "a file, or a velocity for each blob, [[ux, uy, uz], …]")?;
    Ok(node.locate(rows.into_iter().map(|row| rows::leading(row).value).collect()))
}

fn read_axis(node: &Node) -> Result<Located<[f64; 3]>, InputError> {
    let axis = node.vector()?;
    if axis.iter().all(|component| component.abs() < 1.0 / table::LARGEST) {
        return Err(node.place.error(
            "the axis is zero; give a direction in the shape's own coordinates, such as [1, 0, 0]",
        ));
    }
    Ok(node.locate(axis))
}
