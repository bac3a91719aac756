//! `[[bodies]]`, and the shape and pose files that it names.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::rows;
use crate::document::{Node, Table, Value, serialize_rows};
use crate::table::layout::{BLOBS, LOADS, POSES, SLIPS};
use crate::table::{self, Row};
use crate::{InputError, Located, Place, unknown_name};

/// The values of `shape` that name a built-in shape, and not a file.
pub const BUILT_IN_SHAPES: [&str; 8] =
    ["blob", "boomerang", "rod", "hedgehog", "sphere-12", "sphere-42", "sphere-162", "sphere-642"];

/// The most bodies that one group may place at random.
const MAX_COPIES: u64 = 100_000_000;

/// The relative amount by which a radius in a shape's table may differ from `fluid.blob_radius`.
const RADIUS_TOLERANCE: f64 = 1e-5;

/// One `[[bodies]]` table: a group of bodies with the same shape.
#[derive(Clone, Debug, Serialize)]
pub struct BodyGroup {
    /// The group's particle type in the trajectory, which is unique among the groups.
    pub name: String,
    /// The blobs of each body.
    pub shape: Located<ShapeSource>,
    /// The number of bodies, and where they start.
    #[serde(flatten)]
    pub placement: Located<Placement>,
    /// A constant force on each body's tracking point, in the lab frame (force).
    pub force: Option<[f64; 3]>,
    /// A constant torque on each body, in the lab frame (force · length).
    pub torque: Option<Located<[f64; 3]>>,
    /// A further constant force and torque for each body.
    pub loads: Option<Located<Loads>>,
    /// A permanent magnetic moment, in the shape's frame (energy/field).
    pub moment: Option<Located<[f64; 3]>>,
    /// The moment that the applied field induces along itself, over that field (energy/field²).
    pub susceptibility: Option<f64>,
    /// The direction in the shape's frame that analysis follows. It is not zero, and not yet
    /// normalised.
    pub axis: Option<Located<[f64; 3]>>,
    /// The fluid's velocity relative to each blob, in the shape's frame and order (length/time).
    pub slip: Option<Located<Vec<[f64; 3]>>>,
    /// Whether the bodies are held in place, as obstacles.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fixed: bool,
}

/// A force and a torque for each body of a group, in the lab frame. Copies of the scenario share them.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Loads(#[serde(serialize_with = "serialize_rows")] pub Arc<Vec<Located<[f64; 6]>>>);

/// A shape, by its name or by its blobs.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum ShapeSource {
    /// One of [`BUILT_IN_SHAPES`].
    BuiltIn(String),
    /// The blob centres in the shape's frame, whose origin is the tracking point (length).
    #[serde(serialize_with = "serialize_rows")]
    Blobs(Vec<Located<[f64; 3]>>),
}

