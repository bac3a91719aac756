//! Placements whose energy is minimised, against minima that are known.

use std::sync::Arc;

use multiblob_forces::{
    ForceField, Gaussian, GroupForces, Interactions, PairLaw, PairPotential, PairTerm, Spring,
    WallPotential,
};
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_mcmc::{Minimisation, NotPlaced, Start, place};
use multiblob_mobility::Key;
use multiblob_rigid::{Bodies, BodyVector, BuiltInShape, Configuration, Shape};
use multiblob_simd::VectorPath;
use multiblob_watch::{Watch, Work};

fn placed(
    bodies: &Bodies,
    starts: &[Start],
    interactions: &Interactions,
    steps: u64,
    watch: &Watch,
) -> Result<Configuration, NotPlaced> {
    let minimisation = Minimisation { steps, path: VectorPath::best() };
    let poses = place(bodies, starts, interactions, 0.7, minimisation, Key::new(4, 0), watch)?;
    Ok(Configuration::new(Arc::new(bodies.clone()), &poses))
}

fn built_in(name: &str) -> Shape {
    Shape::new(&BuiltInShape::named(name).expect("the shape exists").centres())
        .expect("the shape is valid")
}

fn within(low: [f64; 3], high: [f64; 3]) -> Start {
    Start::Within([low.into(), high.into()])
}

#[test]
fn heavy_boomerangs_come_to_lie_flat_on_a_singular_wall_whatever_their_torque() {
    // The wall's force on a blob with the gap g is (2.3/g) exp(−g/0.6) (1/0.6 + 1/g).
    let gap: f64 = 0.4;
    let weight = 2.3 / gap * (-gap / 0.6).exp() * (1.0 / 0.6 + 1.0 / gap);
    let interactions = Interactions {
        gravity: -weight * Vec3::Z,
        walls: vec![WallPotential::Yukawa { strength: 2.3, range: 0.6 }],
        of_groups: vec![GroupForces {
            load: BodyVector { linear: Vec3::ZERO, angular: 30.0 * Vec3::X },
            ..GroupForces::default()
        }],
        ..Interactions::new(Boundaries::above_wall())
    };
    let bodies = Bodies::new([(built_in("boomerang"), 5)]);
    let starts = [within([0.0; 3], [90.0, 90.0, 8.0])];
    let watch = Watch::active();
    // This many steps end only because the bodies settle.
    let x = placed(&bodies, &starts, &interactions, 1 << 40, &watch).unwrap();
    assert!(x.positions().iter().all(|blob| (blob.z - 1.0 - gap).abs() < 1e-5));
    assert_eq!(watch.counts().done(Work::MinimisationStep), 1 << 40);
}

#[test]
fn a_weight_that_no_wall_bears_leaves_the_blobs_clear_of_the_wall() {
    let interactions =
        Interactions { gravity: -2.3 * Vec3::Z, ..Interactions::new(Boundaries::above_wall()) };
    let bodies = Bodies::new([(built_in("boomerang"), 5)]);
    let starts = [within([0.0; 3], [90.0, 90.0, 8.0])];
    let x = placed(&bodies, &starts, &interactions, 300, &Watch::default()).unwrap();
    let lowest = x.positions().iter().map(|blob| blob.z).fold(f64::INFINITY, f64::min);
    assert!((0.49..0.6).contains(&lowest), "{lowest}");
}

#[test]
fn a_spring_pulls_a_body_along_its_flat_region_and_moves_no_given_one() {
    let anchor = Pose::new([3.0, 4.0, 30.0], UnitQuaternion::IDENTITY);
    let interactions = Interactions {
        springs: vec![Spring { bodies: [0, 1], stiffness: 1.7, length: 2.5, starting_image: None }],
        ..Interactions::new(Boundaries::unbounded())
    };
    let bodies = Bodies::new([(built_in("boomerang"), 1), (built_in("boomerang"), 1)]);
    let starts = [Start::At(vec![anchor]), within([-9.0, 6.0, 2.0], [9.0, 12.0, 2.0])];
    let x = placed(&bodies, &starts, &interactions, 2000, &Watch::default()).unwrap();
    assert!((x.tracked_pose(0).position - anchor.position).norm() < 1e-12);
    assert!((x.tracked_pose(1).position - Vec3::new(3.0, 6.0, 2.0)).norm() < 1e-4);
}

#[test]
fn forty_steps_take_a_crowd_lower_than_a_thousand_steps_of_relaxation() {
    let gaussians = vec![Gaussian { height: -5.0, centre: 3.0, width: 0.5 }];
    let law = PairLaw::SoftSphere { strength: 20.0, range: 0.5, gaussians };
    let interactions = Interactions {
        pairs: vec![PairTerm::between_all_blobs(PairPotential::new(law, 7.75))],
        ..Interactions::new(Boundaries::periodic([38.825; 3]))
    };
    let bodies = Bodies::new([(built_in("hedgehog"), 147)]);
    let starts = [within([0.0; 3], [38.825; 3])];
    let mut field = ForceField::new(interactions.clone());
    let mut loads = vec![BodyVector::ZERO; 147];

    let mut relaxed = placed(&bodies, &starts, &interactions, 0, &Watch::default()).unwrap();
    for _ in 0..1000 {
        field.evaluate(&relaxed, &mut loads);
        let velocity: Vec<_> =
            (0..147).map(|body| relaxed.gram_inverse(body, loads[body])).collect();
        relaxed.displace(&relaxed.clone(), 1.0 / 600.0, &velocity);
    }
    let minimised = placed(&bodies, &starts, &interactions, 40, &Watch::default()).unwrap();
    assert!(field.evaluate(&minimised, &mut loads) < field.evaluate(&relaxed, &mut loads));
}

#[test]
fn an_endless_minimisation_can_be_stopped() {
    // A body falls through a periodic box for ever.
    let interactions =
        Interactions { gravity: Vec3::X, ..Interactions::new(Boundaries::periodic([30.0; 3])) };
    let bodies = Bodies::new([(built_in("boomerang"), 1)]);
    let watch = Watch::active();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while watch.counts().done(Work::MinimisationStep) < 10 {
                std::thread::yield_now();
            }
            watch.request_stop();
        });
        let result =
            placed(&bodies, &[within([0.0; 3], [30.0; 3])], &interactions, 1 << 40, &watch);
        assert!(matches!(result, Err(NotPlaced::Stopped(_))));
    });
}
