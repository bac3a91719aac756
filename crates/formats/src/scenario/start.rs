//! `[start]`, which takes every body's pose from a frame of a trajectory.

use std::path::Path;

use super::bodies::{BodyGroup, Placement};
use crate::document::Node;
use crate::table::layout::POSES;
use crate::{InputError, Located, Place, TrajectoryReader};

/// The default of `frame`, whose negative values count from the end.
const LAST_FRAME: f64 = -1.0;

/// Replaces the groups' placements, and returns the seed of the run that wrote the trajectory.
pub(super) fn apply(
    node: &Node,
    folder: &Path,
    groups: &mut [BodyGroup],
) -> Result<Located<u64>, InputError> {
    let table = node.table()?.allow(&["trajectory", "frame"])?;
    let name = table.required("trajectory")?;
    let path = folder.join(name.text()?);
    let unreadable = |cause| {
        name.place.error(format!(
            "cannot read {}: {cause}; give a .gsd file that a run wrote",
            path.display()
        ))
    };
    let mut trajectory = TrajectoryReader::open(&path).map_err(unreadable)?;

    let whole = |frame: &Node| frame.number_where("a whole number", |number| number.fract() == 0.0);
    let number = table.optional("frame", whole)?.unwrap_or(LAST_FRAME) as i64;
    let index = trajectory
        .index_of(number)
        .map_err(|problem| table.get("frame").unwrap_or(name).place.error(problem))?;
    let frame = trajectory.frame(index).map_err(unreadable)?;
    let found = trajectory.group_sizes().map_err(unreadable)?;
    let expected: Vec<usize> = groups.iter().map(|group| group.placement.value.count()).collect();
    if found != expected || frame.poses.len() != expected.iter().sum::<usize>() {
        return Err(name.place.error(format!(
            "this trajectory has groups of {found:?} bodies, but the scenario has {expected:?}; \
             give it the same groups"
        )));
    }
    POSES.check_rows(frame.poses.len(), &name.place)?;

    let place = Place::new(format_args!("{}, frame {index}", path.display()));
    let mut poses = frame.poses.into_iter().map(|value| Located { value, place: place.clone() });
    for (group, count) in groups.iter_mut().zip(expected) {
        group.placement = Located {
            value: Placement::Given { poses: poses.by_ref().take(count).collect() },
            place: place.clone(),
        };
    }
    Ok(name.locate(trajectory.seed().map_err(unreadable)?))
}
