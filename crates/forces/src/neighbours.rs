//! The pair forces on every blob, shared among threads and ranks by layers of cells. A tracking point counts as a blob here.
//!
//! Each pair is taken once, and acts on both its blobs. So a layer's [`LayerSum`] has forces for the next layer too. It
//! keeps them in a segment of its own, and they are added at the end. The order of every sum then depends on the
//! positions alone.

use std::ops::Range;

use multiblob_geometry::{BlobInCell, Boundaries, SortedBlobs};
use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_simd::VectorPath;
use rayon::prelude::*;

use crate::candidates::{Candidates, Site};
use crate::layer_sum::{Blobs, LayerSum};
use crate::pair::PairPotential;

/// The number of blobs up to which one thread does all the work. Waking another would cost more than it saves.
const SERIAL_BLOBS: usize = 512;

/// The workspace for summing the pair potentials over each blob's neighbours.
#[derive(Clone, Debug)]
pub struct Neighbours {
    sorted: SortedBlobs,
    /// The largest cut-off, in blob radii.
    range: f64,
    /// The site of each entry of `sorted`.
    sites: Vec<Site>,
    /// The entries of `sorted` in each layer.
    layers: Vec<Range<usize>>,
    /// A segment for each layer, with the forces of its sum on its own blobs and then on the next layer's.
    forces: Vec<Vec3>,
    /// The energy of each layer's sum.
    energies: Vec<f64>,
    /// For each blob, the index of its total force in `forces`.
    places: Vec<u32>,
    /// The workspace of the search, when one thread does all the work.
    candidates: Candidates,
}

impl Neighbours {
    /// A workspace for potentials that end at `range`, in blob radii.
    pub fn new(range: f64, boundaries: &Boundaries) -> Self {
        Self {
            sorted: SortedBlobs::new(range, boundaries),
            range,
            sites: Vec::new(),
            layers: Vec::new(),
            forces: Vec::new(),
            energies: Vec::new(),
            places: Vec::new(),
            candidates: Candidates::default(),
        }
    }

    /// Finds the force on every blob, and returns the energy of all pairs. Blobs with the same entry in `owners` do not
    /// act on each other. Each rank sums a share of the layers, and all get the result.
    pub fn evaluate(
        &mut self,
        pairs: &[PairPotential],
        path: VectorPath,
        ranks: &Ranks,
        positions: &[Vec3],
        owners: &[u32],
    ) -> f64 {
        let count = positions.len();
        self.sort_into_cells(positions, owners);
        self.forces.resize(2 * count, Vec3::ZERO);
        self.energies.resize(self.layers.len(), 0.0);
        self.sum_layers(share_of(ranks.own_part(count), &self.layers), pairs, path);

        let share = |rank| share_of(ranks.part(rank, count), &self.layers);
        ranks.gather(&mut self.energies, |rank| share(rank).len());
        ranks.gather(&mut self.forces, |rank| segments_of(share(rank), &self.layers).len());
        self.add_up_segments();
        self.energies.iter().sum()
    }

    /// The force on a blob in the configuration that was last [evaluated](Self::evaluate), in energy per blob radius.
    #[inline]
    pub fn force_on(&self, blob: usize) -> Vec3 {
        self.forces[self.places[blob] as usize]
    }

    /// Rebuilds `sorted`, `layers` and `sites` for these blobs.
    fn sort_into_cells(&mut self, positions: &[Vec3], owners: &[u32]) {
        let Self { sorted, sites, layers, .. } = self;
        let count = positions.len();
        sorted.sort(positions);
        layers.clear();
        layers.extend(sorted.layers());
        let site = |&BlobInCell { blob, .. }: &BlobInCell| Site {
            position: sorted.wrapped(positions[blob]),
            owner: owners[blob].into(),
        };
        if count > SERIAL_BLOBS {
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

    /// Fills the energies and the segments of the layers in `share`.
    fn sum_layers(&mut self, share: Range<usize>, pairs: &[PairPotential], path: VectorPath) {
        let blobs = Blobs { sorted: &self.sorted, sites: &self.sites, pairs, range: self.range };
        let layers = &self.layers;
        let mut rest = &mut self.forces[segments_of(share.clone(), layers)];
        let tasks = share.clone().zip(&mut self.energies[share]).map(|(layer, energy)| {
            let length = segments_of(layer..layer + 1, layers).len();
            (layer, rest.split_off_mut(..length).expect("the segments fit"), energy)
        });
        let run_task =
            |candidates: &mut Candidates,
             (layer, forces, energy): (usize, &mut [Vec3], &mut f64)| {
                let own = layers[layer].clone();
                let next_start = layers[(layer + 1) % layers.len()].start;
                path.run(LayerSum { blobs, own, next_start, forces, energy, candidates });
            };
        if blobs.sites.len() > SERIAL_BLOBS {
            let tasks: Vec<_> = tasks.collect();
            tasks.into_par_iter().for_each_init(Candidates::default, run_task);
        } else {
            for task in tasks {
                run_task(&mut self.candidates, task);
            }
        }
    }

    /// Adds to each layer's own forces those that the layer before it found, and notes the `places` of the totals.
    fn add_up_segments(&mut self) {
        self.places.resize(self.sites.len(), 0);
        for (layer, members) in self.layers.iter().enumerate() {
            let own = segments_of(layer..layer + 1, &self.layers).start;
            // The segment before ends with this layer's blobs. For the first layer, it is the last segment.
            let from_before = if layer == 0 { self.forces.len() } else { own } - members.len();
            for (index, entry) in self.sorted.entries()[members.clone()].iter().enumerate() {
                let force = self.forces[from_before + index];
                self.forces[own + index] += force;
                self.places[entry.blob] = (own + index) as u32;
            }
        }
    }
}

/// The numbers of the `layers` that start within `entries`.
fn share_of(entries: Range<usize>, layers: &[Range<usize>]) -> Range<usize> {
    let first_from = |entry| layers.partition_point(|layer| layer.start < entry);
    first_from(entries.start)..first_from(entries.end)
}

/// The part of [`Neighbours::forces`] that holds the segments of a `share` of the `layers`.
fn segments_of(share: Range<usize>, layers: &[Range<usize>]) -> Range<usize> {
    // The segments are [0, 1], [1, 2], …, [last, 0]. Before one of them lie the earlier layers twice, but for the
    // first, and its own layer once.
    let start = |layer: usize| match layers.get(layer) {
        Some(members) => members.start + members.end - layers[0].len(),
        None => layers.last().map_or(0, |last| 2 * last.end),
    };
    start(share.start)..start(share.end)
}
