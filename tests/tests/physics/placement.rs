//! Random starting poses.

use multiblob::{Scenario, Simulation};
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BuiltInShape;
use multiblob_tests::{A, scenario};

#[test]
fn random_bodies_lie_in_their_region_and_overlap_nothing() {
    let tables = "[[bodies]]\nshape = 'boomerang'\ncount = 40\n\
                  region = [[-4, 1, 0], [6, 11, 3]]\n\
                  [[bodies]]\nshape = 'boomerang'\nposes = [[0, 5, 1.5, 1, 0, 0, 0]]\n\
                  [run]\ndt = 0.1\nsteps = 1";
    let [poses, others] = [0, 1]
        .map(|replica| Simulation::new(&scenario("wall", tables, &[]), replica).unwrap().poses());
    assert!(poses[0] != others[0] && poses[40] == others[40]);
    assert!(
        poses
            .iter()
            .all(|&[x, y, z, ..]| (-4.0..6.0).contains(&x) && (1.0..11.0).contains(&y) && z < 3.0)
    );

    let centres = BuiltInShape::named("boomerang").unwrap().centres();
    let blobs: Vec<Vec3> = poses
        .iter()
        .flat_map(|&pose| {
            centres.iter().map(move |&c| Pose::from_array(pose).unwrap().transform(A * c))
        })
        .collect();
    for (i, &blob) in blobs.iter().enumerate() {
        assert!(
            blob.z > A
                && blobs[..i / 15 * 15].iter().all(|&other| (blob - other).norm() >= 2.0 * A)
        );
    }
}

#[test]
fn placement_reaches_the_papers_densities_without_overlap() {
    for (example, shape, count) in
        [("hedgehogs-repel-attract", "hedgehog", 1177), ("rods-narrow", "rod", 64)]
    {
        let overrides = ["run.minimise_steps=0", "run.equilibrate_sweeps=0"];
        let poses =
            Simulation::new(&Scenario::example(example, &overrides).unwrap(), 0).unwrap().poses();
        assert_eq!(poses.len(), count);
        let size = [77.65, if shape == "rod" { 77.65 / 8.0 } else { 77.65 }, 77.65];
        assert_no_overlap(
            &poses,
            shape,
            if shape == "rod" {
                Boundaries::slip_channel(size)
            } else {
                Boundaries::periodic(size)
            },
        );
    }
}

#[test]
fn crowds_of_blobs_and_of_shells_are_pushed_apart_within_their_region() {
    for (shape, count) in [("blob", 1300), ("sphere-42", 22)] {
        let tables = format!(
            "[[bodies]]\nshape = '{shape}'\ncount = {count}\n\
             region = [[0, 0, 0], [{}, {1}, {1}]]\n\
             [run]\ndt = 0.1\nsteps = 1",
            20.0 * A,
            24.0 * A
        );
        let overrides = [&*format!("domain.size={:?}", [30.0 * A, 24.0 * A, 24.0 * A])];
        let mut poses =
            Simulation::new(&scenario("slip-channel", &tables, &overrides), 0).unwrap().poses();
        for coordinate in poses.iter_mut().flat_map(|pose| &mut pose[..3]) {
            *coordinate /= A;
        }
        assert!(poses.iter().all(|pose| (-1e-9..20.0 + 1e-9).contains(&pose[0])));
        assert_no_overlap(&poses, shape, Boundaries::slip_channel([30.0, 24.0, 24.0]));
    }
}

/// Asserts that no blob overlaps a wall, or a blob of another body. Lengths are in blob radii.
fn assert_no_overlap(poses: &[[f64; 7]], shape: &str, domain: Boundaries) {
    let centres = BuiltInShape::named(shape).unwrap().centres();
    let body_radius = centres.iter().map(|centre| centre.norm()).fold(0.0, f64::max);
    let poses: Vec<Pose> = poses.iter().map(|&pose| Pose::from_array(pose).unwrap()).collect();
    let blobs = |pose: Pose| centres.iter().map(move |&centre| pose.transform(centre));
    let distance = |a: Vec3, b: Vec3| domain.nearest_image(a - b).norm();
    for (body, &pose) in poses.iter().enumerate() {
        assert!(blobs(pose).all(|blob| domain.clearance(blob) > 1.0));
        for &other in poses[..body]
            .iter()
            .filter(|other| distance(other.position, pose.position) < 2.0 * body_radius + 2.0)
        {
            assert!(blobs(pose).all(|a| blobs(other).all(|b| distance(a, b) > 2.0 - 1e-9)));
        }
    }
}
