//! Euler-Maruyama with the drift from a traction (Sprinkle, Balboa Usabiaga, Patankar and Donev,
//! J. Chem. Phys. 147, 2017):
//!
//! ```text
//! (V′, λ) = solve(x; 0, kT S⁻¹W̃)                          x′ = x + δ S W̃
//! DS = [(M(x′) − M(x)) λ − (K(x′) − K(x)) V′]/δ           DF = (K(x′) − K(x))ᵀ λ/δ
//! V  = solve(x; s G W + DS, F − DF)
//! ```

use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key};
use multiblob_rigid::{BodyVector, Configuration};

use crate::difference::{DELTA, Probe, RandomDirection, add_scaled};
use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{System, per_blob, per_body};

/// The workspace of the Euler-Maruyama traction scheme.
pub struct EmTraction {
    /// The thermal velocity s G W of the blobs, and then s G W + DS. The last solve overwrites it with blob forces.
    thermal: Vec<Vec3>,
    direction: RandomDirection,
    /// The bodies' velocities V′ under the random loads kT S⁻¹W̃.
    response: Vec<BodyVector>,
    /// x′, and the blob forces λ under the random loads.
    probe: Probe,
}

impl EmTraction {
    pub fn new(x: &Configuration) -> Self {
        Self {
            thermal: per_blob(x),
            direction: RandomDirection::new(x),
            response: per_body(x),
            probe: Probe::new(x),
        }
    }
}

impl Scheme for EmTraction {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        let s = system.noise_scale(dt);
        // `velocity` holds the loads, until the last solve turns them into V.
        system.loads(x, 0.0, velocity)?;

        // (V′, λ) = solve(x; 0, kT S⁻¹W̃)
        self.direction.draw(x, key);
        for (load, &dual) in self.response.iter_mut().zip(&self.direction.dual) {
            *load = system.kt * dual;
        }
        self.probe.forces.fill(Vec3::ZERO);
        let mut at_x = system.solver.at(x);
        at_x.solve(&mut self.probe.forces, &mut self.response)?;

        // w = s G W
        at_x.noise(Draw::Once(key), s, &mut self.thermal)?;

        // x′ = x + δ S W̃
        // w ← w + (M(x′) − M(x)) λ/δ, the first term of DS
        // F ← F − DF, with DF = (K(x′) − K(x))ᵀ λ/δ
        self.probe.add_differences(
            &mut system.solver,
            x,
            &self.direction.motion,
            1.0 / DELTA,
            &mut self.thermal,
            velocity,
        );

        // w ← w − (K(x′) − K(x)) V′/δ, the second term of DS
        let displaced = self.probe.displaced.blob_velocities(&self.response);
        let changes = displaced.zip(x.blob_velocities(&self.response)).map(|(new, old)| new - old);
        add_scaled(&mut self.thermal, -1.0 / DELTA, changes);

        // V = solve(x; s G W + DS, F − DF)
        system.ambient.add_to(x, &mut self.thermal);
        system.solver.at(x).solve(&mut self.thermal, velocity)?;
        Ok(system.outcome(x, &self.thermal, 1.0))
    }
}
