//! Repeated measurements. The codes take turns, and the median of each counts, so that a busy moment
//! spoils no ratio.

/// How often each code is timed.
pub const ROUNDS: usize = 5;

/// The middle value, or the mean of the middle two. There must be at least one value.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

/// The median of the rounds' ratios, and their range, which shows the noise. There must be at least one round.
pub fn median_and_range(ratios: impl IntoIterator<Item = f64>) -> String {
    let ratios: Vec<f64> = ratios.into_iter().collect();
    let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let greatest = ratios.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    format!("{:.2} ({least:.2} to {greatest:.2})", median(ratios))
}

#[test]
fn the_median_ignores_an_outlier() {
    assert_eq!(median([3.0, 100.0, 1.0, 2.0, 4.0]), 3.0);
    assert_eq!(median([3.0, 100.0, 1.0, 2.0]), 2.5);
    assert_eq!(median([7.0]), 7.0);
}
