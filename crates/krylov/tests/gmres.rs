//! Checks GMRES against known solutions, in special cases, and where it must fail.

use multiblob_krylov::{Error, Gmres};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A non-symmetric band matrix with a graded diagonal.
fn band(x: &[f64], y: &mut [f64]) {
    for (i, y) in y.iter_mut().enumerate() {
        let before = if i > 0 { x[i - 1] } else { 0.0 };
        let after = x.get(i + 1).unwrap_or(&0.0);
        *y = (2.5 + i as f64) * x[i] - 1.5 * before + 0.4 * after;
    }
}

/// A solution with entries of the size `scale`, and its right-hand side for the matrix [`band`].
fn problem(scale: f64) -> (Vec<f64>, Vec<f64>) {
    let truth: Vec<f64> = (0..80).map(|i| scale * f64::from(i).cos()).collect();
    let mut b = vec![0.0; truth.len()];
    band(&truth, &mut b);
    (truth, b)
}

fn diagonal(entries: [f64; 4]) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, y| {
        for (i, entry) in entries.iter().enumerate() {
            y[i] = entry * x[i];
        }
    }
}

fn agree(a: &[f64], b: &[f64], bound: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= bound)
}

#[test]
fn every_restart_length_and_scale_reaches_the_solution() {
    for (restart, scale) in [(1, 1.0), (3, 1e-200), (10, 1e200), (200, 1.0)] {
        let (truth, b) = problem(scale);
        let mut x = vec![0.0; b.len()];
        Gmres::new(1e-13).with_restart(restart).solve(&mut band, &b, &mut x).unwrap();
        assert!(agree(&x, &truth, 1e-10 * scale), "restart {restart}");
    }
}

#[test]
fn a_preconditioner_saves_iterations_and_the_residual_is_the_true_one() {
    let (_, b) = problem(1.0);
    let mut jacobi = |v: &[f64], z: &mut [f64]| {
        for (i, z) in z.iter_mut().enumerate() {
            *z = v[i] / (2.5 + i as f64);
        }
    };
    let mut gmres = Gmres::new(1e-6);
    let mut x = vec![0.0; b.len()];
    let plain = gmres.solve(&mut band, &b, &mut x.clone()).unwrap();
    let preconditioned = gmres.solve_preconditioned(&mut band, &mut jacobi, &b, &mut x).unwrap();
    assert!(3 * preconditioned.iterations < plain.iterations);

    let mut image = vec![0.0; b.len()];
    band(&x, &mut image);
    let misfit: f64 = image.iter().zip(&b).map(|(ax, b)| (ax - b).powi(2)).sum();
    let residual = (misfit / b.iter().map(|b| b * b).sum::<f64>()).sqrt();
    assert!((residual / preconditioned.residual - 1.0).abs() < 1e-6);
}

#[test]
fn a_zero_right_side_or_an_exact_guess_needs_no_iteration() {
    let mut x = [7.0; 3];
    let mut never = |_: &[f64], _: &mut [f64]| panic!("no product is needed");
    assert_eq!(Gmres::new(1e-8).solve(&mut never, &[0.0; 3], &mut x).unwrap().iterations, 0);
    assert_eq!(x, [0.0; 3]);

    let (mut truth, b) = problem(1.0);
    assert_eq!(Gmres::new(1e-8).solve(&mut band, &b, &mut truth).unwrap().iterations, 0);
}

#[test]
fn breakdown_on_an_invariant_subspace_is_exact() {
    let mut x = [0.0; 4];
    let solved = Gmres::new(1e-14).solve(&mut diagonal([2.0, 2.0, 5.0, 5.0]), &[1.0; 4], &mut x);
    assert_eq!(solved.unwrap().iterations, 2);
    assert!(agree(&x, &[0.5, 0.5, 0.2, 0.2], 1e-15));
}

#[test]
fn a_singular_system_reports_its_least_residual() {
    let solved =
        Gmres::new(1e-8).solve(&mut diagonal([2.0, 2.0, 2.0, 0.0]), &[1.0; 4], &mut [0.0; 4]);
    assert!(matches!(solved, Err(Error::Singular { residual }) if (residual - 0.5).abs() < 1e-14));
}

#[test]
fn a_cyclic_shift_stalls_short_restarts_and_yields_to_long_ones() {
    let mut shift = |x: &[f64], y: &mut [f64]| {
        for (i, &x) in x.iter().enumerate() {
            y[(i + 1) % 4] = x;
        }
    };
    let b = [1.0, 0.0, 0.0, 0.0];
    let mut x = [0.0; 4];
    let stalled = Gmres::new(1e-8).with_restart(3).solve(&mut shift, &b, &mut x);
    assert_eq!(stalled, Err(Error::NotConverged { iterations: 3, residual: 1.0, tolerance: 1e-8 }));
    Gmres::new(1e-8).with_restart(4).solve(&mut shift, &b, &mut x).unwrap();
    assert_eq!(x, [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn failures_are_errors() {
    let (_, b) = problem(1.0);
    let solve = |mut gmres: Gmres| gmres.solve(&mut band, &b, &mut vec![0.0; b.len()]);
    let cut_short = solve(Gmres::new(1e-8).with_max_iterations(4));
    assert!(
        matches!(cut_short, Err(Error::NotConverged { iterations: 4, residual, .. }) if residual > 1e-3)
    );
    assert!(matches!(solve(Gmres::new(1e-30)), Err(Error::NotConverged { .. })));

    let mut gmres = Gmres::new(1e-8);
    assert_eq!(
        gmres.solve(&mut diagonal([f64::NAN; 4]), &[1.0; 4], &mut [0.0; 4]),
        Err(Error::NotFinite)
    );
    assert_eq!(gmres.solve(&mut band, &[f64::INFINITY], &mut [0.0]), Err(Error::NotFinite));
    assert_eq!(
        gmres.solve(&mut band, &[1.0], &mut []),
        Err(Error::LengthMismatch { input: 1, output: 0 })
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn dominant_matrices_are_solved_from_any_guess(
        rows in prop::collection::vec(prop::array::uniform12(-1.0..1.0_f64), 12),
        truth in prop::array::uniform12(-5.0..5.0_f64),
        mut x in prop::array::uniform12(-5.0..5.0_f64),
        restart in 1..15_usize,
    ) {
        let mut a = |x: &[f64], y: &mut [f64]| for (i, row) in rows.iter().enumerate() {
            y[i] = 13.0 * x[i] + row.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
        };
        let mut b = [0.0; 12];
        a(&truth, &mut b);
        Gmres::new(1e-12).with_restart(restart).solve(&mut a, &b, &mut x).unwrap();
        prop_assert!(agree(&x, &truth, 1e-9));
    }
}
