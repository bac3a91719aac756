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

/// The mean number of neighbours past which a list is left empty. So a dense clump takes no more memory than this allows.
const MOST_NEIGHBOURS: usize = 256;

/// The neighbours of some targets. It is empty if they are too many to store.
#[derive(Default)]
pub struct List {
    /// The targets by their number of neighbours, in which order they fill the slices. So few slots are left over.
    order: Vec<u16>,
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
        match self.find_neighbours(isa) {
            Some(rows) => self.list.arrange(rows, self.scratch, Lanes::<S, f32>::COUNT),
            None => *self.list = List::default(),
        }
    }
}

/// Where one target's neighbours lie among those of all.
#[derive(Clone, Copy)]
struct Row {
    target: u16,
    start: usize,
    length: usize,
}

impl Search<'_> {
    /// Writes the neighbours of one target after another into `scratch`, and returns their rows unless they are too many.
    #[inline(always)]
    fn find_neighbours<S: Isa>(&mut self, isa: S) -> Option<Vec<Row>> {
        let most = MOST_NEIGHBOURS * self.targets.len();
        self.scratch.resize(self.scratch.len().max(most + 2 * MAX_LANES), 0);
        let places = &mut self.scratch[..];
        let mut rows = Vec::with_capacity(self.targets.len());
        let mut count = 0;
        for (index, &target) in (0..).zip(self.targets) {
            let start = count;
            for run in self.points.runs_around(target) {
                let end = run.start + run.length;
                let mut first = run.start;
                // An empty run takes one turn too, which is cheaper than a mispredicted branch.
                loop {
                    let near = self.sources.within(isa, self.squared_cutoff, target, first);
                    let in_run = (1 << (end - first).min(MAX_LANES as u32)) - 1;
                    count += write_bits(&mut places[count..], first, near & in_run);
                    first += MAX_LANES as u32;
                    if count > most {
                        return None;
                    } else if first >= end {
                        break;
                    }
                }
            }
            rows.push(Row { target: index, start, length: count - start });
        }
        Some(rows)
    }
}

impl List {
    /// Overwrites the list with these `rows` of `neighbours`, in slices of this many `lanes`.
    #[inline(always)]
    fn arrange(&mut self, mut rows: Vec<Row>, neighbours: &[u32], lanes: usize) {
        rows.sort_unstable_by_key(|row| (row.length << u16::BITS) + usize::from(row.target));
        self.order.clear();
        self.order.extend(rows.iter().map(|row| row.target));
        let slots_of = |slice: &[Row]| slice[slice.len() - 1].length.next_multiple_of(GROUP) as u32;
        self.slots.clear();
        self.slots.extend(rows.chunks(lanes).map(slots_of));

        let count = lanes * self.slots.iter().sum::<u32>() as usize;
        self.places.clear();
        self.places.reserve_exact(count);
        self.places.resize(count, 0);
        let mut remaining = &mut self.places[..];
        for (slice, &slots) in rows.chunks(lanes).zip(&self.slots) {
            let places = remaining.split_off_mut(..slots as usize * lanes).unwrap_or_default();
            for (lane, row) in slice.iter().enumerate() {
                let row = &neighbours[row.start..][..row.length];
                for (slot, &neighbour) in places.chunks_exact_mut(lanes).zip(row) {
                    slot[lane] = neighbour;
                }
            }
        }
    }
}

/// Writes the place of each bit of `near`, counted from `first`, and returns their number.
#[inline(always)]
fn write_bits(mut places: &mut [u32], first: u32, mut near: u32) -> usize {
    let count = near.count_ones() as usize;
    // Writing eight whether or not so many are near spares most branches.
    loop {
        let (eight, later) = places.split_at_mut(8);
        for place in eight {
            *place = first + near.trailing_zeros();
            near &= near.wrapping_sub(1);
        }
        if near == 0 {
            return count;
        }
        places = later;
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
        for (slice, &slots) in list.order.chunks(lanes).zip(&list.slots) {
            let mut own_places = [0; MAX_LANES];
            for (place, &target) in own_places.iter_mut().zip(slice) {
                *place = targets[usize::from(target)];
            }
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
            for (lane, &target) in slice.iter().enumerate() {
                velocities[usize::from(target)] =
                    Vec3::new(lines[0][lane].into(), lines[1][lane].into(), lines[2][lane].into());
            }
        }
    }
}
