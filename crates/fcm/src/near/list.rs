//! A list of some targets' neighbours, and the sum over it in single precision.
//!
//! The runs of a target hold several times as many points as it has neighbours, and a list has only those. It gives each
//! target of a *slice* one lane of a register. The n-th *slot* of a slice holds the n-th neighbour of each, or the point 0,
//! which has no force, for a target that has fewer. Blocks are not stored, since reading them takes longer than their series.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes, MAX_LANES};

use super::points::Points;
use super::series::{Series, add_product, dot};
use super::sources::{Entries, Sources};

/// The slots whose blocks are found together.
const GROUP: usize = 2;

/// The mean number of slots past which a list is left empty. So a dense clump takes no more memory than this allows.
const MOST_NEIGHBOURS: usize = 256;

/// The neighbours of some targets. It is empty if they are too many to store.
#[derive(Default)]
pub struct List {
    /// The number of slots in each slice.
    slots: Vec<u32>,
    /// For each slot, the place of each lane's neighbour among the points.
    places: Vec<u32>,
}

impl List {
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }
}

/// The job that overwrites a list with the neighbours of some targets.
pub struct Search<'a> {
    pub list: &'a mut List,
    pub sources: &'a Sources<f32>,
    pub points: &'a Points,
    pub squared_cutoff: f32,
    pub targets: &'a [u32],
    pub scratch: &'a mut Vec<u32>,
}

impl Job for Search<'_> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        self.list.slots.clear();
        self.list.places.clear();
        if let Some(count) = self.find_neighbours(isa) {
            self.list.places.reserve_exact(count);
            self.list.places.extend_from_slice(&self.scratch[..count]);
        } else {
            *self.list = List::default();
        }
    }
}

impl Search<'_> {
    /// Writes the slots of each slice into `scratch`, and returns their length unless they are too many.
    #[inline(always)]
    fn find_neighbours<S: Isa>(&mut self, isa: S) -> Option<usize> {
        let lanes = Lanes::<S, f32>::COUNT;
        let most = MOST_NEIGHBOURS * self.targets.len().next_multiple_of(lanes);
        self.scratch.resize(self.scratch.len().max(most + 2 * MAX_LANES * lanes), 0);
        let mut start = 0;
        for slice in self.targets.chunks(lanes) {
            let places = &mut self.scratch[start..];
            let mut counts = [0; MAX_LANES];
            for (lane, &target) in slice.iter().enumerate() {
                let mut count = 0;
                for run in self.points.runs_around(target) {
                    let end = run.start + run.length;
                    let mut first = run.start;
                    // An empty run takes one turn too, which is cheaper than a mispredicted branch.
                    loop {
                        let near = self.sources.within(isa, self.squared_cutoff, target, first);
                        let in_run = (1 << (end - first).min(MAX_LANES as u32)) - 1;
                        count += write_bits(
                            &mut places[count * lanes + lane..],
                            lanes,
                            first,
                            near & in_run,
                        );
                        first += MAX_LANES as u32;
                        if start + count * lanes > most {
                            return None;
                        } else if first >= end {
                            break;
                        }
                    }
                }
                counts[lane] = count as u32;
            }
            let slots = counts.into_iter().max().unwrap_or(0).next_multiple_of(GROUP as u32);
            for (slot, places) in (0..slots).zip(places.chunks_exact_mut(lanes)) {
                for (place, &count) in places.iter_mut().zip(&counts) {
                    *place = if slot < count { *place } else { 0 };
                }
            }
            self.list.slots.push(slots);
            start += slots as usize * lanes;
        }
        Some(start)
    }
}

/// Writes the place of each bit of `near`, counted from `first`, into every `stride`-th entry. Returns their number.
#[inline(always)]
fn write_bits(places: &mut [u32], stride: usize, first: u32, mut near: u32) -> usize {
    let count = near.count_ones() as usize;
    // Writing four whether or not so many are near spares most branches.
    let mut next = 0;
    loop {
        let places = &mut places[next..next + 4 * stride];
        for index in 0..4 {
            places[index * stride] = first + near.trailing_zeros();
            near &= near.wrapping_sub(1);
        }
        next += 4 * stride;
        if near == 0 {
            return count;
        }
    }
}

/// The job that overwrites the velocities of a list's targets.
pub struct SumOverList<'a> {
    pub list: &'a List,
    pub series: &'a Series<f32>,
    pub entries: &'a Entries,
    pub targets: &'a [u32],
    pub velocities: &'a mut [Vec3],
}

impl Job for SumOverList<'_> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { list, series, entries, targets, velocities } = self;
        let lanes = Lanes::<S, f32>::COUNT;
        let zero = Lanes::splat(isa, 0.0);
        let mut groups = list.places.chunks_exact(GROUP * lanes);
        let slices = targets.chunks(lanes).zip(velocities.chunks_mut(lanes));
        for ((slice, velocities), &slots) in slices.zip(&list.slots) {
            let mut own_places = [0; MAX_LANES];
            own_places[..slice.len()].copy_from_slice(slice);
            let [own, _] = entries.gather(isa, &own_places);
            let mut sums = [zero; 3];
            for places in groups.by_ref().take(slots as usize / GROUP) {
                let mut separations = [own; GROUP];
                let mut forces = [own; GROUP];
                let mut squares = [zero; GROUP];
                for slot in 0..GROUP {
                    let [other, force] = entries.gather(isa, &places[slot * lanes..]);
                    separations[slot] = entries.separation(own, other);
                    forces[slot] = force;
                    squares[slot] = dot(separations[slot], separations[slot]);
                }
                for (slot, block) in series.blocks(squares).into_iter().enumerate() {
                    sums = add_product(block, separations[slot], forces[slot], sums);
                }
            }

            let mut lines = [[0.0; MAX_LANES]; 3];
            for (sum, line) in sums.into_iter().zip(&mut lines) {
                sum.store(line, 0);
            }
            for (lane, velocity) in velocities.iter_mut().enumerate() {
                *velocity =
                    Vec3::new(lines[0][lane].into(), lines[1][lane].into(), lines[2][lane].into());
            }
        }
    }
}
