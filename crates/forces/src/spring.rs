//! Harmonic springs between bodies, and the periodic images that they are tied to.
//!
//! In a box, a spring joins its first body to one image of its second, and keeps that image however far it is
//! stretched. The nearest image would change at half the box, and the spring would then pull the other way.

use multiblob_geometry::Boundaries;
use multiblob_lie::Vec3;
use multiblob_rigid::Configuration;

/// How far from a whole number of periods a spring's jump may be, in periods, and still count as a wrap into the box.
const WRAP_TOLERANCE: f64 = 0.25;

/// A harmonic spring between the tracking points of two bodies.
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
    /// The image of the second body that the spring is tied to at the start, in periods along each axis. By default it
    /// is the nearest.
    pub starting_image: Option<[i32; 3]>,
}

impl Spring {
    /// The energy with the second body at this `image`, and the force on the first body's tracking point. The second
    /// body feels the opposite force.
    pub(crate) fn evaluate(
        self,
        x: &Configuration,
        image: [i32; 3],
        boundaries: &Boundaries,
    ) -> (f64, Vec3) {
        let [first, second] = self.ends(x);
        let separation = first - second - boundaries.image_shift(image);
        let distance = separation.norm();
        let stretch = distance - self.length;
        let energy = 0.5 * self.stiffness * stretch * stretch;
        let force = central_force(separation, distance, self.stiffness * stretch);
        (energy, force)
    }

    /// The image of the second body that is nearest to the first.
    pub(crate) fn nearest_image(self, x: &Configuration, boundaries: &Boundaries) -> [i32; 3] {
        let [first, second] = self.ends(x);
        boundaries.in_periods(first - second).map(|periods| periods.round() as i32)
    }

    /// The image after a program has moved the bodies from `before`, where the spring had this `image`, to `x`.
    ///
    /// Along each axis, the spring follows ends that move by less than half a period, or that move together. If
    /// they jump apart by about whole periods, they were wrapped, and the spring keeps its length. After any
    /// other jump it is tied afresh, to the nearest image.
    pub(crate) fn image_after_move(
        self,
        before: &Configuration,
        image: [i32; 3],
        x: &Configuration,
        boundaries: &Boundaries,
    ) -> [i32; 3] {
        let nearest = self.nearest_image(x, boundaries);
        let [first, second] =
            [0, 1].map(|end| boundaries.in_periods(self.ends(x)[end] - self.ends(before)[end]));
        [0, 1, 2].map(|axis| {
            let jump = first[axis] - second[axis];
            let longest_move = first[axis].abs().max(second[axis].abs());
            if longest_move < 0.5 || jump.abs() < 0.5 {
                image[axis]
            } else if (jump - jump.round()).abs() < WRAP_TOLERANCE {
                image[axis].saturating_add(jump.round() as i32)
            } else {
                nearest[axis]
            }
        })
    }

    /// The tracking points of the two bodies.
    fn ends(self, x: &Configuration) -> [Vec3; 2] {
        self.bodies.map(|body| x.tracked_pose(body).position)
    }
}

/// The force −(dU/dr) `separation`/r of a potential whose `slope` is dU/dr. At r = 0 it has no direction, and is zero.
#[inline]
fn central_force(separation: Vec3, distance: f64, slope: f64) -> Vec3 {
    if distance > 0.0 { (-slope / distance) * separation } else { Vec3::ZERO }
}
