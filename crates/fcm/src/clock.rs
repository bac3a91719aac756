//! The time that a grid spends in each stage of its products.

use std::time::Instant;

/// A part of a product's work.
#[derive(Clone, Copy)]
pub enum Stage {
    /// Sorting blobs, finding their weights, and spreading their forces.
    Spreading,
    /// The transforms, the Stokes solve, and drawing the thermal flow.
    Transforms,
    /// Averaging flows over the blobs.
    Averaging,
}

/// The seconds spent in each [`Stage`].
#[derive(Default)]
pub struct Clock([f64; 3]);

impl Clock {
    /// Does `work`, and adds its time to a stage.
    pub fn time(&mut self, stage: Stage, work: impl FnOnce()) {
        Stopwatch::start(self).time(stage, work);
    }

    pub fn seconds(&self, stage: Stage) -> f64 {
        self.0[stage as usize]
    }

    /// Adds the times of `other`, scaled by `factor`.
    pub fn add(&mut self, other: &Self, factor: f64) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own += factor * other;
        }
    }

    /// The seconds of all stages together.
    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }
}

/// A timer for stages that follow each other without a pause. It reads the time once for each, since on a
/// small grid a reading costs a good part of a stage.
pub struct Stopwatch<'a> {
    clock: &'a mut Clock,
    last_reading: Instant,
}

impl<'a> Stopwatch<'a> {
    pub fn start(clock: &'a mut Clock) -> Self {
        Self { clock, last_reading: Instant::now() }
    }

    /// Does `work`, and adds the time since the last reading to a stage.
    pub fn time(&mut self, stage: Stage, work: impl FnOnce()) {
        work();
        let now = Instant::now();
        self.clock.0[stage as usize] += (now - self.last_reading).as_secs_f64();
        self.last_reading = now;
    }
}
