//! Central potentials between points of different bodies.

use std::sync::Arc;

use multiblob_rigid::BLOB_DIAMETER;
use multiblob_simd::{Isa, Lanes, Scalar};

use crate::spline::Spline;

/// The number of decay lengths over which an exponential falls to 1e-5.
const CUTOFF_IN_RANGES: f64 = 11.5;
/// The number of widths over which a Gaussian falls to 1e-5.
const CUTOFF_IN_WIDTHS: f64 = 3.4;

/// A barrier or a well in a pair potential: U(r) = `height` exp(−((r − `centre`)/`width`)²).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gaussian {
    /// The energy at the centre. It is negative for a well.
    pub height: f64,
    /// The distance between the two blobs at the peak, in blob radii.
    pub centre: f64,
    /// The distance from the centre at which the energy has fallen by the factor e, in blob radii.
    pub width: f64,
}

/// The energy U(r) of two blobs whose centres are r apart, before any cut-off. The blobs touch at r = 2a.
#[derive(Clone, Debug, PartialEq)]
pub enum PairLaw {
    /// U = `strength` exp((2a − r)/`range`) plus the Gaussians, continued linearly for r < 2a.
    SoftSphere {
        /// The energy of the exponential at contact.
        strength: f64,
        /// The decay length, in blob radii.
        range: f64,
        /// The barriers and wells that are added to the exponential.
        gaussians: Vec<Gaussian>,
    },
    /// U = `strength` exp(−r/`range`)/r.
    Yukawa {
        /// The prefactor, in energy times blob radii.
        strength: f64,
        /// The screening length, in blob radii.
        range: f64,
    },
    /// U from a table.
    Table(Arc<Spline>),
}

impl PairLaw {
    /// The default cut-off in blob radii: 2a + 11.5 ranges, and at least 3.4 widths past each Gaussian's centre.
    /// By then every term has fallen to 1e-5 of its size at contact, or at its centre. A table ends at its last row.
    pub fn default_cutoff(&self) -> f64 {
        let (range, gaussians) = match self {
            Self::SoftSphere { range, gaussians, .. } => (range, &gaussians[..]),
            Self::Yukawa { range, .. } => (range, &[][..]),
            Self::Table(spline) => return spline.end(),
        };
        gaussians
            .iter()
            .map(|gaussian| gaussian.centre + CUTOFF_IN_WIDTHS * gaussian.width)
            .fold(BLOB_DIAMETER + CUTOFF_IN_RANGES * range, f64::max)
    }

    /// The energy U and its slope dU/dr in each lane, from the `distance` r and its `inverse` 1/r.
    #[inline(always)]
    fn evaluate<S: Isa>(&self, distance: Lanes<S>, inverse: Lanes<S>) -> [Lanes<S>; 2] {
        match *self {
            Self::Table(ref spline) => distance.each(|distance| spline.evaluate(distance)),
            Self::SoftSphere { strength, range, ref gaussians } => {
                // max(r, 2a). Overlapping blobs take the value and the slope at contact.
                let outside = distance.choose(BLOB_DIAMETER, BLOB_DIAMETER, distance);
                let rate = -range.recip();
                let mut energy = ((outside - BLOB_DIAMETER) * rate).exp() * strength;
                let mut slope = energy * rate;
                for &Gaussian { height, centre, width } in gaussians {
                    let offset = (outside - centre) * width.recip();
                    let term = (offset * offset * -1.0).exp() * height;
                    energy = energy + term;
                    slope = (term * offset).neg_mul_add(2.0 * width.recip(), slope);
                }
                // The linear continuation, which adds nothing for r ≥ 2a.
                [slope.mul_add(distance - outside, energy), slope]
            }
            Self::Yukawa { strength, range } => {
                let energy = (distance * -range.recip()).exp() * strength * inverse;
                [energy, energy * (inverse + range.recip()) * -1.0]
            }
        }
    }
}

/// A [`PairLaw`] that ends at a cut-off. Its energy is shifted to zero there, so that the forces of
/// the dynamics and the energies of Monte Carlo describe one system.
#[derive(Clone, Debug, PartialEq)]
pub struct PairPotential {
    law: PairLaw,
    /// The distance from which the energy is zero, in blob radii.
    cutoff: f64,
    /// The law's energy at the cut-off, which is subtracted at every shorter distance.
    shift: f64,
}

impl PairPotential {
    /// The law, ended at a positive `cutoff` in blob radii.
    pub fn new(law: PairLaw, cutoff: f64) -> Self {
        let [distance, inverse] = [cutoff, cutoff.recip()].map(|value| Lanes::splat(Scalar, value));
        Self { shift: law.evaluate(distance, inverse)[0].sum(), law, cutoff }
    }

    /// The distance from which the energy is zero, in blob radii.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// Whether the energy comes from a table.
    pub(crate) fn is_tabulated(&self) -> bool {
        matches!(self.law, PairLaw::Table(_))
    }

    /// The shifted energy at one `distance`.
    #[inline]
    pub(crate) fn energy(&self, distance: f64) -> f64 {
        let [distance, inverse] =
            [distance, distance.recip()].map(|value| Lanes::splat(Scalar, value));
        // The laws are written for vector lanes. Here there is one lane, and its `sum` reads it.
        self.evaluate(distance, inverse)[0].sum()
    }

    /// The shifted energy and its slope dU/dr in each lane, from the `distance` r and its `inverse` 1/r. Both are
    /// zero from the cut-off on.
    #[inline(always)]
    pub(crate) fn evaluate<S: Isa>(&self, distance: Lanes<S>, inverse: Lanes<S>) -> [Lanes<S>; 2] {
        let [energy, slope] = self.law.evaluate(distance, inverse);
        [
            distance.choose(self.cutoff, energy - self.shift, 0.0),
            distance.choose(self.cutoff, slope, 0.0),
        ]
    }
}
