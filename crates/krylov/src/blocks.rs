//! Work on a long vector, one block of entries at a time.
//!
//! A block stays in the cache while it meets every vector of a basis. The blocks do not depend on
//! the number of threads, and so neither does any sum over them.

use std::ops::Range;

#[cfg(feature = "rayon")]
use rayon::join;

/// The entries in a block. The blocks of 30 vectors fit in a cache of 512 kB.
const BLOCK_ENTRIES: usize = 2048;
/// Up to this many blocks, waking another thread costs more than it saves.
const SERIAL_BLOCKS: usize = 16;

/// Sums over all entries of a vector, which are formed block by block.
#[derive(Clone, Debug, Default)]
pub(crate) struct BlockSums {
    /// The sums of each block, back to back.
    by_block: Vec<f64>,
}

impl BlockSums {
    /// Overwrites `totals`, which must not be empty, with sums over the blocks of `vector`. `work`
    /// is given a block's indices and its entries, and writes that block's share of each total.
    pub fn find(
        &mut self,
        vector: &mut [f64],
        totals: &mut [f64],
        work: impl Fn(Range<usize>, &mut [f64], &mut [f64]) + Sync,
    ) {
        if vector.len() <= BLOCK_ENTRIES {
            return work(0..vector.len(), vector, totals);
        }
        self.by_block.resize(vector.len().div_ceil(BLOCK_ENTRIES) * totals.len(), 0.0);
        divide(0, vector, &mut self.by_block, &work);
        totals.fill(0.0);
        for shares in self.by_block.chunks_exact(totals.len()) {
            for (total, share) in totals.iter_mut().zip(shares) {
                *total += share;
            }
        }
    }
}

/// Calls `work` with the indices and the entries of each block of `vector`.
pub(crate) fn for_each_block(vector: &mut [f64], work: impl Fn(Range<usize>, &mut [f64]) + Sync) {
    divide(0, vector, &mut [], &|indices, block, _| work(indices, block));
}

/// Calls `work` on each block of `entries`, which start at the index `first` of their vector. Each
/// block gets an equal part of `sums`.
fn divide(
    first: usize,
    entries: &mut [f64],
    sums: &mut [f64],
    work: &(impl Fn(Range<usize>, &mut [f64], &mut [f64]) + Sync),
) {
    let blocks = entries.len().div_ceil(BLOCK_ENTRIES);
    if blocks <= 1 {
        return work(first..first + entries.len(), entries, sums);
    }
    let early_blocks = blocks / 2;
    let middle = early_blocks * BLOCK_ENTRIES;
    let (early_entries, late_entries) = entries.split_at_mut(middle);
    let (early_sums, late_sums) = sums.split_at_mut(early_blocks * (sums.len() / blocks));
    let mut early = || divide(first, early_entries, early_sums, work);
    let mut late = || divide(first + middle, late_entries, late_sums, work);
    if blocks <= SERIAL_BLOCKS {
        early();
        late();
    } else {
        join(early, late);
    }
}

/// Does two pieces of work, one after the other.
#[cfg(not(feature = "rayon"))]
fn join(early: impl FnOnce(), late: impl FnOnce()) {
    early();
    late();
}
