//! A configuration as a scene, with a sphere for each blob. The scene's lengths are in blob radii.

use multiblob_geometry::{Axis, Boundaries, Boundary};
use multiblob_lie::{Pose, Vec3};
use multiblob_model::Suspension;
use multiblob_report::{Scene, Sphere};

/// The distance by which a wall is drawn beyond the outermost blob centres along an open axis, in blob radii.
const WALL_MARGIN: f64 = 4.0;

/// The scene of the bodies at `poses`, which are in the scenario's units.
pub fn scene(suspension: &Suspension, poses: &[[f64; 7]]) -> Scene {
    let boundaries = suspension.interactions.boundaries;
    let spheres = spheres(suspension, poses);
    Scene {
        outline: outline(&boundaries, &spheres),
        spheres,
        up: upward_axis(&boundaries),
        floor: boundaries.has_walls(),
        unit: "a",
    }
}

/// A sphere for each blob. Each group has its own colour, or each body does if there is only one group. A body is
/// wrapped into the box as a whole, by its centroid.
fn spheres(suspension: &Suspension, poses: &[[f64; 7]]) -> Vec<Sphere> {
    let boundaries = suspension.interactions.boundaries;
    let has_one_group = suspension.groups.len() == 1;
    let extents = Axis::ALL.map(|axis| boundaries.along(axis).extent().unwrap_or(0.0));
    let middle = 0.5 * Vec3::from(extents);
    let mut spheres = Vec::new();
    for (body, pose) in poses.iter().filter_map(|&pose| Pose::from_array(pose)).enumerate() {
        let shape = suspension.bodies.shape(body);
        let tracking_point = pose.position / suspension.units.length;
        let mut centroid = shape.centroid_pose(Pose::new(tracking_point, pose.orientation));
        centroid.position = middle + boundaries.nearest_image(centroid.position - middle);
        let colour = if has_one_group { body } else { suspension.bodies.group_of(body) };
        for &arm in shape.arms() {
            spheres.push(Sphere { centre: centroid.transform(arm), colour });
        }
    }
    spheres
}

/// The lowest and the highest corner of the outline: the box, or a flat patch of a lone wall. An unbounded fluid has
/// no outline.
fn outline(boundaries: &Boundaries, spheres: &[Sphere]) -> Option<[Vec3; 2]> {
    if !boundaries.has_walls() && !boundaries.has_images() {
        return None;
    }
    let ranges = Axis::ALL.map(|axis| match boundaries.along(axis) {
        Boundary::Periodic { period } => [0.0, period],
        Boundary::Channel { width, .. } => [0.0, width],
        Boundary::Wall(_) => [0.0, 0.0],
        Boundary::Open => {
            let coordinates = || spheres.iter().map(|sphere| axis.of(sphere.centre));
            let lowest = coordinates().reduce(f64::min).unwrap_or(0.0);
            let highest = coordinates().reduce(f64::max).unwrap_or(0.0);
            [lowest - WALL_MARGIN, highest + WALL_MARGIN]
        }
    });
    Some([ranges.map(|[low, _]| low).into(), ranges.map(|[_, high]| high).into()])
}

/// The axis that points up in the picture: the normal of the walls. Without walls, it is z in an open fluid, and y in
/// a periodic box.
fn upward_axis(boundaries: &Boundaries) -> Axis {
    match boundaries.wall_axis() {
        Some(normal) => normal,
        None if boundaries.has_open_axis() => Axis::Z,
        None => Axis::Y,
    }
}
