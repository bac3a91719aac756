//! What one run measures of a periodic layer of boomerangs: the heights, g(r) in the plane, and the close blobs.

use anyhow::{Context, Result};
use multiblob_analysis::{Histogram, PairCorrelation};
use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use serde::{Deserialize, Serialize};

use crate::boomerangs::{BLOBS_PER_BODY, blob_centres, layer_side_in_radii};

/// The boomerangs in the periodic cell.
pub const BODIES: u32 = 8;

/// The heights below which the blobs are counted, in a. The lowest is where the drift matters most. Below 3 a, the
/// wall's repulsion is so stiff that a scheme's error in Δt would show.
pub const HEIGHTS: [f64; 7] = [4.0, 5.0, 6.0, 8.0, 12.0, 16.0, 24.0];
/// The distances within which a blob's neighbours are counted, in a. Below 3 a, the blobs' repulsion is so stiff that
/// a scheme's error in Δt would show.
pub const DISTANCES: [f64; 3] = [3.0, 4.0, 5.0];
/// The largest distance in g(r), in a. It is just under half the cell's side.
const PAIR_RANGE: f64 = 12.0;
const PAIR_BINS: usize = 8;

/// An empty histogram of the blobs' heights, in a.
pub fn height_histogram() -> Histogram {
    Histogram::new(0.0..40.0, 40)
}

/// The middle of each bin of g(r), in a.
pub fn pair_distances() -> Vec<f64> {
    Histogram::new(0.0..PAIR_RANGE, PAIR_BINS).centres()
}

/// The means over the frames of one run.
#[derive(Serialize, Deserialize)]
pub struct Structure {
    /// The probability density of a blob's height, in the bins of [`height_histogram`].
    pub height_density: Vec<f64>,
    /// For each of [`HEIGHTS`], the share of the blobs that are lower.
    pub share_below: Vec<f64>,
    /// g(r) of the bodies' centroids in the plane of the wall, at the [`pair_distances`].
    pub pair_correlation: Vec<f64>,
    /// For each of [`DISTANCES`], the number of blobs of other bodies that are nearer than that to a blob.
    pub neighbours: Vec<f64>,
}

impl Structure {
    /// Averages over a number of frames, whose poses `next_frame` gives in the scenario's units.
    pub fn of(frames: u32, mut next_frame: impl FnMut() -> Result<Vec<[f64; 7]>>) -> Result<Self> {
        let cell = Boundaries::periodic_wall([Some(layer_side_in_radii(BODIES)); 2]);
        let mut pairs =
            PairCorrelation::new(cell, 0.0..0.0, BODIES as usize, PAIR_RANGE, PAIR_BINS)
                .context("g(r) needs two bodies")?;
        let mut heights = height_histogram();
        let mut blobs_below = [0; HEIGHTS.len()];
        let mut pairs_within = [0; DISTANCES.len()];
        for _ in 0..frames {
            let blobs = blob_centres(&next_frame()?)?;
            let bodies: Vec<&[Vec3]> = blobs.chunks(BLOBS_PER_BODY as usize).collect();
            pairs.push(&bodies.iter().map(|body| centroid(body)).collect::<Vec<_>>());
            for blob in &blobs {
                heights.push(blob.z);
                count_below(blob.z, &HEIGHTS, &mut blobs_below);
            }
            count_close_pairs(&bodies, &cell, &mut pairs_within);
        }
        let per_blob = |count: u64| count as f64 / f64::from(frames * BODIES * BLOBS_PER_BODY);
        Ok(Self {
            height_density: heights.density(),
            share_below: blobs_below.map(per_blob).into(),
            pair_correlation: pairs.bins().iter().map(|bin| bin.correlation.value).collect(),
            // Both blobs of a pair count it as a neighbour.
            neighbours: pairs_within.map(|pairs| per_blob(2 * pairs)).into(),
        })
    }
}

fn centroid(blobs: &[Vec3]) -> Vec3 {
    blobs.iter().copied().sum::<Vec3>() / blobs.len() as f64
}

/// Adds to `counts` the pairs of blobs of different bodies that are within each of [`DISTANCES`].
fn count_close_pairs(bodies: &[&[Vec3]], cell: &Boundaries, counts: &mut [u64]) {
    for (index, body) in bodies.iter().enumerate() {
        for &other in bodies[..index].iter().copied().flatten() {
            for &blob in *body {
                count_below(cell.nearest_image(blob - other).norm(), &DISTANCES, counts);
            }
        }
    }
}

/// Adds one to the count of each limit that `value` is below.
fn count_below(value: f64, limits: &[f64], counts: &mut [u64]) {
    for (count, &limit) in counts.iter_mut().zip(limits) {
        *count += u64::from(value < limit);
    }
}
