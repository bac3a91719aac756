//! The released items of `multiblob-krylov`.

use std::fmt::Debug;

use multiblob_krylov::{Convergence, Error, Gmres, Lanczos, Operator};

use crate::assertions::PlainData;

type Outcome = Result<Convergence, Error>;

/// An operator with only the required method.
struct Serial;

impl Operator for Serial {
    fn apply(&mut self, _x: &[f64], _y: &mut [f64]) {}
}

/// An operator with every method.
struct Distributed;

impl Operator for Distributed {
    fn apply(&mut self, _x: &[f64], _y: &mut [f64]) {}

    fn sum_across_parts(&mut self, _partial_sums: &mut [f64]) {}
}

fn every_closure_is_an_operator(closure: &mut impl FnMut(&[f64], &mut [f64])) -> &mut dyn Operator {
    closure
}

implements!(Gmres: PlainData + Clone + Debug);

fn gmres<A: Operator + ?Sized, P: Operator + ?Sized>() {
    let _: fn(f64) -> Gmres = Gmres::new;
    let _: fn(Gmres, usize) -> Gmres = Gmres::with_restart;
    let _: fn(Gmres, usize) -> Gmres = Gmres::with_max_iterations;
    let _: fn(&mut Gmres, Option<f64>) = Gmres::set_residual_scale;
    let _: fn(&mut Gmres, &mut A, &[f64], &mut [f64]) -> Outcome = Gmres::solve;
    let _: fn(&mut Gmres, &mut A, &mut P, &[f64], &mut [f64]) -> Outcome =
        Gmres::solve_preconditioned;
}

implements!(Lanczos: PlainData + Clone + Debug);

fn lanczos<A: Operator + ?Sized>() {
    let _: fn(f64) -> Lanczos = Lanczos::new;
    let _: fn(Lanczos, usize) -> Lanczos = Lanczos::with_max_iterations;
    let _: fn(&mut Lanczos, &mut A, &[f64], &mut [f64]) -> Outcome = Lanczos::sqrt;
    let _: fn(&mut Lanczos, &mut A, &[f64], &mut [f64], usize) -> Outcome = Lanczos::sqrt_fixed;
}

implements!(Convergence: PlainData + Copy + Debug + PartialEq);
fields!(Convergence { iterations: usize, residual: f64 });

implements!(Error: PlainData + Copy + PartialEq + std::error::Error);

const _: [Error; 5] = [
    Error::NotConverged { iterations: 0_usize, residual: 0_f64, tolerance: 0_f64 },
    Error::Singular { residual: 0_f64 },
    Error::Indefinite { eigenvalue: 0_f64 },
    Error::NotFinite,
    Error::LengthMismatch { input: 0_usize, output: 0_usize },
];
