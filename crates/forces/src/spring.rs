//! Harmonic springs between bodies.

use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

/// A harmonic spring between the tracking points of two bodies, or their nearest periodic images.
///
/// At the distance r, its energy is U = `stiffness` (r − `length`)²/2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spring {
    /// The numbers of the two bodies.
    pub bodies: [usize; 2],
    /// The spring constant, in energy per squared blob radius.
    pub stiffness: f64,
    /// The length at rest, in blob radii.
    pub length: f64,
}

impl Spring {
    /// The energy, and the force on the first body's tracking point. The second body feels the opposite force.
    pub fn evaluate(self, x: &Configuration, boundaries: &Boundaries) -> (f64, Vec3) {
        let [first, second] = self.bodies.map(|body| x.tracked_pose(body).position);
        let separation = boundaries.nearest_image(first - second);
        let distance = separation.norm();
        let stretch = distance - self.length;
        let energy = 0.5 * self.stiffness * stretch * stretch;
        let force = central_force(separation, distance, self.stiffness * stretch);
        (energy, force)
    }
}

/// The force −(dU/dr) `separation`/r of a potential whose `slope` is dU/dr. At r = 0 it has no direction, and is zero.
#[inline]
fn central_force(separation: Vec3, distance: f64, slope: f64) -> Vec3 {
    if distance > 0.0 { (-slope / distance) * separation } else { Vec3::ZERO }
}
