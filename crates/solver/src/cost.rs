//! The counts of a solver's work.

/// Counts of the work that a [`Solver`](crate::Solver) has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// Products with M, including the products within noises and solves.
    pub products: u64,
    /// Products with the coarse approximation M̃ within noises and solves, which `products` leaves out.
    pub coarse_products: u64,
    /// Fresh draws of W.
    pub draws: u64,
    /// Evaluations of G W, with a fresh W or with the last one.
    pub noises: u64,
    /// Mobility problems solved.
    pub solves: u64,
    /// Iterations of conjugate gradients.
    pub iterations: u64,
}
