//! Descent towards a minimum of the energy U, by L-BFGS (Nocedal 1980).
//!
//! A step moves the bodies by H F. Here F is their load, and H estimates the inverse of the Hessian of U from the last
//! few moves. That estimate starts from a multiple of (KᵀK)⁺, the mobility of bodies without hydrodynamics, which puts
//! translations and rotations of all shapes on one scale.

use std::collections::VecDeque;

use multiblob_forces::ForceField;
use multiblob_lie::{Pose, Vec3};
use multiblob_rigid::{BLOB_RADIUS, BodyVector, Configuration};

use crate::start::Region;

/// The number of past moves from which H is estimated.
const MEMORY: usize = 5;
/// The furthest that one step moves a blob. It is too short for two blobs to pass through each other.
const MAX_MOVE: f64 = 0.5 * BLOB_RADIUS;
/// The largest part of its distance from a wall that a blob may lose in one step.
const MAX_APPROACH: f64 = 0.5;
/// The distance from a wall that no blob is taken below. A weight that a soft wall cannot bear would press it onto the wall,
/// where it could never move again.
const LEAST_HEIGHT: f64 = 0.5 * BLOB_RADIUS;
/// The factor by which a move that does not lower the energy is shortened.
const SHORTENING: f64 = 0.25;
/// The most moves that one step tries.
const MAX_TRIALS: usize = 8;
/// The distance within which a tracking point counts as lying on one of its bounds, in blob radii.
const ON_BOUND: f64 = 1e-9;

/// A move s that was taken, and the fall y of the loads over it.
struct Secant {
    motion: Vec<BodyVector>,
    load_fall: Vec<BodyVector>,
    /// s·y, which is positive.
    curvature: f64,
}

/// Bodies on their way to a minimum of the energy. Constant torques have no energy, and are left out.
pub struct Minimiser {
    forces: ForceField,
    /// For each group of free bodies, the box that their tracking points must stay in.
    bounds: Vec<Option<Region>>,
    x: Configuration,
    energy: f64,
    loads: Vec<BodyVector>,
    /// The end of the move that is being tried.
    trial: Configuration,
    /// The latest moves, from the oldest on.
    secants: VecDeque<Secant>,
    has_settled: bool,
}

impl Minimiser {
    /// Starts at `x`, which must be clear of the walls and within the `bounds` of each group.
    pub fn new(forces: ForceField, x: Configuration, bounds: Vec<Option<Region>>) -> Self {
        let mut minimiser = Self {
            forces,
            bounds,
            trial: x.clone(),
            x,
            energy: 0.0,
            loads: Vec::new(),
            secants: VecDeque::new(),
            has_settled: false,
        };
        (minimiser.energy, minimiser.loads) = minimiser.evaluate_trial();
        minimiser
    }

    /// Where the bodies are now.
    pub fn configuration(&self) -> &Configuration {
        &self.x
    }

    /// Whether not even a short move along the loads lowers the energy.
    pub fn has_settled(&self) -> bool {
        self.has_settled
    }

    /// Lowers the energy if it can, usually with one evaluation of the forces.
    pub fn step(&mut self) {
        let mut motion = self.proposal();
        for (body, motion) in motion.iter_mut().enumerate() {
            *motion = self.allowed_fraction(body, *motion) * *motion;
        }
        for _ in 0..MAX_TRIALS {
            self.trial.displace(&self.x, 1.0, &motion);
            if self.confine_trial(&mut motion) {
                let (energy, loads) = self.evaluate_trial();
                if energy < self.energy && loads.iter().all(|load| load.is_finite()) {
                    return self.accept(motion, energy, loads);
                }
            }
            scale(&mut motion, SHORTENING);
        }
        self.has_settled = self.secants.is_empty();
        self.secants.clear();
    }

    /// Shifts each body of `trial` back within its bounds, and adds the shift to its `motion`. Returns whether all are
    /// still clear of the walls.
    fn confine_trial(&mut self, motion: &mut [BodyVector]) -> bool {
        let mut is_clear = true;
        for (body, motion) in motion.iter_mut().enumerate() {
            let Some(bounds) = self.bounds[self.x.bodies().group_of(body)] else { continue };
            let [low, high] = bounds.map(Vec3::to_array);
            let point = self.trial.tracked_pose(body).position.to_array();
            let shift = Vec3::from(
                [0, 1, 2].map(|axis| point[axis].clamp(low[axis], high[axis]) - point[axis]),
            );
            if shift != Vec3::ZERO {
                let centroid = self.trial.poses()[body];
                self.trial
                    .set_pose(body, Pose::new(centroid.position + shift, centroid.orientation));
                motion.linear += shift;
                is_clear &= self.forces.interactions().admits(&self.trial, body);
            }
        }
        is_clear
    }

    /// The energy at `trial`, and its negative gradient, less the forces with which bodies press on their bounds.
    fn evaluate_trial(&mut self) -> (f64, Vec<BodyVector>) {
        let x = &self.trial;
        let mut loads = vec![BodyVector::ZERO; x.bodies().count()];
        let energy = self.forces.evaluate(x, &mut loads);
        for (body, load) in loads.iter_mut().enumerate() {
            let group = x.bodies().group_of(body);
            load.angular -= self.forces.interactions().constant_load(x.bodies(), body).angular;
            if let Some(bounds) = self.bounds[group] {
                let pressing = outward_part(load.linear, x.tracked_pose(body).position, bounds);
                *load += BodyVector::force_at(x.tracking_arm(body), -pressing);
            }
        }
        (energy, loads)
    }