/// The starting poses of a group, or the way to draw them.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Placement {
    /// Poses from the scenario, from a file or from a frame of a trajectory.
    Given {
        /// Each body's tracking point (length) and quaternion, as `x y z q0 q1 q2 q3`. The
        /// quaternions are as written: not zero, and not yet normalised. Copies of the
        /// scenario share them, since there may be millions.
        #[serde(serialize_with = "serialize_rows")]
        poses: Arc<Vec<Located<[f64; 7]>>>,
    },
    /// Random poses without overlaps, which each replica draws for itself.
    Random {
        /// The number of bodies.
        count: u64,
        /// The lowest and the highest corner of the box for the tracking points (length). By
        /// default it is the domain's box, or a cube in an open domain.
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

/// Reads every `[[bodies]]` table. Paths are relative to `folder`.
pub(super) fn read_all(
    node: &Node,
    folder: &Path,
    blob_radius: f64,
) -> Result<Vec<BodyGroup>, InputError> {
    let what = "one or more tables, each headed [[bodies]]";
    let mut groups = node.list(what, |group| read_group(group, folder, blob_radius))?;
    if groups.is_empty() {
        return Err(node.expected(what));
    }
    let given_poses = groups.iter().map(|entry| match &entry.group.placement.value {
        Placement::Given { poses } => poses.len(),
        Placement::Random { .. } => 0,
    });
    POSES.check_limit(given_poses.sum(), &node.place)?;
    make_names_unique(&mut groups)?;
    Ok(groups.into_iter().map(|entry| entry.group).collect())
}

/// A group as it was read, whose name may still be that of another group.
struct GroupEntry {
    group: BodyGroup,
    /// The place of the key `name`, or `None` if the group has its default name.
    name_place: Option<Place>,
}

/// Makes the names differ, since they are the particle types of the trajectory. A name that the
/// user gave twice is an error. A default name that is taken gets a suffix, as in `rod-2`.
fn make_names_unique(entries: &mut [GroupEntry]) -> Result<(), InputError> {
    let mut taken = HashSet::new();
    for GroupEntry { group, name_place } in entries.iter() {
        let Some(place) = name_place else { continue };
        if !taken.insert(group.name.clone()) {
            return Err(place.error(format!(
                "another group is already named `{}`; choose a new name",
                group.name
            )));
        }
    }
    // Each search goes on from the stem's last suffix, so that the time is linear in the groups.
    let mut last_suffixes = HashMap::new();
    for GroupEntry { group, .. } in entries.iter_mut().filter(|entry| entry.name_place.is_none()) {
        let stem = group.name.clone();
        let copy = last_suffixes.entry(stem.clone()).or_insert(1);
        while !taken.insert(group.name.clone()) {
            *copy += 1;
            group.name = format!("{stem}-{copy}");
        }
    }
    Ok(())
}

fn read_group(node: &Node, folder: &Path, blob_radius: f64) -> Result<GroupEntry, InputError> {
    let table = node.table()?.allow(&[
        "name",
        "shape",
        "poses",
        "count",
        "region",
        "force",
        "torque",
        "loads",
        "moment",
        "susceptibility",
        "axis",
        "slip",
        "fixed",
    ])?;
    let shape = table.required("shape")?;
    let shape_name = shape.text().ok().and_then(|text| Path::new(text).file_stem()?.to_str());
    let group = BodyGroup {
        name: table.optional("name", Node::text)?.or(shape_name).unwrap_or("body").to_owned(),
        shape: shape.locate(read_shape(shape, folder, blob_radius)?),
        placement: read_placement(&table, folder)?,
        force: table.optional("force", Node::vector)?,
        torque: table.optional("torque", |torque| Ok(torque.locate(torque.vector()?)))?,
        loads: table.optional("loads", |loads| read_loads(loads, folder))?,
        moment: table.optional("moment", |moment| Ok(moment.locate(moment.vector()?)))?,
        susceptibility: table.optional("susceptibility", Node::number)?,
        axis: table.optional("axis", read_axis)?,
        slip: table.optional("slip", |slip| read_slip(slip, folder))?,
        fixed: table.optional("fixed", Node::flag)?.unwrap_or(false),
    };
    let load = ["force", "torque", "loads"].into_iter().find_map(|key| table.get(key));
    if let Some(load) = load.filter(|_| group.fixed) {
        return Err(load
            .place
            .error("a fixed body does not answer to this; remove it, or remove `fixed`"));
    }
    let count = group.placement.value.count();
    if let Some(loads) = group.loads.as_ref().filter(|loads| loads.value.0.len() != count) {
        return Err(loads.place.error(format!(
            "there are {} loads, but the group has {count} bodies; give one for each body, or use \
             `force` and `torque` for a load on all of them",
            loads.value.0.len()
        )));
    }
    Ok(GroupEntry { group, name_place: table.get("name").map(|name| name.place.clone()) })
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
    let rows = rows::read(
        node,
        folder,
        &BLOBS,
        "a built-in name, a file, or a list of blobs, [[x, y, z], …]",
    )?;
    let centres = rows.into_iter().map(|row| blob_centre(row, blob_radius));
    Ok(ShapeSource::Blobs(centres.collect::<Result<_, _>>()?))
}

/// The centre in a row `x y z`, or in a row `x y z radius` whose radius agrees with `blob_radius`.
fn blob_centre(row: Row, blob_radius: f64) -> Result<Located<[f64; 3]>, InputError> {
    if let Some(radius) = row.value.get(3)
        && (radius / blob_radius - 1.0).abs() > RADIUS_TOLERANCE
    {
        return Err(row.place.error(format!(
            "this blob's radius is {radius}, but fluid.blob_radius is {blob_radius}, and all blobs \
             have that radius; make them agree, or remove the column of radii"
        )));
    }
    Ok(rows::leading(row))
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
                poses: Arc::new(rows.into_iter().map(pose).collect::<Result<_, _>>()?),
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

/// The pose in a row, whose quaternion must not be zero.
fn pose(row: Row) -> Result<Located<[f64; 7]>, InputError> {
    if row.value[3..] == [0.0; 4] {
        return Err(row.place.error("the quaternion is zero; write 1 0 0 0 for no rotation"));
    }
    Ok(rows::leading(row))
}

fn read_loads(node: &Node, folder: &Path) -> Result<Located<Loads>, InputError> {
    let what = "a file, or a load for each body, [[fx, fy, fz, tx, ty, tz], …]";
    let rows = rows::read(node, folder, &LOADS, what)?;
    Ok(node.locate(Loads(Arc::new(rows.into_iter().map(rows::leading).collect()))))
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
