//! The times of a run's frames. Another program may have dropped frames, so only the frames themselves can tell them.

use multiblob_model::figure;

use crate::source::Snapshot;

/// The relative difference up to which two intervals between frames count as equal.
const TOLERANCE: f64 = 1e-4;

/// The times of the frames so far, in the scenario's unit, or in sweeps for a sample.
pub struct Timeline {
    /// The time step, if the frames are of dynamics. Only displacements need evenly spaced frames.
    dt: Option<f64>,
    /// The frame before, in the same replica.
    previous: Option<Moment>,
    /// The time from one frame that counts to the next, if a replica of the dynamics has two.
    pub interval: Option<f64>,
    /// The shortest time from any frame to the next.
    pub shortest_gap: f64,
    /// The time of the earliest frame.
    pub start: f64,
    /// The time of the earliest frame that counts.
    pub counted_start: f64,
    /// The time of the latest frame.
    pub end: f64,
}

/// The place of one frame in its run.
#[derive(Clone, Copy)]
struct Moment {
    step: u64,
    time: f64,
    counts: bool,
}

impl Timeline {
    /// A timeline without frames, for dynamics with the time step `dt`, or for a sample if there is none.
    pub fn new(dt: Option<f64>) -> Self {
        Self {
            dt,
            previous: None,
            interval: None,
            shortest_gap: f64::INFINITY,
            start: f64::INFINITY,
            counted_start: f64::INFINITY,
            end: f64::NEG_INFINITY,
        }
    }

    /// Adds the next frame, or says what is wrong with its time.
    pub fn push(&mut self, snapshot: &Snapshot) -> Result<(), String> {
        let Snapshot { index, counts, ref frame, .. } = *snapshot;
        let now = Moment { step: frame.step, time: frame.time, counts };
        self.start = self.start.min(now.time);
        self.end = self.end.max(now.time);
        if counts {
            self.counted_start = self.counted_start.min(now.time);
        }
        let Some(previous) = self.previous.replace(now).filter(|_| index > 0) else {
            return Ok(());
        };

        let gap = now.time - previous.time;
        if gap <= 0.0 {
            return Err(format!(
                "frame {index} is at the time {}, which is not after the {} of the frame before \
                 it; keep the frames of one run, in their order and each once",
                figure(now.time),
                figure(previous.time)
            ));
        }
        self.shortest_gap = self.shortest_gap.min(gap);

        let Some(dt) = self.dt.filter(|_| previous.counts) else { return Ok(()) };
        // The difference of two times has more rounding than a multiple of the time step.
        let by_steps = now.step.saturating_sub(previous.step) as f64 * dt;
        let interval =
            *self.interval.get_or_insert(if agree(gap, by_steps) { by_steps } else { gap });
        if agree(gap, interval) {
            return Ok(());
        }
        Err(format!(
            "the frames are unevenly spaced: frame {index}, at the time {}, comes {} after the one \
             before it, and earlier frames are {} apart; keep frames at one interval in every \
             replica, or leave the earlier ones out with --skip",
            figure(now.time),
            figure(gap),
            figure(interval)
        ))
    }
}

fn agree(gap: f64, interval: f64) -> bool {
    (gap - interval).abs() <= TOLERANCE * gap
}
