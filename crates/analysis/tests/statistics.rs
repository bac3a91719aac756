//! Each estimator on data whose law is known.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use std::f64::consts::PI;

use multiblob_analysis::{
    Distribution, Estimate, Histogram, Mean, PairCorrelation, Series, extrapolate_to_zero,
    fit_limiting_order, fit_order,
};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The number of standard errors that a check allows.
const BOUND: f64 = 4.5;
/// The probability that a Gaussian value is within one standard deviation of its mean.
const WITHIN_ONE_ERROR: f64 = 0.6827;

/// A Gaussian sequence of mean 0 and variance 1, whose neighbours have the correlation `memory`.
fn autoregressive(seed: u64, memory: f64) -> impl Iterator<Item = f64> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    let mut normal = move || generator.sample::<f64, _>(StandardNormal);
    std::iter::successors(Some(normal()), move |last| {
        Some(memory * last + (1.0 - memory * memory).sqrt() * normal())
    })
}

/// The fraction of the `estimates` that are within one standard error of the `truth`.
fn coverage(estimates: impl Iterator<Item = Estimate>, truth: f64) -> Estimate {
    estimates
        .map(|estimate| f64::from(estimate.deviation(truth) < 1.0))
        .collect::<Mean>()
        .estimate()
}

#[test]
fn errors_of_correlated_series_cover_the_truth_as_often_as_they_claim() {
    for (memory, length) in [(0.0, 500), (-0.5, 3000), (0.9, 3000), (0.99, 20_000)] {
        let runs = || (0..1000).map(|seed| autoregressive(seed, memory).take(length));
        let covered = coverage(runs().map(|run| run.collect::<Series>().estimate()), 0.0);
        assert!(covered.deviation(WITHIN_ONE_ERROR) < BOUND, "{memory}: {covered}");
        let naive = coverage(runs().map(|run| run.collect::<Mean>().estimate()), 0.0);
        assert_eq!(naive.deviation(WITHIN_ONE_ERROR) > BOUND, memory != 0.0, "{memory}: {naive}");
    }
}

#[test]
fn effective_samples_follow_the_correlation_time() {
    let series: Series = autoregressive(1, 0.9).take(1_900_000).collect();
    // The error from some 3,000 batches is good to about 3%, and this is its square.
    assert!((series.effective_samples() / 100_000.0 - 1.0).abs() < 0.06 * BOUND);
}

#[test]
fn short_and_constant_series_give_no_nan() {
    assert_eq!(Series::default().estimate().error, f64::INFINITY);
    assert_eq!(Series::from_iter([2.0]).estimate(), Estimate { value: 2.0, error: f64::INFINITY });
    assert_eq!(Series::from_iter([2.0; 9]).estimate(), Estimate { value: 2.0, error: 0.0 });
}

#[test]
fn samples_outside_a_histogram_count_towards_its_total() {
    let mut histogram = Histogram::new(-1.0..3.0, 2);
    for sample in [-1.0, 0.9, 1.0, 2.0, 3.0, -1.1, 3.1, f64::NAN] {
        histogram.push(sample);
    }
    assert_eq!(histogram.centres(), [0.0, 2.0]);
    assert_eq!(histogram.density(), [2.0 / 16.0, 3.0 / 16.0]);
}

#[test]
fn the_noise_floor_is_the_distance_between_samples_of_one_law() {
    let distribution = |seed: u64, shift: f64| {
        let density = |run: u64| {
            let mut histogram = Histogram::new(-4.0..4.0, 16);
            for sample in autoregressive(8 * seed + run, 0.8).take(500) {
                histogram.push(sample + shift);
            }
            histogram.density()
        };
        Distribution::of_runs(
            0.5,
            (0..8).map(density).collect::<Vec<_>>().iter().map(Vec::as_slice),
        )
    };
    let excess = |shift: f64| {
        let pairs =
            (0..300).map(|pair| (distribution(2 * pair, 0.0), distribution(2 * pair + 1, shift)));
        pairs
            .map(|(p, q)| p.distance(&q).powi(2) - p.noise_floor(&q).powi(2))
            .collect::<Mean>()
            .estimate()
    };
    assert!(excess(0.0).deviation(0.0) < BOUND && excess(0.2).deviation(0.0) > BOUND);
}

#[test]
fn fitted_orders_are_right_with_honest_errors_or_refused() {
    let points = |seed: u64, error: f64| -> Vec<_> {
        let measure = |(x, noise): (f64, f64)| {
            (x, Estimate { value: -3.0 * x.powf(1.5) + error * noise, error })
        };
        [0.1, 0.2, 0.4, 0.8].into_iter().zip(autoregressive(seed, 0.0)).map(measure).collect()
    };
    let exact = fit_order(&points(0, 0.0)).unwrap();
    assert!((exact.value - 1.5).abs() < 1e-12 && exact.error < 1e-12);

    let fits: Vec<_> = (0..2000).map(|seed| fit_order(&points(seed, 0.004)).unwrap()).collect();
    assert!(fits.iter().map(|fit| fit.value).collect::<Mean>().estimate().deviation(1.5) < BOUND);
    // Errors only ever grow with the scatter, so they cover somewhat more often than they claim.
    let covered = coverage(fits.into_iter(), 1.5);
    assert!((WITHIN_ONE_ERROR..0.8).contains(&covered.value), "{covered}");

    assert_eq!(fit_order(&points(0, 0.3)), None);
    assert_eq!(fit_order(&points(0, 0.0)[..1]), None);
}

