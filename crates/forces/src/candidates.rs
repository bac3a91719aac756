//! The blobs in and ahead of one cell, and the choice of those that are within range of a blob in it.
//!
//! Only one candidate in six is within range. A distance is cheap, and a
//! potential is not. So the neighbours are packed into whole vectors before any potential is evaluated.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Lanes, Real};

/// The number of candidates that are tested together, which gives one byte of answers.
const LINE: usize = f64::LINE;

/// The coordinate of an unused lane. It is beyond the range of every blob.
const FAR_AWAY: f64 = 1e100;

/// For each byte, the places of its set bits from the lowest on, and then zeros.
static SET_BITS: [[u32; LINE]; 256] = {
    let mut table = [[0; LINE]; 256];
    let mut byte = 0;
    while byte < table.len() {
        let mut rest = byte;
        let mut found = 0;
        while rest != 0 {
            table[byte][found] = rest.trailing_zeros();
            rest &= rest - 1;
            found += 1;
        }
        byte += 1;
    }
    table
};

/// What the pair potentials need to know of a blob.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// The centre, wrapped into the box.
    pub position: Vec3,
    /// A whole number. Blobs with one owner do not act on each other.
    pub owner: f64,
}

/// The possible neighbours of the blobs in one cell. Its vectors only grow, so they may be longer than their content.
#[derive(Clone, Debug, Default)]
pub struct Candidates {
    count: usize,
    /// The x, y and z coordinates and the owner of each candidate. The rest of the last line is [`FAR_AWAY`].
    columns: [Vec<f64>; 4],
    /// For each candidate, the index at which the forces on it are added up.
    targets: Vec<u32>,
    /// The indices of one blob's neighbours among the candidates.
    chosen: Vec<u32>,
    /// The x, y and z coordinates of one blob's neighbours.
    packed: [Vec<f64>; 3],
}

/// The neighbours of one blob.
pub struct Packed<'a> {
    /// The x, y and z coordinates of each, which may be overwritten. Far points fill up the last register.
    pub coordinates: [&'a mut [f64]; 3],
    /// The index of each among the candidates.
    pub chosen: &'a [u32],
    /// For each candidate, the index at which the forces on it are added up.
    pub targets: &'a [u32],
}

impl Candidates {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Adds the images of `sites` that lie at their positions less `shift`. Their targets count up from
    /// `first_target`.
    #[inline]
    pub fn extend(&mut self, sites: &[Site], shift: Vec3, first_target: usize) {
        let start = self.count;
        self.count += sites.len();
        if self.chosen.len() < self.count + LINE {
            self.grow(2 * (self.count + LINE));
        }
        let [x, y, z, owners] =
            self.columns.each_mut().map(|column| &mut column[start..][..sites.len()]);
        let targets = &mut self.targets[start..][..sites.len()];
        for (index, site) in sites.iter().enumerate() {
            [x[index], y[index], z[index]] = (site.position - shift).to_array();
            owners[index] = site.owner;
            targets[index] = (first_target + index) as u32;
        }
        self.columns[0][self.count..][..LINE].fill(FAR_AWAY);
    }

    /// Whether any two candidates have different owners.
    #[inline]
    pub fn has_several_owners(&self) -> bool {
        let owners = &self.columns[3][..self.count];
        owners.iter().rev().any(|&owner| owner != owners[0])
    }

    /// Takes out the candidate of this `index`, which must be at `site`, and packs the remaining candidates of other
    /// owners within `range` of it. They keep the order in which they were added.
    #[inline(always)]
    pub fn take<S: Isa>(&mut self, isa: S, index: usize, site: Site, range: f64) -> Packed<'_> {
        let count = self.choose(isa, site, range);
        self.columns[0][index] = FAR_AWAY;
        let chosen = &self.chosen[..count];
        let [x, y, z, _] = &self.columns;
        let [x, y, z] = [&x[..self.count], &y[..self.count], &z[..self.count]];
        let [near_x, near_y, near_z] = &mut self.packed;
        let packed = near_x.iter_mut().zip(near_y.iter_mut()).zip(near_z.iter_mut());
        for (&index, ((near_x, near_y), near_z)) in chosen.iter().zip(packed) {
            let index = index as usize;
            [*near_x, *near_y, *near_z] = [x[index], y[index], z[index]];
        }
        near_x[count..][..LINE].fill(FAR_AWAY);
        let length = count.next_multiple_of(Lanes::<S>::COUNT);
        let coordinates = [&mut near_x[..length], &mut near_y[..length], &mut near_z[..length]];
        Packed { coordinates, chosen, targets: &self.targets }
    }

    /// Writes the indices of the neighbours of `site` into `chosen`, and returns their number.
    #[inline(always)]
    fn choose<S: Isa>(&mut self, isa: S, site: Site, range: f64) -> usize {
        let length = self.count.next_multiple_of(LINE);
        let [x, y, z, owners] = &self.columns;
        let lines = x[..length]
            .chunks_exact(LINE)
            .zip(y.chunks_exact(LINE))
            .zip(z.chunks_exact(LINE))
            .zip(owners.chunks_exact(LINE));
        let chosen = &mut self.chosen[..];
        let mut count = 0;
        for (line, (((x, y), z), owners)) in lines.enumerate() {
            let mut bits = 0;
            for part in 0..LINE / Lanes::<S>::COUNT {
                let dx = Lanes::load(isa, x, part) - site.position.x;
                let dy = Lanes::load(isa, y, part) - site.position.y;
                let dz = Lanes::load(isa, z, part) - site.position.z;
                let in_range = dx.mul_add(dx, dy.mul_add(dy, dz * dz)).bits_below(range * range);
                // Owners are whole numbers, so a squared difference below 0.5 means the blob's own.
                let difference = Lanes::load(isa, owners, part) - site.owner;
                let is_own = (difference * difference).bits_below(0.5);
                bits |= (in_range & !is_own) << (part * Lanes::<S>::COUNT);
            }
            // A whole line of indices is written, and the next line overwrites those that are too many. A branch on
            // each candidate would be mispredicted.
            let mut indices = SET_BITS[usize::from(bits)];
            for index in &mut indices {
                *index += (line * LINE) as u32;
            }
            chosen[count..count + LINE].copy_from_slice(&indices);
            count += bits.count_ones() as usize;
        }
        count
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.chosen.resize(length, 0);
        self.targets.resize(length, 0);
        for column in self.columns.iter_mut().chain(&mut self.packed) {
            column.resize(length, 0.0);
        }
    }
}
