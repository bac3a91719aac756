//! The pair correlation g(r) of points in a box, or along a periodic wall.

use std::f64::consts::PI;
use std::ops::Range;

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::Vec3;

use crate::centres::{Centre, centres};
use crate::estimate::Estimate;
use crate::layers::{HeightDifferences, Layers};
use crate::pair_space::{PairSpace, projected};
use crate::profile::Profile;

/// The pair correlation g(r): the number of pairs at each distance r, divided by the number in an ideal gas.
///
/// Distances are those in the boundaries' [`PairSpace`], so above a periodic wall they leave out the heights.
///
/// Between two walls, that gas has the points' own density profile. Neither the missing neighbours beyond a
/// wall nor layering then passes for structure. Lengths are in the unit of the boundaries.
pub struct PairCorrelation {
    boundaries: Boundaries,
    space: PairSpace,
    /// The number of points in each frame.
    points: usize,
    /// The number of points whose neighbours were counted, summed over the frames.
    centres: usize,
    /// The largest distance that is counted.
    range: f64,
    /// The number of equal bins from 0 to `range`.
    bins: usize,
    /// For each bin, the number of neighbours that a point has at that distance.
    neighbours: Profile,
    /// The heights of the points over the lower wall, if there are two walls.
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
    /// two walls, `across` must hold every height over the lower wall.
    ///
    /// It is `None` unless some axis repeats, and there are two or more points.
    pub fn new(
        boundaries: Boundaries,
        across: Range<f64>,
        points: usize,
        range: f64,
        bins: usize,
    ) -> Option<Self> {
        let space = PairSpace::of(&boundaries)?;
        if points < 2 {
            return None;
        }
        let neighbours = Profile::of_pairs(bins, points);
        let layers = boundaries.channel().map(|_| Layers::new(across, points));
        Some(Self { boundaries, space, points, centres: 0, range, bins, neighbours, layers })
    }

    /// Adds a frame.
    pub fn push(&mut self, positions: &[Vec3]) {
        let positions: Vec<_> =
            positions.iter().map(|&position| projected(position, &self.boundaries)).collect();
        let mut cells = CellList::new(self.range, &self.boundaries);
        for (point, &position) in positions.iter().enumerate() {
            cells.insert(point, &[position]);
            if let Some((layers, height)) =
                self.layers.as_mut().zip(self.boundaries.height(position))
            {
                layers.push(point, height);
            }
        }
        // Centres that follow one another share their cells, which then stay in the cache.
        let mut centres = centres(&cells, &positions, self.neighbours.frames());
        centres.sort_by_cached_key(|centre| cells.locate(positions[centre.point]).0);
        for Centre { point, weight } in centres {
            self.centres += 1;
            cells.for_each_near(point, positions[point], |_, separation| {
                let bin = (separation.norm() / self.range * self.bins as f64) as usize;
                self.neighbours.add(point, bin.min(self.bins - 1), weight as f64);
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
        let normalised = |(bin, neighbours): (usize, Estimate)| {
            let ideal_neighbours =
                (self.points - 1) as f64 * (within[bin + 1] - within[bin]).max(0.0);
            PairBin {
                correlation: neighbours.scaled(ideal_neighbours.recip()),
                // Both points of a pair count it as a neighbour.
                ideal_pairs: 0.5 * self.centres as f64 * ideal_neighbours,
            }
        };
        self.neighbours.estimates().into_iter().enumerate().map(normalised).collect()
    }

    /// The probability that two points of the ideal gas are within the distance `r`. A channel must give the
    /// `differences` in height.
    fn ideal_probability_within(&self, r: f64, differences: Option<&HeightDifferences>) -> f64 {
        // The volume of a periodic box, the area of a wall, or the only period.
        let periodic_measure: f64 = self.boundaries.periods().into_iter().flatten().product();
        let within = match (self.space, differences) {
            (PairSpace::Box, None) => 4.0 / 3.0 * PI * r.powi(3),
            (PairSpace::Box, Some(differences)) => differences.mean_disc_area(r),
            (PairSpace::Plane, _) => PI * r * r,
            (PairSpace::Line(_), _) => 2.0 * r,
        };
        within / periodic_measure
    }
}
