//! Random numbers as a function of where they are used, so that no generator's state is carried
//! along, and results depend on neither threads nor restarts.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

/// Each run of this many normal numbers has its own stream, so that a part of a long vector can be
/// drawn without the rest. It is a whole number of blobs and of bodies.
const STREAM_LENGTH: usize = 6 * 1024;
/// Up to this many streams, waking another thread to draw them costs more than it saves.
const SERIAL_STREAMS: usize = 4;

/// The use that random numbers are put to. With one key, different purposes give independent numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The standard normal W of one source of thermal noise.
    Thermal(NoiseSource),
    /// W̃ or W′, the direction of a random finite difference.
    Difference,
    /// The starting poses.
    Placement,
    /// The moves of Monte Carlo, whose sweeps count as steps.
    MonteCarlo,
}

/// The part of a mobility that a thermal noise belongs to.
///
/// For M = M₁ + M₂, the sum G₁ W₁ + G₂ W₂ has the covariance M only if W₁ and W₂ are independent. So the
/// noise that is added to that of a [`Grid`](Self::Grid) must name the [`NearField`](Self::NearField).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoiseSource {
    /// W on the blobs, for a Cholesky or Lanczos root of all of M. It shares its streams with a grid, as every
    /// stored seed assumes, so it must never be added to a grid's noise.
    WholeMobility,
    /// W on the Fourier modes of a grid, for the thermal flow.
    Grid,
    /// W on the blobs, for a Lanczos root of the near part of M, which is added to a grid's noise.
    NearField,
}

impl Purpose {
    /// The upper half of the number of each of this purpose's streams.
    ///
    /// The numbers are part of what a stored seed means, and never change. A new purpose takes the next free one.
    /// Two sources share 0, which is safe since a noise of the whole mobility is never added to a grid's.
    fn stream_family(self) -> u64 {
        match self {
            Self::Thermal(NoiseSource::WholeMobility | NoiseSource::Grid) => 0,
            Self::Difference => 1,
            Self::Placement => 2,
            Self::MonteCarlo => 3,
            Self::Thermal(NoiseSource::NearField) => 4,
        }
    }

    /// Whether [`Key::mirrored`] turns the sign of this purpose's normal numbers.
    fn is_mirrored(self) -> bool {
        match self {
            Self::Thermal(_) => true,
            Self::Difference | Self::Placement | Self::MonteCarlo => false,
        }
    }
}

/// The address of a step's random numbers: a seed, a replica, a step, and a place in the tree of that step's halvings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    seed: u64,
    replica: u64,
    step: u64,
    /// The place in the tree of halvings. It is 1 for a whole step, and the halves of node n are 2n and 2n + 1.
    node: u64,
    /// Whether thermal noise has its sign turned.
    mirrored: bool,
}

/// A stretch of time, counted in whole steps.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    /// The time at which it begins, from the start of the run.
    pub start: f64,
    /// The time that it lasts: 1 for a whole step, and 2⁻ⁿ after n halvings.
    pub duration: f64,
}

impl Key {
    /// The key of a replica's first step.
    pub fn new(seed: u64, replica: u64) -> Self {
        Self { seed, replica, step: 0, node: 1, mirrored: false }
    }

    /// The key of another whole step of this replica.
    #[must_use]
    pub fn at_step(self, step: u64) -> Self {
        Self { step, node: 1, ..self }
    }

    /// The keys of the two half steps that replace this one. Keys are distinct down to 63 nested halvings.
    pub fn halves(self) -> [Self; 2] {
        [0, 1].map(|half| Self { node: self.node << 1 | half, ..self })
    }

    /// The number of nested halvings that led to this piece of a step. It is 0 for a whole step.
    pub fn depth(self) -> u32 {
        self.node.ilog2()
    }

    /// The stretch of time that this piece of a step covers.
    pub fn interval(self) -> Interval {
        let pieces = 1_u64 << self.depth();
        let start = self.step as f64 + (self.node - pieces) as f64 / pieces as f64;
        let duration = 1.0 / pieces as f64;
        Interval { start, duration }
    }

    /// The key that gives −W for the W of every [`NoiseSource`], and leaves all other numbers as they are. The mean of
    /// two steps with a key and its mirror image cancels the leading noise.
    #[must_use]
    pub fn mirrored(self) -> Self {
        Self { mirrored: !self.mirrored, ..self }
    }

