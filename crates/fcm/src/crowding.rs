//! How many neighbours a blob can be expected to have, which sets the cost of the near part, and how close they are, which
//! limits its error.

use std::f64::consts::FRAC_PI_6;

use multiblob_lie::Vec3;

use crate::softest::softest_mode;

/// The most blobs of a shape whose distances to the others are measured.
const SAMPLED_BLOBS: usize = 32;

/// The bodies of a box, as far as they bear on the number of pairs.
#[derive(Clone, Debug)]
pub struct Crowding {
    blobs: usize,
    bodies: usize,
    /// The sides of the region over which the blobs are spread, in blob radii.
    extent: [f64; 3],
    /// Distances within a body, each with the number of such neighbours that the mean blob has.
    own_neighbours: Vec<(f64, f64)>,
    /// The size of the smallest eigenvalues of the shapes' own mobilities, unless they are too small for a near part.
    pub(crate) softest_mode: Option<f64>,
}

impl Crowding {
    /// Bodies that are spread evenly over a region with the sides `extent`, in blob radii. Each of the `shapes` has the
    /// centres of its blobs, and the number of its copies.
    pub fn new(shapes: &[(&[Vec3], usize)], extent: [f64; 3]) -> Self {
        let blobs: usize = shapes.iter().map(|(centres, copies)| centres.len() * copies).sum();
        let mut own_neighbours = Vec::new();
        for &(centres, copies) in shapes {
            let sample = centres.iter().step_by(centres.len().div_ceil(SAMPLED_BLOBS).max(1));
            let weight = (centres.len() * copies) as f64 / (sample.len() * blobs) as f64;
            for &centre in sample {
                own_neighbours
                    .extend(centres.iter().map(|&other| ((other - centre).norm(), weight)));
            }
        }
        let bodies = shapes.iter().map(|(_, copies)| copies).sum();
        let softest_mode = softest_mode(shapes.iter().map(|&(centres, _)| centres));
        Self { blobs, bodies, extent, own_neighbours, softest_mode }
    }

    /// The number of blobs.
    pub(crate) fn blobs(&self) -> f64 {
        self.blobs as f64
    }

    /// The mean number of blobs and images within `cutoff` of a blob, itself included, in a box with the sides `size`.
    pub(crate) fn neighbours(&self, cutoff: f64, size: [f64; 3]) -> f64 {
        let own = self.own_neighbours.iter().filter(|&&(distance, _)| distance < cutoff);
        let own: f64 = own.map(|(_, count)| count).sum();
        // The share of the blobs that a diameter covers along one axis. It passes 1 only by reaching images.
        let share = |axis: usize| {
            let of_region = (2.0 * cutoff / self.extent[axis]).min(1.0);
            of_region.max(2.0 * cutoff / size[axis])
        };
        let covered = FRAC_PI_6 * share(0) * share(1) * share(2);
        own + self.blobs() * (covered - covered.min(1.0) / self.bodies.max(1) as f64)
    }
}
