//! The generalised drift-correcting scheme (Westwood, Delmotte and Keaveny, J. Comput. Phys., 2022):
//!
//! ```text
//! 𝒱(x) = P(x) s G(x) W
//! ν    = 1 + (Δt/2) ∂·𝒱(x)
//! x_m  = x + (Δt/2) 𝒱(x)
//! V    = ν solve(x_m; s G(x_m) W, F)
//! ```

use std::ops::Range;

use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key, SolverError};
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::Solver;

use crate::difference::{DELTA, RandomDirection, Scalings};
use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{System, per_blob, per_body};

/// The way in which the divergence ∂·𝒱 is found.
pub enum Divergence {
    /// One finite difference, and so one evaluation of G W, for each coordinate of each body.
    /// Where a body's 𝒱 depends on that body alone, as on a grid, all bodies are displaced together.
    EachCoordinate,
    /// One finite difference in a random direction, which is right in the mean.
    RandomDirection,
}

/// The workspace of the gDC scheme.
pub struct Gdc {
    divergence: Divergence,
    /// The thermal velocity s G W of the blobs, at the configuration where it was last evaluated. The solve
    /// overwrites it with the blob forces λ.
    thermal: Vec<Vec3>,
    /// 𝒱(x), the rigid motions that best fit the thermal velocity at x.
    projected: Vec<BodyVector>,
    direction: RandomDirection,
    /// The far side of a finite difference, a step of the order of δ from x.
    displaced: Configuration,
    /// x_m = x + (Δt/2) 𝒱(x).
    midpoint: Configuration,
}

impl Gdc {
    pub fn new(x: &Configuration, divergence: Divergence) -> Self {
        Self {
            divergence,
            thermal: per_blob(x),
            projected: per_body(x),
            direction: RandomDirection::new(x),
            displaced: x.clone(),
            midpoint: x.clone(),
        }
    }

    /// ∂·𝒱 ≈ Σⱼ (S⁻¹eⱼ)·[𝒱(x + δ S eⱼ) − 𝒱(x)]/δ, summed over the six unit vectors eⱼ of every free body.
    fn divergence_by_coordinate(
        &mut self,
        solver: &mut Solver,
        x: &Configuration,
        s: f64,
    ) -> Result<f64, SolverError> {
        let count = x.bodies().count();
        let batch_size = if solver.has_local_noise() { count } else { 1 };
        let mut sum = 0.0;
        self.undo_displacement(x, 0..count);
        for batch in (0..count).step_by(batch_size).map(|first| first..first + batch_size) {
            if batch.clone().all(|body| x.bodies().shape(body).is_fixed()) {
                continue;
            }
            for component in 0..6 {
                let direction = |body| Scalings::of(x, body, BodyVector::unit(component));
                for body in batch.clone() {
                    let motion = DELTA * direction(body).motion;
                    self.displaced
                        .set_pose(body, x.poses()[body].moved(motion.linear, motion.angular));
                }
                solver.near(&self.displaced).noise(Draw::Again, s, &mut self.thermal)?;
                let terms = batch.clone().map(|body| direction(body).dual.dot(self.change(body)));
                sum += terms.sum::<f64>();
            }
            self.undo_displacement(x, batch);
        }
        Ok(sum / DELTA)
    }

    /// Gives `bodies` the poses in `displaced` that they have in `x`.
    fn undo_displacement(&mut self, x: &Configuration, bodies: Range<usize>) {
        for body in bodies {
            self.displaced.set_pose(body, x.poses()[body]);
        }
    }

    /// ∂·𝒱 ≈ (S⁻¹W̃)·[𝒱(x + δ S W̃) − 𝒱(x)]/δ.
    fn divergence_at_random(
        &mut self,
        solver: &mut Solver,
        x: &Configuration,
        s: f64,
        key: Key,
    ) -> Result<f64, SolverError> {
        self.direction.draw(x, key);
        self.displaced.displace(x, DELTA, &self.direction.motion);
        solver.near(&self.displaced).noise(Draw::Again, s, &mut self.thermal)?;
        let terms =
            self.direction.dual.iter().enumerate().map(|(body, dual)| dual.dot(self.change(body)));
        Ok(terms.sum::<f64>() / DELTA)
    }

    /// One body's 𝒱(`displaced`) − 𝒱(x). `thermal` must hold the thermal velocity at `displaced`.
    fn change(&self, body: usize) -> BodyVector {
        self.displaced.nearest_motion(body, &self.thermal) - self.projected[body]
    }
}

impl Scheme for Gdc {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        // 𝒱(x) = P(x) s G(x) W
        let s = system.noise_scale(dt);
        system.solver.at(x).noise(Draw::Fresh(key), s, &mut self.thermal)?;
        x.project(&self.thermal, &mut self.projected);

        // x_m = x + (Δt/2) 𝒱(x)
        system.advance(x, 0.5 * dt, &self.projected, &mut self.midpoint)?;

        // ν = 1 + (Δt/2) ∂·𝒱(x)
        let divergence = match self.divergence {
            Divergence::EachCoordinate => {
                self.divergence_by_coordinate(&mut system.solver, x, s)?
            }
            Divergence::RandomDirection => {
                self.divergence_at_random(&mut system.solver, x, s, key)?
            }
        };
        let nu = 1.0 + 0.5 * dt * divergence;

        // V = ν solve(x_m; s G(x_m) W, F), with the W of 𝒱(x). The solve turns the loads in `velocity` into motions.
        system.loads(&self.midpoint, 0.5, velocity)?;
        let mut at_midpoint = system.solver.at(&self.midpoint);
        at_midpoint.noise(Draw::Again, s, &mut self.thermal)?;
        system.ambient.add_to(&self.midpoint, &mut self.thermal);
        at_midpoint.solve(&mut self.thermal, velocity)?;
        for motion in velocity {
            *motion = nu * *motion;
        }
        Ok(system.outcome(&self.midpoint, &self.thermal, nu))
    }
}
