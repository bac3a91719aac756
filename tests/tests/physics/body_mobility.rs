//! N, through scenarios in the reference units.

use std::f64::consts::PI;

use multiblob_lie::{Pose, UnitQuaternion, Vec3};
use multiblob_rigid::BuiltInShape;
use multiblob_simd::VectorPath;
use multiblob_tests::reference::{self, BOXES, PERIODIC_BLOBS_ERROR, PERIODIC_WALL, RPY_DOMAINS};
use multiblob_tests::{A, ETA, KT, mobility, relative_error, scenario};

const METHODS: [&str; 2] = ["solver.method=dense", "solver.method=iterative"];
const AT_ORIGIN: &str = "poses = [[0, 0, 0, 1, 0, 0, 0]]";

#[test]
fn every_path_matches_the_reference() {
    for (domain, method) in RPY_DOMAINS
        .into_iter()
        .flat_map(|domain| METHODS.map(|method| (domain, method)))
        .chain(BOXES.map(|domain| (domain, "domain.tolerance=1e-11")))
    {
        let bodies = reference::bodies(domain);
        let blobs = reference::blobs(domain);
        let [of_bodies, of_blobs] =
            if domain == PERIODIC_WALL { [1e-9, PERIODIC_BLOBS_ERROR] } else { [1e-10; 2] };
        let poses: Vec<_> =
            blobs.positions.iter().map(|&[x, y, z]| [x, y, z, 0.5, -0.5, 0.5, 0.5]).collect();
        for path in VectorPath::available() {
            let overrides =
                [method, &format!("solver.simd={}", path.name()), "solver.tolerance=1e-12"];
            let found = mobility(&scenario(domain, &bodies.tables(), &overrides)).mobility;
            assert!(
                relative_error(&found.concat(), &bodies.mobility.concat()) < of_bodies,
                "{domain} {overrides:?}"
            );

            // Single blobs have N = M, and nothing in the rows and columns of rotation.
            let found = mobility(&scenario(
                domain,
                &format!("[[bodies]]\nshape = 'blob'\nposes = {poses:?}"),
                &overrides,
            ))
            .mobility;
            let padded = |i: usize, j: usize| {
                if i % 6 < 3 && j % 6 < 3 {
                    blobs.mobility[i / 6 * 3 + i % 6][j / 6 * 3 + j % 6]
                } else {
                    0.0
                }
            };
            let expected: Vec<f64> =
                (0..30 * 30).map(|entry| padded(entry / 30, entry % 30)).collect();
            assert!(
                relative_error(&found.concat(), &expected) < of_blobs,
                "{domain} {overrides:?}"
            );
        }
    }
}

#[test]
fn sphere_shells_have_their_published_hydrodynamic_radii() {
    // Balboa Usabiaga et al., Commun. Appl. Math. Comput. Sci. 11 (2016).
    for (blobs, published) in [(12, 1.2625), (42, 1.1220), (162, 1.0530), (642, 1.0239)] {
        let name = format!("sphere-{blobs}");
        let centres = BuiltInShape::named(&name).unwrap().centres();
        assert_eq!(centres.len(), blobs);
        for method in METHODS {
            let shell = scenario(
                "unbounded",
                &format!("[[bodies]]\nshape = '{name}'\n{AT_ORIGIN}"),
                &[method],
            );
            let ratio =
                mobility(&shell).single_body.unwrap().hydrodynamic_radius / (A * centres[0].norm());
            assert!((ratio - published).abs() < 1e-4, "{name}: {ratio}");
        }
    }
}

#[test]
fn a_blob_and_a_dumbbell_have_their_closed_forms() {
    let stokes = 1.0 / (6.0 * PI * ETA * A);
    let blob =
        mobility(&scenario("unbounded", &format!("[[bodies]]\nshape = 'blob'\n{AT_ORIGIN}"), &[]))
            .single_body
            .unwrap();
    assert!(
        relative_error(
            &[blob.translational_diffusion, blob.hydrodynamic_radius],
            &[KT * stokes, A]
        ) < 1e-14
    );
    assert_eq!(blob.rotational_diffusion, 0.0);

    // Blobs 3a apart along x, of which one is the tracking point.
    let r = 3.0_f64;
    // The RPY coupling of the two blobs along and across their axis, over the mobility of one.
    let along = 1.5 / r - r.powi(-3);
    let across = 0.75 / r + 0.5 * r.powi(-3);
    let tables = format!(
        "[[bodies]]\nshape = [[0, 0, 0], [{}, 0, 0]]\nposes = [[1, 2, 3, 0.3, 0.1, -0.7, 0.5]]",
        r * A
    );
    let dumbbell = mobility(&scenario("unbounded", &tables, &[])).single_body.unwrap();
    let expected = [(3.0 + along + 2.0 * across) / 6.0, 2.0 * (1.0 - across) / (r * A).powi(2)]
        .map(|m| KT * stokes * m);
    assert!(
        relative_error(
            &[dumbbell.translational_diffusion, dumbbell.rotational_diffusion],
            &expected
        ) < 1e-13
    );
    assert!(relative_error(&dumbbell.centre_of_mobility, &[0.5 * r * A, 0.0, 0.0]) < 1e-13);
}

