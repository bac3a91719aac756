//! A configuration as a scene.

use multiblob_lie::{Pose, Vec3};
use multiblob_model::Suspension;

use multiblob_report::{Scene, Sphere};

/// Groups differ in colour, or bodies do if there is one group. Each body is wrapped into the box whole.
pub fn scene(suspension: &Suspension, poses: &[[f64; 7]]) -> Scene {
    let (domain, one_group) = (suspension.interactions.boundaries, suspension.groups.len() == 1);
    let middle = 0.5 * Vec3::from(domain.box_size().unwrap_or_default());
    let mut spheres = Vec::new();
    for (body, pose) in poses.iter().filter_map(|&pose| Pose::from_array(pose)).enumerate() {
        let shape = suspension.bodies.shape(body);
        let mut centroid = shape
            .centroid_pose(Pose::new(pose.position / suspension.units.length, pose.orientation));
        centroid.position = middle + domain.nearest_image(centroid.position - middle);
        let colour = if one_group { body } else { suspension.bodies.group_of(body) };
        spheres.extend(
            shape.arms().iter().map(|&arm| Sphere { centre: centroid.transform(arm), colour }),
        );
    }

    let extreme = |pick: fn(f64, f64) -> f64, margin: f64| {
        let along =
            |axis: usize| spheres.iter().map(|sphere| sphere.centre.to_array()[axis]).reduce(pick);
        Vec3::from([0, 1, 2].map(|axis| along(axis).unwrap_or_default() + margin))
    };
    let outline = match (domain.box_size(), domain.wall_axis()) {
        (Some(size), _) => Some([Vec3::ZERO, size.into()]),
        // A patch of the wall.
        (None, Some(axis)) => Some(
            [extreme(f64::min, -4.0), extreme(f64::max, 4.0)]
                .map(|corner| axis.replace(corner, 0.0)),
        ),
        (None, None) => None,
    };
    let up = if domain.box_size().is_some() { 1 } else { 2 };
    Scene { spheres, outline, up, floor: domain.has_walls(), unit: "a" }
}
