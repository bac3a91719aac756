//! Potentials between blobs of different bodies.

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
#[non_exhaustive]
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

    #[inline]
    fn evaluate(&self, distance: f64) -> (f64, f64) {
        match *self {
            Self::SoftSphere { strength, range, ref gaussians } => {
                let outside = distance.max(CONTACT);
                let mut energy = strength * ((CONTACT - outside) / range).exp();
                let mut slope = -energy / range;
                for &Gaussian { height, centre, width } in gaussians {
                    let offset = (outside - centre) / width;
                    let term = height * (-offset * offset).exp();
                    energy += term;
                    slope -= 2.0 * term * offset / width;
                }
                (energy + slope * (distance - outside), slope)
            }
            Self::Yukawa { strength, range } => {
                let energy = strength * (-distance / range).exp() / distance;
                (energy, -energy * (1.0 / range + 1.0 / distance))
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
        Self { shift: law.evaluate(cutoff).0, law, cutoff }
    }

    /// The distance from which the energy is zero.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// The energy and its derivative.
    #[inline]
    pub fn evaluate(&self, distance: f64) -> (f64, f64) {
        if distance >= self.cutoff {
            return (0.0, 0.0);
        }
        let (energy, slope) = self.law.evaluate(distance);
        (energy - self.shift, slope)
    }
}
