//! The interaction of two point dipoles, at the tracking points of two bodies.
//!
//! With the moments m₁ and m₂, and the unit vector n between them,
//!
//! ```text
//! U = strength × f(r) × [m₁·m₂ − 3 (m₁·n)(m₂·n)]          f = 1/r³
//! ```
//!
//! No constant shift can end this energy at a cut-off, since it depends on the directions. So f is tapered to zero instead.
//! Like a soft sphere's energy, it continues linearly for r < 2a, so that overlapping dipoles do not collapse.

use multiblob_lie::Vec3;
use multiblob_rigid::BLOB_DIAMETER;

use crate::partners::{Partners, Points};

/// The last part of the cut-off, over which the energy is taken smoothly to zero.
const TAPERED_FRACTION: f64 = 0.1;

/// The interaction between the moments of some or all bodies.
#[derive(Clone, Copy, Debug)]
pub struct Dipoles {
    /// μ₀/4π, in energy times cubed blob radii over a squared moment.
    pub strength: f64,
    /// The distance from which the energy is zero, in blob radii.
    pub cutoff: f64,
    /// The two groups that it acts between. Without them, it acts between all bodies.
    pub groups: Option<[usize; 2]>,
}

/// What one dipole does to another.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effect {
    /// The energy of the pair.
    pub energy: f64,
    /// The force on the target.
    pub force: Vec3,
    /// The source's field at the target, −∂U/∂m.
    pub field: Vec3,
}

impl Dipoles {
    pub(crate) fn partners(self) -> Partners {
        Partners { points: Points::TrackingPoint, groups: self.groups }
    }

    /// The effect of the moment `source` on the moment `target`, which lies at `separation` from it. At one place they
    /// have no direction between them, and no effect.
    pub(crate) fn effect(self, target: Vec3, source: Vec3, separation: Vec3) -> Effect {
        let distance = separation.norm();
        if distance == 0.0 || distance >= self.cutoff {
            return Effect::default();
        }
        let n = separation / distance;
        let [radial, radial_slope] = self.radial_factor(distance);
        let [target_along, source_along] = [target.dot(n), source.dot(n)];
        let angular = target.dot(source) - 3.0 * target_along * source_along;
        let across =
            source_along * (target - target_along * n) + target_along * (source - source_along * n);
        Effect {
            energy: radial * angular,
            force: (3.0 * radial / distance) * across - (radial_slope * angular) * n,
            field: radial * (3.0 * source_along * n - source),
        }
    }

    /// `strength` × f(r), and its slope.
    fn radial_factor(self, distance: f64) -> [f64; 2] {
        let outside = distance.max(BLOB_DIAMETER);
        let at_outside = self.strength / outside.powi(3);
        let slope = -3.0 * at_outside / outside;
        let value = at_outside + slope * (distance - outside);

        // The taper is 1 − 3u² + 2u³, where u goes from 0 to 1 over its width.
        let width = TAPERED_FRACTION * self.cutoff;
        let u = ((distance - self.cutoff) / width + 1.0).max(0.0);
        let taper = 1.0 - u * u * (3.0 - 2.0 * u);
        let taper_slope = -6.0 * u * (1.0 - u) / width;
        [value * taper, slope * taper + value * taper_slope]
    }
}