    /// The move H F, by the two loops of L-BFGS.
    fn proposal(&self) -> Vec<BodyVector> {
        let mut rest = self.loads.clone();
        let mut weights = Vec::with_capacity(MEMORY);
        for secant in self.secants.iter().rev() {
            let weight = dot(&secant.motion, &rest) / secant.curvature;
            add_multiple(&mut rest, -weight, &secant.load_fall);
            weights.push(weight);
        }
        let mut motion = self.free_draining(&rest);
        let factor = match self.secants.back() {
            Some(last) => {
                last.curvature / dot(&last.load_fall, &self.free_draining(&last.load_fall))
            }
            // Nothing is known of the stiffness, so the fastest blob moves as far as it may.
            None => {
                let speeds = motion
                    .iter()
                    .enumerate()
                    .map(|(body, &motion)| self.longest_path(body, motion));
                MAX_MOVE / speeds.fold(f64::MIN_POSITIVE, f64::max)
            }
        };
        scale(&mut motion, factor);
        for (secant, weight) in self.secants.iter().zip(weights.into_iter().rev()) {
            let excess = dot(&secant.load_fall, &motion) / secant.curvature;
            add_multiple(&mut motion, weight - excess, &secant.motion);
        }
        motion
    }

    /// (KᵀK)⁺ `loads`, which is zero for a fixed body.
    fn free_draining(&self, loads: &[BodyVector]) -> Vec<BodyVector> {
        loads.iter().enumerate().map(|(body, &load)| self.x.gram_inverse(body, load)).collect()
    }

    /// The length of the longest path that a body's blobs take in a `motion`.
    fn longest_path(&self, body: usize, motion: BodyVector) -> f64 {
        let squares =
            self.x.arms_of(body).iter().map(|&arm| motion.velocity_at(arm).norm_squared());
        squares.fold(0.0, f64::max).sqrt()
    }

    /// The part of its `motion` that a body may take. Each body has its own, or one body under a great force would
    /// hold back all the others.
    fn allowed_fraction(&self, body: usize, motion: BodyVector) -> f64 {
        let interactions = self.forces.interactions();
        let mut fraction = (MAX_MOVE / self.longest_path(body, motion)).min(1.0);
        let min_height = interactions.min_height_of(&self.x, body).max(LEAST_HEIGHT);
        for (&position, &arm) in self.x.positions_of(body).iter().zip(self.x.arms_of(body)) {
            for (height, normal) in interactions.boundaries.walls(position) {
                // A blob's path is curved, and ends within |Ω|² |arm|/2 of its tangent.
                let bend = 0.5 * motion.angular.norm_squared() * arm.norm();
                let approach = (-normal.dot(motion.velocity_at(arm))).max(0.0);
                let room = MAX_APPROACH * (height - min_height).max(f64::EPSILON);
                if approach + bend > room {
                    // The positive root of approach × t + bend × t² = room.
                    let root = (approach * approach + 4.0 * bend * room).sqrt();
                    fraction = fraction.min(2.0 * room / (approach + root));
                }
            }
        }
        fraction
    }

    /// Goes on to `trial`, which `motion` led to, and which has this `energy` and these `loads`.
    fn accept(&mut self, motion: Vec<BodyVector>, energy: f64, loads: Vec<BodyVector>) {
        std::mem::swap(&mut self.x, &mut self.trial);
        self.energy = energy;
        let mut load_fall = std::mem::replace(&mut self.loads, loads);
        add_multiple(&mut load_fall, -1.0, &self.loads);
        let curvature = dot(&motion, &load_fall);
        // A move along which the energy curves downwards would make H indefinite.
        if curvature > 0.0 {
            if self.secants.len() == MEMORY {
                self.secants.pop_front();
            }
            self.secants.push_back(Secant { motion, load_fall, curvature });
        } else {
            self.secants.clear();
        }
    }
}

/// The components of `force` that would take a `point` on its `bounds` out of them.
fn outward_part(force: Vec3, point: Vec3, bounds: Region) -> Vec3 {
    let [force, point, low, high] = [force, point, bounds[0], bounds[1]].map(Vec3::to_array);
    Vec3::from([0, 1, 2].map(|axis| {
        let room =
            if force[axis] > 0.0 { high[axis] - point[axis] } else { point[axis] - low[axis] };
        if room < ON_BOUND { force[axis] } else { 0.0 }
    }))
}

fn dot(a: &[BodyVector], b: &[BodyVector]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| a.dot(b)).sum()
}

fn scale(vector: &mut [BodyVector], factor: f64) {
    for entry in vector {
        *entry = factor * *entry;
    }
}

/// `sum` ← `sum` + `factor` × `term`.
fn add_multiple(sum: &mut [BodyVector], factor: f64, term: &[BodyVector]) {
    for (sum, &term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}
