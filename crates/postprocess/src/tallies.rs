//! The statistics that observers collect over frames and replicas.

use multiblob_analysis::{Estimate, Mean, Pool};

use crate::source::Snapshot;
use crate::timeline::Timeline;

/// A list of numbered quantities, each averaged over the replicas.
#[derive(Clone, Default)]
pub struct Pools(Vec<Pool>);

impl Pools {
    /// Adds one replica's estimate of each quantity, with a `weight` such as its number of frames.
    pub fn push(&mut self, replica: Vec<Estimate>, weight: u64) {
        for (quantity, estimate) in replica.into_iter().enumerate() {
            self.push_one(quantity, estimate, weight as f64);
        }
    }

    /// Adds one replica's estimate of the quantity with this number.
    pub fn push_one(&mut self, quantity: usize, estimate: Estimate, weight: f64) {
        self.0.resize(self.0.len().max(quantity + 1), Pool::default());
        self.0[quantity].push(estimate, weight);
    }

    /// The mean over the replicas of the quantity with this number, if any replica has measured it.
    pub fn get(&self, quantity: usize) -> Option<Estimate> {
        self.0.get(quantity)?.estimate()
    }
}

/// A division of the range from `start` to `end` into `count` equal bins.
#[derive(Clone, Copy)]
pub struct Bins {
    pub start: f64,
    pub end: f64,
    pub count: usize,
}

impl Bins {
    /// The width of each bin.
    pub fn width(self) -> f64 {
        (self.end - self.start) / self.count as f64
    }

    /// The number of the bin that holds `value`, if any does. The last bin includes `end`.
    pub fn index_of(self, value: f64) -> Option<usize> {
        let bin = (((value - self.start) / self.width()) as usize).min(self.count - 1);
        (self.start..=self.end).contains(&value).then_some(bin)
    }

    /// The middle of each bin, with the quantity in `pools` that has the bin's number.
    ///
    /// One count adds `count_size` to a replica's value times its weight. No error is less than one count is worth,
    /// since a bin that stayed empty does not show that its value is exactly zero.
    pub fn points(self, pools: &Pools, count_size: f64) -> impl Iterator<Item = (f64, Estimate)> {
        pools.0.iter().take(self.count).enumerate().filter_map(move |(bin, pool)| {
            let middle = self.start + (bin as f64 + 0.5) * self.width();
            let found = pool.estimate()?;
            Some((middle, Estimate { error: found.error.max(count_size / pool.weight()), ..found }))
        })
    }

    /// The [`points`](Self::points) of a probability density of this many bodies, in `pools` that count frames.
    pub fn densities(self, pools: &Pools, bodies: usize) -> impl Iterator<Item = (f64, Estimate)> {
        self.points(pools, (self.width() * bodies as f64).recip())
    }
}

/// A quantity against time. Each point is a mean over the replicas, and over a window of time.
pub struct Trace {
    /// The time at which the first window starts.
    start: f64,
    /// The length of each window, as a time.
    width: f64,
    windows: Vec<Window>,
}

/// The means over the frames of one point of a [`Trace`].
#[derive(Clone, Default)]
struct Window {
    time: Mean,
    value: Mean,
}

impl Trace {
    /// The most points that a trace has.
    const MAX_POINTS: usize = 200;

    /// An empty trace, which spans the frames of all replicas.
    pub fn new(timeline: &Timeline) -> Self {
        // Lone frames have no gap between them. Any length then serves.
        let gap = if timeline.shortest_gap.is_finite() { timeline.shortest_gap } else { 1.0 };
        let frames = ((timeline.end - timeline.start) / gap).round() + 1.0;
        // The windows end midway between frames, where rounding cannot move a frame into the next.
        Self {
            start: timeline.start - 0.5 * gap,
            width: (frames / Self::MAX_POINTS as f64).ceil() * gap,
            windows: vec![Window::default(); Self::MAX_POINTS],
        }
    }

    /// Adds the quantity's `value` in one frame.
    pub fn push(&mut self, snapshot: &Snapshot, value: f64) {
        let index = ((snapshot.frame.time - self.start) / self.width) as usize;
        let last = self.windows.len() - 1;
        let window = &mut self.windows[index.min(last)];
        window.time.push(snapshot.frame.time);
        window.value.push(value);
    }

    /// The mean time and the mean value of each window that is not empty. The values' errors are unknown.
    pub fn points(&self) -> impl Iterator<Item = (f64, Estimate)> {
        self.windows.iter().filter(|window| window.time.count() > 0).map(|window| {
            let value = Estimate { value: window.value.estimate().value, error: f64::INFINITY };
            (window.time.estimate().value, value)
        })
    }
}
