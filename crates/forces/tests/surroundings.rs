//! Monte Carlo's energy of one body, against the whole energy that the dynamics descends.

use std::sync::Arc;

use multiblob_forces::{
    Dipoles, ForceField, GroupForces, Interactions, Magnet, MagneticField, PairLaw, PairPotential,
    Partners, Points, Spline, Surroundings, WallPotential,
};
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};

/// Every kind of term that names groups or acts on whole bodies.
fn interactions() -> Interactions {
    let mut all = Interactions::new(Boundaries::periodic_wall([Some(17.0), Some(19.0)]));
    let spline = Arc::new(Spline::new(&[[1.0, 4.0], [3.0, -1.0], [4.0, 0.5], [7.0, 0.2]]));
    for (points, groups) in [
        (Points::Blobs, None),
        (Points::Blobs, Some([0, 2])),
        (Points::TrackingPoint, Some([1, 1])),
        (Points::TrackingPoint, None),
    ] {
        let potential = PairPotential::new(PairLaw::Table(spline.clone()), 7.0);
        all.add_pair(Partners { points, groups }, potential);
    }
    let of_second = GroupForces {
        gravity: -0.4 * Vec3::Z,
        walls: vec![WallPotential::Table(spline)],
        loads: (0..8)
            .map(|body| BodyVector::force_at(Vec3::ZERO, f64::from(body) * Vec3::Z))
            .collect(),
        ..GroupForces::default()
    };
    all.of_groups = vec![GroupForces::default(), of_second];
    let magnet = |susceptibility| Magnet { moment: Vec3::new(0.3, -0.7, 1.2), susceptibility };
    all.magnetism.magnets = vec![magnet(0.5), magnet(0.0), magnet(-0.2)];
    let start = Vec3::new(0.4, -1.1, 0.8);
    all.magnetism.fields =
        vec![MagneticField { start, angular_velocity: Vec3::ZERO, groups: vec![0, 1] }];
    all.magnetism.dipoles =
        [None, Some([0, 1])].map(|groups| Dipoles { strength: 9.0, cutoff: 8.0, groups }).into();
    all
}

#[test]
fn a_move_changes_one_bodys_energy_as_it_changes_the_whole() {
    let shape =
        Shape::new(&[Vec3::ZERO, 2.0 * Vec3::X, 1.5 * Vec3::Y]).expect("the blobs are apart");
    let bodies = Bodies::new([(shape.clone(), 8), (shape.clone(), 8), (shape.with_fixed(true), 8)]);
    let pose = |body: u32| {
        let [a, b, c] = [1.0, 2.3, 3.9].map(|rate: f64| (rate * f64::from(body)).sin());
        Pose::new(Vec3::new(20.0 * a, 20.0 * b, 5.0 + c), UnitQuaternion::exp(Vec3::new(b, c, a)))
    };
    let mut x = Configuration::new(Arc::new(bodies), &(0..24).map(pose).collect::<Vec<_>>());
    let interactions = interactions();
    let mut field = ForceField::new(interactions.clone());
    let mut surroundings = Surroundings::new(&interactions, &x);
    let mut loads = [BodyVector::ZERO; 24];
    for body in 0..16 {
        surroundings.remove(&x, body);
        let mut rest = |x: &Configuration| {
            field.evaluate(x, &mut loads) - surroundings.energy_of(&interactions, x, body)
        };
        let before = rest(&x);
        x.set_pose(
            body,
            x.poses()[body].moved(Vec3::new(1.3, -2.1, 0.4), Vec3::new(0.5, 0.2, -0.9)),
        );
        assert!(before.is_finite() && (rest(&x) - before).abs() < 1e-9, "body {body}");
        surroundings.insert(&x, body);
    }
}
