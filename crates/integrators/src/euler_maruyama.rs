//! Euler-Maruyama, which omits the drift kT ∂·N:
//!
//! ```text
//! V = solve(x; s G W, F)
//! ```

use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key};
use multiblob_rigid::{BodyVector, Configuration};

use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{System, per_blob};

/// The workspace of the Euler-Maruyama scheme.
pub struct EulerMaruyama {
    /// The thermal velocity s G W of the blobs. The solve overwrites it with the blob forces λ.
    thermal: Vec<Vec3>,
}

impl EulerMaruyama {
    pub fn new(x: &Configuration) -> Self {
        Self { thermal: per_blob(x) }
    }
}

impl Scheme for EulerMaruyama {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        let s = system.noise_scale(dt);

        // V = solve(x; s G W, F). The solve turns the loads in `velocity` into V.
        system.loads(x, 0.0, velocity)?;
        let mut at_x = system.solver.at(x);
        at_x.noise(Draw::Once(key), s, &mut self.thermal)?;
        system.ambient.add_to(x, &mut self.thermal);
        at_x.solve(&mut self.thermal, velocity)?;
        Ok(system.outcome(x, &self.thermal, 1.0))
    }
}
