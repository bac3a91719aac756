//! Finite differences in the bodies' coordinates. S scales a body's translations by its length, so
//! that they move its blobs about as far as its rotations do.

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, Key, Precision, Purpose};
use multiblob_rigid::{Bodies, BodyVector, Configuration};
use multiblob_solver::Solver;

use crate::system::{per_blob, per_body};

/// The step δ of a finite difference in double precision. It is a pure number, since S supplies the lengths.
pub const DELTA: f64 = 1e-6;

/// δ times the length of the longest body, in blob radii, for a central difference in single precision. It balances the
/// error of second order in δ against the rounding of the two terms.
const ROUNDED_STEP: f64 = 0.02;

/// The relative error of such a difference, if all bodies are equally long. Shorter ones move less, and so lose more to
/// rounding.
const ROUNDED_ERROR: f64 = 1e-4;

/// The step of a central difference of M, and the arithmetic of its two products.
#[derive(Clone, Copy)]
pub struct CentralDifference {
    pub delta: f64,
    pub precision: Precision,
}

impl CentralDifference {
    /// The cheapest difference whose error is within the tolerance, for these bodies.
    pub fn new(bodies: &Bodies, accuracy: Accuracy) -> Self {
        let free_shapes =
            || bodies.groups().map(|(shape, _)| shape).filter(|shape| !shape.is_fixed());
        let longest = free_shapes().map(|shape| shape.length()).fold(1.0, f64::max);
        let shortest = free_shapes().map(|shape| shape.length()).fold(longest, f64::min);
        let may_round = ROUNDED_ERROR * (longest / shortest) <= accuracy.tolerance;
        match accuracy.precision {
            Precision::Mixed if may_round => {
                Self { delta: ROUNDED_STEP / longest, precision: Precision::Mixed }
            }
            Precision::Mixed | Precision::Double => {
                Self { delta: DELTA, precision: Precision::Double }
            }
        }
    }
}

/// The direction of a random finite difference: a standard normal W̃ on the bodies, in two scalings.
///
/// The mean of (S W̃)(S⁻¹W̃)ᵀ is I, so a derivative along the first, contracted with the second, is a divergence
/// in the mean.
pub struct RandomDirection {
    /// S W̃, the motion along which the bodies are displaced.
    pub motion: Vec<BodyVector>,
    /// S⁻¹W̃, which the difference is contracted with.
    pub dual: Vec<BodyVector>,
}

impl RandomDirection {
    pub fn new(x: &Configuration) -> Self {
        Self { motion: per_body(x), dual: per_body(x) }
    }

    /// Draws the W̃ that belongs to `key`.
    pub fn draw(&mut self, x: &Configuration, key: Key) {
        key.fill_normal(Purpose::Difference, cast_slice_mut(&mut self.motion));
        for (body, (motion, dual)) in self.motion.iter_mut().zip(&mut self.dual).enumerate() {
            let scaled = Scalings::of(x, body, *motion);
            *motion = scaled.motion;
            *dual = scaled.dual;
        }
    }
}

/// The two scalings of a direction v in one body's coordinates.
pub struct Scalings {
    /// S v, the motion along which the body is displaced.
    pub motion: BodyVector,
    /// S⁻¹v, which the difference is contracted with.
    pub dual: BodyVector,
}

impl Scalings {
    /// S v and S⁻¹v for v = `direction`. Both are zero for a fixed body, which has no coordinates to vary.
    pub fn of(x: &Configuration, body: usize, direction: BodyVector) -> Self {
        let shape = x.bodies().shape(body);
        if shape.is_fixed() {
            return Self { motion: BodyVector::ZERO, dual: BodyVector::ZERO };
        }
        let length = shape.length();
        Self { motion: direction.scaled(length, 1.0), dual: direction.scaled(1.0 / length, 1.0) }
    }
}

/// Adds `factor` times each vector of `source` to its counterpart in `target`.
pub fn add_scaled(target: &mut [Vec3], factor: f64, source: impl IntoIterator<Item = Vec3>) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// The workspace for finite differences of M and K, which are applied to the same forces at two configurations.
pub struct Probe {
    /// The force on each blob.
    pub forces: Vec<Vec3>,
    /// A configuration x′ that is a step of the order of δ from x.
    pub displaced: Configuration,
    /// Workspace for M times `forces`.
    velocities: Vec<Vec3>,
}

impl Probe {
    pub fn new(x: &Configuration) -> Self {
        Self { forces: per_blob(x), displaced: x.clone(), velocities: per_blob(x) }
    }

    /// Adds `factor` M(x′) `forces` to `w`, with a product in this precision.
    pub fn add_product(
        &mut self,
        solver: &mut Solver,
        precision: Precision,
        factor: f64,
        w: &mut [Vec3],
    ) {
        let mut displaced = solver.near(&self.displaced);
        match precision {
            Precision::Double => displaced.apply(&self.forces, &mut self.velocities),
            Precision::Mixed => displaced.apply_rounded(&self.forces, &mut self.velocities),
        }
        add_scaled(w, factor, self.velocities.iter().copied());
    }

    /// Sets x′ = x + δ `direction`, and adds the differences of M and K between x and x′ to a mobility problem:
    ///
    /// ```text
    /// w     ← w + factor (M(x′) − M(x)) forces
    /// loads ← loads − factor (K(x′) − K(x))ᵀ forces
    /// ```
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
        self.add_product(solver, Precision::Double, factor, w);
        for (body, load) in loads.iter_mut().enumerate() {
            *load += factor
                * (x.resultant(body, &self.forces) - self.displaced.resultant(body, &self.forces));
        }
    }
}
