//! The periodic images of springs, on their way into a trajectory and from one into a new run.

use std::collections::{HashMap, VecDeque};

use multiblob_formats::Bond;
use multiblob_formats::scenario::{self, EarlierSprings, Force, Placement};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

/// The distance along an axis, in periods, within which an image is the nearest whatever the rounding.
const CLEARLY_NEAREST: f64 = 0.499;

/// The springs of `x` as a trajectory records them. `boundaries` are in the scenario's units.
pub fn bonds(file: &scenario::Scenario, boundaries: &Boundaries, x: &Configuration) -> Vec<Bond> {
    let bond = |(bodies, &image)| Bond { bodies, shift: boundaries.image_shift(image).into() };
    file.forces
        .iter()
        .filter_map(|force| ends(&force.value.force))
        .zip(x.spring_images())
        .map(bond)
        .collect()
}

/// Gives each spring the image that it had in the starting frame. An image that is the nearest is left to the default.
/// `boundaries` are in the scenario's units.
pub fn take_from_start(file: &mut scenario::Scenario, boundaries: &Boundaries) {
    let Some(EarlierSprings::Listed(bonds)) = file.start.as_ref().map(|start| &start.springs)
    else {
        return;
    };
    // Two bodies may be joined several times, through different faces of the box. Such springs are matched in order.
    let mut shifts: HashMap<[usize; 2], VecDeque<Vec3>> = HashMap::new();
    for &Bond { bodies: [first, second], shift } in bonds {
        shifts.entry([first, second]).or_default().push_back(shift.into());
        shifts.entry([second, first]).or_default().push_back(-Vec3::from(shift));
    }
    let positions = starting_positions(file);
    for force in &mut file.forces {
        let Some(bodies) = ends(&force.value.force) else { continue };
        let Some(queue) = shifts.get_mut(&bodies) else { continue };
        let shift = if queue.len() > 1 { queue.pop_front() } else { queue.front().copied() };
        if let (Force::Spring { image, .. }, Some(shift)) = (&mut force.value.force, shift) {
            let kept = boundaries.in_periods(shift).map(f64::round);
            let apart = boundaries.in_periods(positions[bodies[0]] - positions[bodies[1]]);
            let is_nearest = (0..3).all(|axis| (apart[axis] - kept[axis]).abs() < CLEARLY_NEAREST);
            *image = (!is_nearest).then_some(kept.map(|periods| periods as i32));
        }
    }
}

/// The warning that the starting frame does not tell a spring's image, if the nearest one has changed since its run
/// began. `boundaries` are in the scenario's units.
pub fn unknown_image(file: &scenario::Scenario, boundaries: &Boundaries) -> Option<String> {
    let EarlierSprings::Unknown { first_positions } = &file.start.as_ref()?.springs else {
        return None;
    };
    let first_positions: Vec<Vec3> = first_positions.iter().map(|&point| point.into()).collect();
    let positions = starting_positions(file);
    let nearest = |positions: &[Vec3], [first, second]: [usize; 2]| {
        let separation = *positions.get(first)? - *positions.get(second)?;
        Some(boundaries.in_periods(separation).map(|periods| periods.round() as i32))
    };
    file.forces.iter().find_map(|force| {
        let Force::Spring { bodies, image: None, .. } = force.value.force else { return None };
        let bodies = bodies.map(|body| body as usize);
        let at_first = nearest(&first_positions, bodies)?;
        let now = nearest(&positions, bodies)?;
        (at_first != now).then(|| {
            format!(
                "{}: the trajectory does not record this spring's periodic image, so it takes the \
                 nearest, {now:?}, where the first frame had {at_first:?}; give `image` to choose",
                force.place
            )
        })
    })
}

/// The numbers of the two bodies, if the force is a spring.
fn ends(force: &Force) -> Option<[usize; 2]> {
    let Force::Spring { bodies, .. } = force else { return None };
    Some(bodies.map(|body| body as usize))
}

/// Each body's tracking point in the starting frame.
fn starting_positions(file: &scenario::Scenario) -> Vec<Vec3> {
    let poses = file.bodies.iter().flat_map(|group| match &group.placement.value {
        Placement::Given { poses } => poses.as_slice(),
        Placement::Random { .. } => &[],
    });
    poses.map(|pose| Vec3::new(pose.value[0], pose.value[1], pose.value[2])).collect()
}