    /// One of the independent generators for a purpose. [`mirrored`](Self::mirrored) does not affect it, so thermal
    /// noise must come from [`fill_normal`](Self::fill_normal) or [`fill_normal_from`](Self::fill_normal_from).
    ///
    /// # Panics
    ///
    /// If `purpose` is thermal.
    pub fn generator(self, purpose: Purpose, stream: u32) -> impl rand::Rng + use<> {
        assert!(!purpose.is_mirrored(), "thermal noise is drawn by fill_normal, which mirrors it");
        self.stream(purpose, stream)
    }

    /// The generator whose seed is this key, and whose stream is numbered by `purpose` and `stream`.
    fn stream(self, purpose: Purpose, stream: u32) -> ChaCha8Rng {
        let words = [self.seed, self.replica, self.step, self.node].map(u64::to_le_bytes);
        let mut generator = ChaCha8Rng::from_seed(bytemuck::cast(words));
        generator.set_stream(purpose.stream_family() << 32 | u64::from(stream));
        generator
    }

    /// Fills `values` with independent standard normal numbers.
    pub fn fill_normal(self, purpose: Purpose, values: &mut [f64]) {
        let fill = |(stream, run)| self.fill_normal_from(purpose, stream as u32, run);
        if values.len() > SERIAL_STREAMS * STREAM_LENGTH {
            values.par_chunks_mut(STREAM_LENGTH).enumerate().for_each(fill);
        } else {
            values.chunks_mut(STREAM_LENGTH).enumerate().for_each(fill);
        }
    }

    /// Fills `values` with standard normal numbers from one stream. It serves a caller that divides its numbers
    /// among streams in its own way, such as one stream for each line of a grid's modes.
    pub fn fill_normal_from(self, purpose: Purpose, stream: u32, values: &mut [f64]) {
        let sign = if self.mirrored && purpose.is_mirrored() { -1.0 } else { 1.0 };
        let mut generator = self.stream(purpose, stream);
        values.fill_with(|| sign * generator.sample::<f64, _>(StandardNormal));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mirrored_key_turns_every_thermal_noise_and_nothing_else() {
        let key = Key::new(5, 2).at_step(3);
        let draw = |key: Key, purpose| {
            let mut values = [0.0; 12];
            key.fill_normal(purpose, &mut values);
            values
        };
        for source in [NoiseSource::WholeMobility, NoiseSource::Grid, NoiseSource::NearField] {
            let purpose = Purpose::Thermal(source);
            assert_eq!(draw(key.mirrored(), purpose), draw(key, purpose).map(|value| -value));
        }
        assert_eq!(draw(key.mirrored(), Purpose::Difference), draw(key, Purpose::Difference));
    }

    #[test]
    fn threads_draw_each_run_of_a_long_vector_from_its_own_stream() {
        let key = Key::new(5, 2);
        let mut values = vec![0.0; (SERIAL_STREAMS + 2) * STREAM_LENGTH + 7];
        key.fill_normal(Purpose::Difference, &mut values);
        for (stream, run) in (0..).zip(values.chunks(STREAM_LENGTH)) {
            let mut alone = vec![0.0; run.len()];
            key.fill_normal_from(Purpose::Difference, stream, &mut alone);
            assert!(run == alone, "stream {stream}");
        }
    }

    #[test]
    fn every_part_of_the_key_gives_independent_numbers() {
        let key = Key::new(5, 2).at_step(3);
        let [first, second] = key.halves();
        let keys = [
            key,
            Key::new(2, 5).at_step(3),
            Key::new(5, 3).at_step(2),
            key.at_step(4),
            first,
            second,
        ];
        let mut runs = Vec::new();
        for key in keys.into_iter().chain(first.halves()).chain(second.halves()) {
            for purpose in [
                Purpose::Thermal(NoiseSource::Grid),
                Purpose::Thermal(NoiseSource::NearField),
                Purpose::Difference,
            ] {
                let mut values = vec![0.0; 2 * STREAM_LENGTH];
                key.fill_normal(purpose, &mut values);
                runs.extend(values.chunks(STREAM_LENGTH).map(<[f64]>::to_vec));
            }
        }
        let count = STREAM_LENGTH as f64;
        for (i, a) in runs.iter().enumerate() {
            for (j, b) in runs.iter().enumerate() {
                let mean = a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / count;
                let expected = if i == j { 1.0 } else { 0.0 };
                let variance = if i == j { 2.0 } else { 1.0 };
                assert!(
                    (mean - expected).abs() < 4.5 * (variance / count).sqrt(),
                    "runs {i} and {j}"
                );
            }
        }
    }
}
