//! The pair forces on every blob, with its neighbours in vector lanes.
//!
//! Blobs are taken cell by cell, and the blobs of one cell share a list of candidates: the blobs in that cell and
//! in the cells around it. Each blob sums its own terms, in an order that depends on the positions alone.

use std::ops::Range;

use multiblob_geometry::{Cell, CellList};
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::Configuration;
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};
use rayon::prelude::*;

use crate::pair::PairPotential;

/// The number of blobs up to which one thread does all the work. Waking another would cost more than it saves.
const SERIAL_BLOBS: usize = 512;
/// The number of blobs that a thread takes at a time.
const BLOBS_PER_TASK: usize = SERIAL_BLOBS / 2;

/// A term added to r², so that coinciding blobs exert no force and cause no division by zero.
const TINY: f64 = 1e-280;
/// The coordinate of the unused lanes at the end of a list of candidates. It is beyond the range of every blob.
const FAR_AWAY: f64 = 1e100;

/// The owner of the blobs of all fixed bodies. Blobs with one owner do not act on each other.
const FIXED_OWNER: f64 = -1.0;

/// The workspace for summing the pair potentials over each blob's neighbours.
#[derive(Clone, Debug)]
pub struct Neighbours {
    cells: CellList,
    /// The largest cut-off, in blob radii.
    range: f64,
    /// Every blob, sorted by its cell.
    order: Vec<BlobInCell>,
    /// For each entry of `order`, the three components of the force on the blob, and its share of the energy.
    sums: Vec<[f64; 4]>,
    /// The list of candidates, when one thread does all the work.
    candidates: Vec<CandidateLine>,
}

/// The pair terms of one blob, summed over its neighbours.
pub struct PairSum {
    /// The force on the blob, in energy per blob radius.
    pub force: Vec3,
    /// Half the energy of each pair that the blob belongs to.
    pub energy: f64,
}

/// A blob with its cell and its body. The order of the fields sorts blobs by cell, and then by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct BlobInCell {
    cell: Cell,
    blob: u32,
    body: u32,
}

/// The x, y and z coordinates and the [`owner_of`] of possible neighbours, with one cache line for each of the four.
type CandidateLine = [[f64; f64::LINE]; 4];

impl Neighbours {
    /// A workspace for potentials that end at `range`. The empty list `cells` must have that range too.
    pub fn new(cells: CellList, range: f64) -> Self {
        Self { cells, range, order: Vec::new(), sums: Vec::new(), candidates: Vec::new() }
    }

    /// Each blob's number and its pair terms. Each rank sums the terms of a share of the blobs, and all get the result.
    pub fn evaluate(
        &mut self,
        pairs: &[PairPotential],
        path: VectorPath,
        ranks: &Ranks,
        x: &Configuration,
    ) -> impl Iterator<Item = (usize, PairSum)> {
        let count = x.positions().len();
        self.sort_into_cells(x);
        self.sums.resize(count, [0.0; 4]);
        self.sum_part(ranks.own_part(count), pairs, path, x);
        ranks.gather(&mut self.sums, |rank| ranks.part(rank, count).len());
        self.order.iter().zip(&self.sums).map(|(entry, &[x, y, z, energy])| {
            (entry.blob as usize, PairSum { force: Vec3::new(x, y, z), energy })
        })
    }

    /// Rebuilds the cell list and `order` for the blobs of `x`.
    fn sort_into_cells(&mut self, x: &Configuration) {
        self.order.clear();
        for body in 0..x.bodies().count() {
            self.order.extend(x.bodies().blobs(body).map(|blob| {
                let (cell, _) = self.cells.locate(x.positions()[blob]);
                BlobInCell { cell, blob: blob as u32, body: body as u32 }
            }));
        }
        if is_threaded(x) {
            rayon::join(
                || self.cells.rebuild(x.positions_by_body()),
                || self.order.par_sort_unstable(),
            );
        } else {
            self.cells.rebuild(x.positions_by_body());
            self.order.sort_unstable();
        }
    }

