//! The 6 × 6 block of 8π M between two spheres.

use multiblob_simd::{Isa, Lanes, Real};

use super::free_space::FreeSpace;
use super::sphere::SphereLanes;
use super::spin::Spin;
use super::wall::Image;
use crate::block::Block;
use crate::coupling::Coupling;
use crate::distances::Distances;
use crate::packet::Vectors;

/// In each lane, a force and a torque, or a velocity and an angular velocity.
pub type SixVectors<S, T> = [Vectors<S, T>; 2];

/// The block in each lane that gives a target's motion from the load on a source.
#[derive(Clone, Copy)]
pub struct Pair<S: Isa, T: Real> {
    /// The target's velocity from the source's force.
    translation: Block<S, T>,
    /// The target's angular velocity from the source's torque.
    rotation: Block<S, T>,
    /// The target's angular velocity from the source's force.
    target_spin: Spin<S, T>,
    /// The source's angular velocity from the target's force.
    source_spin: Spin<S, T>,
}

impl<S: Isa, T: Real> Pair<S, T> {
    /// The block between two spheres, which may be the same one. `WALL` adds a no-slip wall at z = 0.
    #[inline(always)]
    pub fn between<const WALL: bool>(target: SphereLanes<S, T>, source: SphereLanes<S, T>) -> Self {
        let distances = Distances::between::<WALL>(target.centre, source.centre);
        let d = distances.d;
        let minus_d = [d[0] * -1.0, d[1] * -1.0, d[2] * -1.0];
        let coefficients = FreeSpace::between(target, source, distances);
        let free = Self {
            translation: dyadic_block(coefficients.translation, d),
            rotation: dyadic_block(coefficients.rotation, d),
            target_spin: Spin::in_free_space(coefficients.spin[0], d),
            source_spin: Spin::in_free_space(coefficients.spin[1], minus_d),
        };
        if !WALL {
            return free;
        }
        let image = Image::new(target, source, distances);
        Self {
            translation: image.add_translation(target, source, free.translation),
            rotation: image.add_rotation(free.rotation),
            target_spin: image.add_spin(source, free.target_spin),
            source_spin: image.add_spin(target, free.source_spin),
        }
    }

    /// The block with target and source exchanged.
    #[inline(always)]
    pub fn transposed(self) -> Self {
        Self {
            translation: self.translation.transposed(),
            rotation: self.rotation.transposed(),
            target_spin: self.source_spin,
            source_spin: self.target_spin,
        }
    }

    /// Returns the target's motion so far, plus that from the source's force and torque.
    #[inline(always)]
    pub fn add_product(
        self,
        [force, torque]: SixVectors<S, T>,
        [velocity, angular_velocity]: SixVectors<S, T>,
    ) -> SixVectors<S, T> {
        let velocity = self.translation.add_product(force, velocity);
        let angular_velocity = self.rotation.add_product(torque, angular_velocity);
        [
            self.source_spin.add_transposed_product(torque, velocity),
            self.target_spin.add_product(force, angular_velocity),
        ]
    }
}

/// The block `isotropic` I + `dyadic` d dᵀ.
#[inline(always)]
fn dyadic_block<S: Isa, T: Real>(
    [isotropic, dyadic]: [Lanes<S, T>; 2],
    [dx, dy, dz]: Vectors<S, T>,
) -> Block<S, T> {
    let mixed = dyadic * dz;
    let vertical = mixed.mul_add(dz, isotropic);
    Block { dx, dy, isotropic, radial: dyadic, from_z: mixed, to_z: mixed, vertical }
}
