//! The interface through which the methods see a matrix.

/// A square linear map, known by its products. Every `FnMut(&[f64], &mut [f64])` is one.
pub trait Operator {
    /// Overwrites `y` with `A x`.
    fn apply(&mut self, x: &[f64], y: &mut [f64]);

    /// Overwrites `y` with `A x`, to a relative error of at most `allowed_error`.
    ///
    /// The late products of [`Lanczos::sqrt`](crate::Lanczos::sqrt) count for little, so an operator
    /// with a cheap approximation may use it here. The default is [`apply`](Self::apply).
    fn apply_within(&mut self, _allowed_error: f64, x: &[f64], y: &mut [f64]) {
        self.apply(x, y);
    }

    /// Replaces each of this process's partial sums by its total over all processes.
    ///
    /// The default does nothing, which is right when slices hold whole vectors. When each process
    /// holds a part of every vector, make this an all-reduce: the solvers need no other exchange.
    fn sum_across_parts(&mut self, _partial_sums: &mut [f64]) {}
}

impl<F: FnMut(&[f64], &mut [f64])> Operator for F {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self(x, y);
    }
}
