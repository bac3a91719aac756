/// The energy of a blob whose centre is at the distance h from a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each formula names its fields")]
pub enum WallPotential {
    /// `strength exp(−(h − 1)/range)/(h − 1)`, infinite for h ≤ 1.
    Yukawa { strength: f64, range: f64 },
    /// `strength exp(−(h − 1)/range)`, continued linearly for h < 1.
    Soft { strength: f64, range: f64 },
    /// `stiffness (h − cutoff)²/2` for h < cutoff.
    Harmonic { stiffness: f64, cutoff: f64 },
}

impl WallPotential {
    /// The energy and its derivative.
    #[inline]
    pub fn evaluate(self, height: f64) -> (f64, f64) {
        let gap = height - 1.0;
        match self {
            Self::Yukawa { .. } if gap <= 0.0 => (f64::INFINITY, f64::NEG_INFINITY),
            Self::Yukawa { strength, range } => {
                let energy = strength * (-gap / range).exp() / gap;
                (energy, -energy * (1.0 / range + 1.0 / gap))
            }
            Self::Soft { strength, range } => {
                let outside = strength * (-gap.max(0.0) / range).exp();
                (outside * (1.0 - gap.min(0.0) / range), -outside / range)
            }
            Self::Harmonic { stiffness, cutoff } => {
                let depth = (height - cutoff).min(0.0);
                (0.5 * stiffness * depth * depth, stiffness * depth)
            }
        }
    }

    /// The height that a blob centre must exceed.
    pub(crate) fn floor(self) -> f64 {
        if matches!(self, Self::Yukawa { .. }) { 1.0 } else { 0.0 }
    }
}
