//! Fixed bodies, and the resistance problem.

use multiblob::Sampler;
use multiblob_dense::Cholesky;
use multiblob_integrators::SchemeKind::*;
use multiblob_tests::reference::{self, DOMAINS};
use multiblob_tests::rig::Rig;
use multiblob_tests::sharp::{SharpTest, drift_correcting};
use multiblob_tests::{BOUND, KT, mobility, relative_error, scenario};
use ndarray::Array2;

/// The tables of the reference bodies, with the line `for_second` added to the second body's, and the reference N of
/// the free bodies.
fn reference_tables(domain: &str, for_second: &str) -> (String, Vec<Vec<f64>>) {
    let reference::Bodies { shapes, poses, mobility, .. } = reference::bodies(domain);
    let tolerance = if reference::BOXES.contains(&domain) { "tolerance = 1e-10\n" } else { "" };
    let bodies: String = shapes
        .iter()
        .zip(poses)
        .map(|(shape, pose)| format!("[[bodies]]\nshape = {shape:?}\nposes = [{pose:?}]\n"))
        .collect();
    (format!("{tolerance}{bodies}{for_second}\n[solver]\ntolerance = 1e-11\n"), mobility)
}

#[test]
fn an_obstacle_leaves_the_schur_complement_of_the_reference_mobility() {
    for domain in DOMAINS {
        let (tables, free) = reference_tables(domain, "fixed = true");
        // The dumbbell cannot spin about its axis, so its block is singular. A tiny diagonal mends that, and changes
        // nothing else, since no other motion couples to that spin.
        let held = Array2::from_shape_fn((6, 6), |(i, j)| {
            free[6 + i][6 + j] + if i == j { 1e-11 } else { 0.0 }
        });
        let held = Cholesky::new(held.view()).unwrap();
        let mut expected = vec![vec![0.0; 12]; 12];
        for (row, free_row) in expected.iter_mut().zip(&free).take(6) {
            let mut holding = free_row[6..].to_vec();
            held.solve(&mut holding);
            for j in 0..6 {
                row[j] = free_row[j] - (0..6).map(|k| holding[k] * free[6 + k][j]).sum::<f64>();
            }
        }
        for method in ["solver.method=auto", "solver.method=iterative"] {
            let error = relative_error(
                &mobility(&scenario(domain, &tables, &[method])).mobility.concat(),
                &expected.concat(),
            );
            assert!(error < 1e-8, "{domain} {method}: {error:e}");
        }
    }
}

#[test]
fn resistance_inverts_the_reference_mobility() {
    let loads = [0.3, -1.1, 0.7, 0.2, 0.5, -0.4, -0.6, 0.1, 0.9, 0.0, 0.0, 0.0];
    for domain in DOMAINS {
        let (tables, free) = reference_tables(domain, "");
        let motions: Vec<f64> =
            free.iter().map(|row| row.iter().zip(loads).map(|(n, f)| n * f).sum()).collect();
        let given = format!("resistance.velocities={:?}", motions.chunks(6).collect::<Vec<_>>());
        for method in ["solver.method=auto", "solver.method=iterative"] {
            let found =
                multiblob::resistance(&scenario(domain, &tables, &[&given, method])).unwrap();
            let error = relative_error(&found.forces.concat(), &loads);
            assert!(error < 1e-7, "{domain} {method}: {error:e}");
        }
    }
}

#[test]
fn resistance_inverts_velocities_with_slip_shear_and_a_tracking_point_off_centre() {
    let tables = format!(
        "[flow]\nkind = 'shear'\nrate = 1.7\n\
         [[bodies]]\nshape = 'boomerang'\nposes = [[1, 2, 4, 0.9, 0.1, -0.3, 0.2]]\n\
         force = [1, 2, 3]\ntorque = [-2, 1, 0.5]\nslip = {:?}",
        [[0.2, -0.1, 0.4]; 15]
    );
    let free = multiblob::velocities(&scenario("wall", &tables, &[])).unwrap();
    let held = multiblob::resistance(&scenario(
        "wall",
        &tables,
        &[&format!("resistance.velocities={:?}", free.velocities)],
    ))
    .unwrap();
    assert!(relative_error(&held.forces[0], &[1.0, 2.0, 3.0, -2.0, 1.0, 0.5]) < 1e-10, "{held:?}");
}

#[test]
#[ignore = "slow; cargo xtask validate runs it"]
fn every_scheme_passes_the_sharp_test_beside_an_obstacle() {
    for rig in [Rig::reference("wall"), Rig::compact("slip-channel")] {
        let on_grid = rig.grid.is_some();
        let test = SharpTest::by_differences(rig.with_fixed(0));
        for method in test.methods() {
            for kind in drift_correcting() {
                let pairs = match (kind, on_grid) {
                    (GdcRfd, true) => 90_000,
                    (GdcFd, true) => 24_000,
                    (_, true) => 6000,
                    (GdcRfd | GdcFd | TrapezoidalSlip, false) => 60_000,
                    (_, false) => 15_000,
                };
                let verdict = test.run(kind, method, pairs);
                assert!(verdict.passes(), "{kind:?} {method:?}: {verdict:?}");
            }
            assert!(test.run(EulerMaruyama, method, 2500).drift > BOUND);
        }
    }
}

#[test]
fn monte_carlo_holds_an_obstacle_and_a_blob_tied_to_it_has_equipartition() {
    let tables = "[[bodies]]\nshape = 'blob'\nposes = [[1, 2, 3, 1, 0, 0, 0]]\nfixed = true\n\
                  [[bodies]]\nshape = 'blob'\nposes = [[0, 0, 0, 1, 0, 0, 0]]\n\
                  force = [0.5, 0, 0]\n\
                  [[forces]]\nkind = 'spring'\nbodies = [0, 1]\nstiffness = 1.9\nlength = 0\n\
                  [sample]\nsweeps = 1\nburn_in = 2000";
    let mut sampler = Sampler::new(&scenario("unbounded", tables, &[]), 0).unwrap();
    let anchor = sampler.poses()[0];
    let mut squares = multiblob_analysis::Series::default();
    for _ in 0..100_000 {
        sampler.sweep();
        squares.push((sampler.poses()[1][0] - 1.0 - 0.5 / 1.9).powi(2));
    }
    assert_eq!(sampler.poses()[0], anchor);
    assert!(
        squares.estimate().deviation(KT / 1.9) < BOUND
            && squares.estimate().deviation(2.0 * KT / 1.9) > BOUND
    );
}
