use multiblob_forces::ForceField;
use multiblob_lie::Vec3;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_solver::{Cost, Solver};

use crate::{Fault, Flow, Interruption, Outcome};

/// Why a [`Driver`] failed.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// At a configuration and a time in steps, adds to the loads F and to the fluid's velocities w.
pub type Driver =
    Box<dyn Fn(&Configuration, f64, &mut [BodyVector], &mut [Vec3]) -> Result<(), Cause> + Send>;

/// What enters w beside the noise.
#[derive(Default)]
pub(crate) struct Ambient {
    pub flow: Flow,
    /// The driver's part, found along with the last loads.
    driven: Vec<Vec3>,
}

impl Ambient {
    /// `x` must be the configuration of the last loads.
    pub fn add_to(&self, x: &Configuration, w: &mut [Vec3]) {
        self.flow.add_to(x, w);
        w.iter_mut().zip(&self.driven).for_each(|(w, &driven)| *w += driven);
    }
}

/// What a scheme acts with: the fluid, the forces, the temperature, and the limit on a move.
pub struct System {
    pub(crate) solver: Solver,
    forces: ForceField,
    driver: Option<Driver>,
    pub(crate) ambient: Ambient,
    /// That of the current attempt. See `Key::interval`.
    pub(crate) interval: (f64, f64),
    pub(crate) kt: f64,
    max_move: f64,
}

impl System {
    /// A step is bad if it takes a blob further than `max_move`.
    pub fn new(solver: Solver, forces: ForceField, kt: f64, max_move: f64) -> Self {
        Self {
            solver,
            forces,
            driver: None,
            ambient: Ambient::default(),
            interval: (0.0, 1.0),
            kt,
            max_move,
        }
    }

    /// The same in a background flow.
    #[must_use]
    pub fn with_flow(mut self, flow: Flow) -> Self {
        self.ambient.flow = flow;
        self
    }

    /// The solver.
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

    /// s = √(2kT/Δt).
    pub(crate) fn noise_scale(&self, dt: f64) -> f64 {
        (2.0 * self.kt / dt).sqrt()
    }

    /// The outcome of a step whose solve at `x` left these forces on the blobs.
    pub(crate) fn outcome(&self, x: &Configuration, forces: &[Vec3], nu: f64) -> Outcome {
        Outcome { nu, flow_amplitude: self.ambient.flow.amplitude(x, forces, nu, self.kt) }
    }

    /// Writes F(x), when this `fraction` of the step has passed.
    pub(crate) fn loads(
        &mut self,
        x: &Configuration,
        fraction: f64,
        loads: &mut [BodyVector],
    ) -> Result<(), Interruption> {
        self.forces.evaluate(x, loads);
        if let Some(driver) = &self.driver {
            let (driven, (start, length)) = (&mut self.ambient.driven, self.interval);
            driven.clear();
            driven.resize(x.bodies().blob_count(), Vec3::ZERO);
            driver(x, start + fraction * length, loads, driven).map_err(Interruption::Driver)?;
        }
        match loads.iter().position(|load| !load.is_finite()) {
            Some(body) => Err(Interruption::BadStep(body, Fault::InfiniteForce)),
            None => Ok(()),
        }
    }

    /// Sets `stage` to x + duration × velocity, unless that makes the step bad.
    pub(crate) fn advance(
        &self,
        x: &Configuration,
        duration: f64,
        velocity: &[BodyVector],
        stage: &mut Configuration,
    ) -> Result<(), Interruption> {
        stage.displace(x, duration, velocity);
        let limit = (self.max_move / duration).powi(2);
        for (body, motion) in velocity.iter().enumerate() {
            // The length of the path, not of the chord, so that a whole turn does not pass for none.
            if !x.arms_of(body).iter().all(|&arm| motion.velocity_at(arm).norm_squared() <= limit) {
                return Err(Interruption::BadStep(body, Fault::TooFar));
            }
            if !self.forces.interactions().admits(stage, body) {
                return Err(Interruption::BadStep(body, Fault::Wall));
            }
        }
        Ok(())
    }
}

pub(crate) fn per_blob(x: &Configuration) -> Vec<Vec3> {
    vec![Vec3::ZERO; x.bodies().blob_count()]
}

pub(crate) fn per_body(x: &Configuration) -> Vec<BodyVector> {
    vec![BodyVector::ZERO; x.bodies().count()]
}
