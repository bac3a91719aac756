//! The pair forces on every blob, with its neighbours in vector lanes.
//!
//! Blobs are taken cell by cell, and the blobs of one cell share a list of candidates: the blobs in that cell and
//! in the cells around it. Each blob sums its own terms, in an order that depends on the positions alone.

use std::ops::Range;

use multiblob_geometry::{BlobInCell, Bookmarks, Boundaries, Cell, SortedBlobs};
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
    sorted: SortedBlobs,
    /// The largest cut-off, in blob radii.
    range: f64,
    /// The [`owner_of`] each blob's body, in the order of the blobs' numbers.
    owners: Vec<f64>,
    /// For each entry of `sorted`, the blob's position in the box, and its owner.
    sites: Vec<Site>,
    /// For each entry of `sorted`, the three components of the force on the blob, and its share of the energy.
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

/// What the pair potentials need to know of a blob.
#[derive(Clone, Copy, Debug)]
struct Site {
    /// The centre, wrapped into the box.
    position: Vec3,
    /// The [`owner_of`] the blob's body.
    owner: f64,
}

/// The x, y and z coordinates and the [`owner_of`] of possible neighbours, with one cache line for each of the four.
type CandidateLine = [[f64; f64::LINE]; 4];

impl Neighbours {
    /// A workspace for potentials that end at `range`, in blob radii.
    pub fn new(range: f64, boundaries: &Boundaries) -> Self {
        Self {
            sorted: SortedBlobs::new(range, boundaries),
            range,
            owners: Vec::new(),
            sites: Vec::new(),
            sums: Vec::new(),
            candidates: Vec::new(),
        }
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
        self.sorted.entries().iter().zip(&self.sums).map(|(entry, &[x, y, z, energy])| {
            (entry.blob, PairSum { force: Vec3::new(x, y, z), energy })
        })
    }

    /// Rebuilds `sorted` and `sites` for the blobs of `x`.
    fn sort_into_cells(&mut self, x: &Configuration) {
        let Self { sorted, owners, sites, .. } = self;
        sorted.sort(x.positions());
        owners.resize(x.positions().len(), 0.0);
        for body in 0..x.bodies().count() {
            owners[x.bodies().blobs(body)].fill(owner_of(x, body));
        }
        let site = |&BlobInCell { blob, .. }: &BlobInCell| Site {
            position: sorted.wrapped(x.positions()[blob]),
            owner: owners[blob],
        };
        if is_threaded(x) {
            sorted
                .entries()
                .par_iter()
                .with_min_len(SERIAL_BLOBS)
                .map(site)
                .collect_into_vec(sites);
        } else {
            sites.clear();
            sites.extend(sorted.entries().iter().map(site));
        }
    }

    /// Fills one `part` of `sums`.
    fn sum_part(
        &mut self,
        part: Range<usize>,
        pairs: &[PairPotential],
        path: VectorPath,
        x: &Configuration,
    ) {
        let sorted = &self.sorted;
        let sites = &self.sites;
        let range = self.range;
        let sums = &mut self.sums[part.clone()];
        let run_task = |candidates: &mut Vec<CandidateLine>, (first, sums)| {
            path.run(SumOverNeighbours { sorted, sites, range, pairs, candidates, first, sums })
        };
        if is_threaded(x) {
            part.into_par_iter()
                .step_by(BLOBS_PER_TASK)
                .zip(sums.par_chunks_mut(BLOBS_PER_TASK))
                .for_each_init(Vec::new, run_task);
        } else {
            run_task(&mut self.candidates, (part.start, sums));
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

/// One thread's task: to write the pair terms of consecutive entries of `sorted` into `sums`.
struct SumOverNeighbours<'a, 'b> {
    sorted: &'a SortedBlobs,
    sites: &'a [Site],
    range: f64,
    pairs: &'a [PairPotential],
    candidates: &'b mut Vec<CandidateLine>,
    /// The index in `sorted` of the task's first blob.
    first: usize,
    sums: &'a mut [[f64; 4]],
}

impl SumOverNeighbours<'_, '_> {
    /// Fills `candidates` with the blobs in `cell` and in the cells around it.
    fn gather_candidates(&mut self, cell: Cell, bookmarks: &mut Bookmarks) {
        let sites = self.sites;
        let candidates = &mut *self.candidates;
        let mut count = 0;
        candidates.clear();
        self.sorted.for_each_around(cell, bookmarks, |run, shift| {
            for &Site { position, owner } in &sites[run] {
                if count % f64::LINE == 0 {
                    candidates.push([[FAR_AWAY; f64::LINE]; 4]);
                }
                let image = position - shift;
                let values = [image.x, image.y, image.z, owner];
                for (line, value) in candidates[count / f64::LINE].iter_mut().zip(values) {
                    line[count % f64::LINE] = value;
                }
                count += 1;
            }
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
        let mut bookmarks = Bookmarks::default();
        let mut gathered_cell = None;
        for index in 0..self.sums.len() {
            let cell = self.sorted.entries()[self.first + index].cell;
            if gathered_cell != Some(cell) {
                self.gather_candidates(cell, &mut bookmarks);
                gathered_cell = Some(cell);
            }
            let Site { position, owner } = self.sites[self.first + index];
            self.sums[index] = self.sum_over_candidates(isa, position.to_array(), owner);
        }
    }
}
