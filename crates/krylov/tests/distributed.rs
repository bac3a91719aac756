//! Vectors split over threads, one part empty, give the answer of whole vectors.

use std::sync::{Barrier, Mutex};

use multiblob_krylov::{Gmres, Lanczos, Operator};

/// The entries of a diagonal matrix, in one part for each thread.
const PARTS: [&[f64]; 3] = [&[1.0, 2.0, 3.0, 5.0], &[], &[8.0, 13.0, 21.0]];

/// One thread's rows of the diagonal matrix.
struct Part<'a> {
    rank: usize,
    /// Each thread's partial sums, where the other threads can read them.
    shared_sums: &'a Mutex<[Vec<f64>; 3]>,
    barrier: &'a Barrier,
}

impl Operator for Part<'_> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        for (i, y) in y.iter_mut().enumerate() {
            *y = PARTS[self.rank][i] * x[i];
        }
    }

    fn sum_across_parts(&mut self, partial_sums: &mut [f64]) {
        let shared_sums = || self.shared_sums.lock().expect("no part panics");
        shared_sums()[self.rank] = partial_sums.to_vec();
        self.barrier.wait();
        for (k, sum) in partial_sums.iter_mut().enumerate() {
            *sum = shared_sums().iter().map(|sums| sums[k]).sum();
        }
        self.barrier.wait();
    }
}

#[test]
fn parts_reach_the_whole_answer_together() {
    let shared_sums = &Mutex::default();
    let barrier = &Barrier::new(PARTS.len());
    std::thread::scope(|scope| {
        for (rank, entries) in PARTS.into_iter().enumerate() {
            scope.spawn(move || {
                let mut part = Part { rank, shared_sums, barrier };
                let b = vec![1.0; entries.len()];
                let mut x = vec![0.0; b.len()];
                let mut y = vec![0.0; b.len()];
                let solved = Gmres::new(1e-13).solve(&mut part, &b, &mut x).unwrap();
                Lanczos::new(1e-13).sqrt(&mut part, &b, &mut y).unwrap();
                assert_eq!(solved.iterations, 7);
                for (i, entry) in entries.iter().enumerate() {
                    assert!(
                        (x[i] - 1.0 / entry).abs() < 1e-12 && (y[i] - entry.sqrt()).abs() < 1e-12
                    );
                }
            });
        }
    });
}
