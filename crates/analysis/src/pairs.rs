//! The pair correlation g(r) of points in a box.

use std::f64::consts::PI;
use std::ops::Range;

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::Vec3;

use crate::estimate::Estimate;
use crate::histogram::Histogram;
use crate::profile::Profile;

/// The number of layers in which the density between two walls is measured.
const LAYERS: usize = 2048;

/// The pair correlation g(r): the number of pairs at each distance r, divided by the number in an ideal gas.
///
/// Between walls, that gas has the points' own density profile. Neither the missing neighbours beyond a
/// wall nor layering then passes for structure. Lengths are in the unit of the boundaries.
pub struct PairCorrelation {
    boundaries: Boundaries,
    /// The number of points in each frame.
    points: usize,
    /// The largest distance that is counted.
    range: f64,
    /// The number of equal bins from 0 to `range`.
    bins: usize,
    /// For each bin, the number of neighbours that a point has at that distance.
    neighbours: Profile,
    /// The heights of the points over the lower wall. It stays empty without walls.
    layers: Histogram,
}

/// One value of the difference in height between two independent points.
struct HeightDifference {
    /// The magnitude of the difference.
    distance: f64,
    probability: f64,
}

impl PairCorrelation {
    /// An empty count for frames of this many `points`, up to a `range` of at most half the shortest period. Between
    /// walls, `across` must hold every height over the lower wall.
    ///
    /// It is `None` unless the boundaries make a box, and there are two or more points.
    pub fn new(
        boundaries: Boundaries,
        across: Range<f64>,
        points: usize,
        range: f64,
        bins: usize,
    ) -> Option<Self> {
        if boundaries.box_size().is_none() || points < 2 {
            return None;
        }
        let neighbours = Profile::of_pairs(bins, points);
        let layers = Histogram::new(across, LAYERS);
        Some(Self { boundaries, points, range, bins, neighbours, layers })
    }

    /// Adds a frame.
    pub fn push(&mut self, positions: &[Vec3]) {
        let mut cells = CellList::new(self.range, &self.boundaries);
        for (point, &position) in positions.iter().enumerate() {
            cells.insert(point, &[position]);
        }
        for (point, &position) in positions.iter().enumerate() {
            if let Some(height) = self.boundaries.height(position) {
                self.layers.push(height);
            }
            cells.for_each_near(point, position, |_, separation| {
                let bin = (separation.norm() / self.range * self.bins as f64) as usize;
                self.neighbours.add(point, bin.min(self.bins - 1), 1.0);
            });
        }
        self.neighbours.end_frame();
    }

    /// g(r) in each of the equal bins, as a pure number.
    pub fn estimates(&self) -> Vec<Estimate> {
        let differences = self.boundaries.has_walls().then(|| self.height_differences());
        let within_edge = |bin: usize| {
            let r = self.range * bin as f64 / self.bins as f64;
            self.ideal_probability_within(r, differences.as_deref())
        };
        let normalised = |(bin, neighbours): (usize, Estimate)| {
            let ideal_neighbours =
                (self.points - 1) as f64 * (within_edge(bin + 1) - within_edge(bin));
            neighbours.scaled(ideal_neighbours.recip())
        };
        self.neighbours.estimates().into_iter().enumerate().map(normalised).collect()
    }

    /// The probability that two points of the ideal gas are within the distance `r`. A box with walls must give the
    /// `differences` in height.
    fn ideal_probability_within(&self, r: f64, differences: Option<&[HeightDifference]>) -> f64 {
        // The volume of a periodic box, or the area of a channel's wall.
        let periodic_measure: f64 = self.boundaries.periods().into_iter().flatten().product();
        match differences {
            None => 4.0 / 3.0 * PI * r.powi(3) / periodic_measure,
            Some(differences) => {
                // At the difference in height h, the ball of radius r cuts out a disc of area π (r² − h²).
                let weighted_disc =
                    |&HeightDifference { distance, probability }: &HeightDifference| {
                        probability * PI * (r * r - distance * distance).max(0.0)
                    };
                differences.iter().map(weighted_disc).sum::<f64>() / periodic_measure
            }
        }
    }

    /// The distribution of the difference in height between two independent points, in steps of one layer.
    fn height_differences(&self) -> Vec<HeightDifference> {
        let density = self.layers.density();
        let width = self.layers.bin_width();
        let at_offset = |offset: usize| {
            let overlap: f64 = density.iter().zip(&density[offset..]).map(|(a, b)| a * b).sum();
            // In different layers, either point may be the higher one.
            let orderings = if offset == 0 { 1.0 } else { 2.0 };
            HeightDifference {
                distance: offset as f64 * width,
                probability: orderings * overlap * width * width,
            }
        };
        (0..LAYERS).map(at_offset).collect()
    }
}
