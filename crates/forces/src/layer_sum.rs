//! The pair terms of one layer of cells, with each pair taken once and with the pairs in vector lanes.
//!
//! Blobs are taken cell by cell, and the blobs of one cell share their [`Candidates`]: the blobs in that cell and in
//! the 13 cells ahead of it. Each blob picks its neighbours among them, and the potentials are evaluated for those alone.

use std::ops::Range;

use multiblob_geometry::{Bookmarks, CellKey, Layer, SortedBlobs};
use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes};

use crate::candidates::{Candidates, Packed, Site};
use crate::pair::PairPotential;

/// A term added to r², so that coinciding blobs exert no force and cause no division by zero.
const TINY: f64 = 1e-280;

/// What the sums of all layers read.
#[derive(Clone, Copy)]
pub struct Blobs<'a> {
    pub sorted: &'a SortedBlobs,
    /// The site of each entry of `sorted`.
    pub sites: &'a [Site],
    pub pairs: &'a [PairPotential],
    /// The largest cut-off of `pairs`, in blob radii.
    pub range: f64,
}

/// One thread's task: to sum the pairs within a layer, and those between it and the next layer.
pub struct LayerSum<'a> {
    pub blobs: Blobs<'a>,
    /// The layer's entries of `sorted`.
    pub own: Range<usize>,
    /// The index in `sorted` of the next layer's first blob.
    pub next_start: usize,
    /// The forces of these pairs on the layer's blobs, and then on the next layer's.
    pub forces: &'a mut [Vec3],
    /// The energy of these pairs.
    pub energy: &'a mut f64,
    pub candidates: &'a mut Candidates,
}

impl LayerSum<'_> {
    /// Fills `candidates` with the blobs in `cell`, and then with those in the cells ahead of it.
    fn gather_candidates(&mut self, cell: CellKey, bookmarks: &mut Bookmarks) {
        self.candidates.clear();
        self.blobs.sorted.for_each_ahead(cell, bookmarks, |run, shift, layer| {
            if run.is_empty() {
                return;
            }
            let first_target = match layer {
                Layer::Own => run.start - self.own.start,
                Layer::Next => self.own.len() + run.start - self.next_start,
            };
            self.candidates.extend(&self.blobs.sites[run], shift, first_target);
        });
    }

    /// Adds the forces between the candidate of this `index`, which is at `site`, and the later candidates. Returns
    /// the energy of these pairs, spread over the lanes.
    #[inline(always)]
    fn add_pairs_of<S: Isa>(&mut self, isa: S, index: usize, site: Site) -> Lanes<S> {
        let Packed { coordinates: [x, y, z], chosen, targets } =
            self.candidates.take(isa, index, site, self.blobs.range);
        let zero = Lanes::splat(isa, 0.0);
        let mut energy = zero;
        if chosen.is_empty() {
            return energy;
        }
        for part in 0..x.len() / Lanes::<S>::COUNT {
            // The vector d from the blob to each neighbour, and r² = d·d.
            let dx = Lanes::load(isa, x, part) - site.position.x;
            let dy = Lanes::load(isa, y, part) - site.position.y;
            let dz = Lanes::load(isa, z, part) - site.position.z;
            let square = dx.mul_add(dx, dy.mul_add(dy, dz.mul_add(dz, TINY)));
            let inverse = square.inverse_sqrt();
            let mut slope = zero;
            for pair in self.blobs.pairs {
                let [term, its_slope] = pair.evaluate(square * inverse, inverse);
                energy = energy + term;
                slope = slope + its_slope;
            }
            // The force on the blob is (dU/dr) d/r. It takes the place of the neighbour's coordinates.
            let slope_over_distance = slope * inverse;
            (dx * slope_over_distance).store(x, part);
            (dy * slope_over_distance).store(y, part);
            (dz * slope_over_distance).store(z, part);
        }
        let mut total = Vec3::ZERO;
        for (((&neighbour, &x), &y), &z) in chosen.iter().zip(&*x).zip(&*y).zip(&*z) {
            let force = Vec3::new(x, y, z);
            total += force;
            self.forces[targets[neighbour as usize] as usize] -= force;
        }
        self.forces[targets[index] as usize] += total;
        energy
    }
}

impl Job for LayerSum<'_> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let Blobs { sorted, sites, .. } = self.blobs;
        self.forces.fill(Vec3::ZERO);
        let mut energy = Lanes::splat(isa, 0.0);
        let mut bookmarks = Bookmarks::default();
        let mut first = self.own.start;
        for members in sorted.entries()[self.own.clone()].chunk_by(|a, b| a.cell == b.cell) {
            self.gather_candidates(members[0].cell, &mut bookmarks);
            // In a dilute system, most cells see only one body.
            if self.candidates.has_several_owners() {
                for (index, &site) in sites[first..][..members.len()].iter().enumerate() {
                    energy = energy + self.add_pairs_of(isa, index, site);
                }
            }
            first += members.len();
        }
        *self.energy = energy.sum();
    }
}