#[test]
fn the_choice_of_tracking_point_changes_no_property_of_the_body() {
    let properties = |origin: Vec3| {
        let centres =
            [[0.0, 0.0, 0.0], [0.8, 0.0, 0.0], [0.8, 0.9, 0.0], [0.8, 0.9, 1.4], [0.1, 1.0, 1.5]];
        let shape = centres.map(|centre| (Vec3::from(centre) - origin).to_array());
        let pose = Pose::new([0.0, 0.0, 3.0], UnitQuaternion::exp([0.4, -1.0, 0.3]));
        let pose = Pose::new(pose.transform(origin), pose.orientation).to_array();
        let result = mobility(&scenario(
            "wall",
            &format!("[[bodies]]\nshape = {shape:?}\nposes = [{pose:?}]"),
            &[],
        ));
        let at_tracking_point = KT * (0..3).map(|i| result.mobility[i][i]).sum::<f64>() / 3.0;
        (result.single_body.unwrap(), at_tracking_point)
    };
    let (body, at_corner) = properties(Vec3::ZERO);
    let (centred, at_centre) = properties(body.centre_of_mobility.into());
    assert!(Vec3::from(centred.centre_of_mobility).norm() < 1e-12);
    assert!(
        relative_error(
            &[at_centre, centred.translational_diffusion],
            &[body.translational_diffusion; 2]
        ) < 1e-12
    );
    assert!(at_corner > 1.05 * at_centre);
}

#[test]
fn a_chain_with_rounded_coordinates_is_straight_and_ignores_a_torque_along_it() {
    let line = Vec3::new(2.0, -3.0, 6.0) / 7.0;
    for method in METHODS {
        let velocities = |digits: f64, spin: f64| {
            let shape: Vec<_> = (0..6)
                .map(|i| {
                    (f64::from(i) * 0.8 * line).to_array().map(|c| (c * digits).round() / digits)
                })
                .collect();
            let torque = (Vec3::new(3.0, 2.0, 0.0) + spin * line).to_array();
            let tables = format!(
                "[[bodies]]\nshape = {shape:?}\nposes = [[0, 0, 1, 1, 0, 0, 0]]\n\
                 torque = {torque:?}"
            );
            multiblob::velocities(&scenario("wall", &tables, &[method])).unwrap().velocities[0]
        };
        assert!(relative_error(&velocities(1e4, 0.0), &velocities(1e15, 0.0)) < 1e-3);
        assert!(relative_error(&velocities(1e15, 5.0), &velocities(1e15, 0.0)) < 1e-7);
    }
}

#[test]
fn the_tolerance_bounds_the_velocity_error_of_a_mixture() {
    let groups = ["sphere-162", "rod", "hedgehog", "boomerang", "blob"].map(|shape| {
        format!(
            "[[bodies]]\nshape = '{shape}'\ncount = 2\nregion = [[0, 0, 0], [9, 9, 5]]\n\
                 force = [0.5, 0, -2]\n"
        )
    });
    let solve = |overrides: &[&str]| {
        multiblob::velocities(&scenario("wall", &groups.concat(), overrides)).unwrap()
    };
    let exact = solve(&["solver.method=dense"]);
    for tolerance in [1e-2, 1e-4, 1e-8] {
        let found = solve(&[&format!("solver.tolerance={tolerance}")]);
        assert!(found.iterations > 0, "so many blobs take the iterative path");
        assert!(
            relative_error(&found.velocities.concat(), &exact.velocities.concat())
                < 5.0 * tolerance,
            "{tolerance}"
        );
    }
}
