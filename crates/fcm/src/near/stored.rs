//! A list of some targets' near pairs with their blocks, for products that are repeated at the same positions.
//!
//! The runs of a target hold several times as many points as it has neighbours. A list has only those, and needs no series
//! in each product. It is in single precision, and holds the neighbours of one target after another.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes, MAX_LANES};

use super::points::Target;
use super::series::Series;
use super::sources::Sources;

/// The pairs whose blocks are found at once: two of the widest registers.
const BATCH: usize = 2 * MAX_LANES;

/// A force as (x, y, z, 0), or the block f I + e eᵀ as (e, f). Either fills a short vector register.
pub type Quad = [f32; 4];

/// A neighbour's place among the points, with a flag for a target's last neighbour.
#[derive(Clone, Copy, Default)]
pub struct Pair(u32);

impl Pair {
    const LAST: u32 = 1 << 31;

    #[inline(always)]
    fn place(self) -> usize {
        (self.0 & !Self::LAST) as usize
    }

    /// 1 for a target's last neighbour, and otherwise 0. A target has only a few dozen neighbours, so a loop for each
    /// would spend much of its time on the mispredicted branch at its end. One loop over the list counts targets by this.
    #[inline(always)]
    fn targets_ended(self) -> usize {
        (self.0 / Self::LAST) as usize
    }
}

/// The near pairs of some targets. It is empty if they are too many to store.
#[derive(Default)]
pub struct List {
    pairs: Vec<Pair>,
    blocks: Vec<Quad>,
}

impl List {
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }
}

/// The job that overwrites a list with the pairs of some targets.
pub struct Store<'a> {
    pub list: &'a mut List,
    pub series: &'a Series<f32>,
    pub sources: &'a Sources<f32>,
    pub targets: &'a [Target],
    /// The mean number of neighbours past which the list is left empty.
    pub most_neighbours: usize,
    pub scratch: &'a mut Vec<Pair>,
}

impl Job for Store<'_> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let count = self.find_pairs().unwrap_or(0);
        let List { pairs, blocks } = &mut *self.list;
        pairs.clear();
        pairs.reserve_exact(count);
        pairs.extend_from_slice(&self.scratch[..count]);
        blocks.reserve_exact(count.saturating_sub(blocks.len()));
        blocks.resize(count, Quad::default());
        self.find_blocks(isa);
    }
}

impl Store<'_> {
    /// Writes the pairs into `scratch`, and returns their number unless they are too many.
    #[inline(always)]
    fn find_pairs(&mut self) -> Option<usize> {
        let most = self.most_neighbours * self.targets.len();
        if self.scratch.len() < most + 2 * MAX_LANES {
            self.scratch.resize(most + 2 * MAX_LANES, Pair::default());
        }
        let pairs = &mut self.scratch[..];
        let mut end = 0;
        for target in self.targets {
            let first_pair = end;
            for run in &target.runs {
                let mut first = run.start;
                // An empty run takes one turn too, which is cheaper than a mispredicted branch.
                loop {
                    let in_run = (1 << (run.start + run.length - first).min(MAX_LANES as u32)) - 1;
                    let near = self.sources.within(self.series.squared_cutoff, target.place, first);
                    end = append(pairs, end, first, near & in_run);
                    first += MAX_LANES as u32;
                    if end > most {
                        return None;
                    } else if first >= run.start + run.length {
                        break;
                    }
                }
            }
            // A target fails to find itself only if its position is not finite.
            pairs[first_pair..end].last_mut()?.0 |= Pair::LAST;
        }
        Some(end)
    }

    #[inline(always)]
    fn find_blocks<S: Isa>(&mut self, isa: S) {
        let Self { series, sources, targets, .. } = *self;
        let mut target = 0;
        let mut separations = [[0.0; BATCH]; 3];
        let mut isotropic = [0.0; BATCH];
        for (pairs, blocks) in self.list.pairs.chunks(BATCH).zip(self.list.blocks.chunks_mut(BATCH))
        {
            for (index, pair) in pairs.iter().enumerate() {
                let r = sources.separation(targets[target].place as usize, pair.place());
                for axis in 0..3 {
                    separations[axis][index] = r[axis];
                }
                target += pair.targets_ended();
            }
            for first in (0..BATCH / Lanes::<S, f32>::COUNT).step_by(2) {
                let mut squares = [Lanes::splat(isa, 0.0); 2];
                for (part, square) in (first..).zip(&mut squares) {
                    for line in &separations {
                        let r = Lanes::load(isa, line, part);
                        *square = r.mul_add(r, *square);
                    }
                }
                for (part, [f, h]) in (first..).zip(series.blocks(squares)) {
                    // e = √h r. The true h is positive, and its series dips below zero only within its error.
                    let positive = h.choose(1e-30, 1e-30, h);
                    let root = positive * positive.inverse_sqrt();
                    for line in &mut separations {
                        (root * Lanes::load(isa, line, part)).store(line, part);
                    }
                    f.store(&mut isotropic, part);
                }
            }
            for (index, block) in blocks.iter_mut().enumerate() {
                let [x, y, z] = &separations;
                *block = [x[index], y[index], z[index], isotropic[index]];
            }
        }
    }
}

/// Writes the pairs for the bits of `near`, which count from the point `first`, from `end` on. Returns their end.
#[inline(always)]
fn append(pairs: &mut [Pair], end: usize, first: u32, mut near: u32) -> usize {
    let count = near.count_ones() as usize;
    // Writing four whether or not so many are near spares most branches.
    let mut next = end;
    loop {
        for pair in &mut pairs[next..next + 4] {
            *pair = Pair(first + near.trailing_zeros());
            near &= near.wrapping_sub(1);
        }
        next += 4;
        if near == 0 {
            return end + count;
        }
    }
}

/// The job that overwrites the velocities of a list's targets with the sums of f F + e (e·F).
pub struct MultiplyStored<'a> {
    pub list: &'a List,
    /// The force on each point.
    pub forces: &'a [Quad],
    pub velocities: &'a mut [Vec3],
    /// Room for a sum for each target.
    pub sums: &'a mut [Quad],
}

impl Job for MultiplyStored<'_> {
    #[inline(always)]
    fn run<S: Isa>(self, _: S) {
        let Self { list, forces, velocities, sums } = self;
        const KEPT: &[Quad; 2] = &[[1.0; 4], [0.0; 4]];
        let mut target = 0;
        let mut sum = Quad::default();
        for (pair, block) in list.pairs.iter().zip(&list.blocks) {
            let force = forces[pair.place()];
            let along = block[0] * force[0] + block[1] * force[1] + block[2] * force[2];
            let total: Quad = std::array::from_fn(|lane| {
                sum[lane] + (block[3] * force[lane] + along * block[lane])
            });
            // Every partial sum is stored, and a target's last one stays.
            sums[target] = total;
            sum = std::array::from_fn(|lane| total[lane] * KEPT[pair.targets_ended()][lane]);
            target += pair.targets_ended();
        }
        for (velocity, &[x, y, z, _]) in velocities.iter_mut().zip(&*sums) {
            *velocity = Vec3::new(x.into(), y.into(), z.into());
        }
    }
}
