//! The far and the near part of a product or a noise, run side by side where they can be.

use std::time::Instant;

use multiblob_mobility::GridSeconds;

use crate::clock::Stage;

/// The way in which the two parts run, and the time that they have taken.
#[derive(Default)]
pub struct Parts {
    /// Whether they run at the same time, so that each fills the other's pauses. They cannot if they exchange data with
    /// other ranks, which only the calling thread may do.
    pub is_concurrent: bool,
    /// The seconds of the near part.
    near_seconds: f64,
    /// The seconds during which both parts ran.
    shared_seconds: f64,
}

impl Parts {
    /// Does the work of both parts, and returns the result of the near one.
    pub fn run<T: Send>(
        &mut self,
        far: impl FnOnce() + Send,
        near: impl FnOnce() -> T + Send,
    ) -> T {
        let started = Instant::now();
        let (((), far_seconds), (result, near_seconds)) = if self.is_concurrent {
            rayon::join(|| timed(far), || timed(near))
        } else {
            (timed(far), timed(near))
        };
        let seconds = started.elapsed().as_secs_f64();
        self.near_seconds += near_seconds;
        self.shared_seconds += (far_seconds + near_seconds - seconds).max(0.0);
        result
    }

    /// The time of each stage, from that of the grids' stages. All are scaled down so that no second counts twice.
    pub fn seconds(&self, of_grids: impl Fn(Stage) -> f64) -> GridSeconds {
        let stages = [Stage::Spreading, Stage::Transforms, Stage::Averaging].map(of_grids);
        let total = stages.iter().sum::<f64>() + self.near_seconds;
        let scale = if total > 0.0 { (1.0 - self.shared_seconds / total).max(0.0) } else { 1.0 };
        let [spreading, transforms, averaging] = stages.map(|seconds| scale * seconds);
        GridSeconds { spreading, transforms, averaging, pairs: scale * self.near_seconds }
    }
}

/// The result of `work`, and its seconds.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    let result = work();
    (result, started.elapsed().as_secs_f64())
}
