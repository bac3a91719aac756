//! A workspace for each thread, and the sharing out of a pass among the threads.

use std::sync::Mutex;
use std::time::Instant;

use multiblob_simd::Aligned;
use rayon::prelude::*;

use crate::clock::{Clock, Stopwatch};
use crate::line_solve::LineWorkspace;
use crate::plane_transform::PlaneWorkspace;

/// One thread's memory.
pub struct Worker<T> {
    /// The forces or the flow on the nodes of one plane.
    pub plane: Aligned<T>,
    pub for_planes: PlaneWorkspace<T>,
    pub for_lines: LineWorkspace<T>,
}

/// The workers of one engine, and the time that they have taken.
#[derive(Default)]
pub struct Workers<T> {
    /// Each worker, with its own time in the present pass.
    workers: Vec<(Worker<T>, Clock)>,
    /// The wall-clock time of all passes so far.
    pub clock: Clock,
}

impl<T: Send> Workers<T> {
    /// Makes or drops workers, until there is one for each thread.
    pub fn resize(&mut self, threads: usize, new_worker: impl Fn() -> Worker<T>) {
        self.workers.resize_with(threads, || (new_worker(), Clock::default()));
    }

    /// Does `work` on every piece. A worker takes the next piece when it is free.
    pub fn run_pass<Piece>(
        &mut self,
        pieces: impl Iterator<Item = Piece> + Send,
        work: impl Fn(&mut Worker<T>, &mut Stopwatch, Piece) + Sync,
    ) {
        if let [(worker, _)] = &mut self.workers[..] {
            let mut stopwatch = Stopwatch::start(&mut self.clock);
            for piece in pieces {
                work(worker, &mut stopwatch, piece);
            }
            return;
        }

        let started = Instant::now();
        let queue = Mutex::new(pieces);
        let next_piece = || queue.lock().ok()?.next();
        self.workers.par_iter_mut().for_each(|(worker, clock)| {
            let mut stopwatch = Stopwatch::start(clock);
            while let Some(piece) = next_piece() {
                work(worker, &mut stopwatch, piece);
            }
        });

        // Stages share a pass, so its wall-clock time is split in the proportions of the workers' own times.
        let mut busy = Clock::default();
        for (_, clock) in &mut self.workers {
            busy.add(&std::mem::take(clock), 1.0);
        }
        if busy.total() > 0.0 {
            self.clock.add(&busy, started.elapsed().as_secs_f64() / busy.total());
        }
    }
}
