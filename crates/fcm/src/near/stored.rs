//! A list of some targets' near pairs with their blocks, for products that are repeated at the same positions.
//!
//! The runs of a target hold several times as many points as it has neighbours. A list has only those, and needs no series
//! in each product. It is in single precision, and gives each target of a *slice* one lane of a register. The n-th *slot*
//! of a slice holds the n-th neighbour of each, or the point 0, which has no force, for a target that has fewer.

use multiblob_lie::Vec3;
use multiblob_simd::{Isa, Job, Lanes, MAX_LANES};

use super::points::Target;
use super::series::Series;
use super::sources::{Quad, Sources};

/// The slots whose blocks are found together.
const GROUP: usize = 2;

/// The near pairs of some targets. It is empty if they are too many to store.
#[derive(Default)]
pub struct List {
    /// The number of slots in each slice.
    slots: Vec<u32>,
    /// For each slot, the place of each lane's neighbour among the points.
    places: Vec<u32>,
    /// For each slot, a register for each of the four numbers (e, f) of the blocks f I + e eᵀ.
    blocks: Vec<f32>,
}

impl List {
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }
}

/// The job that overwrites a list with the pairs of some targets.
pub struct Store<'a> {
    pub list: &'a mut List,
    pub series: &'a Series<f32>,
    pub sources: &'a Sources<f32>,
    /// The rounded position of each point, and its rounding error.
    pub positions: &'a [Vec<Quad>; 2],
    pub targets: &'a [Target],
    /// The mean number of slots past which the list is left empty.
    pub most_neighbours: usize,
    pub scratch: &'a mut Vec<u32>,
}

impl Job for Store<'_> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        self.list.slots.clear();
        let count = self.find_neighbours(isa).unwrap_or_else(|| {
            *self.list = List::default();
            0
        });
        let List { places, blocks, .. } = &mut *self.list;
        places.clear();
        places.reserve_exact(count);
        places.extend_from_slice(&self.scratch[..count]);
        blocks.reserve_exact((4 * count).saturating_sub(blocks.len()));
        blocks.resize(4 * count, 0.0);
        self.find_blocks(isa);
    }
}

impl Store<'_> {
    /// Writes the slots of each slice into `scratch`, and returns their length unless they are too many.
    #[inline(always)]
    fn find_neighbours<S: Isa>(&mut self, isa: S) -> Option<usize> {
        let lanes = Lanes::<S, f32>::COUNT;
        let most = self.most_neighbours * self.targets.len().next_multiple_of(lanes);
        self.scratch.resize(self.scratch.len().max(most + 2 * MAX_LANES * lanes), 0);
        let mut start = 0;
        for slice in self.targets.chunks(lanes) {
            let places = &mut self.scratch[start..];
            let mut counts = [0; MAX_LANES];
            for (lane, target) in slice.iter().enumerate() {
                let mut count = 0;
                for run in &target.runs {
                    let end = run.start + run.length;
                    let mut first = run.start;
                    // An empty run takes one turn too, which is cheaper than a mispredicted branch.
                    loop {
                        let near = self.sources.within(
                            isa,
                            self.series.squared_cutoff,
                            target.place,
                            first,
                        );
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

    #[inline(always)]
    fn find_blocks<S: Isa>(&mut self, isa: S) {
        let Self { series, positions: [rounded, errors], targets, .. } = *self;
        let List { slots, places, blocks } = &mut *self.list;
        let lanes = Lanes::<S, f32>::COUNT;
        let mut groups =
            places.chunks_exact(GROUP * lanes).zip(blocks.chunks_exact_mut(4 * GROUP * lanes));
        for (slice, &slots) in targets.chunks(lanes).zip(&*slots) {
            let mut own_places = [0; MAX_LANES];
            for (place, target) in own_places.iter_mut().zip(slice) {
                *place = target.place;
            }
            let own = Lanes::gather_vectors(isa, rounded, &own_places);
            let own_errors = Lanes::gather_vectors(isa, errors, &own_places);
            for (places, blocks) in groups.by_ref().take(slots as usize / GROUP) {
                let mut separations = [own; GROUP];
                let mut squares = [Lanes::splat(isa, 0.0); GROUP];
                for slot in 0..GROUP {
                    let other = Lanes::gather_vectors(isa, rounded, &places[slot * lanes..]);
                    let other_errors = Lanes::gather_vectors(isa, errors, &places[slot * lanes..]);
                    for axis in 0..3 {
                        let r = (own[axis] - other[axis]) + (own_errors[axis] - other_errors[axis]);
                        separations[slot][axis] = r;
                        squares[slot] = r.mul_add(r, squares[slot]);
                    }
                }
                for (slot, [f, h]) in series.blocks(squares).into_iter().enumerate() {
                    // e = √h r. The true h is positive, and its series dips below zero only within its error.
                    let positive = h.choose(1e-30, 1e-30, h);
                    let root = positive * positive.inverse_sqrt();
                    for (axis, r) in separations[slot].into_iter().enumerate() {
                        (root * r).store(blocks, 4 * slot + axis);
                    }
                    f.store(blocks, 4 * slot + 3);
                }
            }
        }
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

/// The job that overwrites the velocities of a list's targets with the sums of f F + e (e·F).
pub struct MultiplyStored<'a> {
    pub list: &'a List,
    /// The force on each point.
    pub forces: &'a [Quad],
    pub velocities: &'a mut [Vec3],
}

impl Job for MultiplyStored<'_> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { list, forces, velocities } = self;
        let lanes = Lanes::<S, f32>::COUNT;
        let mut pairs = list.places.chunks_exact(lanes).zip(list.blocks.chunks_exact(4 * lanes));
        for (velocities, &slots) in velocities.chunks_mut(lanes).zip(&list.slots) {
            let mut sums = [Lanes::splat(isa, 0.0); 3];
            for (places, block) in pairs.by_ref().take(slots as usize) {
                let force = Lanes::gather_vectors(isa, forces, places);
                let e = [
                    Lanes::load(isa, block, 0),
                    Lanes::load(isa, block, 1),
                    Lanes::load(isa, block, 2),
                ];
                let f = Lanes::load(isa, block, 3);
                let along = e[0].mul_add(force[0], e[1].mul_add(force[1], e[2] * force[2]));
                for axis in 0..3 {
                    sums[axis] = along.mul_add(e[axis], f.mul_add(force[axis], sums[axis]));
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
