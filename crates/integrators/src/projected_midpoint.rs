//! gDC's midpoint without ν. Since N = (N Kᵀ M⁻¹)(M Pᵀ), the product rule splits the drift in two.
//! The midpoint supplies the derivative of the first factor, and a random difference the derivative of the second:
//!
//! ```text
//! v  = s G(x) W
//! x± = x ± (δ/2) S W̃
//! b  = (kT/δ) [M(x₊) P(x₊)ᵀ − M(x₋) P(x₋)ᵀ] S⁻¹W̃
//! V  = solve(x + (Δt/2) P(x) v;  v + b, F)
//! ```

use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key};
use multiblob_rigid::{BodyVector, Configuration};

use crate::difference::{CentralDifference, Probe, RandomDirection};
use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{System, per_blob};

/// The workspace of the projected-midpoint scheme.
pub struct ProjectedMidpoint {
    /// The thermal velocity v of the blobs, and then v + b. The solve overwrites it with the blob forces λ.
    thermal: Vec<Vec3>,
    direction: RandomDirection,
    /// x±, and the forces P(x±)ᵀ S⁻¹W̃ there. The midpoint then takes the place of x±, which saves memory.
    probe: Probe,
}

impl ProjectedMidpoint {
    pub fn new(x: &Configuration) -> Self {
        Self { thermal: per_blob(x), direction: RandomDirection::new(x), probe: Probe::new(x) }
    }
}

impl Scheme for ProjectedMidpoint {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        // v = s G(x) W
        let s = system.noise_scale(dt);
        system.solver.at(x).noise(Draw::Once(key), s, &mut self.thermal)?;

        // P(x) v, which `velocity` holds until the midpoint is found.
        x.project(&self.thermal, velocity);

        // v ← v + b, with b = (kT/δ) [M(x₊) P(x₊)ᵀ − M(x₋) P(x₋)ᵀ] S⁻¹W̃
        self.direction.draw(x, key);
        let CentralDifference { delta, precision } =
            CentralDifference::new(x.bodies(), system.solver.accuracy());
        for side in [1.0, -1.0] {
            // x± = x ± (δ/2) S W̃
            self.probe.displaced.displace(x, side * 0.5 * delta, &self.direction.motion);
            self.probe.displaced.distribute(&self.direction.dual, &mut self.probe.forces);
            let factor = side * system.kt / delta;
            self.probe.add_product(&mut system.solver, precision, factor, &mut self.thermal);
        }

        // x_m = x + (Δt/2) P(x) v
        let midpoint = &mut self.probe.displaced;
        system.advance(x, 0.5 * dt, velocity, midpoint)?;

        // V = solve(x_m; v + b, F). The solve turns the loads in `velocity` into V.
        system.loads(midpoint, 0.5, velocity)?;
        system.ambient.add_to(midpoint, &mut self.thermal);
        system.solver.at(midpoint).solve(&mut self.thermal, velocity)?;
        Ok(system.outcome(midpoint, &self.thermal, 1.0))
    }
}
