//! The pair forces on every blob, with its neighbours in vector lanes.
//!
//! Blobs are taken cell by cell, and the blobs of one cell share their [`Candidates`]: the blobs in that cell and
//! in the cells around it. Each blob picks its neighbours among them, and evaluates the potentials for those alone.
//! It sums its own terms, in an order that depends on the positions alone.

use std::ops::Range;

use multiblob_geometry::{Bookmarks, Boundaries, SortedBlobs};
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_rigid::Configuration;
use multiblob_simd::{Isa, Job, Lanes, VectorPath};
use rayon::prelude::*;

use crate::candidates::{Candidates, Site};
use crate::pair::PairPotential;

/// The number of blobs up to which one thread does all the work. Waking another would cost more than it saves.
const SERIAL_BLOBS: usize = 512;
/// The number of blobs that a thread takes at a time.
const BLOBS_PER_TASK: usize = SERIAL_BLOBS / 2;

/// A term added to r², so that coinciding blobs exert no force and cause no division by zero.
const TINY: f64 = 1e-280;

/// The owner of the blobs of all fixed bodies. Blobs with one owner do not act on each other.
const FIXED_OWNER: f64 = -1.0;

/// The workspace for summing the pair potentials over each blob's neighbours.
#[derive(Clone, Debug)]
pub struct Neighbours {
    sorted: SortedBlobs,
    /// The largest cut-off, in blob radii.
    range: f64,
    /// For each blob, in the order of their numbers, its index in `sorted`.
    places: Vec<usize>,
    /// For each entry of `sorted`, the blob's position in the box, and the [`owner_of`] its body.
    sites: Vec<Site>,
    /// For each entry of `sorted`, the three components of the force on the blob, and its share of the energy.
    sums: Vec<[f64; 4]>,
    /// The workspace of the search, when one thread does all the work.
    candidates: Candidates,
}

/// The pair terms of one blob, summed over its neighbours.
pub struct PairSum {
    /// The force on the blob, in energy per blob radius.
    pub force: Vec3,
    /// Half the energy of each pair that the blob belongs to.
    pub energy: f64,
}

impl Neighbours {
    /// A workspace for potentials that end at `range`, in blob radii.
    pub fn new(range: f64, boundaries: &Boundaries) -> Self {
        Self {
            sorted: SortedBlobs::new(range, boundaries),
            range,
            places: Vec::new(),
            sites: Vec::new(),
            sums: Vec::new(),
            candidates: Candidates::default(),
        }
    }

    /// Finds the pair terms of every blob. Each rank sums the terms of a share of the blobs, and all get the result.
    pub fn evaluate(
        &mut self,
        pairs: &[PairPotential],
        path: VectorPath,
        ranks: &Ranks,
        x: &Configuration,
    ) {
        let count = x.positions().len();
        self.sort_into_cells(x);
        self.sums.resize(count, [0.0; 4]);
        self.sum_part(ranks.own_part(count), pairs, path, x);
        ranks.gather(&mut self.sums, |rank| ranks.part(rank, count).len());
    }

    /// A blob's pair terms in the configuration that was last [evaluated](Self::evaluate).
    #[inline]
    pub fn sum_of(&self, blob: usize) -> PairSum {
        let [x, y, z, energy] = self.sums[self.places[blob]];
        PairSum { force: Vec3::new(x, y, z), energy }
    }

    /// Rebuilds `sorted`, `places` and `sites` for the blobs of `x`.
    fn sort_into_cells(&mut self, x: &Configuration) {
        let Self { sorted, places, sites, .. } = self;
        sorted.sort(x.positions());
        places.resize(x.positions().len(), 0);
        for (place, entry) in sorted.entries().iter().enumerate() {
            places[entry.blob] = place;
        }
        sites.resize(places.len(), Site::default());
        for body in 0..x.bodies().count() {
            let owner = owner_of(x, body);
            for blob in x.bodies().blobs(body) {
                sites[places[blob]] = Site { position: sorted.wrapped(x.positions()[blob]), owner };
            }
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
        let run_task = |candidates: &mut Candidates, (first, sums)| {
            path.run(SumOverNeighbours { sorted, sites, range, pairs, candidates, first, sums })
        };
        if is_threaded(x) {
            part.into_par_iter()
                .step_by(BLOBS_PER_TASK)
                .zip(sums.par_chunks_mut(BLOBS_PER_TASK))
                .for_each_init(Candidates::default, run_task);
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
    candidates: &'b mut Candidates,
    /// The index in `sorted` of the task's first blob.
    first: usize,
    sums: &'a mut [[f64; 4]],
}

impl SumOverNeighbours<'_, '_> {
    /// The force on the blob at `site` from its neighbours among the candidates, and half its energy with them.
    #[inline(always)]
    fn sum_over_neighbours<S: Isa>(&mut self, isa: S, site: Site) -> [f64; 4] {
        let [x, y, z] = self.candidates.neighbours_of(isa, site, self.range);
        if x.is_empty() {
            return [0.0; 4];
        }
        let mut sums = [Lanes::splat(isa, 0.0); 4];
        for part in 0..x.len() / Lanes::<S>::COUNT {
            // The vector d from the blob to each neighbour, and r² = d·d.
            let dx = Lanes::load(isa, x, part) - site.position.x;
            let dy = Lanes::load(isa, y, part) - site.position.y;
            let dz = Lanes::load(isa, z, part) - site.position.z;
            let square = dx.mul_add(dx, dy.mul_add(dy, dz.mul_add(dz, TINY)));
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
                self.candidates.clear();
                self.sorted.for_each_around(cell, &mut bookmarks, |run, shift| {
                    self.candidates.extend(&self.sites[run], shift);
                });
                gathered_cell = Some(cell);
            }
            self.sums[index] = self.sum_over_neighbours(isa, self.sites[self.first + index]);
        }
    }
}
