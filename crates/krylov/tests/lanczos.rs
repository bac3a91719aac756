//! Checks the Lanczos square root against closed forms, in special cases, and where it must fail.

use multiblob_krylov::{Error, Lanczos, Operator};

/// Multiplies by the matrix R = tridiag(−1, 2 + shift, −1), which is positive definite.
fn root(shift: f64, x: &[f64], y: &mut [f64]) {
    for (i, y) in y.iter_mut().enumerate() {
        *y = (2.0 + shift) * x[i]
            - if i > 0 { x[i - 1] } else { 0.0 }
            - x.get(i + 1).unwrap_or(&0.0);
    }
}

/// The operator R², whose square root is the matrix R of [`root`].
fn square_of_root(shift: f64) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, y| {
        let mut half = vec![0.0; x.len()];
        root(shift, x, &mut half);
        root(shift, &half, y);
    }
}

fn diagonal(entries: &[f64]) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, y| {
        for (i, y) in y.iter_mut().enumerate() {
            *y = entries[i] * x[i];
        }
    }
}

/// The vector `scale` sin(i²), which holds all frequencies as white noise does.
fn chirp(scale: f64) -> Vec<f64> {
    (0..300).map(|i| scale * f64::from(i * i).sin()).collect()
}

fn relative_error(found: &[f64], exact: &[f64]) -> f64 {
    let size = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::hypot);
    size(&mut found.iter().zip(exact).map(|(a, b)| a - b)) / size(&mut exact.iter().copied())
}

#[test]
fn the_error_follows_the_tolerance_at_any_scale() {
    for (tolerance, scale) in [(1e-3, 1.0), (1e-6, 1e-200), (1e-9, 1e200), (1e-13, 1.0)] {
        let b = chirp(scale);
        let mut found = b.clone();
        let mut exact = b.clone();
        Lanczos::new(tolerance).sqrt(&mut square_of_root(0.7), &b, &mut found).unwrap();
        root(0.7, &b, &mut exact);
        assert!(relative_error(&found, &exact) < 3.0 * tolerance, "{tolerance}");
    }
}

#[test]
fn looking_ahead_gains_most_of_an_iteration() {
    let b = chirp(1.0);
    let (mut found, mut exact) = (b.clone(), b.clone());
    root(2.0, &b, &mut exact);
    let mut error = |mut lanczos: Lanczos, iterations| {
        lanczos.sqrt_fixed(&mut square_of_root(2.0), &b, &mut found, iterations).unwrap();
        relative_error(&found, &exact)
    };
    for iterations in 3..10 {
        let ahead = error(Lanczos::new(0.0).looking_ahead(), iterations);
        assert!(ahead < 0.6 * error(Lanczos::new(0.0), iterations), "{iterations}");
        assert!(ahead < 1.3 * error(Lanczos::new(0.0), iterations + 1), "{iterations}");
    }
}

/// An operator whose products are off by `excess` times the allowed error, or by 1% if that is less.
struct Careless {
    excess: f64,
    /// The largest error so far.
    worst: f64,
}

impl Operator for Careless {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        square_of_root(2.0)(x, y);
    }

    fn apply_within(&mut self, allowed_error: f64, x: &[f64], y: &mut [f64]) {
        let error = (self.excess * allowed_error).min(0.01);
        self.worst = self.worst.max(error);
        self.apply(x, y);
        for (y, pattern) in y.iter_mut().zip(chirp(error).into_iter().rev()) {
            *y *= 1.0 + pattern;
        }
    }
}

#[test]
fn late_products_may_have_the_errors_that_they_are_allowed() {
    let b = chirp(1.0);
    let (mut found, mut exact) = (b.clone(), b.clone());
    root(2.0, &b, &mut exact);
    for tolerance in [1e-4, 1e-8] {
        let mut error = |excess| {
            let operator = &mut Careless { excess, worst: 0.0 };
            Lanczos::new(tolerance).looking_ahead().sqrt(operator, &b, &mut found).unwrap();
            assert!(operator.worst >= 0.01, "{}", operator.worst);
            relative_error(&found, &exact)
        };
        assert!(error(1.0) < 3.0 * tolerance && error(30.0) > 3.0 * tolerance, "{tolerance}");
    }
}

#[test]
fn looking_ahead_keeps_the_root_of_a_semidefinite_matrix() {
    let mut y = [7.0; 4];
    let matrix = &mut diagonal(&[0.0, 1.0, 4.0, 9.0]);
    Lanczos::new(1e-12).looking_ahead().sqrt(matrix, &[1.0; 4], &mut y).unwrap();
    assert!(relative_error(&y, &[0.0, 1.0, 2.0, 3.0]) < 1e-7, "{y:?}");
}

#[test]
fn breakdown_is_exact_even_when_semidefinite() {
    for (entries, iterations, exact) in [
        ([4.0; 4], 1, [2.0; 4]),
        ([4.0, 9.0, 4.0, 9.0], 2, [2.0, 3.0, 2.0, 3.0]),
        ([0.0, 1.0, 4.0, 9.0], 4, [0.0, 1.0, 2.0, 3.0]),
        ([0.0; 4], 1, [0.0; 4]),
    ] {
        let mut y = [7.0; 4];
        let done = Lanczos::new(1e-30).sqrt(&mut diagonal(&entries), &[1.0; 4], &mut y).unwrap();
        assert_eq!(done.iterations, iterations);
        // The root of a zero eigenvalue is the root of its rounding error.
        let bound = if entries[0] == 0.0 { 1e-7 } else { 1e-14 };
        assert!(y.iter().zip(exact).all(|(y, exact)| (y - exact).abs() < bound), "{y:?}");
    }
}

#[test]
fn a_zero_vector_needs_no_product() {
    let mut y = [7.0; 3];
    let mut never = |_: &[f64], _: &mut [f64]| panic!("no product is needed");
    Lanczos::new(1e-8).sqrt(&mut never, &[0.0; 3], &mut y).unwrap();
    assert_eq!(y, [0.0; 3]);
}

#[test]
fn a_fixed_count_can_be_differentiated() {
    let b = chirp(1.0);
    let delta = 1e-7;
    let mut here = b.clone();
    let mut there = b.clone();
    let mut lanczos = Lanczos::new(1e-4);
    let count = lanczos.sqrt(&mut square_of_root(0.7), &b, &mut here).unwrap().iterations;
    let mut derivative_error = |count: usize| {
        lanczos.sqrt_fixed(&mut square_of_root(0.7 + delta), &b, &mut there, count).unwrap();
        let slope: Vec<f64> = there.iter().zip(&here).map(|(a, b)| (a - b) / delta).collect();
        relative_error(&slope, &b)
    };
    assert!(derivative_error(count) < 1e-2);
    assert!(derivative_error(count + 1) > 100.0);
}

#[test]
fn failures_are_errors() {
    let mut lanczos = Lanczos::new(1e-10).with_max_iterations(3);
    let cut_short = lanczos.sqrt(&mut square_of_root(0.7), &chirp(1.0), &mut chirp(1.0));
    assert!(
        matches!(cut_short, Err(Error::NotConverged { iterations: 3, residual, .. }) if residual > 1e-3)
    );

    let indefinite = lanczos.sqrt(&mut diagonal(&[3.0, -2.0]), &[1.0; 2], &mut [0.0; 2]);
    assert!(
        matches!(indefinite, Err(Error::Indefinite { eigenvalue }) if (eigenvalue + 2.0).abs() < 1e-14)
    );
    assert_eq!(lanczos.sqrt(&mut diagonal(&[f64::NAN]), &[1.0], &mut [0.0]), Err(Error::NotFinite));
}
