//! The points whose neighbours g(r) counts in a frame. They are all points, unless that would take quadratic time.
//!
//! In a clump, or in a tall column that is seen from above, each point has a fair share of all others within range.
//! The neighbours of a few hundred points then give g(r) from millions of pairs.

use std::collections::HashMap;

use multiblob_geometry::CellList;
use multiblob_lie::Vec3;

use crate::profile::CLASSES;

/// The number of pairs in the same cell that a frame can afford, however few points it has.
const PAIRS_PER_FRAME: f64 = 2e7;
/// The further number of pairs in the same cell that a frame can afford for each point. An even fluid has up to 64.
const PAIRS_PER_POINT: f64 = 200.0;
/// The fractional part of the golden ratio, whose multiples spread evenly between 0 and 1 and have no period.
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_894_9;

/// A point whose neighbours are counted.
pub struct Centre {
    pub point: usize,
    /// The number of points that it stands for, with itself. All are of its class in a profile.
    pub weight: usize,
}

/// The centres for the `frame` of this number, whose `positions` are in `cells`.
pub fn centres(cells: &CellList, positions: &[Vec3], frame: u64) -> Vec<Centre> {
    let points = positions.len();
    let affordable = PAIRS_PER_FRAME + PAIRS_PER_POINT * points as f64;
    let stride = if (points as f64).powi(2) <= affordable {
        1
    } else {
        (pairs_in_same_cell(cells, positions) / affordable).ceil() as usize
    };

    // Each centre is one of `stride` successive points of a class. The pick varies, so that it follows no lattice.
    let mut phase = frame as f64 * GOLDEN_FRACTION;
    let mut centres = Vec::new();
    for block in (0..points).step_by(CLASSES * stride) {
        for first in block..points.min(block + CLASSES) {
            let weight = (points - first).div_ceil(CLASSES).min(stride);
            phase = (phase + GOLDEN_FRACTION).fract();
            centres
                .push(Centre { point: first + CLASSES * (phase * weight as f64) as usize, weight });
        }
    }
    centres
}

/// The sum over the cells of the square of the number of points, to which the work of finding all pairs is proportional.
fn pairs_in_same_cell(cells: &CellList, positions: &[Vec3]) -> f64 {
    let mut counts = HashMap::<_, u64>::new();
    for &position in positions {
        *counts.entry(cells.locate(position).0).or_default() += 1;
    }
    counts.values().map(|count| count * count).sum::<u64>() as f64
}

#[cfg(test)]
mod tests {
    use multiblob_geometry::Boundaries;

    use super::*;

    #[test]
    fn a_clump_has_few_centres_that_stand_for_every_point_of_each_class() {
        let cells = CellList::new(4.0, &Boundaries::periodic([1e6; 3]));
        let points = 100_003;
        let row: Vec<_> = (0..points).map(|point| point as f64 * Vec3::X).collect();
        assert!(centres(&cells, &row, 7).iter().map(|centre| centre.point).eq(0..points));

        let few = centres(&cells, &vec![Vec3::X; points], 7);
        assert!((300..500).contains(&few.len()) && few.iter().all(|centre| centre.point < points));
        for class in 0..CLASSES {
            let own = few.iter().filter(|centre| centre.point % CLASSES == class);
            let stood_for: usize = own.map(|centre| centre.weight).sum();
            assert_eq!(stood_for, (class..points).step_by(CLASSES).len());
        }
    }
}
