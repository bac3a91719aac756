//! `[start]`, which takes every body's pose from a frame of a trajectory, and `[ancestry]`, which a run that started
//! so keeps in its own scenario.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::bodies::{BodyGroup, Placement};
use super::matching::matched;
use super::twins;
use crate::document::Node;
use crate::table::layout::POSES;
use crate::trajectory::StoredGroup;
use crate::{
    Ancestry, BodyType, Bond, Frame, InputError, Located, Place, TrajectoryReader, memory,
};

/// The default of `frame`, whose negative values count from the end.
const LAST_FRAME: f64 = -1.0;
/// The memory that reading a frame takes for each body, in bytes.
const BYTES_PER_BODY: f64 = 300.0;

/// What is known of the run that wrote the starting frame. The frame's poses are the groups' placements.
#[derive(Clone, Debug)]
pub struct StartFrame {
    /// The place of the key that names the trajectory.
    pub place: Place,
    /// For each of the scenario's groups, the bodies that had its poses, if the trajectory describes them.
    pub body_types: Vec<Option<BodyType>>,
    /// That run's period or width along each axis that had one, to single precision (length).
    pub extents: [Option<f64>; 3],
    /// What is known of the images that the springs of that run were tied to.
    pub springs: EarlierSprings,
    /// What a user should know about the trajectory.
    pub warnings: Vec<String>,
}

/// The springs of the run that wrote the starting frame. Bodies are numbered as in the scenario.
#[derive(Clone, Debug)]
pub enum EarlierSprings {
    /// The trajectory lists the springs that it had in a box.
    Listed(Vec<Bond>),
    /// The trajectory does not tell, as for an earlier release.
    Unknown {
        /// Each body's tracking point in the trajectory's first frame (length).
        first_positions: Vec<[f64; 3]>,
    },
}

/// All that a scenario takes from a trajectory.
pub(super) struct Start {
    pub frame: StartFrame,
    pub ancestry: Located<Ancestry>,
}

/// Replaces the groups' placements by the poses of the frame that `[start]` names.
pub(super) fn apply(
    node: &Node,
    folder: &Path,
    groups: &mut [BodyGroup],
) -> Result<Start, InputError> {
    let table = node.table()?.allow(&["trajectory", "frame"])?;
    let name = table.required("trajectory")?;
    let path = folder.join(name.text()?);
    let unreadable = |cause: io::Error| {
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
    let bodies: usize = groups.iter().map(|group| group.placement.value.count()).sum();
    memory::check(&name.place, BYTES_PER_BODY * bodies as f64, "use fewer bodies")?;
    let frame = trajectory.frame(index).map_err(unreadable)?;
    let place = Place::new(format_args!("{}, frame {index}", path.display()));
    if let Some(edit) = trajectory.viewer_edit(index, &frame).map_err(unreadable)? {
        return Err(place.error(format!(
            "this frame was edited: {edit}. A run starts from the chunks under log/, so make the \
             edit there too, or export the frame as .clones, edit that, and give it as `poses`"
        )));
    }

    let stored = trajectory.groups(index, &frame).map_err(unreadable)?;
    let partners = matched(&stored, groups).map_err(|problem| name.place.error(problem))?;
    let unsure_order = twins::check(groups, &path, &name.place)?;
    POSES.check_rows(frame.poses.len(), &name.place)?;
    for (group, partner) in groups.iter_mut().zip(&partners) {
        group.placement = placement(&frame, partner, &place);
    }

    let cut_short = trajectory.warning().map(|warning| {
        format!("{warning}; the bodies start from frame {index}, at step {}", frame.step)
    });
    Ok(Start {
        ancestry: name.locate(trajectory.ancestry(&frame).map_err(unreadable)?),
        frame: StartFrame {
            place: name.place.clone(),
            body_types: partners.iter().map(|partner| partner.body_type()).collect(),
            extents: trajectory.extents(index, &frame).map_err(unreadable)?,
            springs: earlier_springs(&mut trajectory, &partners).map_err(unreadable)?,
            warnings: cut_short.into_iter().chain(unsure_order).collect(),
        },
    })
}

/// The poses that a stored group has in the `frame` at `place`.
fn placement(frame: &Frame, group: &StoredGroup, place: &Place) -> Located<Placement> {
    let pose = |&body: &usize| Located { value: frame.poses[body], place: place.clone() };
    let poses = group.members.iter().map(pose).collect();
    Located { value: Placement::Given { poses: Arc::new(poses) }, place: place.clone() }
}

/// The springs of a trajectory, whose bodies the scenario takes in the order of these `groups`.
fn earlier_springs(
    trajectory: &mut TrajectoryReader,
    groups: &[&StoredGroup],
) -> io::Result<EarlierSprings> {
    let stored_numbers = groups.iter().flat_map(|group| group.members.iter().copied());
    let Some(bonds) = trajectory.bonds()? else {
        // Frame 0 serves only a warning, so damage to it must not keep a run from starting at another frame.
        let poses = trajectory.frame(0).map(|frame| frame.poses).unwrap_or_default();
        let positions = stored_numbers.map_while(|body| poses.get(body)?.first_chunk().copied());
        return Ok(EarlierSprings::Unknown { first_positions: positions.collect() });
    };
    if bonds.is_empty() {
        return Ok(EarlierSprings::Listed(bonds));
    }
    let numbers: HashMap<usize, usize> = stored_numbers.zip(0..).collect();
    let renumbered = |bond: Bond| {
        let [first, second] = bond.bodies.map(|body| numbers.get(&body).copied());
        Some(Bond { bodies: [first?, second?], ..bond })
    };
    Ok(EarlierSprings::Listed(bonds.into_iter().filter_map(renumbered).collect()))
}

/// Reads `[ancestry]`.
pub(super) fn read_ancestry(node: &Node) -> Result<Located<Ancestry>, InputError> {
    let table = node.table()?.allow(&["seeds", "salt"])?;
    let seeds = |list: &Node| list.list("a list of seeds", |seed| seed.count(0, i64::MAX as u64));
    let salt = table.optional("salt", |salt| salt.count(0, u32::MAX.into()))?;
    Ok(node.locate(Ancestry {
        seeds: table.optional("seeds", seeds)?.unwrap_or_default(),
        salt: salt.unwrap_or(0) as u32,
    }))
}
