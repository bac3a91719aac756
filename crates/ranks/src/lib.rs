//! The processes that share one computation, called ranks, and the exchanges between them.
//!
//! Every exchange is collective: all ranks make the same calls in the same order, and get the same
//! bits.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// A transport for messages between ranks, such as MPI.
pub trait Link: Send + Sync {
    /// Sends `outgoing[r]` to each other rank r, and fills `incoming[r]` with what r sends. Sender
    /// and receiver both know each message's length. The entries for this rank are not used.
    fn exchange(&self, outgoing: &[&[u8]], incoming: &mut [&mut [u8]]);
}

/// One process among those that share a computation. The default is a process that works alone.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<Member>>);

/// The state of a process that is one of two or more ranks.
struct Member {
    /// The number of this rank, from 0.
    rank: usize,
    /// The number of ranks.
    count: usize,
    link: Box<dyn Link>,
    /// The number of messages that this rank has sent, without the empty ones.
    messages: AtomicU64,
    /// The number of bytes that this rank has sent.
    bytes: AtomicU64,
}

impl std::fmt::Debug for Ranks {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.count())
    }
}

impl Ranks {
    /// The process with the number `rank`, from 0, among `count` that communicate through `link`.
    pub fn new(rank: usize, count: usize, link: impl Link + 'static) -> Self {
        if count <= 1 {
            return Self(None);
        }
        Self(Some(Arc::new(Member {
            rank,
            count,
            link: Box::new(link),
            messages: AtomicU64::new(0),
            bytes: AtomicU64::new(0),
        })))
    }

    /// The number of this rank, from 0.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |member| member.rank)
    }

    /// The number of ranks, which is 1 for a process that works alone.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |member| member.count)
    }

    /// The totals `[messages, bytes]` that this rank has sent so far.
    pub fn sent(&self) -> [u64; 2] {
        self.0
            .as_ref()
            .map_or([0; 2], |member| [member.messages.load(Relaxed), member.bytes.load(Relaxed)])
    }

    /// The indices that fall to `rank` when `0..items` is divided evenly among the ranks. The range
    /// may be empty.
    pub fn part(&self, rank: usize, items: usize) -> Range<usize> {
        rank * items / self.count()..(rank + 1) * items / self.count()
    }

    /// The indices that fall to this rank when `0..items` is divided evenly among the ranks.
    pub fn own_part(&self, items: usize) -> Range<usize> {
        self.part(self.rank(), items)
    }

    /// Sends slice r of `outgoing` to each other rank r, and fills slice r of `incoming` with what r
    /// sends. Both iterators give one slice for each rank, and the slices for this rank are not used.
    pub fn exchange<'a, T: Pod>(
        &self,
        outgoing: impl Iterator<Item = &'a [T]>,
        incoming: impl Iterator<Item = &'a mut [T]>,
    ) {
        let Some(member) = &self.0 else { return };
        let mut outgoing: Vec<&[u8]> = outgoing.map(cast_slice).collect();
        let mut incoming: Vec<&mut [u8]> = incoming.map(cast_slice_mut).collect();
        outgoing[member.rank] = &[];
        incoming[member.rank] = &mut [];
        let messages = outgoing.iter().filter(|message| !message.is_empty()).count();
        let bytes = outgoing.iter().map(|message| message.len() as u64).sum();
        member.messages.fetch_add(messages as u64, Relaxed);
        member.bytes.fetch_add(bytes, Relaxed);
        member.link.exchange(&outgoing, &mut incoming);
    }

    /// Gives every rank all of `values`, of which each has filled in one segment (an all-gather).
    /// The segments lie in the order of the ranks, and the segment of rank r has `length_of(r)` entries.
    ///
    /// # Panics
    ///
    /// Panics if there are several ranks, and their segments are together longer than `values`.
    pub fn gather<T: Pod>(&self, mut values: &mut [T], length_of: impl Fn(usize) -> usize) {
        if self.0.is_none() {
            return;
        }
        let mut segments: Vec<_> = (0..self.count())
            .map(|rank| values.split_off_mut(..length_of(rank)).expect("the runs fit"))
            .collect();
        let own = &*std::mem::take(&mut segments[self.rank()]);
        self.exchange(std::iter::repeat_n(own, self.count()), segments.into_iter());
    }

    /// The `value` of every rank, in the order of the ranks.
    pub fn each<T: Pod>(&self, value: T) -> Vec<T> {
        let mut values = vec![value; self.count()];
        self.gather(&mut values, |_| 1);
        values
    }

    /// Replaces each of `values` by its sum over the ranks (an all-reduce). Only one rank adds up
    /// each entry, and then sends the sum to the others, so all get the same bits.
    pub fn sum(&self, values: &mut [f64]) {
        if self.0.is_none() {
            return;
        }
        let length = values.len();
        let own = self.own_part(length);
        // terms[r] receives what rank r holds in the entries that this rank adds up.
        let mut terms = vec![vec![0.0; own.len()]; self.count()];
        self.exchange(
            (0..self.count()).map(|rank| &values[self.part(rank, length)]),
            terms.iter_mut().map(|term| &mut term[..]),
        );
        for rank in (0..self.count()).filter(|&rank| rank != self.rank()) {
            for (sum, term) in values[own.clone()].iter_mut().zip(&terms[rank]) {
                *sum += term;
            }
        }
        self.gather(values, |rank| self.part(rank, length).len());
    }
}
