//! Finite differences in the bodies' coordinates. S scales a body's translations by its length, so
//! that they move its blobs about as far as its rotations do.

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{BodyVector, Configuration};

use crate::system::per_body;

/// The step δ of every difference.
pub const DELTA: f64 = 1e-6;

/// A standard normal W̃ on the bodies, in its two scalings. The mean of their outer product is I.
pub struct RandomDirection {
    /// S W̃.
    pub motion: Vec<BodyVector>,
    /// S⁻¹ W̃.
    pub dual: Vec<BodyVector>,
}

impl RandomDirection {
    pub fn new(x: &Configuration) -> Self {
        Self { motion: per_body(x), dual: per_body(x) }
    }

    pub fn draw(&mut self, x: &Configuration, key: Key) {
        key.fill_normal(Purpose::Difference, cast_slice_mut(&mut self.motion));
        for (body, (motion, dual)) in self.motion.iter_mut().zip(&mut self.dual).enumerate() {
            (*motion, *dual) = scalings(x, body, *motion);
        }
    }
}

/// S v and S⁻¹ v, for one body.
pub fn scalings(x: &Configuration, body: usize, vector: BodyVector) -> (BodyVector, BodyVector) {
    let length = x.bodies().shape(body).length();
    (vector.scaled(length, 1.0), vector.scaled(1.0 / length, 1.0))
}

/// target += factor × source.
pub fn add_scaled(target: &mut [Vec3], factor: f64, source: impl IntoIterator<Item = Vec3>) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}