#[test]
fn a_next_order_term_misleads_the_plain_slope_and_not_the_limits() {
    let points = |offset: f64| {
        [0.02, 0.05, 0.1, 0.2]
            .map(|x| (x, Estimate { value: offset + x - 1.5 * x * x, error: 1e-5 }))
    };
    assert!(fit_order(&points(0.0)).unwrap().value < 0.85);
    assert!((fit_limiting_order(&points(0.0)).unwrap().value - 1.0).abs() < 0.05);
    assert!(fit_limiting_order(&points(0.5)).unwrap().value < 0.1);
    assert!(extrapolate_to_zero(&points(0.5)).unwrap().deviation(0.5) < 1e-6);
    assert_eq!(extrapolate_to_zero(&points(0.5)[..2]), None);
}

#[test]
fn bodies_that_never_move_do_not_make_a_mean_exact() {
    let mut profile = multiblob_analysis::Profile::new(1, 16);
    for _ in 0..100 {
        for body in 0..16 {
            profile.add(body, 0, body as f64);
        }
        profile.end_frame();
    }
    let of_bodies = (0..16).map(f64::from).collect::<Mean>().estimate();
    assert_eq!(profile.estimates(), [of_bodies]);
}

#[test]
fn a_pool_weighs_its_runs_and_believes_their_spread_over_small_errors() {
    let pooled = |runs: &[(f64, f64, f64)]| {
        let mut pool = multiblob_analysis::Pool::default();
        for &(value, error, weight) in runs {
            pool.push(Estimate { value, error }, weight);
        }
        pool.estimate()
    };
    assert_eq!(pooled(&[(1.0, 1.0, 0.0)]), None);
    assert_eq!(
        pooled(&[(1.0, 4.0, 3.0), (5.0, 16.0, 1.0)]),
        Some(Estimate { value: 2.0, error: 5.0 })
    );
    assert_eq!(
        pooled(&[(1.0, 0.1, 1.0), (5.0, 0.1, 1.0)]),
        Some(Estimate { value: 3.0, error: 2.0 })
    );
}

#[test]
fn a_short_run_beside_a_long_one_leaves_the_error_true() {
    let pooled = |seed: u64| {
        let mut samples = autoregressive(seed, 0.0);
        let mut pool = multiblob_analysis::Pool::default();
        for length in [1000, 1] {
            let run: Series = samples.by_ref().take(length).collect();
            pool.push(run.cautious_estimate(), length as f64);
        }
        pool.estimate().unwrap()
    };
    // The error is the larger of a true one and one from a single degree of freedom. Its mean square is then
    // E max(1, z²) = 1.484 times the variance.
    let ratio: Mean = (0..1000).map(|seed| 1001.0 * pooled(seed).error.powi(2)).collect();
    assert!((1.0..2.0).contains(&ratio.estimate().value), "{}", ratio.estimate());
}

#[test]
fn a_short_series_is_not_believed_to_be_anticorrelated() {
    let far_off = |estimate: fn(&Series) -> Estimate| {
        let runs = (0..20_000).map(|seed| autoregressive(seed, 0.0).take(10).collect::<Series>());
        let misses: Mean =
            runs.map(|run| f64::from(estimate(&run).deviation(0.0) > 3.25)).collect();
        misses.estimate()
    };
    // Student's t with nine degrees of freedom exceeds 3.25 once in a hundred times.
    let exceeds_student = |share: Estimate| share.value - 0.01 > BOUND * share.error;
    assert!(!exceeds_student(far_off(Series::cautious_estimate)));
    assert!(exceeds_student(far_off(Series::estimate)));
}

#[test]
fn the_ideal_gas_of_a_channel_is_exact_for_bins_finer_than_its_layers() {
    let width = 2048.0;
    let channel = Boundaries::slip_channel([6.0, width, 7.0]);
    let mut pairs = PairCorrelation::new(channel, 0.0..width, 2, 3.0, 30).unwrap();
    // Each of two points visits each layer once.
    for layer in 0..2048 {
        let height = f64::from(layer) + 0.5;
        pairs.push(&[Vec3::new(0.0, height, 0.0), Vec3::new(0.0, width - height, 0.0)]);
    }
    // The walls cut off the fraction 3r/(8 width) of a ball.
    let within = |r: f64| 4.0 / 3.0 * PI * r.powi(3) * (1.0 - 0.375 * r / width) / (42.0 * width);
    for (edge, bin) in (0..).map(|index| 0.1 * f64::from(index)).zip(pairs.bins()) {
        let exact = 2048.0 * (within(edge + 0.1) - within(edge));
        assert!((bin.ideal_pairs / exact - 1.0).abs() < 1e-9, "{edge}");
    }
}
