//! How accurately the iterative methods work.

/// The stopping rule of conjugate gradients and Lanczos, and the arithmetic of their products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    /// The relative error at which an iteration stops.
    pub tolerance: f64,
    /// The most iterations allowed. A method that needs more fails.
    pub max_iterations: usize,
    /// The arithmetic of the products with M inside conjugate gradients and Lanczos.
    pub precision: Precision,
}

impl Accuracy {
    /// The least precision of a product whose result can be trusted to the tolerance, without a check in `f64`.
    pub fn least_precision(self) -> Precision {
        let may_round = self.tolerance >= Precision::ROUNDED_TOLERANCE;
        if may_round { self.precision } else { Precision::Double }
    }
}

/// The arithmetic of products with M. Positions, Krylov vectors and finite differences are always `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    /// Every product is in `f64`.
    #[default]
    Double,
    /// Products inside an iteration are in `f32`, and all others in `f64`.
    Mixed,
}

impl Precision {
    /// The smallest relative error to which an iteration on `f32` products can be trusted.
    pub const ROUNDED_TOLERANCE: f64 = 1e-5;
}
