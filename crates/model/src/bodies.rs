//! A scenario's `[[bodies]]` as shapes, in blob radii.

use multiblob_formats::scenario::{self, BodyGroup, ShapeSource};
use multiblob_formats::{InputError, Place};
use multiblob_lie::Vec3;
use multiblob_rigid::{Bodies, BuiltInShape, Shape, ShapeError};

use crate::Units;
use crate::oversize::Blame;

const MAX_SHAPE_BLOBS: usize = 20_000;
const MAX_BLOBS: usize = 100_000_000;

/// The bytes that each blob takes in configurations and workspaces, which every rank holds whole.
pub const STATE_BYTES_PER_BLOB: f64 = 600.0;
/// The further bytes that each body takes in configurations and workspaces.
const STATE_BYTES_PER_BODY: f64 = 600.0;

/// The refusal of a slip on a body that cannot turn about some axis, at kT > 0.
pub const SLIP_NEEDS_SPIN: &str = "a single blob does not turn, nor a straight chain about its line, so this slip \
    would keep a direction that it should lose; use a shape such as sphere-12, or a slip along the chain";

/// What outputs say of a group of bodies, beside its shape.
#[derive(Clone, Debug)]
pub struct Group {
    /// The name in trajectories and reports.
    pub name: String,
    /// The direction in the body's frame whose orientation is of interest, if the scenario or the built-in shape
    /// names one. It is not normalised.
    pub axis: Option<Vec3>,
    /// Whether the two ends of the axis are known to be alike, as for the built-in rod. Only its angle to a plane
    /// then has a meaning.
    pub has_like_ends: bool,
}

impl Group {
    pub(crate) fn new(given: &BodyGroup) -> Self {
        let built_in = match &given.shape.value {
            ShapeSource::BuiltIn(name) => Some(name.as_str()),
            ShapeSource::Blobs(_) => None,
        };
        let own_axis = built_in.and_then(BuiltInShape::named).map(BuiltInShape::axis);
        Self {
            name: given.name.clone(),
            axis: given.axis.as_ref().map(|axis| axis.value.into()).or(own_axis),
            has_like_ends: built_in == Some("rod"),
        }
    }
}

/// The bodies of every group. A system that is over the limit on blobs, or would not fit in memory, is refused.
pub fn build(file: &scenario::Scenario, units: Units) -> Result<Bodies, InputError> {
    let mut shapes = Vec::new();
    for group in &file.bodies {
        shapes.push((shape(group, units)?, group.placement.value.count()));
    }
    let blobs: usize = shapes.iter().map(|(shape, copies)| shape.arms().len() * copies).sum();
    let crowd = Blame::crowd(file, shapes.iter().map(|(shape, _)| shape.arms().len()));
    if blobs > MAX_BLOBS {
        return Err(crowd.place.error(format!(
            "there are {blobs} blobs, and the limit is {MAX_BLOBS}; use fewer bodies"
        )));
    }
    crowd.check(STATE_BYTES_PER_BLOB * blobs as f64)?;
    Ok(Bodies::new(shapes))
}

/// The bytes of one replica's configurations and workspaces, without its mobility. Placement and Monte Carlo need no more.
pub fn state_bytes(bodies: &Bodies) -> f64 {
    STATE_BYTES_PER_BLOB * bodies.blob_count() as f64 + STATE_BYTES_PER_BODY * bodies.count() as f64
}

fn shape(group: &BodyGroup, units: Units) -> Result<Shape, InputError> {
    let source = &group.shape.value;
    let place = &group.shape.place;
    let centres = centres(source, place, units)?;
    let shape = Shape::new(&centres).map_err(|error| {
        // Of two blobs that coincide, the later row is the one to remove.
        if let (ShapeError::Coincident(_, later), ShapeSource::Blobs(rows)) = (error, source) {
            return rows[later].place.error(error.to_string());
        }
        place.error(error.to_string())
    })?;
    let shape = shape.with_fixed(group.fixed);

    let Some(slip) = &group.slip else { return Ok(shape) };
    if slip.value.len() != centres.len() {
        return Err(slip.place.error(format!(
            "there are {} slips, but the shape has {} blobs; give one for each blob, in the shape's order",
            slip.value.len(), centres.len()
        )));
    }
    Ok(shape.with_slip(slip.value.iter().map(|&velocity| units.velocity_in(velocity)).collect()))
}

/// A shape's blob centres, from its tracking point.
fn centres(source: &ShapeSource, place: &Place, units: Units) -> Result<Vec<Vec3>, InputError> {
    let centres: Vec<Vec3> = match source {
        ShapeSource::BuiltIn(name) => {
            BuiltInShape::named(name).map(BuiltInShape::centres).unwrap_or_default()
        }
        ShapeSource::Blobs(rows) => rows
            .iter()
            .map(|row| units.checked_point_in(row.value, &row.place))
            .collect::<Result<_, _>>()?,
    };
    if centres.len() > MAX_SHAPE_BLOBS {
        return Err(place.error(format!(
            "the shape has {} blobs, and the limit is {MAX_SHAPE_BLOBS}; use a coarser one",
            centres.len()
        )));
    }
    Ok(centres)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scenarios_can_name_every_built_in_shape_and_no_other() {
        assert!(BuiltInShape::names().eq(scenario::BUILT_IN_SHAPES));
    }
}
