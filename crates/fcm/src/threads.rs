//! Loops over blobs, shared among threads.

use rayon::prelude::*;

/// The number of blobs that is worth handing to another thread.
pub const BLOBS_PER_TASK: usize = 1024;

/// Calls `update` with every entry and its index, on all threads if there are many entries.
pub fn fill<T: Send>(entries: &mut [T], update: impl Fn(usize, &mut T) + Sync) {
    let fill_task = |(task, entries): (usize, &mut [T])| {
        for (index, entry) in (BLOBS_PER_TASK * task..).zip(entries) {
            update(index, entry);
        }
    };
    if entries.len() <= 4 * BLOBS_PER_TASK {
        fill_task((0, entries));
    } else {
        entries.par_chunks_mut(BLOBS_PER_TASK).enumerate().for_each(fill_task);
    }
}
