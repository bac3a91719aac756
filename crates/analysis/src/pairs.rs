//! The pair correlation g(r) of points in a box.

use std::f64::consts::PI;
use std::ops::Range;

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::Vec3;

use crate::estimate::Estimate;
use crate::layers::{HeightDifferences, Layers};
use crate::profile::Profile;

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
    /// The heights of the points over the lower wall, if there are walls.
    layers: Option<Layers>,
}

/// One bin of a [`PairCorrelation`].
#[derive(Clone, Copy, Debug)]
pub struct PairBin {
    /// g(r), as a pure number. It is not finite if `ideal_pairs` is zero.
    pub correlation: Estimate,
    /// The mean number of pairs that the ideal gas puts in the bin, in all frames together. It is zero if the heights of
    /// the points always keep them further apart.
    pub ideal_pairs: f64,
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
        let layers = boundaries.has_walls().then(|| Layers::new(across, points));
        Some(Self { boundaries, points, range, bins, neighbours, layers })
    }

    /// Adds a frame.
    pub fn push(&mut self, positions: &[Vec3]) {
        let mut cells = CellList::new(self.range, &self.boundaries);
        for (point, &position) in positions.iter().enumerate() {
            cells.insert(point, &[position]);
        }
        for (point, &position) in positions.iter().enumerate() {
            if let Some((layers, height)) =
                self.layers.as_mut().zip(self.boundaries.height(position))
            {
                layers.push(point, height);
            }
            cells.for_each_near(point, position, |_, separation| {
                let bin = (separation.norm() / self.range * self.bins as f64) as usize;
                self.neighbours.add(point, bin.min(self.bins - 1), 1.0);
            });
        }
        self.neighbours.end_frame();
    }

    /// g(r) in each of the equal bins.
    pub fn bins(&self) -> Vec<PairBin> {
        let differences = self.layers.as_ref().map(|layers| layers.differences(self.range));
        let within_edge = |edge: usize| {
            let r = self.range * edge as f64 / self.bins as f64;
            self.ideal_probability_within(r, differences.as_ref())
        };
        let within: Vec<f64> = (0..=self.bins).map(within_edge).collect();
        let samples = self.points as f64 * self.neighbours.frames() as f64;
        let normalised = |(bin, neighbours): (usize, Estimate)| {
            let ideal_neighbours =
                (self.points - 1) as f64 * (within[bin + 1] - within[bin]).max(0.0);
            PairBin {
                correlation: neighbours.scaled(ideal_neighbours.recip()),
                // Both points of a pair count it as a neighbour.
                ideal_pairs: 0.5 * samples * ideal_neighbours,
            }
        };
        self.neighbours.estimates().into_iter().enumerate().map(normalised).collect()
    }

    /// The probability that two points of the ideal gas are within the distance `r`. A box with walls must give the
    /// `differences` in height.
    fn ideal_probability_within(&self, r: f64, differences: Option<&HeightDifferences>) -> f64 {
        // The volume of a periodic box, or the area of a channel's wall.
        let periodic_measure: f64 = self.boundaries.periods().into_iter().flatten().product();
        match differences {
            None => 4.0 / 3.0 * PI * r.powi(3) / periodic_measure,
            Some(differences) => differences.mean_disc_area(r) / periodic_measure,
        }
    }
}
