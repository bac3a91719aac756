use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

/// The energy `stiffness (r − length)²/2` between the tracking points of two bodies, or their
/// nearest periodic images.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the formula names the fields")]
pub struct Spring {
    pub bodies: [usize; 2],
    pub stiffness: f64,
    pub length: f64,
}

impl Spring {
    /// The energy, and the force on the first body.
    pub fn evaluate(self, x: &Configuration, boundaries: &Boundaries) -> (f64, Vec3) {
        let [first, second] = self.bodies.map(|body| x.tracked_pose(body).position);
        let separation = boundaries.nearest_image(first - second);
        let distance = separation.norm();
        let stretch = distance - self.length;
        (
            0.5 * self.stiffness * stretch * stretch,
            central_force(separation, distance, self.stiffness * stretch),
        )
    }
}

/// The force of a potential with this slope. It is zero where no direction is singled out.
#[inline]
fn central_force(separation: Vec3, distance: f64, slope: f64) -> Vec3 {
    if distance > 0.0 { (-slope / distance) * separation } else { Vec3::ZERO }
}
