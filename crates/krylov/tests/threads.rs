//! Vectors that are long enough for threads give the right answer, with the same bits on any number.

use multiblob_krylov::{Gmres, Lanczos};

/// Enough entries for several threads, with a short block at the end.
const LENGTH: usize = 70_001;

/// An entry of a diagonal matrix with seven different eigenvalues, of which one occurs only last.
fn diagonal(index: usize) -> f64 {
    if index == LENGTH - 1 { 11.0 } else { 1.5 + (index % 6) as f64 }
}

#[test]
fn long_vectors_give_the_exact_answer_with_the_same_bits_on_any_threads() {
    let b: Vec<f64> = (0..LENGTH).map(|index| 2.0 + (index as f64).sin()).collect();
    let [one, two, three] = [1, 2, 3].map(|threads| {
        let mut a = |x: &[f64], y: &mut [f64]| {
            for (index, (y, x)) in y.iter_mut().zip(x).enumerate() {
                *y = diagonal(index) * x;
            }
        };
        let mut solution = vec![0.0; LENGTH];
        let mut root = vec![0.0; LENGTH];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            assert_eq!(Gmres::new(1e-13).solve(&mut a, &b, &mut solution).unwrap().iterations, 7);
            Lanczos::new(1e-13).sqrt(&mut a, &b, &mut root).unwrap();
        });
        [solution, root]
    });
    let [solution, root] = &one;
    for (index, b) in b.iter().enumerate() {
        assert!((solution[index] - b / diagonal(index)).abs() < 1e-10, "entry {index}");
        assert!((root[index] - b * diagonal(index).sqrt()).abs() < 1e-10, "entry {index}");
    }
    assert!(one == two && one == three);
}
