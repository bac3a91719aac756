//! Random starting poses.

use multiblob::Simulation;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::BuiltInShape;
use multiblob_tests::{A, scenario};

#[test]
fn random_bodies_lie_in_their_region_and_overlap_nothing() {
    let tables = "[[bodies]]\nshape = 'boomerang'\ncount = 40\nregion = [[-4, 1, 0], [6, 11, 3]]\n\
                  [[bodies]]\nshape = 'boomerang'\nposes = [[0, 5, 1.5, 1, 0, 0, 0]]\n[run]\ndt = 0.1\nsteps = 1";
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
