//! g(r) along a periodic wall, for points whose structure is known.
#![allow(clippy::unwrap_used, reason = "a failure here is a failed test")]

use std::f64::consts::PI;

use multiblob_analysis::{PairBin, PairCorrelation};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The number of standard errors that a check allows.
const BOUND: f64 = 4.5;

/// g(r) in this many `bins` up to `range`, over `frames` of equally many points.
fn correlation(
    periods: [Option<f64>; 2],
    frames: &[Vec<Vec3>],
    range: f64,
    bins: usize,
) -> Vec<PairBin> {
    let wall = Boundaries::periodic_wall(periods);
    let mut pairs = PairCorrelation::new(wall, 0.0..1.0, frames[0].len(), range, bins).unwrap();
    for frame in frames {
        pairs.push(frame);
    }
    pairs.bins()
}

/// Frames of points that lie anywhere from the origin to the far `corner`.
fn gas(seed: u64, corner: [f64; 3], points: usize, frames: usize) -> Vec<Vec<Vec3>> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    let mut point = || Vec3::from(corner.map(|side| side * generator.random::<f64>()));
    (0..frames).map(|_| (0..points).map(|_| point()).collect()).collect()
}

/// The largest distance of any bin from `value`, in standard errors.
fn largest_deviation(bins: &[PairBin], value: f64) -> f64 {
    bins.iter().map(|bin| bin.correlation.deviation(value)).fold(0.0, f64::max)
}

#[test]
fn an_ideal_gas_has_g_of_one_however_high_or_wide_it_is() {
    // The gas spans two periods of each axis that repeats.
    let frames = gas(1, [14.0, 18.0, 40.0], 20, 2000);
    for periods in [[Some(7.0), Some(9.0)], [Some(7.0), None], [None, Some(9.0)]] {
        let bins = correlation(periods, &frames, 3.5, 10);
        assert!(largest_deviation(&bins, 1.0) < BOUND, "{periods:?}");
        assert!(largest_deviation(&bins, 0.95) > BOUND, "the test must see one point miscounted");
    }
}

#[test]
fn a_square_lattice_has_its_shells_whatever_the_heights() {
    let spacing = 1.3;
    let site = |index: i32| {
        let [column, row] = [index % 8, index / 8].map(f64::from);
        Vec3::new(spacing * (column - 11.0), spacing * (row + 0.4), f64::from(index * 7 % 13))
    };
    let lattice = [(0..80).map(site).collect()];
    let periods = [8.0, 10.0].map(|sites| Some(sites * spacing));
    // Each shell has its squared radius in spacings, and its number of sites.
    let in_plane = [(1.0, 4.0), (2.0, 4.0), (4.0, 4.0), (5.0, 8.0), (8.0, 4.0), (9.0, 4.0)];
    let width = 0.08;
    let sites_in = |shells: &[(f64, f64)], bin: usize| -> f64 {
        let is_in_bin = |shell: &&(f64, f64)| (spacing * shell.0.sqrt() / width) as usize == bin;
        shells.iter().filter(is_in_bin).map(|(_, sites)| sites).sum()
    };
    let others_per_area = 79.0 / (80.0 * spacing * spacing);
    for (bin, found) in correlation(periods, &lattice, 4.0, 50).iter().enumerate() {
        let ring = PI * width * width * (2 * bin + 1) as f64;
        let neighbours = found.correlation.value * others_per_area * ring;
        assert!((neighbours - sites_in(&in_plane, bin)).abs() < 1e-9, "{bin}: {neighbours}");
    }

    // Along x alone, the nine other sites of a column are at no distance, and two columns make each shell.
    let on_line = [(0.0, 9.0), (1.0, 20.0), (4.0, 20.0), (9.0, 20.0)];
    let others_per_length = 79.0 / (8.0 * spacing);
    for (bin, found) in correlation([periods[0], None], &lattice, 4.0, 50).iter().enumerate() {
        let neighbours = found.correlation.value * others_per_length * 2.0 * width;
        assert!((neighbours - sites_in(&on_line, bin)).abs() < 1e-9, "{bin}: {neighbours}");
    }
}

/// Two points of a band of width w are at the distance r with the density 2 (w − r)/w².
#[test]
fn a_crowded_band_is_measured_from_a_small_part_of_its_pairs() {
    let points = 40_000;
    let band = gas(2, [2.0, 1e4, 3.0], points, 1);
    let bins = correlation([Some(10.0), None], &band, 2.0, 4);
    for (bin, found) in bins.iter().enumerate() {
        let r = 0.5 * (bin as f64 + 0.5);
        let exact = 10.0 * (2.0 - r) / 4.0;
        assert!(found.correlation.deviation(exact) < BOUND, "{r}: {}", found.correlation);
        assert!(found.correlation.deviation(0.5 * exact) > BOUND, "{r}: {}", found.correlation);
    }
    let all_ideal_pairs = 0.5 * (points as f64).powi(2) * 0.1;
    assert!(bins[0].ideal_pairs < 0.03 * all_ideal_pairs);
}
