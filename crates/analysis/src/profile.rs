//! Means over bodies and frames, with errors that allow for correlation.

use crate::estimate::{Estimate, Mean, larger_known_error};
use crate::series::Series;

/// The number of classes that the bodies are dealt into, by their number modulo this.
pub(crate) const CLASSES: usize = 16;
/// The number of independent frames from which a series' own error can be trusted.
const TRUSTED_FRAMES: f64 = 50.0;
/// The factor by which the spread between a few bodies must exceed a trusted series' error, to be more than chance.
const CLEAR_EXCESS: f64 = 3.5;

/// Quantities that each body adds to in each frame, such as the bins of a histogram.
///
/// A series of frames cannot show a correlation longer than itself: bodies that hardly move would seem
/// to give an exact result. So the bodies are also dealt into classes, and the error is at least
/// what the spread between the classes gives.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The number of bodies.
    bodies: usize,
    /// The factor by which the spread between the classes understates the variance, because they share samples.
    sharing: f64,
    /// The number of finished frames.
    frames: u64,
    /// For each quantity, its sum over the bodies in the current frame.
    current: Vec<f64>,
    /// For each quantity, its mean over the bodies in each finished frame.
    series: Vec<Series>,
    /// For each quantity, its sum over all frames and over the bodies of each class.
    class_sums: Vec<[f64; CLASSES]>,
}

impl Profile {
    /// An empty profile of this many quantities, for this many bodies.
    pub fn new(quantities: usize, bodies: usize) -> Self {
        Self {
            bodies,
            sharing: 1.0,
            frames: 0,
            current: vec![0.0; quantities],
            series: vec![Series::default(); quantities],
            class_sums: vec![[0.0; CLASSES]; quantities],
        }
    }

    /// An empty profile in which each sample belongs to a pair, and is added to both bodies of the pair.
    pub(crate) fn of_pairs(quantities: usize, bodies: usize) -> Self {
        // The two bodies of a lone pair always agree, so the factor is then infinite.
        let sharing = 2.0 * (bodies as f64 - 1.0) / (bodies as f64 - 2.0);
        Self { sharing, ..Self::new(quantities, bodies) }
    }

    /// Adds to a body's value of a quantity in this frame, which starts at zero.
    pub fn add(&mut self, body: usize, quantity: usize, value: f64) {
        self.current[quantity] += value;
        self.class_sums[quantity][body % CLASSES] += value;
    }

    /// Ends the current frame, and starts the next.
    pub fn end_frame(&mut self) {
        self.frames += 1;
        for (series, sum) in self.series.iter_mut().zip(&mut self.current) {
            series.push(std::mem::take(sum) / self.bodies as f64);
        }
    }

    /// The number of finished frames.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The number of independent frames that a quantity's series is worth.
    pub fn effective_frames(&self, quantity: usize) -> f64 {
        self.series[quantity].cautious_effective_samples()
    }

    /// The mean of each quantity over the bodies and the frames.
    pub fn estimates(&self) -> Vec<Estimate> {
        let estimate = |(series, class_sums): (&Series, &[f64; CLASSES])| {
            let in_time = series.cautious_estimate();
            let between_bodies = self.error_from_classes(class_sums);
            // The spread between a few bodies is itself noisy, and would only inflate the error of a long series.
            let needs_spread = self.bodies >= CLASSES
                || between_bodies > CLEAR_EXCESS * in_time.error
                || series.cautious_effective_samples() < TRUSTED_FRAMES;
            if needs_spread {
                Estimate { error: larger_known_error(in_time.error, between_bodies), ..in_time }
            } else {
                in_time
            }
        };
        self.series.iter().zip(&self.class_sums).map(estimate).collect()
    }

    /// The standard error of one quantity's mean, from the spread between the means of the classes. It is infinite if
    /// the bodies are too few to have a spread.
    fn error_from_classes(&self, class_sums: &[f64; CLASSES]) -> f64 {
        if self.sharing.is_infinite() {
            return f64::INFINITY;
        }
        let samples =
            |class: usize| (self.bodies - class).div_ceil(CLASSES) as f64 * self.frames as f64;
        let occupied = class_sums.iter().take(self.bodies).enumerate();
        let means: Mean = occupied.map(|(class, sum)| sum / samples(class)).collect();
        self.sharing.sqrt() * means.estimate().error
    }
}
