//! The choice between cheap and accurate products in an iterative solve.
//!
//! The iteration takes the cheapest product that the mobility has. Its residual then drifts from the true one, by a
//! gap in proportion to the change of λ. When the residual has fallen to that gap, one more accurate product
//! corrects it. Each such check measures the gap, and so tells how far the following iterations can be trusted. A product that
//! does not bring the true residual down gives way to the next better one.
//!
//! Source: van der Vorst and Ye, SIAM J. Sci. Comput. 22, 2000.

use std::f64::consts::PI;

use multiblob_mobility::{Accuracy, Precision};

use crate::products::Fidelity;

/// The mobility of a lone blob, which the errors of products are relative to.
const BLOB_MOBILITY: f64 = 1.0 / (6.0 * PI);
/// The relative error of a product in `f32`.
const ROUNDED_ERROR: f64 = 1e-6;
/// The relative error of a product in `f64`.
const EXACT_ERROR: f64 = 1e-15;
/// Below this tolerance, a solve ends only on a residual that a product has just confirmed.
const TRUSTED_TOLERANCE: f64 = 1e-7;
/// A cheap product must cut the true residual to this fraction from one check to the next.
const LEAST_PROGRESS: f64 = 0.5;

/// The factor by which a gap may exceed what the last check leads one to expect. A correction is rougher than the
/// forces that it corrects, and a cheap product is least accurate for rough forces.
const SAFETY_FACTOR: f64 = 4.0;
/// The largest part of the target that a gap may take up in a solve that ends without a check.
const LARGEST_SHARE: f64 = 0.8;

/// What an iterative solve does next.
pub enum Next {
    Iterate,
    /// A check of the residual by a more accurate product.
    Check,
    /// Nothing, since the true residual is within the target.
    Finish,
}

/// The product that one solve iterates with, and what is known of its error.
pub struct Refinement {
    accuracy: Accuracy,
    fidelity: Fidelity,
    /// The expected gap between the iteration's residual and the true one, for a change of λ of unit norm.
    gap_rate: f64,
    /// The `gap_rate` that follows from the product's stated error, before any check.
    stated_rate: f64,
    /// Whether `gap_rate` is sure enough to end the solve without a check.
    is_trusted: bool,
    /// The true residual's norm at the last check of this fidelity.
    checked_residual: f64,
}

impl Refinement {
    /// Starts with the cheapest product. `coarse_error` is that of the mobility's coarse product, if it has one.
    pub fn new(accuracy: Accuracy, coarse_error: Option<f64>) -> Self {
        match coarse_error {
            Some(error) => Self::with(accuracy, Fidelity::Coarse, error),
            None => Self::with_true_products(accuracy),
        }
    }

    fn with_true_products(accuracy: Accuracy) -> Self {
        match accuracy.precision {
            Precision::Mixed => Self::with(accuracy, Fidelity::Rounded, ROUNDED_ERROR),
            Precision::Double => Self::with(accuracy, Fidelity::Exact, EXACT_ERROR),
        }
    }

    fn with(accuracy: Accuracy, fidelity: Fidelity, error: f64) -> Self {
        let is_trusted = match fidelity {
            Fidelity::Coarse => false,
            Fidelity::Rounded => accuracy.least_precision() == Precision::Mixed,
            Fidelity::Exact => accuracy.tolerance >= TRUSTED_TOLERANCE,
        };
        let stated_rate = error * BLOB_MOBILITY;
        Self {
            accuracy,
            fidelity,
            gap_rate: stated_rate,
            stated_rate,
            is_trusted,
            checked_residual: f64::INFINITY,
        }
    }

    /// The product of the iterations.
    pub fn fidelity(&self) -> Fidelity {
        self.fidelity
    }

    /// The product of a check.
    pub fn checking_fidelity(&self) -> Fidelity {
        match self.fidelity {
            Fidelity::Coarse => Fidelity::of(self.accuracy.least_precision()),
            Fidelity::Rounded | Fidelity::Exact => Fidelity::Exact,
        }
    }

    /// What to do, given the norms of the `residual`, of the `correction` of λ since the last check, and of the
    /// residual that is the `target`.
    pub fn next(&self, residual: f64, correction: f64, target: f64) -> Next {
        let gap = self.gap_rate * correction;
        let largest_gap = (SAFETY_FACTOR * gap).max(self.stated_rate * correction);
        if correction == 0.0 || (self.is_trusted && largest_gap <= LARGEST_SHARE * target) {
            // The gap has no reason to point along the residual, so their squares add.
            if residual.hypot(largest_gap) <= target { Next::Finish } else { Next::Iterate }
        } else if residual <= target.max(gap) {
            Next::Check
        } else {
            Next::Iterate
        }
    }

    /// Whether the iteration may step along a direction p with this `curvature` p·Mp. A cheap product that finds it
    /// negative has an error there that is larger than M itself. An exact one has nothing to give way to, and the step
    /// is still defined.
    pub fn accepts(&self, curvature: f64) -> bool {
        curvature > 0.0 || (curvature < 0.0 && self.fidelity == Fidelity::Exact)
    }

    /// Learns from a check, which found this `gap` after this `correction` of λ, and this true `residual`. Returns
    /// whether the present product still serves.
    pub fn learn(&mut self, gap: f64, correction: f64, residual: f64) -> bool {
        let progress = residual / std::mem::replace(&mut self.checked_residual, residual);
        match self.fidelity {
            Fidelity::Coarse | Fidelity::Rounded => {
                self.gap_rate = gap / correction;
                self.is_trusted = self.accuracy.tolerance >= TRUSTED_TOLERANCE;
                progress <= LEAST_PROGRESS
            }
            Fidelity::Exact => progress < 1.0,
        }
    }

    /// The refinement with the next more accurate product, if there is one.
    pub fn better(&self) -> Option<Self> {
        match self.fidelity {
            Fidelity::Coarse => Some(Self::with_true_products(self.accuracy)),
            Fidelity::Rounded => Some(Self::with(self.accuracy, Fidelity::Exact, EXACT_ERROR)),
            Fidelity::Exact => None,
        }
    }
}