    /// Fills the entries of `sums` for one `part` of `order`.
    fn sum_part(
        &mut self,
        part: Range<usize>,
        pairs: &[PairPotential],
        path: VectorPath,
        x: &Configuration,
    ) {
        let cells = &self.cells;
        let range = self.range;
        let blobs = &self.order[part.clone()];
        let sums = &mut self.sums[part];
        let run_task = |candidates: &mut Vec<CandidateLine>, (blobs, sums)| {
            path.run(SumOverNeighbours { cells, range, pairs, x, candidates, blobs, sums })
        };
        if is_threaded(x) {
            blobs
                .par_chunks(BLOBS_PER_TASK)
                .zip(sums.par_chunks_mut(BLOBS_PER_TASK))
                .for_each_init(Vec::new, run_task);
        } else {
            run_task(&mut self.candidates, (blobs, sums));
        }
    }
}

fn is_threaded(x: &Configuration) -> bool {
    x.positions().len() > SERIAL_BLOBS
}

/// The number that a body's blobs carry in the vector lanes: the body's own, or [`FIXED_OWNER`].
fn owner_of(x: &Configuration, body: usize) -> f64 {
    if x.bodies().shape(body).is_fixed() { FIXED_OWNER } else { body as f64 }
}

/// One thread's task: to write the pair terms of `blobs` into `sums`.
struct SumOverNeighbours<'a, 'b> {
    cells: &'a CellList,
    range: f64,
    pairs: &'a [PairPotential],
    x: &'a Configuration,
    candidates: &'b mut Vec<CandidateLine>,
    blobs: &'a [BlobInCell],
    sums: &'a mut [[f64; 4]],
}

impl SumOverNeighbours<'_, '_> {
    /// Fills `candidates` with the blobs in `cell` and in the cells around it.
    fn gather_candidates(&mut self, cell: Cell) {
        let x = self.x;
        let candidates = &mut *self.candidates;
        let mut count = 0;
        candidates.clear();
        self.cells.for_each_around(cell, |body, position| {
            if count % f64::LINE == 0 {
                candidates.push([[FAR_AWAY; f64::LINE]; 4]);
            }
            let values = [position.x, position.y, position.z, owner_of(x, body)];
            for (line, value) in candidates[count / f64::LINE].iter_mut().zip(values) {
                line[count % f64::LINE] = value;
            }
            count += 1;
        });
    }

    /// The force from the candidates on a blob of `owner` at `position`, and half its energy with them.
    #[inline(always)]
    fn sum_over_candidates<S: Isa>(&self, isa: S, position: [f64; 3], owner: f64) -> [f64; 4] {
        let range_squared = self.range * self.range;
        let mut sums = [Lanes::splat(isa, 0.0); 4];
        for [x, y, z, owners] in self.candidates.iter() {
            for part in 0..f64::LINE / Lanes::<S>::COUNT {
                // The vector d from the blob to each candidate, and r² = d·d.
                let dx = Lanes::load(isa, x, part) - position[0];
                let dy = Lanes::load(isa, y, part) - position[1];
                let dz = Lanes::load(isa, z, part) - position[2];
                let square = dx.mul_add(dx, dy.mul_add(dy, dz.mul_add(dz, TINY)));

                // Owners are whole numbers, so a squared difference below 0.5 means the blob's own.
                // Such candidates are put out of range.
                let owner_difference = Lanes::load(isa, owners, part) - owner;
                let square =
                    (owner_difference * owner_difference).choose(0.5, 4.0 * range_squared, square);
                if !square.any_below(range_squared) {
                    continue;
                }

                let inverse = square.inverse_sqrt();
                for pair in self.pairs {
                    // The force on the blob is (dU/dr) d/r.
                    let [energy, slope] = pair.evaluate(square * inverse, inverse);
                    let slope_over_distance = slope * inverse;
                    sums = [
                        dx.mul_add(slope_over_distance, sums[0]),
                        dy.mul_add(slope_over_distance, sums[1]),
                        dz.mul_add(slope_over_distance, sums[2]),
                        energy.mul_add(0.5, sums[3]),
                    ];
                }
            }
        }
        [sums[0].sum(), sums[1].sum(), sums[2].sum(), sums[3].sum()]
    }
}

impl Job for SumOverNeighbours<'_, '_> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let mut gathered_cell = None;
        for (index, &BlobInCell { cell, blob, body }) in self.blobs.iter().enumerate() {
            if gathered_cell != Some(cell) {
                self.gather_candidates(cell);
                gathered_cell = Some(cell);
            }
            let (_, position_in_box) = self.cells.locate(self.x.positions()[blob as usize]);
            let owner = owner_of(self.x, body as usize);
            self.sums[index] = self.sum_over_candidates(isa, position_in_box, owner);
        }
    }
}
