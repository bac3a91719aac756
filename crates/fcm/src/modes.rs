//! The plane transforms of a field, and their exchange among ranks. The field itself exists only a plane at a time.
//!
//! A plane's modes are a row for each k_z ≥ 0, and a row holds three lines along y, one for each component.
//! A sheet is the row of one k_z in every plane. A rank transforms a slab of the planes, and then solves a
//! share of the sheets.

use std::ops::Range;

use multiblob_fourier::padded_stride;
use multiblob_ranks::Ranks;
use multiblob_simd::{Aligned, Complex, Real};
use ndarray::{ArrayViewMut2, Axis};

use crate::grid::Grid;

/// The modes that one rank holds.
pub struct Modes<T> {
    partition: Partition,
    /// A store for each rank, ordered by plane and then by k_z. This rank's own store has its k_z in every
    /// plane. Another rank's store has that rank's k_z in this rank's planes.
    stores: Vec<Aligned<Complex<T>>>,
}

/// The division of the planes and of the k_z among ranks.
struct Partition {
    ranks: Ranks,
    planes: usize,
    z_modes: usize,
    /// The complex numbers in a row.
    row_length: usize,
}

/// The part of the modes that each rank receives in an exchange.
#[derive(Clone, Copy)]
pub enum Receive {
    /// The sheets that the rank is about to solve.
    Sheets,
    /// The planes that the rank is about to transform back.
    Planes,
}

/// One plane's rows, in a run for each rank.
pub struct PlaneModes<'a, T> {
    earlier_ranks: Vec<&'a mut [Complex<T>]>,
    own: &'a mut [Complex<T>],
    later_ranks: Vec<&'a mut [Complex<T>]>,
}

impl<T> PlaneModes<'_, T> {
    /// The runs of rows, in the order of k_z.
    #[inline(always)]
    pub fn runs(&mut self) -> impl Iterator<Item = &mut [Complex<T>]> {
        let runs =
            self.earlier_ranks.iter_mut().chain([&mut self.own]).chain(&mut self.later_ranks);
        runs.map(|run| &mut **run)
    }
}

impl<T: Real> Modes<T> {
    /// Plans the stores, and allocates none of them.
    pub fn new(grid: Grid, ranks: Ranks) -> Self {
        Self {
            stores: (0..ranks.count()).map(|_| Aligned::default()).collect(),
            partition: Partition {
                ranks,
                planes: grid.nodes[0],
                z_modes: grid.z_modes(),
                row_length: 3 * grid.nodes[1],
            },
        }
    }

    /// The memory that [`allocate`](Self::allocate) takes.
    pub fn bytes(&self) -> f64 {
        let lengths = (0..self.stores.len()).map(|rank| self.partition.store_length::<T>(rank));
        lengths.map(|length| length as f64 * size_of::<Complex<T>>() as f64).sum()
    }

    /// Allocates the stores, unless that is already done.
    pub fn allocate(&mut self) {
        for (rank, store) in self.stores.iter_mut().enumerate() {
            store.ensure_length(self.partition.store_length::<T>(rank));
        }
    }

    /// This rank's planes, each with its index along x.
    pub fn planes(&mut self) -> impl Iterator<Item = (usize, PlaneModes<'_, T>)> + Send {
        let partition = &self.partition;
        let own_rank = partition.ranks.rank();
        let slab = partition.slab(own_rank);
        let mut stores =
            self.stores.iter_mut().enumerate().map(|(rank, store)| partition.runs(rank, store));
        let mut earlier: Vec<_> = stores.by_ref().take(own_rank).collect();
        let mut own = stores.next().expect("every rank has a store").skip(slab.start);
        let mut later: Vec<_> = stores.collect();
        slab.map_while(move |plane| {
            let modes = PlaneModes {
                earlier_ranks: earlier.iter_mut().filter_map(Iterator::next).collect(),
                own: own.next()?,
                later_ranks: later.iter_mut().filter_map(Iterator::next).collect(),
            };
            Some((plane, modes))
        })
    }

    /// This rank's sheets, each with the index of its k_z.
    pub fn sheets(
        &mut self,
    ) -> impl Iterator<Item = (usize, ArrayViewMut2<'_, Complex<T>>)> + Send {
        let Partition { ref ranks, planes, z_modes, row_length } = self.partition;
        let shape = (planes, self.partition.stride::<T>(ranks.rank()));
        let whole = ArrayViewMut2::from_shape(shape, &mut self.stores[ranks.rank()]);
        let mut remaining = Some(whole.expect("the store is allocated"));
        ranks.own_part(z_modes).map_while(move |z_mode| {
            let (sheet, later) = remaining.take()?.split_at(Axis(1), row_length);
            remaining = Some(later);
            Some((z_mode, sheet))
        })
    }

    /// Hands every rank the modes that it needs for the next pass.
    pub fn exchange(&mut self, receive: Receive) {
        let partition = &self.partition;
        let ranks = &partition.ranks;
        if ranks.count() == 1 {
            return;
        }
        // With this rank's own store taken out, it sends nothing to itself.
        let mut own = std::mem::take(&mut self.stores[ranks.rank()]);
        let stride = partition.stride::<T>(ranks.rank());
        let mut remaining = &mut own[..];
        let slabs: Vec<_> = (0..ranks.count())
            .map(|rank| stride * partition.slab(rank).len())
            .map(|length| remaining.split_off_mut(..length).unwrap_or_default())
            .collect();
        match receive {
            Receive::Sheets => {
                ranks.exchange(self.stores.iter().map(|store| &store[..]), slabs.into_iter());
            }
            Receive::Planes => ranks.exchange(
                slabs.iter().map(|slab| &**slab),
                self.stores.iter_mut().map(|store| &mut store[..]),
            ),
        }
        self.stores[ranks.rank()] = own;
    }
}

impl Partition {
    /// The planes that a rank transforms.
    fn slab(&self, rank: usize) -> Range<usize> {
        self.ranks.part(rank, self.planes)
    }

    /// The complex numbers of one plane in the sheets that a rank solves.
    fn run_length(&self, rank: usize) -> usize {
        self.row_length * self.ranks.part(rank, self.z_modes).len()
    }

    /// The complex numbers from one plane to the next in the store for a rank.
    fn stride<T: Real>(&self, rank: usize) -> usize {
        padded_stride::<T>(self.run_length(rank))
    }

    /// The complex numbers in the store for a rank.
    fn store_length<T: Real>(&self, rank: usize) -> usize {
        let own_rank = self.ranks.rank();
        let planes = if rank == own_rank { self.planes } else { self.slab(own_rank).len() };
        self.stride::<T>(rank) * planes
    }

    /// Each plane's run of rows in the store for a rank.
    fn runs<'a, T: Real>(
        &self,
        rank: usize,
        store: &'a mut [Complex<T>],
    ) -> impl Iterator<Item = &'a mut [Complex<T>]> + use<'a, T> {
        let length = self.run_length(rank);
        store.chunks_exact_mut(self.stride::<T>(rank)).map(move |padded| &mut padded[..length])
    }
}
