//! The pair correlation g(r) of points in a box.

use std::f64::consts::PI;
use std::ops::Range;

use multiblob_geometry::{Boundaries, CellList};
use multiblob_lie::Vec3;

use crate::{Estimate, Histogram, Profile};

const LAYERS: usize = 2048;

/// The pairs at each distance, over those of an ideal gas.
///
/// Between walls, that gas has the points' own density profile. Neither the missing neighbours beyond a
/// wall nor layering then passes for structure.
pub struct PairCorrelation {
    boundaries: Boundaries,

    points: usize,
    range: f64,
    bins: usize,
    neighbours: Profile,
    layers: Histogram,
}

impl PairCorrelation {
    /// For two or more points in a box, up to a `range` of at most half its shortest period. Between
    /// walls, `across` must hold every height over the lower wall.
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
        let (neighbours, layers) =
            (Profile::of_pairs(bins, points), Histogram::new(across, LAYERS));
        Some(Self { boundaries, points, range, bins, neighbours, layers })
    }

    /// Adds a frame.
    pub fn push(&mut self, positions: &[Vec3]) {
        let mut cells = CellList::new(self.range, &self.boundaries);
        positions
            .iter()
            .enumerate()
            .for_each(|(point, &position)| cells.insert(point, &[position]));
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

    /// g in each of the equal bins.
    pub fn estimates(&self) -> Vec<Estimate> {
        let offsets = self.boundaries.has_walls().then(|| self.offsets_across());
        // The volume of a periodic box, or the area of a channel's wall.
        let cell: f64 = self.boundaries.periods().into_iter().flatten().product();
        // The chance that another point of the gas is within r.
        let within = |r: f64| match &offsets {
            None => 4.0 / 3.0 * PI * r.powi(3) / cell,
            Some(offsets) => {
                let disc = |&(offset, chance): &(f64, f64)| {
                    chance * PI * (r * r - offset * offset).max(0.0)
                };
                offsets.iter().map(disc).sum::<f64>() / cell
            }
        };
        let edge = |bin: usize| self.range * bin as f64 / self.bins as f64;
        let normalised = |(bin, found): (usize, Estimate)| {
            found.scaled(
                ((self.points - 1) as f64 * (within(edge(bin + 1)) - within(edge(bin)))).recip(),
            )
        };
        self.neighbours.estimates().into_iter().enumerate().map(normalised).collect()
    }

    /// Each difference in height between two independent points, and its chance.
    fn offsets_across(&self) -> Vec<(f64, f64)> {
        let (density, width) = (self.layers.density(), self.layers.bin_width());
        let at = |offset: usize| {
            let overlap: f64 = density.iter().zip(&density[offset..]).map(|(a, b)| a * b).sum();
            (offset as f64 * width, if offset == 0 { 1.0 } else { 2.0 } * overlap * width * width)
        };
        (0..LAYERS).map(at).collect()
    }
}
