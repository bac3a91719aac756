//! The physical system that a scheme advances, and the operations that all schemes share.

use multiblob_forces::ForceField;
use multiblob_lie::Vec3;
use multiblob_mobility::Interval;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::{Cost, Solver};

use crate::flow::Flow;
use crate::outcome::{Cause, Fault, Interruption, Outcome};

/// A caller's function that drives the system with loads or slip of its own.
///
/// It is given a configuration and the time, counted in steps. It adds to the loads F on the bodies, and to the
/// fluid's velocities w at the blobs.
pub type Driver =
    Box<dyn Fn(&Configuration, f64, &mut [BodyVector], &mut [Vec3]) -> Result<(), Cause> + Send>;

/// The part of the fluid's velocity w that is not thermal: the background flow, the active slip and the driver's part.
#[derive(Default)]
pub(crate) struct Ambient {
    pub flow: Flow,
    /// The driver's velocity at each blob, from the last call of [`System::loads`]. It is empty without a driver.
    driven: Vec<Vec3>,
}

impl Ambient {
    /// Adds the flow and the driver's velocities to `w`, and subtracts the slip. `x` must be the configuration of
    /// the last call of [`System::loads`].
    pub fn add_to(&self, x: &Configuration, w: &mut [Vec3]) {
        self.flow.add_to(x, w);
        for (w, &driven) in w.iter_mut().zip(&self.driven) {
            *w += driven;
        }
    }
}

/// The surroundings in which a scheme moves the bodies: the fluid, the forces, the temperature, and the limit on a
/// move.
pub struct System {
    pub(crate) solver: Solver,
    forces: ForceField,
    driver: Option<Driver>,
    pub(crate) ambient: Ambient,
    /// The time that the current attempt at a step, or at a piece of one, covers.
    pub(crate) interval: Interval,
    /// The time by which the forces' clock advances in a whole step.
    step_time: f64,
    /// The thermal energy kT.
    pub(crate) kt: f64,
    /// The longest path that a blob may take in one step, in blob radii.
    max_move: f64,
}

impl System {
    /// A system in a fluid at rest, with the thermal energy `kt`. A step is bad if it takes a blob further than
    /// `max_move`, in blob radii.
    pub fn new(solver: Solver, forces: ForceField, kt: f64, max_move: f64) -> Self {
        Self {
            solver,
            forces,
            driver: None,
            ambient: Ambient::default(),
            interval: Interval { start: 0.0, duration: 1.0 },
            step_time: 0.0,
            kt,
            max_move,
        }
    }

    /// This system in a background flow.
    #[must_use]
    pub fn with_flow(mut self, flow: Flow) -> Self {
        self.ambient.flow = flow;
        self
    }

    /// This system with forces that follow the time, in steps of `dt`. Without that, they stay as they are at time 0.
    #[must_use]
    pub fn with_clock(self, dt: f64) -> Self {
        Self { step_time: dt, ..self }
    }

    /// The solver of the mobility problem.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// The solver's work so far.
    pub fn cost(&self) -> Cost {
        self.solver.cost()
    }

    pub(crate) fn set_driver(&mut self, driver: Driver) {
        self.driver = Some(driver);
    }

    /// The factor s = √(2kT/Δt) that turns G W into the thermal velocity of the blobs.
    pub(crate) fn noise_scale(&self, dt: f64) -> f64 {
        (2.0 * self.kt / dt).sqrt()
    }

    /// The outcome of a step with the factor `nu`, whose solve at `x` gave the blob `forces` λ.
    pub(crate) fn outcome(&self, x: &Configuration, forces: &[Vec3], nu: f64) -> Outcome {
        Outcome { nu, flow_amplitude: self.ambient.flow.amplitude(x, forces, nu, self.kt) }
    }

    /// Overwrites `loads` with F(x), the driver's part included, at the time when `fraction` of the step has passed.
    /// A load that is not finite makes the step bad.
    pub(crate) fn loads(
        &mut self,
        x: &Configuration,
        fraction: f64,
        loads: &mut [BodyVector],
    ) -> Result<(), Interruption> {
        let steps = self.interval.start + fraction * self.interval.duration;
        self.forces.evaluate_at(x, steps * self.step_time, loads);
        if let Some(driver) = &self.driver {
            let driven = &mut self.ambient.driven;
            driven.clear();
            driven.resize(x.bodies().blob_count(), Vec3::ZERO);
            driver(x, steps, loads, driven).map_err(Interruption::Driver)?;
        }
        match loads.iter().position(|load| !load.is_finite()) {
            Some(body) => Err(Interruption::BadStep(body, Fault::InfiniteForce)),
            None => Ok(()),
        }
    }

    /// Sets `stage` to x + duration × velocity, and checks that no blob has moved too far or entered a wall.
    pub(crate) fn advance(
        &self,
        x: &Configuration,
        duration: f64,
        velocity: &[BodyVector],
        stage: &mut Configuration,
    ) -> Result<(), Interruption> {
        stage.displace(x, duration, velocity);
        let max_speed_squared = (self.max_move / duration).powi(2);
        let interactions = self.forces.interactions();
        let fault_of = |body: usize| {
            // The limit is on a blob's path and not on its displacement, which a whole turn would bring to zero.
            let is_slow_enough =
                |&arm: &Vec3| velocity[body].velocity_at(arm).norm_squared() <= max_speed_squared;
            if x.arms_of(body).iter().all(is_slow_enough) {
                (!interactions.admits(stage, body)).then_some((body, Fault::Wall))
            } else {
                Some((body, Fault::TooFar))
            }
        };
        match x.bodies().find_first(fault_of) {
            Some((body, fault)) => Err(Interruption::BadStep(body, fault)),
            None => Ok(()),
        }
    }
}

/// A workspace with a zero vector for each blob.
pub(crate) fn per_blob(x: &Configuration) -> Vec<Vec3> {
    vec![Vec3::ZERO; x.bodies().blob_count()]
}

/// A workspace with a zero motion or load for each body.
pub(crate) fn per_body(x: &Configuration) -> Vec<BodyVector> {
    vec![BodyVector::ZERO; x.bodies().count()]
}
