//! This machine's processor, and what it can do at best on all threads.

use std::hint::black_box;
use std::time::Instant;

use multiblob_mobility::Precision;
use multiblob_simd::{Isa, Job, Lanes, Real, VectorPath};
use rayon::prelude::*;

/// Enough independent chains of multiply-adds to fill the pipelines.
const CHAINS: usize = 12;
/// The multiply-adds in a chain, each of which waits for the one before.
const CHAIN_LENGTH: usize = 5_000_000;
/// How often a peak is measured. A peak is an upper limit, so the fastest attempt counts.
const ATTEMPTS: usize = 12;

/// The processor's model where Linux tells it, and otherwise its architecture.
pub fn processor() -> String {
    let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = description.lines().find(|line| line.starts_with("model name"));
    let model = line.and_then(|line| line.split_once(':'));
    model.map_or(std::env::consts::ARCH, |(_, model)| model.trim()).to_owned()
}

/// The peak rate of multiplications of one number, each with or without an addition. Mixed precision
/// multiplies in f32.
pub fn multiplications_per_second(path: VectorPath, precision: Precision) -> f64 {
    match precision {
        Precision::Double => multiply_adds_per_second::<f64>(path),
        Precision::Mixed => multiply_adds_per_second::<f32>(path),
    }
}

fn multiply_adds_per_second<T: Real>(path: VectorPath) -> f64 {
    let seconds = least_seconds(|| {
        rayon::broadcast(|_| path.run(MultiplyAdds { factor: T::of(black_box(0.5)) }));
    });
    (rayon::current_num_threads() * CHAINS * CHAIN_LENGTH * path.lanes::<T>()) as f64 / seconds
}

/// The peak rate of bytes read plus bytes written, when an array far larger than the caches is changed in place.
pub fn bytes_per_second() -> f64 {
    let mut values = vec![1.0_f64; 1 << 26];
    let seconds = least_seconds(|| {
        values.par_chunks_mut(1 << 20).for_each(|chunk| {
            for value in black_box(chunk) {
                *value += 1.0;
            }
        });
    });
    2.0 * size_of_val(&values[..]) as f64 / seconds
}

/// The shortest time that `work` takes in several attempts.
fn least_seconds(mut work: impl FnMut()) -> f64 {
    let mut least = f64::INFINITY;
    for _ in 0..ATTEMPTS {
        let started = Instant::now();
        work();
        least = least.min(started.elapsed().as_secs_f64());
    }
    least
}

/// A job of nothing but multiply-adds in registers.
struct MultiplyAdds<T> {
    factor: T,
}

impl<T: Real> Job for MultiplyAdds<T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let factor = Lanes::splat(isa, self.factor);
        let mut chains = black_box([factor; CHAINS]);
        for _ in 0..CHAIN_LENGTH {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, factor);
            }
        }
        black_box(chains);
    }
}
