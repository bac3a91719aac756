//! `[resistance]` and `[field]`, the tables of the commands with those names.

use std::path::Path;

use serde::Serialize;

use super::rows;
use crate::document::{Node, serialize_rows};
use crate::table::layout::MOTIONS;
use crate::{InputError, Located};

/// The most points of a field, over all three axes.
const MAX_POINTS: u64 = 100_000_000;

/// `[resistance]`: the motions for which the forces and torques are sought.
#[derive(Clone, Debug, Serialize)]
pub struct Resistance {
    /// For each body, `vx vy vz wx wy wz`: the velocity of its tracking point (length/time), and
    /// its angular velocity (1/time).
    #[serde(serialize_with = "serialize_motions")]
    pub velocities: Located<Vec<Located<[f64; 6]>>>,
}

fn serialize_motions<S: serde::Serializer>(
    motions: &Located<Vec<Located<[f64; 6]>>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serialize_rows(&motions.value, serializer)
}

impl Resistance {
    pub(super) fn read(node: &Node, folder: &Path) -> Result<Self, InputError> {
        let given = node.table()?.allow(&["velocities"])?.required("velocities")?;
        let rows = rows::read(
            given,
            folder,
            &MOTIONS,
            "a file, or a motion for each body, [[vx, vy, vz, wx, wy, wz], …]",
        )?;
        Ok(Self { velocities: given.locate(rows.into_iter().map(rows::leading).collect()) })
    }
}

/// `[field]`: a regular grid of points at which the fluid's velocity is sought.
#[derive(Clone, Debug, Serialize)]
pub struct Field {
    /// The lowest and the highest corner of the grid (length). The region may be flat.
    pub region: Located<[[f64; 3]; 2]>,
    /// The number of points along each axis, corners included. It is 1 exactly where the region is
    /// flat.
    pub points: Located<[u64; 3]>,
}

impl Field {
    pub(super) fn read(node: &Node) -> Result<Self, InputError> {
        let table = node.table()?.allow(&["region", "points"])?;
        let corners = table.required("region")?;
        let counts = table.required("points")?;
        let [low, high] = rows::region(corners)?;
        let points: [u64; 3] = counts
            .array("three numbers of points, [x, y, z]", |count| count.count(1, MAX_POINTS))?;
        if points.into_iter().fold(1, u64::saturating_mul) > MAX_POINTS {
            return Err(counts.place.error(format!(
                "these are over the limit of {MAX_POINTS} points in all; give fewer"
            )));
        }
        if let Some(axis) = (0..3).find(|&axis| (points[axis] == 1) != (low[axis] == high[axis])) {
            return Err(counts.place.error(format!(
                "the points include both corners, so there is one along {} exactly if the \
                 region is flat there; change one of them",
                ["x", "y", "z"][axis]
            )));
        }
        Ok(Self { region: corners.locate([low, high]), points: counts.locate(points) })
    }
}
