//! The sum over each blob's runs of points, a register of them at a time.
//!
//! It stores nothing for a pair, and serves products in double precision, and dense clumps whose lists would be too long.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes, Real};

use super::points::{Points, Run};
use super::series::{Series, Vectors, add_product, dot};
use super::sources::{Lines, Sources};

/// The registers of neighbours that are evaluated together.
const GROUP: usize = 3;

/// The job that overwrites the velocities of some targets.
pub struct SumOverRuns<'a, T> {
    pub series: &'a Series<T>,
    pub sources: &'a Sources<T>,
    pub points: &'a Points,
    pub targets: &'a [u32],
    pub velocities: &'a mut [Vec3],
}

impl<T: Real> Job for SumOverRuns<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { series, sources, points, targets, velocities } = self;
        let length = sources.forces[0].len();
        let coordinates = slices(&sources.coordinates, length);
        let errors = if T::IS_SINGLE { slices(&sources.errors, length) } else { coordinates };
        let forces = slices(&sources.forces, length);
        let mut starts = Vec::new();
        for (&target, velocity) in targets.iter().zip(velocities) {
            let own = splat(isa, coordinates, target as usize);
            let own_errors = splat(isa, errors, target as usize);
            let mut sums = [Lanes::splat(isa, T::default()); 3];
            for group in registers(&points.runs_around(target), Lanes::<S, T>::COUNT, &mut starts) {
                let mut separations = [sums; GROUP];
                let mut squares = [sums[0]; GROUP];
                for (k, &start) in group.iter().enumerate() {
                    let mut r = difference(own, load(isa, coordinates, start));
                    if T::IS_SINGLE {
                        r = difference(r, difference(load(isa, errors, start), own_errors));
                    }
                    separations[k] = r;
                    squares[k] = dot(r, r);
                }
                let blocks = series.blocks(squares);
                for (k, &start) in group.iter().enumerate() {
                    sums = add_product(blocks[k], separations[k], load(isa, forces, start), sums);
                }
            }
            *velocity = Vec3::new(
                sums[0].sum().widened(),
                sums[1].sum().widened(),
                sums[2].sum().widened(),
            );
        }
    }
}

/// The first point of each register of this many `lanes` that covers the `runs`, in groups. `starts` is their room.
///
/// A register may pass the end of its run, where the points are out of reach or have no force. The last group is filled
/// up with the points from 0 on, which have no force either.
#[inline(always)]
fn registers<'a>(runs: &[Run], lanes: usize, starts: &'a mut Vec<u32>) -> &'a [[u32; GROUP]] {
    let mut count = 0;
    for run in runs {
        let needed = (run.length as usize).div_ceil(lanes);
        if starts.len() < count + needed + 2 * GROUP {
            starts.resize(2 * (count + needed + GROUP), 0);
        }
        // Writing a few whether or not they are needed spares a branch that would often be mispredicted.
        let start = |register: usize| run.start + (register * lanes) as u32;
        starts[count..count + 3].copy_from_slice(&[start(0), start(1), start(2)]);
        for register in 3..needed {
            starts[count + register] = start(register);
        }
        count += needed;
    }
    starts[count..count + GROUP].fill(0);
    starts[..count.next_multiple_of(GROUP)].as_chunks().0
}

/// The lines as slices of one known length, so that one check of an index serves all.
#[inline(always)]
fn slices<T>([x, y, z]: &Lines<T>, length: usize) -> [&[T]; 3] {
    [&x[..length], &y[..length], &z[..length]]
}

#[inline(always)]
fn load<S: Isa, T: Real>(isa: S, [x, y, z]: [&[T]; 3], start: u32) -> Vectors<S, T> {
    let start = start as usize;
    [
        Lanes::load(isa, &x[start..], 0),
        Lanes::load(isa, &y[start..], 0),
        Lanes::load(isa, &z[start..], 0),
    ]
}

#[inline(always)]
fn splat<S: Isa, T: Real>(isa: S, [x, y, z]: [&[T]; 3], place: usize) -> Vectors<S, T> {
    [Lanes::splat(isa, x[place]), Lanes::splat(isa, y[place]), Lanes::splat(isa, z[place])]
}

#[inline(always)]
fn difference<S: Isa, T: Real>(a: Vectors<S, T>, b: Vectors<S, T>) -> Vectors<S, T> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}
