//! The unit of the numbers in an iterative solve.

use bytemuck::cast_slice;
use multiblob_lie::Vec3;
use multiblob_rigid::BodyVector;

/// The size of the right side (−w, F).
#[derive(Clone, Copy)]
pub struct Magnitude {
    largest_entry: f64,
}

impl Magnitude {
    pub fn of(w: &[Vec3], loads: &[BodyVector]) -> Self {
        let entries = cast_slice::<_, f64>(w).iter().chain(cast_slice(loads));
        Self {
            largest_entry: entries
                .fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest)),
        }
    }

    /// A power of two near the largest entry. Dividing by it changes no digit, and brings the problem into the range
    /// of `f32`. That is needed at kT = 0, where the unit of force is the user's and may be anything.
    pub fn unit(self) -> f64 {
        2_f64.powi((self.largest_entry.log2() as i32).clamp(-1000, 1000))
    }
}
