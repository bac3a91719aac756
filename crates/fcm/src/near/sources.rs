//! The points' coordinates and forces in one precision, laid out for vector registers.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Lanes, MAX_LANES, Real};
use rayon::prelude::*;

use super::points::Points;
use super::series::Vectors;
use crate::threads::fill;

/// The number of points whose copying is worth handing to another thread.
const POINTS_PER_TASK: usize = 4096;

/// The x, y and z of a vector at every point.
pub type Lines<T> = [Vec<T>; 3];

/// The points as a sum over runs reads them.
#[derive(Default)]
pub struct Sources<T> {
    pub coordinates: Lines<T>,
    /// In single precision, the rounding errors of the coordinates. With them, distances keep their digits in a large box.
    pub errors: Lines<T>,
    pub forces: Lines<T>,
    /// Whether the coordinates are those of the blobs' present positions.
    pub has_coordinates: bool,
}

impl<T: Real> Sources<T> {
    /// Gives the points the coordinates of their blobs' `positions`, unless they have them.
    pub fn take_coordinates(&mut self, points: &Points, positions: &[Vec3]) {
        if std::mem::replace(&mut self.has_coordinates, true) {
            return;
        }
        let count = points.origins.len();
        self.take_rounded_coordinates(points, positions);
        if T::IS_SINGLE {
            write_lines(&mut self.errors, count, |place| {
                let exact = points.position(place, positions);
                let rounded = |exact: f64| T::of(exact).widened();
                exact - Vec3::new(rounded(exact.x), rounded(exact.y), rounded(exact.z))
            });
        }
    }

    /// Gives the points their coordinates without the rounding errors, which a search does not need.
    pub fn take_rounded_coordinates(&mut self, points: &Points, positions: &[Vec3]) {
        write_lines(&mut self.coordinates, points.origins.len(), |place| {
            points.position(place, positions)
        });
    }

    /// Gives the points their blobs' `forces`.
    pub fn take_forces(&mut self, points: &Points, forces: &[Vec3]) {
        write_lines(&mut self.forces, points.origins.len(), |place| {
            points.origins[place].vector(forces)
        });
    }
}

impl Sources<f32> {
    /// A bit for each of the [`MAX_LANES`] points from `first` on, set if its squared distance from the point `target` is
    /// below `bound`.
    #[inline(always)]
    pub fn within<S: Isa>(&self, isa: S, bound: f32, target: u32, first: u32) -> u32 {
        let lanes = Lanes::<S, f32>::COUNT;
        let mut near = 0;
        for part in 0..MAX_LANES / lanes {
            let mut square = Lanes::splat(isa, 0.0);
            for line in &self.coordinates {
                let others = &line[first as usize..][..MAX_LANES];
                let r = Lanes::load(isa, others, part) - Lanes::splat(isa, line[target as usize]);
                square = r.mul_add(r, square);
            }
            near |= u32::from(square.mask_below(bound)) << (part * lanes);
        }
        near
    }
}

/// The points as a sum over lists gathers them, in single precision.
///
/// A list holds only near pairs, so coordinates are needed only up to a period of a few cut-offs. Taken within that period,
/// they keep their digits in a box of any size.
pub struct Entries {
    period: f64,
    /// Each point's position within the period and its force, both as (x, y, z, 0).
    entries: Vec<[[f32; 4]; 2]>,
    /// Whether the entries have the blobs' present positions.
    pub has_positions: bool,
}

impl Entries {
    pub fn new(cutoff: f64) -> Self {
        // A power of two is exact in single precision.
        let period = (2.5 * cutoff).log2().ceil().exp2();
        Self { period, entries: Vec::new(), has_positions: false }
    }

    /// Gives the points their blobs' `forces`, and their `positions` unless they have them.
    pub fn take(&mut self, points: &Points, positions: &[Vec3], forces: &[Vec3]) {
        // Adding this rounds an `f64` to a whole number.
        const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;
        let Self { period, has_positions, .. } = *self;
        let within_period = |x: f64| (x - period * ((x / period + ROUNDER) - ROUNDER)) as f32;
        self.entries.resize(points.origins.len(), Default::default());
        fill(&mut self.entries, |place, [position, force]| {
            if !has_positions {
                let Vec3 { x, y, z } = points.position(place, positions);
                *position = [within_period(x), within_period(y), within_period(z), 0.0];
            }
            let Vec3 { x, y, z } = points.origins[place].vector(forces);
            *force = [x as f32, y as f32, z as f32, 0.0];
        });
        self.has_positions = true;
    }

    /// The positions and the forces of the points at the first `places`, one in each lane.
    #[inline(always)]
    pub fn gather<S: Isa>(&self, isa: S, places: &[u32]) -> [Vectors<S, f32>; 2] {
        Lanes::gather_pairs(isa, &self.entries, places)
    }

    /// The vectors from the gathered positions `sources` to the nearby `targets`.
    #[inline(always)]
    pub fn separation<S: Isa>(
        &self,
        targets: Vectors<S, f32>,
        sources: Vectors<S, f32>,
    ) -> Vectors<S, f32> {
        // Adding this rounds an `f32` to a whole number of periods.
        let rounder = 1.5 * f64::from(1 << 23) * self.period;
        let mut separation = targets;
        for axis in 0..3 {
            let difference = targets[axis] - sources[axis];
            separation[axis] = difference - ((difference + rounder) - rounder);
        }
        separation
    }
}

/// Overwrites `lines` with the vectors of `count` points, on all threads if they are many.
fn write_lines<T: Real>(
    lines: &mut Lines<T>,
    count: usize,
    vector_at: impl Fn(usize) -> Vec3 + Sync,
) {
    let write = |task: usize, [xs, ys, zs]: [&mut [T]; 3]| {
        for (place, ((x, y), z)) in (POINTS_PER_TASK * task..).zip(xs.iter_mut().zip(ys).zip(zs)) {
            let vector = vector_at(place);
            [*x, *y, *z] = [T::of(vector.x), T::of(vector.y), T::of(vector.z)];
        }
    };
    let [xs, ys, zs] = lines.each_mut().map(|line| {
        line.resize(count, T::default());
        &mut line[..]
    });
    if count <= POINTS_PER_TASK {
        write(0, [xs, ys, zs]);
    } else {
        let [xs, ys, zs] = [xs, ys, zs].map(|line| line.par_chunks_mut(POINTS_PER_TASK));
        (xs, ys, zs)
            .into_par_iter()
            .enumerate()
            .for_each(|(task, lines)| write(task, lines.into()));
    }
}
