//! The ladder of cut-offs, and an estimate of how many neighbours a blob has within each.

use multiblob_lie::Vec3;
use multiblob_rpy::nearest_whole;

/// The number of cut-offs. The last is about 10¹⁰ blob radii.
const RUNGS: usize = 120;

/// The shortest cut-off, in blob radii. It lies well beyond contact, where the tensors change their form.
const SHORTEST_CUTOFF: f64 = 16.0;

/// The number of blobs whose neighbours are counted.
const CENTRES: usize = 32;

/// A cut-off, and the mean number of blobs within it of a blob.
#[derive(Clone, Copy, Debug)]
pub struct Rung {
    /// In blob radii.
    pub cutoff: f64,
    /// The blobs whose nearest image is within the cut-off.
    pub neighbours: f64,
    /// The images of each neighbour within the cut-off. It exceeds 1 only for a cut-off beyond half a period.
    pub images: f64,
}

impl Rung {
    /// An estimate for a somewhat shorter `cutoff`. It holds for a layer, and is too high for a cloud.
    pub fn shortened(self, cutoff: f64) -> Self {
        Self { cutoff, neighbours: self.neighbours * (cutoff / self.cutoff).powi(2), ..self }
    }
}

/// The rungs for these positions, from the shortest cut-off up. Each is 2^¼ times the one before.
pub fn ladder(positions: &[Vec3], periods: [Option<f64>; 3]) -> impl Iterator<Item = Rung> + Clone {
    let blobs = positions.len();
    let centres: Vec<Vec3> = sample(positions, CENTRES).collect();
    let others = blobs.min(1024.max(blobs / 16));
    let sides = periods.map(|period| period.map_or([0.0; 2], |period| [period, period.recip()]));

    // counts[n] is the number of pairs whose distance lies between the cut-offs n − 1 and n.
    let mut counts = [0_usize; RUNGS];
    // The reversed order keeps the sampled blobs from being the centres themselves.
    for other in sample_indices(blobs, others).map(|index| positions[blobs - 1 - index]) {
        for &centre in &centres {
            let mut squared = 0.0;
            for (offset, [period, inverse]) in (other - centre).to_array().into_iter().zip(sides) {
                let nearest = offset - period * nearest_whole(offset * inverse);
                squared += nearest * nearest;
            }
            counts[first_rung_beyond(squared).min(RUNGS - 1)] += 1;
        }
    }

    let per_count = blobs as f64 / (others * centres.len()) as f64;
    (0..RUNGS).scan(0, move |within, rung| {
        *within += counts[rung];
        let cutoff = SHORTEST_CUTOFF * (rung as f64 / 4.0).exp2();
        let images: f64 =
            periods.iter().flatten().map(|period| (1.8 * cutoff / period).max(1.0)).product();
        Some(Rung { cutoff, neighbours: *within as f64 * per_count, images })
    })
}

/// At most `count` of the `positions`, from all over the list.
pub fn sample(positions: &[Vec3], count: usize) -> impl Iterator<Item = Vec3> {
    sample_indices(positions.len(), count.min(positions.len())).map(|index| positions[index])
}

/// `count` indices below `length`. Steps of the golden ratio never keep time with the blobs of a body.
fn sample_indices(length: usize, count: usize) -> impl Iterator<Item = usize> {
    /// 2³² over the golden ratio.
    const STEP: u32 = 0x9E37_79B9;
    (0..count).map(move |index| match count == length {
        true => index,
        false => ((u64::from(STEP.wrapping_mul(index as u32)) * length as u64) >> 32) as usize,
    })
}

/// The first rung whose cut-off exceeds the distance with this square. The fourth power of the cut-off doubles with
/// each rung, so its binary exponent counts the rungs.
#[inline]
fn first_rung_beyond(squared_distance: f64) -> usize {
    let ratio = squared_distance * SHORTEST_CUTOFF.powi(-2);
    let biased_exponent = (ratio * ratio).to_bits() >> 52;
    biased_exponent.saturating_sub(1022) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_lattice_has_the_neighbours_of_its_density() {
        let (side, spacing) = (300, 1.7);
        let positions: Vec<Vec3> = (0..side * side)
            .map(|site| spacing * Vec3::new((site / side) as f64, (site % side) as f64, 2.0))
            .collect();
        let period = Some(side as f64 * spacing);
        for Rung { cutoff, neighbours, .. } in ladder(&positions, [period, period, None])
            .take_while(|rung| rung.cutoff < 160.0)
            .skip(2)
        {
            let expected = std::f64::consts::PI * (cutoff / spacing).powi(2);
            assert!((neighbours / expected - 1.0).abs() < 0.15, "{neighbours} within {cutoff}");
        }
    }
}
