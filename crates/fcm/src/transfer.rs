//! Spreading forces onto a plane, and its adjoint, averaging a plane's flow over the blobs.
//!
//! With wᵢ(n) the weight of blob i on node n,
//!
//! ```text
//! spreading: f(n) = Σᵢ wᵢ(n) Fᵢ          averaging: Uᵢ = Σₙ wᵢ(n) u(n)
//! ```
//!
//! A row of a stencil is its nodes along y, each with three components. It fills a few registers, which are taken in
//! strips of up to [`STRIP`], so that a strip's numbers stay in registers while it goes down the rows.

use multiblob_simd::{Isa, Job, Lanes, MAX_LANES, Real};

use crate::grid::MAX_STENCIL;
use crate::sorting::{Run, Sorting};
use crate::stencils::{Footprint, Stencils, row_length, with_usual_stencils};

/// The most registers across a strip.
const STRIP: usize = 4;

/// The job that overwrites a plane with the force on each of its nodes.
pub struct Spread<'a, T> {
    pub sorting: &'a Sorting,
    pub stencils: &'a Stencils<T>,
    /// For each sorted blob, a row of its force times its weights along y, with zeros that fill its last register.
    pub profiles: &'a [T],
    /// The plane's index along x.
    pub index: usize,
    pub plane: &'a mut [T],
}

/// The job that writes a plane's share of the average for each blob that touches it.
pub struct Average<'a, T> {
    pub sorting: &'a Sorting,
    pub stencils: &'a Stencils<T>,
    /// The plane's index along x.
    pub index: usize,
    /// The flow on the plane, with its margin filled.
    pub plane: &'a [T],
    pub shares: &'a mut [[T; 3]],
}

impl<T: Real> Job for Spread<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        self.plane.fill(T::default());
        let stencil = self.stencils.stencil;
        with_usual_stencils!(stencil, self.add_blobs(isa, stencil));
        self.stencils.layout.fold(self.plane);
    }
}

impl<T: Real> Spread<'_, T> {
    #[inline(always)]
    fn add_blobs<S: Isa>(&mut self, isa: S, stencil: usize) {
        let Self { sorting, stencils, profiles, index, .. } = *self;
        let plane = &mut *self.plane;
        let lanes = Lanes::<S, T>::COUNT;
        let row = row_length(stencil, lanes);
        let width = stencils.layout.width;
        assert!(row <= width, "a plane is as wide as a stencil");
        sorting.for_each_run(
            index,
            #[inline(always)]
            |Run { depth, blobs, .. }| {
                let profiles = profiles[row * blobs.start..row * blobs.end].chunks_exact(row);
                for (footprint, profile) in stencils.footprints(stencil, blobs).zip(profiles) {
                    let Footprint { start, weights: [along_x, _, along_z] } = footprint;
                    for first in (0..row).step_by(STRIP * lanes) {
                        let strip = Strip { isa, width, along_z };
                        let (profile, rows) = (&profile[first..], &mut plane[start + first..]);
                        match (row - first) / lanes {
                            1 => strip.spread::<1>(along_x[depth], profile, rows),
                            2 => strip.spread::<2>(along_x[depth], profile, rows),
                            3 => strip.spread::<3>(along_x[depth], profile, rows),
                            _ => strip.spread::<STRIP>(along_x[depth], profile, rows),
                        }
                    }
                }
            },
        );
    }
}

impl<T: Real> Job for Average<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let stencil = self.stencils.stencil;
        with_usual_stencils!(stencil, self.write_shares(isa, stencil));
    }
}

impl<T: Real> Average<'_, T> {
    #[inline(always)]
    fn write_shares<S: Isa>(&mut self, isa: S, stencil: usize) {
        let Self { sorting, stencils, index, plane, .. } = *self;
        let shares = &mut *self.shares;
        let lanes = Lanes::<S, T>::COUNT;
        let row = row_length(stencil, lanes);
        let width = stencils.layout.width;
        assert!(row <= width, "a plane is as wide as a stencil");
        // The weighted sum of a stencil's rows.
        let mut profile = [T::default(); 3 * MAX_STENCIL + MAX_LANES];
        sorting.for_each_run(
            index,
            #[inline(always)]
            |Run { depth, blobs, share }| {
                for (footprint, share) in
                    stencils.footprints(stencil, blobs).zip(&mut shares[share..])
                {
                    let Footprint { start, weights: [along_x, along_y, along_z] } = footprint;
                    for first in (0..row).step_by(STRIP * lanes) {
                        let strip = Strip { isa, width, along_z };
                        let (rows, profile) = (&plane[start + first..], &mut profile[first..]);
                        match (row - first) / lanes {
                            1 => strip.sum::<1>(rows, profile),
                            2 => strip.sum::<2>(rows, profile),
                            3 => strip.sum::<3>(rows, profile),
                            _ => strip.sum::<STRIP>(rows, profile),
                        }
                    }
                    // A fourth number, which is dropped, lets each node take one short register.
                    let mut total = [T::default(); 4];
                    for (node, &weight) in along_y.iter().enumerate() {
                        for (total, &velocity) in
                            total.iter_mut().zip(&profile[3 * node..3 * node + 4])
                        {
                            *total += weight * velocity;
                        }
                    }
                    *share = [total[0], total[1], total[2]].map(|total| along_x[depth] * total);
                }
            },
        );
    }
}

/// The rows of a stencil in one plane, of which a few registers are taken at a time.
struct Strip<'a, S, T> {
    isa: S,
    /// The numbers from one row of the plane to the next.
    width: usize,
    /// The weight of each row.
    along_z: &'a [T],
}

impl<S: Isa, T: Real> Strip<'_, S, T> {
    /// Adds the first `WIDE` registers of `profile` to each of the `rows`, times its weight and the plane's.
    #[inline(always)]
    fn spread<const WIDE: usize>(self, plane_weight: T, profile: &[T], mut rows: &mut [T]) {
        let mut forces = [Lanes::splat(self.isa, plane_weight); WIDE];
        for (part, force) in forces.iter_mut().enumerate() {
            *force = *force * Lanes::load(self.isa, profile, part);
        }
        for &weight in self.along_z {
            let (nodes, later) = rows.split_at_mut(self.width);
            let weight = Lanes::splat(self.isa, weight);
            let nodes = &mut nodes[..WIDE * Lanes::<S, T>::COUNT];
            for (part, force) in forces.iter().enumerate() {
                force.mul_add(weight, Lanes::load(self.isa, nodes, part)).store(nodes, part);
            }
            rows = later;
        }
    }

    /// Overwrites the first `WIDE` registers of `profile` with the weighted sum of the `rows`.
    #[inline(always)]
    fn sum<const WIDE: usize>(self, mut rows: &[T], profile: &mut [T]) {
        let mut sums = [Lanes::splat(self.isa, T::default()); WIDE];
        for &weight in self.along_z {
            let (nodes, later) = rows.split_at(self.width);
            let weight = Lanes::splat(self.isa, weight);
            let nodes = &nodes[..WIDE * Lanes::<S, T>::COUNT];
            for (part, sum) in sums.iter_mut().enumerate() {
                *sum = Lanes::load(self.isa, nodes, part).mul_add(weight, *sum);
            }
            rows = later;
        }
        for (part, sum) in sums.iter().enumerate() {
            sum.store(profile, part);
        }
    }
}
