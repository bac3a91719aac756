//! The ideal gas between two walls that has the same density profile as a set of points.
//!
//! Two of its points lie anywhere along the walls, and at heights that two different points of the set had in any two
//! frames. A point is never paired with itself, since its own heights lie close together until it has crossed the
//! channel many times.

use std::f64::consts::PI;
use std::ops::Range;

/// The number of equal layers in which heights are counted.
const LAYERS: usize = 2048;
/// The most histograms that are kept. More points share them, by their numbers modulo this.
const MAX_CLASSES: usize = 256;

/// The heights that each point has had.
pub struct Layers {
    /// The lowest height.
    bottom: f64,
    thickness: f64,
    /// For each class of points, the number of its heights in each layer.
    counts: Vec<Vec<f64>>,
}

/// The distribution of the difference in height between two different points.
pub struct HeightDifferences {
    /// The thickness of a layer.
    thickness: f64,
    /// Entry k is the probability that the points are k layers apart.
    probabilities: Vec<f64>,
}

impl Layers {
    /// Empty layers for this many `points`, whose heights lie in the range `across`.
    pub fn new(across: Range<f64>, points: usize) -> Self {
        Self {
            bottom: across.start,
            thickness: (across.end - across.start) / LAYERS as f64,
            counts: vec![vec![0.0; LAYERS]; points.min(MAX_CLASSES)],
        }
    }

    /// Counts one height of one point.
    pub fn push(&mut self, point: usize, height: f64) {
        let layer = ((height - self.bottom) / self.thickness) as usize;
        self.counts[point % MAX_CLASSES][layer.min(LAYERS - 1)] += 1.0;
    }

    /// The differences in height of up to `range`, between the points of different classes.
    pub fn differences(&self, range: f64) -> HeightDifferences {
        let offsets = ((range / self.thickness) as usize).saturating_add(2).min(LAYERS);
        let mut total = vec![0.0; LAYERS];
        let mut own_pairs = vec![0.0; offsets];
        let mut all_own_pairs = 0.0;
        for class in &self.counts {
            add_pairs(class, &mut own_pairs);
            all_own_pairs += class.iter().sum::<f64>().powi(2);
            for (sum, count) in total.iter_mut().zip(class) {
                *sum += count;
            }
        }
        let mut pairs = vec![0.0; offsets];
        add_pairs(&total, &mut pairs);
        let all_pairs = total.iter().sum::<f64>().powi(2);

        let probability = |offset: usize| {
            // In different layers, either point may be the higher one.
            let orderings = if offset == 0 { 1.0 } else { 2.0 };
            orderings * (pairs[offset] - own_pairs[offset]) / (all_pairs - all_own_pairs)
        };
        HeightDifferences {
            thickness: self.thickness,
            probabilities: (0..offsets).map(probability).collect(),
        }
    }
}

/// Adds Σₗ nₗ nₗ₊ₖ to entry k of `pairs`, where nₗ is the count in layer l.
fn add_pairs(counts: &[f64], pairs: &mut [f64]) {
    for (layer, &lower) in counts.iter().enumerate().filter(|&(_, &count)| count > 0.0) {
        for (sum, upper) in pairs.iter_mut().zip(&counts[layer..]) {
            *sum += lower * upper;
        }
    }
}

impl HeightDifferences {
    /// The mean area of the disc that a ball of radius `r` about one point cuts out at the height of the other.
    ///
    /// At the difference in height h, that area is π (r² − h²). Each point is spread evenly over its layer, which keeps
    /// the mean right when r is no larger than a layer. The mean over two layers is the second difference of the area's
    /// second integral.
    pub fn mean_disc_area(&self, r: f64) -> f64 {
        let second_integral = |h: f64| {
            let inside = h.abs().min(r);
            let beyond = h.abs() - inside;
            PI * (0.5 * (r * inside).powi(2) - inside.powi(4) / 12.0
                + 2.0 / 3.0 * r.powi(3) * beyond)
        };
        let step = self.thickness;
        let mut area = 0.0;
        for (offset, probability) in self.probabilities.iter().enumerate() {
            let h = offset as f64 * step;
            if h - step >= r {
                break;
            }
            let second_difference =
                second_integral(h + step) - 2.0 * second_integral(h) + second_integral(h - step);
            area += probability * second_difference / (step * step);
        }
        area
    }
}
