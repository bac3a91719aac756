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

use crate::difference::{DELTA, RandomDirection, Scalings};
use crate::divergence::{self, AXES, LocalFlow};
use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{System, per_blob, per_body};

/// The way in which the divergence ∂·𝒱 is found.
pub enum Divergence {
    /// One finite difference, and so one evaluation of G W, for each coordinate of each body.
    /// Where the noise is a flow that each blob averages, three differences give its gradient at all blobs at once.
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
    /// The thermal flow around each blob. It stays empty unless the noise is a flow.
    flows: Vec<LocalFlow>,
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
            flows: Vec::new(),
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
        let bodies = 0..x.bodies().count();
        for body in bodies.clone() {
            self.displaced.set_pose(body, x.poses()[body]);
        }
        let mut sum = 0.0;
        for body in bodies.filter(|&body| !x.bodies().shape(body).is_fixed()) {
            for component in 0..6 {
                let Scalings { motion, dual } = Scalings::of(x, body, BodyVector::unit(component));
                let motion = DELTA * motion;
                self.displaced.set_pose(body, x.poses()[body].moved(motion.linear, motion.angular));
                solver.near(&self.displaced).noise(Draw::Again, s, &mut self.thermal)?;
                sum += dual.dot(self.change(body));
            }
            self.displaced.set_pose(body, x.poses()[body]);
        }
        Ok(sum / DELTA)
    }

    /// ∂·𝒱 from the gradient of a thermal flow, which moving all blobs by δ blob radii along each axis gives.
    fn divergence_of_flow(
        &mut self,
        solver: &mut Solver,
        x: &Configuration,
        s: f64,
    ) -> Result<f64, SolverError> {
        self.flows.clear();
        let flow = |&velocity: &Vec3| LocalFlow { velocity, ..LocalFlow::default() };
        self.flows.extend(self.thermal.iter().map(flow));
        for (index, axis) in AXES.into_iter().enumerate() {
            self.direction.motion.fill(BodyVector { linear: axis, angular: Vec3::ZERO });
            self.displaced.displace(x, DELTA, &self.direction.motion);
            solver.near(&self.displaced).noise(Draw::Again, s, &mut self.thermal)?;
            for (flow, &displaced) in self.flows.iter_mut().zip(&self.thermal) {
                flow.derivatives[index] = DELTA.recip() * (displaced - flow.velocity);
            }
        }
        let flows_of = |body| self.flows[x.bodies().blobs(body)].iter().copied();
        Ok((0..x.bodies().count()).map(|body| divergence::of_body(x, body, flows_of(body))).sum())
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
            Divergence::EachCoordinate if system.solver.has_local_noise() => {
                self.divergence_of_flow(&mut system.solver, x, s)?
            }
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
