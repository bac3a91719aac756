//! Potentials between blobs of different bodies.

use multiblob_simd::{Isa, Lanes, Scalar};

/// The distance at which two blobs touch.
const CONTACT: f64 = 2.0;

/// A bump or a well, `height exp(−((r − centre)/width)²)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the formula names the fields")]
pub struct Gaussian {
    pub height: f64,
    pub centre: f64,
    pub width: f64,
}

/// The energy of two blobs at the distance r, before any cut-off.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each formula names its fields")]
pub enum PairLaw {
    /// `strength exp((2 − r)/range)` plus the Gaussians, continued linearly for r < 2.
    SoftSphere { strength: f64, range: f64, gaussians: Vec<Gaussian> },
    /// `strength exp(−r/range)/r`.
    Yukawa { strength: f64, range: f64 },
}

impl PairLaw {
    /// 2 + 11.5 ranges, and at least 3.4 widths past each Gaussian's centre. By then every term has
    /// fallen to 1e-5 of its size at contact, or at its centre.
    pub fn default_cutoff(&self) -> f64 {
        let (range, gaussians) = match self {
            Self::SoftSphere { range, gaussians, .. } => (range, &gaussians[..]),
            Self::Yukawa { range, .. } => (range, &[][..]),
        };
        gaussians.iter().map(|g| g.centre + 3.4 * g.width).fold(CONTACT + 11.5 * range, f64::max)
    }

    /// The energy and its derivative, from the distance and its inverse.
    #[inline(always)]
    fn evaluate<S: Isa>(&self, distance: Lanes<S>, inverse: Lanes<S>) -> [Lanes<S>; 2] {
        match *self {
            Self::SoftSphere { strength, range, ref gaussians } => {
                let (outside, rate) = (distance.choose(CONTACT, CONTACT, distance), -range.recip());
                let mut energy = ((outside - CONTACT) * rate).exp() * strength;
                let mut slope = energy * rate;
                for &Gaussian { height, centre, width } in gaussians {
                    let offset = (outside - centre) * width.recip();
                    let term = (offset * offset * -1.0).exp() * height;
                    energy = energy + term;
                    slope = (term * offset).neg_mul_add(2.0 * width.recip(), slope);
                }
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
    cutoff: f64,
    shift: f64,
}

impl PairPotential {
    /// The law, ended at a positive `cutoff`.
    pub fn new(law: PairLaw, cutoff: f64) -> Self {
        let [distance, inverse] = [cutoff, cutoff.recip()].map(|value| Lanes::splat(Scalar, value));
        Self { shift: law.evaluate(distance, inverse)[0].sum(), law, cutoff }
    }

    /// The distance from which the energy is zero.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// The energy and its derivative, from the distance and its inverse.
    #[inline(always)]
    pub(crate) fn evaluate<S: Isa>(&self, distance: Lanes<S>, inverse: Lanes<S>) -> [Lanes<S>; 2] {
        let [energy, slope] = self.law.evaluate(distance, inverse);
        [
            distance.choose(self.cutoff, energy - self.shift, 0.0),
            distance.choose(self.cutoff, slope, 0.0),
        ]
    }
}
