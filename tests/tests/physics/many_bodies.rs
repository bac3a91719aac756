//! The work on bodies that only a large system divides among threads: their loads, their moves, and P.

use std::sync::Arc;

use multiblob_forces::{ForceField, Interactions, PairLaw, PairPotential, PairTerm};
use multiblob_geometry::Boundaries;
use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::{Bodies, BodyVector, Configuration, Shape};
use multiblob_tests::relative_error;

/// The dumbbells along each side of a square lattice.
const SIDE: usize = 70;
/// The lattice's spacing, in blob radii.
const SPACING: f64 = 3.1;
/// The distance between the two blobs of a dumbbell, which stands upright.
const LENGTH: f64 = 2.4;

/// Upright dumbbells on the lattice, numbered in no order of their places. Body 0 is a group of its own.
fn lattice() -> Configuration {
    let count = SIDE * SIDE;
    let shape = Shape::new(&[Vec3::ZERO, LENGTH * Vec3::Z]).unwrap();
    let bodies = Bodies::new([(shape.clone(), 1), (shape, count - 1)]);
    let pose_of = |body: usize| {
        let site = body * 1237 % count;
        let position = [(site / SIDE) as f64 * SPACING, (site % SIDE) as f64 * SPACING, 1.9];
        Pose::new(position, UnitQuaternion::IDENTITY)
    };
    Configuration::new(Arc::new(bodies), &(0..count).map(pose_of).collect::<Vec<_>>())
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn a_large_lattice_has_its_exact_loads_and_energy_on_any_threads() {
    // The lattice repeats along x alone. A blob reaches only the blobs at its height in the four nearest dumbbells.
    let cutoff = 3.5;
    let yukawa = |r: f64| 2.3 * (-r / 1.7).exp() / r;
    let law = PairLaw::Yukawa { strength: 2.3, range: 1.7 };
    let interactions = Interactions {
        gravity: -0.6 * Vec3::Z,
        pairs: vec![PairTerm::between_all_blobs(PairPotential::new(law, cutoff))],
        ..Interactions::new(Boundaries::periodic_wall([Some(SIDE as f64 * SPACING), None]))
    };
    let x = lattice();
    let [one, three] = [1, 3].map(|threads| {
        let mut loads = vec![BodyVector::ZERO; SIDE * SIDE];
        let mut field = ForceField::new(interactions.clone());
        let energy = on_threads(threads, || field.evaluate(&x, &mut loads));
        (energy, loads)
    });
    assert!(one == three);

    let (energy, loads) = one;
    let pairs = 2 * (SIDE * SIDE + SIDE * (SIDE - 1));
    let of_gravity = (SIDE * SIDE) as f64 * 0.6 * (2.0 * 1.9 + LENGTH);
    let expected = pairs as f64 * (yukawa(SPACING) - yukawa(cutoff)) + of_gravity;
    assert!(relative_error(&[energy], &[expected]) < 1e-11);

    let repulsion = 2.0 * yukawa(SPACING) * (1.0 / SPACING + 1.0 / 1.7);
    for (pose, load) in x.poses().iter().zip(loads) {
        let row = (pose.position.y / SPACING).round() as usize;
        let outward = f64::from(row == SIDE - 1) - f64::from(row == 0);
        let expected = Vec3::new(0.0, outward * repulsion, -1.2);
        assert!((load.linear - expected).norm() < 1e-11 && load.angular.norm() < 1e-11, "{pose:?}");
    }
}

#[test]
fn threads_move_each_body_as_it_would_move_alone() {
    let x = lattice();
    let motion_of = |body: usize| {
        let (sine, cosine) = (body as f64).sin_cos();
        BodyVector { linear: Vec3::new(sine, 0.3, cosine), angular: Vec3::new(cosine, sine, -0.2) }
    };
    let motions: Vec<_> = (0..SIDE * SIDE).map(motion_of).collect();
    let mut together = x.clone();
    on_threads(3, || together.displace(&x, 0.7, &motions));

    let mut alone = x.clone();
    for (body, motion) in motions.iter().enumerate() {
        alone.set_pose(body, x.poses()[body].moved(0.7 * motion.linear, 0.7 * motion.angular));
        assert_eq!(together.rotation(body), alone.rotation(body));
        assert_eq!(together.arms_of(body), alone.arms_of(body));
    }
    assert!(together.poses() == alone.poses() && together.positions() == alone.positions());
}

#[test]
fn threads_keep_the_identities_of_p_for_every_body() {
    let x = lattice();
    // An upright dumbbell neither turns about z nor carries a torque about it.
    let vector_of = |body: usize| {
        let (sine, cosine) = (body as f64).sin_cos();
        BodyVector { linear: Vec3::new(sine, 0.3, cosine), angular: Vec3::new(cosine, sine, 0.0) }
    };
    let given: Vec<_> = (0..SIDE * SIDE).map(vector_of).collect();
    let velocities: Vec<_> = x.blob_velocities(&given).collect();
    let mut motions = vec![BodyVector::ZERO; given.len()];
    let mut forces = vec![Vec3::ZERO; velocities.len()];
    on_threads(3, || {
        x.project(&velocities, &mut motions);
        x.distribute(&given, &mut forces);
    });
    for (body, &given) in given.iter().enumerate() {
        // P K V = V, and Kᵀ Pᵀ F = F.
        for error in [motions[body] - given, x.resultant(body, &forces) - given] {
            assert!(error.dot(error) < 1e-24, "body {body}");
        }
    }
}

#[test]
fn a_search_on_threads_gives_the_first_body_that_it_could() {
    let x = lattice();
    let first_from = |least: usize| {
        on_threads(3, || x.bodies().find_first(|body| (body >= least).then_some(body)))
    };
    assert_eq!([2449, SIDE * SIDE].map(first_from), [Some(2449), None]);
}
