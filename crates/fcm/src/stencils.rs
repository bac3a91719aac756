//! The sorted blobs' weights on their nodes.

use std::ops::Range;

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};
use rayon::prelude::*;

use crate::grid::{Grid, MAX_STENCIL};
use crate::plane::Layout;
use crate::sorting::Sorting;
use crate::threads::BLOBS_PER_TASK;

/// Evaluates `$work` with `$stencil` as a constant if it has the size of the coarse product or of the default tolerance,
/// so that its loops are unrolled.
macro_rules! with_usual_stencils {
    ($stencil:ident, $work:expr) => {
        match $stencil {
            5 => {
                let $stencil = 5;
                $work
            }
            8 => {
                let $stencil = 8;
                $work
            }
            _ => $work,
        }
    };
}
pub(crate) use with_usual_stencils;

/// The numbers in the registers of this many `lanes` that cover a row of a `stencil`.
#[inline(always)]
pub fn row_length(stencil: usize, lanes: usize) -> usize {
    (3 * stencil).next_multiple_of(lanes)
}

/// The stencils of the sorted blobs.
pub struct Stencils<T> {
    pub layout: Layout,
    /// The nodes of a stencil along each axis.
    pub stencil: usize,
    /// The place in a plane of each stencil's first node.
    starts: Vec<usize>,
    /// For each blob, its weights along x, along y and along z.
    weights: Vec<T>,
}

/// A blob's stencil. A node's weight is the product of its weights along x, y and z.
pub struct Footprint<'a, T> {
    /// The place of the stencil's first node in each of its planes.
    pub start: usize,
    pub weights: [&'a [T]; 3],
}

impl<T: Real> Stencils<T> {
    pub fn new(grid: Grid) -> Self {
        Self {
            layout: Layout::of(grid),
            stencil: grid.stencil,
            starts: Vec::new(),
            weights: Vec::new(),
        }
    }

    /// Finds the weights on the nodes that were last chosen.
    pub fn find_weights(&mut self, path: VectorPath, sorting: &Sorting, positions: &[Vec3]) {
        let Self { layout, stencil, .. } = *self;
        let order = &sorting.order;
        self.starts.resize(order.len(), 0);
        self.weights.resize(3 * stencil * order.len(), T::default());
        let fill = |((weights, starts), blobs)| {
            path.run(FindWeights { layout, stencil, sorting, positions, blobs, starts, weights })
        };
        if order.len() <= BLOBS_PER_TASK {
            fill(((&mut self.weights[..], &mut self.starts[..]), &order[..]));
        } else {
            self.weights
                .par_chunks_mut(3 * stencil * BLOBS_PER_TASK)
                .zip(self.starts.par_chunks_mut(BLOBS_PER_TASK))
                .zip(order.par_chunks(BLOBS_PER_TASK))
                .for_each(fill);
        }
    }

    /// Overwrites `profiles` with a row for each sorted blob: its force times each of its weights along y, and zeros up to
    /// a whole register of `path`.
    pub fn write_profiles(
        &self,
        path: VectorPath,
        sorting: &Sorting,
        forces: &[Vec3],
        profiles: &mut [T],
    ) {
        let row = row_length(self.stencil, path.lanes::<T>());
        let write = |(task, (blobs, profiles))| {
            path.run(WriteProfiles {
                stencils: self,
                first: BLOBS_PER_TASK * task,
                blobs,
                forces,
                profiles,
            });
        };
        if sorting.order.len() <= 4 * BLOBS_PER_TASK {
            write((0, (&sorting.order[..], profiles)));
        } else {
            let tasks = sorting.order.par_chunks(BLOBS_PER_TASK);
            tasks.zip(profiles.par_chunks_mut(row * BLOBS_PER_TASK)).enumerate().for_each(write);
        }
    }

    /// The stencils of some sorted blobs. `stencil` is their size, which the caller may know as a constant.
    #[inline(always)]
    pub fn footprints(
        &self,
        stencil: usize,
        blobs: Range<usize>,
    ) -> impl Iterator<Item = Footprint<'_, T>> {
        let weights = &self.weights[3 * stencil * blobs.start..3 * stencil * blobs.end];
        self.starts[blobs].iter().zip(weights.chunks_exact(3 * stencil)).map(
            #[inline(always)]
            move |(&start, weights)| {
                let (along_x, rest) = weights.split_at(stencil);
                let (along_y, along_z) = rest.split_at(stencil);
                Footprint { start, weights: [along_x, along_y, along_z] }
            },
        )
    }
}

/// The job that writes the starts and the weights of some sorted blobs.
struct FindWeights<'a, T> {
    layout: Layout,
    stencil: usize,
    sorting: &'a Sorting,
    positions: &'a [Vec3],
    blobs: &'a [u32],
    starts: &'a mut [usize],
    weights: &'a mut [T],
}

impl<T: Real> Job for FindWeights<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let stencil = self.stencil;
        with_usual_stencils!(stencil, self.write(isa, stencil));
    }
}

impl<T: Real> FindWeights<'_, T> {
    #[inline(always)]
    fn write<S: Isa>(&mut self, isa: S, stencil: usize) {
        let Self { layout, sorting, positions, blobs, .. } = *self;
        let mut exact = [[0.0; MAX_STENCIL]; 3];
        let stencils = self.starts.iter_mut().zip(self.weights.chunks_exact_mut(3 * stencil));
        for (&blob, (start, weights)) in blobs.iter().zip(stencils) {
            let first = sorting.first_nodes[blob as usize];
            sorting.weights.write(isa, stencil, positions[blob as usize], first, &mut exact);
            *start = layout.width * layout.first_row(first[2]) + layout.first_column(first[1]);
            for (weights, exact) in weights.chunks_exact_mut(stencil).zip(&exact) {
                for (weight, &exact) in weights.iter_mut().zip(exact) {
                    *weight = T::of(exact);
                }
            }
        }
    }
}

/// The job that writes the profiles of some sorted blobs, from the place `first` on.
struct WriteProfiles<'a, T> {
    stencils: &'a Stencils<T>,
    first: usize,
    blobs: &'a [u32],
    forces: &'a [Vec3],
    profiles: &'a mut [T],
}

impl<T: Real> Job for WriteProfiles<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(mut self, _: S) {
        let stencil = self.stencils.stencil;
        with_usual_stencils!(stencil, self.write(stencil, Lanes::<S, T>::COUNT));
    }
}

impl<T: Real> WriteProfiles<'_, T> {
    #[inline(always)]
    fn write(&mut self, stencil: usize, lanes: usize) {
        let footprints =
            self.stencils.footprints(stencil, self.first..self.first + self.blobs.len());
        let profiles = self.profiles.chunks_exact_mut(row_length(stencil, lanes));
        for ((&blob, footprint), profile) in self.blobs.iter().zip(footprints).zip(profiles) {
            let force = self.forces[blob as usize];
            let [x, y, z] = [T::of(force.x), T::of(force.y), T::of(force.z)];
            let (nodes, rest) = profile.split_at_mut(3 * stencil);
            for (node, &weight) in nodes.as_chunks_mut().0.iter_mut().zip(footprint.weights[1]) {
                *node = [weight * x, weight * y, weight * z];
            }
            rest.fill(T::default());
        }
    }
}
