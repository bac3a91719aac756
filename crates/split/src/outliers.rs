//! The blobs that lie farthest from the bulk. Leaving a few of them to the direct sum may shrink the grid greatly.

use multiblob_lie::Vec3;
use multiblob_rpy::{CONTACT_DISTANCE, Pairs, Tensor};

use crate::bounds::Bounds;
use crate::neighbours::sample;

/// The most outliers. Beyond them, their pairs would take longer than the rest of the product.
const MOST: usize = 2048;

/// The number of blobs from which the middle and the width of the bulk are estimated.
const SAMPLE: usize = 256;

/// The blobs that could be outliers, and the bounds of what each number of them would leave.
pub struct Ranking {
    /// The indices of the outermost blobs, from the farthest inwards.
    pub outermost: Vec<u32>,
    /// Each number of outliers that is worth a try, with the bounds of the other blobs.
    pub trims: Vec<(usize, Bounds)>,
}

impl Ranking {
    /// Ranks the blobs by their largest offset from the median along an open axis, in widths of the bulk.
    pub fn of(positions: &[Vec3], tensor: Tensor) -> Self {
        let point = |blob: u32| tensor.evaluation_point(positions[blob as usize]).to_array();
        let bulk = [0, 1, 2].map(|axis| match tensor.periods()[axis] {
            Some(_) => (0.0, 0.0),
            None => median_and_inverse_width(positions, axis),
        });
        let remoteness = |blob: u32| {
            let offsets = point(blob).into_iter().zip(bulk);
            offsets.map(|(x, (median, scale))| (x - median).abs() * scale).fold(0.0, f64::max)
        };
        // The bits of a positive number rise with it, and the index in the lower half settles ties.
        let key =
            |blob: u32| u64::from((remoteness(blob) as f32).to_bits()) << 32 | u64::from(blob);
        let mut keys: Vec<u64> = (0..positions.len() as u32).map(|blob| !key(blob)).collect();
        let candidates = MOST.min(positions.len() / 2);
        keys.select_nth_unstable(candidates);
        keys[..candidates].sort_unstable();

        let blob_of = |key: &u64| !*key as u32;
        let bounds_of = |keys: &[u64]| Bounds::around(keys.iter().map(blob_of).map(point));
        let doubling = std::iter::successors(Some(Pairs::MULTIPLE), |count| Some(2 * count));
        let counts: Vec<usize> =
            std::iter::once(0).chain(doubling.take_while(|&count| count <= candidates)).collect();
        let core = bounds_of(&keys[candidates..]);
        let trim = |count: usize| (count, core.union(bounds_of(&keys[count..candidates])));
        Self {
            outermost: keys[..candidates].iter().map(blob_of).collect(),
            trims: counts.into_iter().map(trim).collect(),
        }
    }
}

/// The median coordinate along `axis`, and one over the distance from it that holds half of the blobs.
fn median_and_inverse_width(positions: &[Vec3], axis: usize) -> (f64, f64) {
    let median = |mut values: Vec<f64>| {
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let coordinates = || sample(positions, SAMPLE).map(|position| position.to_array()[axis]);
    let middle = median(coordinates().collect());
    let width = median(coordinates().map(|x| (x - middle).abs()).collect());
    (middle, (width + CONTACT_DISTANCE).recip())
}
