//! How long work reports its progress.

/// A function that is told how many units of work are done, and how many there are in all. Any thread may call it.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);
