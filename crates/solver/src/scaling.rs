//! The two scales of an iterative solve: the unit of its numbers, and the size that its residual is measured against.

use bytemuck::cast_slice;
use multiblob_lie::Vec3;
use multiblob_rigid::{BodyVector, Configuration};

use crate::partition::Partition;
use crate::unknowns::split;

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

    /// Whether every entry is zero, or too small to tell from zero.
    pub fn is_zero(self) -> bool {
        self.largest_entry <= f64::MIN_POSITIVE
    }

    /// A power of two near the largest entry. Dividing by it changes no digit, and brings the problem into the range
    /// of `f32`. That is needed at kT = 0, where the unit of force is the user's and may be anything.
    pub fn unit(self) -> f64 {
        2_f64.powi((self.largest_entry.log2() as i32).clamp(-1000, 1000))
    }
}

/// √(‖K V₀‖² + ‖w‖²), the velocity that a residual is measured against. V₀ is the motion in `guess`.
///
/// The residual is a mismatch of velocities, so it is compared with velocities. Against ‖(w, F)‖, the error of a large
/// body's velocity would exceed the tolerance by its drag coefficient.
pub fn velocity_scale(
    x: &Configuration,
    partition: Partition,
    right_side: &[f64],
    guess: &[f64],
) -> f64 {
    let blob_count = partition.own_blobs().len();
    let (minus_w, _) = split(right_side, blob_count);
    let (_, motions) = split(guess, blob_count);
    let rigid_velocities = partition
        .own_bodies()
        .zip(motions)
        .flat_map(|(body, motion)| x.arms_of(body).iter().map(|&arm| motion.velocity_at(arm)));
    partition.norm(rigid_velocities.chain(minus_w.iter().copied()).map(Vec3::norm_squared).sum())
}
