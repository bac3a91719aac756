//! Finite differences in the bodies' coordinates. S scales a body's translations by its length, so
//! that they move its blobs about as far as its rotations do.

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{Key, Purpose};
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::Solver;

use crate::system::{per_blob, per_body};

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

/// S v and S⁻¹ v, for one body. A fixed body has no coordinates to vary.
pub fn scalings(x: &Configuration, body: usize, vector: BodyVector) -> (BodyVector, BodyVector) {
    if x.bodies().shape(body).is_fixed() {
        return (BodyVector::ZERO, BodyVector::ZERO);
    }
    let length = x.bodies().shape(body).length();
    (vector.scaled(length, 1.0), vector.scaled(1.0 / length, 1.0))
}

/// target += factor × source.
pub fn add_scaled(target: &mut [Vec3], factor: f64, source: impl IntoIterator<Item = Vec3>) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// Forces on the blobs, and a configuration x′ near x at which to apply them.
pub struct Probe {
    pub forces: Vec<Vec3>,
    pub displaced: Configuration,
    velocities: Vec<Vec3>,
}

impl Probe {
    pub fn new(x: &Configuration) -> Self {
        Self { forces: per_blob(x), displaced: x.clone(), velocities: per_blob(x) }
    }

    /// w += factor × M(x′) forces.
    pub fn add_product(&mut self, solver: &mut Solver, factor: f64, w: &mut [Vec3]) {
        solver.near(&self.displaced).apply(&self.forces, &mut self.velocities);
        add_scaled(w, factor, self.velocities.iter().copied());
    }

    /// With x′ = x + δ direction: w += factor × (M(x′) − M(x)) forces, and
    /// loads −= factor × (K(x′) − K(x))ᵀ forces.
    pub fn add_differences(
        &mut self,
        solver: &mut Solver,
        x: &Configuration,
        direction: &[BodyVector],
        factor: f64,
        w: &mut [Vec3],
        loads: &mut [BodyVector],
    ) {
        solver.near(x).apply(&self.forces, &mut self.velocities);
        add_scaled(w, -factor, self.velocities.iter().copied());
        self.displaced.displace(x, DELTA, direction);
        self.add_product(solver, factor, w);
        for (body, load) in loads.iter_mut().enumerate() {
            *load += factor
                * (x.resultant(body, &self.forces) - self.displaced.resultant(body, &self.forces));
        }
    }
}
