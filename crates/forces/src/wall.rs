//! Potentials between a blob and a wall.

use std::sync::Arc;

use multiblob_rigid::BLOB_RADIUS;

use crate::spline::Spline;

/// The energy U(h) of a blob whose centre is at the distance h from a wall. The blob touches the wall at h = a.
#[derive(Clone, Debug, PartialEq)]
pub enum WallPotential {
    /// U = `strength` exp(−(h − a)/`range`)/(h − a), which is infinite for h ≤ a.
    Yukawa {
        /// The prefactor, in energy times blob radii.
        strength: f64,
        /// The screening length, in blob radii.
        range: f64,
    },
    /// U = `strength` exp(−(h − a)/`range`), continued linearly for h < a.
    Soft {
        /// The energy at contact.
        strength: f64,
        /// The decay length, in blob radii.
        range: f64,
    },
    /// U = `stiffness` (h − `cutoff`)²/2 for h < `cutoff`, and zero further from the wall.
    Harmonic {
        /// The spring constant, in energy per squared blob radius.
        stiffness: f64,
        /// The height below which the wall repels, in blob radii.
        cutoff: f64,
    },
    /// U from a table.
    Table(Arc<Spline>),
}

impl WallPotential {
    /// The energy U and its derivative dU/dh, at a `height` in blob radii.
    #[inline]
    pub fn evaluate(&self, height: f64) -> (f64, f64) {
        let gap = height - BLOB_RADIUS;
        match *self {
            Self::Table(ref spline) => spline.evaluate(height).into(),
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

    /// The height that a blob centre must exceed, in blob radii. Below it, the energy is infinite or the centre is
    /// beyond the wall.
    pub(crate) fn min_height(&self) -> f64 {
        match self {
            Self::Yukawa { .. } => BLOB_RADIUS,
            Self::Soft { .. } | Self::Harmonic { .. } | Self::Table(_) => 0.0,
        }
    }
}
