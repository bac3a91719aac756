//! The generalised drift-correcting scheme (Westwood, Delmotte and Keaveny, J. Comput. Phys., 2022):
//!
//! ```text
//! 𝒱(x) = P(x) s G(x) W
//! ν    = 1 + (Δt/2) ∂·𝒱(x)
//! x_m  = x + (Δt/2) 𝒱(x)
//! V    = ν solve(x_m; s G(x_m) W, F)
//! ```

use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key, SolverError};
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::Solver;

use crate::difference::{DELTA, RandomDirection, scalings};
use crate::system::{per_blob, per_body};
use crate::{Interruption, Outcome, Scheme, System};

/// How ∂·𝒱 is found.
pub enum Divergence {
    /// One difference, and so one noise, for each coordinate of each body. Where a body's 𝒱 depends on
    /// that body alone, as on a grid, all bodies are displaced together.
    EachCoordinate,
    /// (S⁻¹W̃)·[𝒱(x + δ S W̃) − 𝒱(x)]/δ, which is right in the mean.
    RandomDirection,
}

pub struct Gdc {
    divergence: Divergence,
    thermal: Vec<Vec3>,
    /// 𝒱(x).
    projected: Vec<BodyVector>,
    direction: RandomDirection,
    displaced: Configuration,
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

    fn divergence_by_coordinate(
        &mut self,
        solver: &mut Solver,
        x: &Configuration,
        s: f64,
    ) -> Result<f64, SolverError> {
        let (mut sum, count) = (0.0, x.bodies().count());
        let together = if solver.has_local_noise() { count } else { 1 };
        (0..count).for_each(|body| self.displaced.set_pose(body, x.poses()[body]));
        for bodies in (0..count).step_by(together).map(|first| first..first + together) {
            if bodies.clone().all(|body| x.bodies().shape(body).is_fixed()) {
                continue;
            }
            for component in 0..6 {
                let direction = |body| scalings(x, body, BodyVector::unit(component));
                for body in bodies.clone() {
                    let motion = DELTA * direction(body).0;
                    self.displaced
                        .set_pose(body, x.poses()[body].moved(motion.linear, motion.angular));
                }
                solver.near(&self.displaced).noise(Draw::Again, s, &mut self.thermal)?;
                sum += bodies
                    .clone()
                    .map(|body| direction(body).1.dot(self.change(body)))
                    .sum::<f64>();
            }
            bodies.for_each(|body| self.displaced.set_pose(body, x.poses()[body]));
        }
        Ok(sum / DELTA)
    }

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

    /// One body's 𝒱 at the displaced configuration, less that at x.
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
        let s = system.noise_scale(dt);
        system.solver.at(x).noise(Draw::Fresh(key), s, &mut self.thermal)?;
        x.project(&self.thermal, &mut self.projected);
        system.advance(x, 0.5 * dt, &self.projected, &mut self.midpoint)?;

        let divergence = match self.divergence {
            Divergence::EachCoordinate => {
                self.divergence_by_coordinate(&mut system.solver, x, s)?
            }
            Divergence::RandomDirection => {
                self.divergence_at_random(&mut system.solver, x, s, key)?
            }
        };
        let nu = 1.0 + 0.5 * dt * divergence;

        system.loads(&self.midpoint, 0.5, velocity)?;
        let mut there = system.solver.at(&self.midpoint);
        there.noise(Draw::Again, s, &mut self.thermal)?;
        system.ambient.add_to(&self.midpoint, &mut self.thermal);
        there.solve(&mut self.thermal, velocity)?;
        velocity.iter_mut().for_each(|motion| *motion = nu * *motion);
        Ok(system.outcome(&self.midpoint, &self.thermal, nu))
    }
}
