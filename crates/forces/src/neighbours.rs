//! The pair forces on every blob, with its neighbours in vector lanes.
//!
//! Blobs are taken cell by cell, and those of one cell share a list of candidates. Each blob sums its own terms,
//! in an order that depends on the positions alone.

use multiblob_geometry::{Cell, CellList};
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::Configuration;
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};
use rayon::prelude::*;

use crate::PairPotential;

/// With fewer blobs, waking another thread costs more than it saves.
const BATCH: usize = 512;

/// In r², it gives coinciding blobs no direction, and no division by zero.
const TINY: f64 = 1e-280;

/// What the fixed bodies count as, so that they do not act on each other.
const FIXED: f64 = -1.0;

#[derive(Clone, Debug)]
pub struct Neighbours {
    cells: CellList,
    range: f64,
    /// Each blob's cell, number and body, sorted.
    order: Vec<(Cell, u32, u32)>,
    /// In that order, the force on each blob and its share of the energy.
    found: Vec<[f64; 4]>,
    candidates: Candidates,
}

/// x, y, z and the owner, for a cache line of blobs at a time.
type Candidates = Vec<[[f64; f64::LINE]; 4]>;

impl Neighbours {
    pub fn new(cells: CellList, range: f64) -> Self {
        Self { cells, range, order: Vec::new(), found: Vec::new(), candidates: Vec::new() }
    }

    /// Each blob's number, the force on it, and its share of the energy.
    pub fn evaluate(
        &mut self,
        pairs: &[PairPotential],
        (path, ranks): (VectorPath, &Ranks),
        x: &Configuration,
    ) -> impl Iterator<Item = (usize, Vec3, f64)> {
        let is_threaded = x.positions().len() > BATCH;
        self.order.clear();
        for body in 0..x.bodies().count() {
            let entry =
                |blob: usize| (self.cells.locate(x.positions()[blob]).0, blob as u32, body as u32);
            self.order.extend(x.bodies().blobs(body).map(entry));
        }
        if is_threaded {
            rayon::join(
                || self.cells.rebuild(x.positions_by_body()),
                || self.order.par_sort_unstable(),
            );
        } else {
            self.cells.rebuild(x.positions_by_body());
            self.order.sort_unstable();
        }

        let (count, cells, range) = (self.order.len(), &self.cells, self.range);
        self.found.resize(count, [0.0; 4]);
        let (blobs, found) =
            (&self.order[ranks.own_part(count)], &mut self.found[ranks.own_part(count)]);
        let sum = |candidates: &mut Candidates, (blobs, found)| {
            path.run(Sum { cells, range, pairs, x, candidates, blobs, found })
        };
        if is_threaded {
            blobs
                .par_chunks(BATCH / 2)
                .zip(found.par_chunks_mut(BATCH / 2))
                .for_each_init(Vec::new, sum);
        } else {
            sum(&mut self.candidates, (blobs, found));
        }
        ranks.gather(&mut self.found, |rank| ranks.part(rank, count).len());
        self.order
            .iter()
            .zip(&self.found)
            .map(|(&(_, blob, _), &[x, y, z, energy])| (blob as usize, Vec3::new(x, y, z), energy))
    }
}

struct Sum<'a, 'b> {
    cells: &'a CellList,
    range: f64,
    pairs: &'a [PairPotential],
    x: &'a Configuration,
    candidates: &'b mut Candidates,
    blobs: &'a [(Cell, u32, u32)],
    found: &'a mut [[f64; 4]],
}

impl Sum<'_, '_> {
    fn owner(x: &Configuration, body: usize) -> f64 {
        if x.bodies().shape(body).is_fixed() { FIXED } else { body as f64 }
    }

    fn gather(&mut self, cell: Cell) {
        let (x, candidates, mut count) = (self.x, &mut *self.candidates, 0);
        candidates.clear();
        self.cells.for_each_around(cell, |body, position| {
            if count % f64::LINE == 0 {
                candidates.push([[1e100; f64::LINE]; 4]);
            }
            let values = [position.x, position.y, position.z, Self::owner(x, body)];
            candidates[count / f64::LINE]
                .iter_mut()
                .zip(values)
                .for_each(|(line, value)| line[count % f64::LINE] = value);
            count += 1;
        });
    }
}

impl Job for Sum<'_, '_> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let (limit, mut gathered) = (self.range * self.range, None);
        for (place, &(cell, blob, body)) in self.blobs.iter().enumerate() {
            if gathered.replace(cell) != Some(cell) {
                self.gather(cell);
            }
            let (own, owner) = (
                self.cells.locate(self.x.positions()[blob as usize]).1,
                Self::owner(self.x, body as usize),
            );
            let mut sums = [Lanes::splat(isa, 0.0); 4];
            for [x, y, z, owners] in self.candidates.iter() {
                for part in 0..f64::LINE / Lanes::<S>::COUNT {
                    let towards = [
                        Lanes::load(isa, x, part) - own[0],
                        Lanes::load(isa, y, part) - own[1],
                        Lanes::load(isa, z, part) - own[2],
                    ];
                    let square = towards[0].mul_add(
                        towards[0],
                        towards[1].mul_add(towards[1], towards[2].mul_add(towards[2], TINY)),
                    );
                    let other = Lanes::load(isa, owners, part) - owner;
                    let square = (other * other).choose(0.5, 4.0 * limit, square);
                    if !square.any_below(limit) {
                        continue;
                    }
                    let inverse = square.inverse_sqrt();
                    for pair in self.pairs {
                        let [energy, slope] = pair.evaluate(square * inverse, inverse);
                        let pull = slope * inverse;
                        sums = [
                            towards[0].mul_add(pull, sums[0]),
                            towards[1].mul_add(pull, sums[1]),
                            towards[2].mul_add(pull, sums[2]),
                            energy.mul_add(0.5, sums[3]),
                        ];
                    }
                }
            }
            self.found[place] = [sums[0].sum(), sums[1].sum(), sums[2].sum(), sums[3].sum()];
        }
    }
}
