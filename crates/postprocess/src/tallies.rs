//! What observers collect over frames and replicas.

use multiblob_analysis::{Estimate, Mean, Pool};

use crate::source::Survey;

/// Several quantities, each pooled over replicas.
#[derive(Clone, Default)]
pub struct Pools(Vec<Pool>);

impl Pools {
    pub fn push(&mut self, replica: Vec<Estimate>, weight: u64) {
        self.0.resize(replica.len(), Pool::default());
        self.0
            .iter_mut()
            .zip(replica)
            .for_each(|(pool, estimate)| pool.push(estimate, weight as f64));
    }

    pub fn get(&self, quantity: usize) -> Option<Estimate> {
        self.0.get(quantity)?.estimate()
    }
}

/// Equal bins.
#[derive(Clone, Copy)]
pub struct Bins {
    pub start: f64,
    pub end: f64,
    pub count: usize,
}

impl Bins {
    pub fn width(self) -> f64 {
        (self.end - self.start) / self.count as f64
    }

    pub fn of(self, value: f64) -> Option<usize> {
        let bin = (((value - self.start) / self.width()) as usize).min(self.count - 1);
        (self.start..=self.end).contains(&value).then_some(bin)
    }

    /// Each middle, with the pooled quantity of its number.
    pub fn points(self, pools: &Pools) -> impl Iterator<Item = (f64, Estimate)> {
        (0..self.count).filter_map(move |bin| {
            Some((self.start + (bin as f64 + 0.5) * self.width(), pools.get(bin)?))
        })
    }
}

/// A quantity over time, as its mean over replicas and over stretches of frames.
pub struct Trace {
    frames_each: u64,
    /// The times and the values.
    stretches: Vec<[Mean; 2]>,
}

impl Trace {
    const POINTS: u64 = 200;

    pub fn new(survey: &Survey) -> Self {
        let frames_each = survey.frames.div_ceil(Self::POINTS);
        Self {
            frames_each,
            stretches: vec![Default::default(); survey.frames.div_ceil(frames_each) as usize],
        }
    }

    pub fn push(&mut self, frame: u64, time: f64, value: f64) {
        let [times, values] = &mut self.stretches[(frame / self.frames_each) as usize];
        times.push(time);
        values.push(value);
    }

    pub fn points(&self) -> impl Iterator<Item = (f64, Estimate)> {
        let filled = self.stretches.iter().filter(|[times, _]| times.count() > 0);
        filled.map(|[times, values]| {
            (times.estimate().value, Estimate { error: f64::INFINITY, ..values.estimate() })
        })
    }
}
