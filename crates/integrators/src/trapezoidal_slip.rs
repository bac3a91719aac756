//! The trapezoidal-slip scheme (Sprinkle, Balboa Usabiaga, Patankar and Donev, J. Chem. Phys. 147,
//! 2017), which is of second order at kT = 0. W′ is standard normal on the blobs:
//!
//! ```text
//! v  = s G(x) W                       V₁ = solve(x; v, F)
//! x′ = x + δ solve(x; W′, 0)
//! DS = (M(x′) − M(x)) W′/δ            DF = (K(x′) − K(x))ᵀ W′/δ
//! V₂ = solve(x + Δt V₁;  v + 2kT DS,  F − 2kT DF)
//! V  = (V₁ + V₂)/2
//! ```

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key, Purpose};
use multiblob_rigid::{BodyVector, Configuration};

use crate::difference::{DELTA, Probe};
use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::{System, per_blob, per_body};

/// The workspace of the trapezoidal-slip scheme.
pub struct TrapezoidalSlip {
    /// The thermal velocity v of the blobs, and then v + 2kT DS. The last solve overwrites it with blob forces.
    thermal: Vec<Vec3>,
    /// A copy of v or of W′ for a solve to overwrite, since both are needed again.
    scratch: Vec<Vec3>,
    /// The predictor's velocity V₁.
    predictor: Vec<BodyVector>,
    /// The direction solve(x; W′, 0) of the random finite difference.
    direction: Vec<BodyVector>,
    /// x′, and W′ as the forces on the blobs.
    probe: Probe,
    /// The predicted configuration x + Δt V₁.
    predicted: Configuration,
}

impl TrapezoidalSlip {
    pub fn new(x: &Configuration) -> Self {
        Self {
            thermal: per_blob(x),
            scratch: per_blob(x),
            predictor: per_body(x),
            direction: per_body(x),
            probe: Probe::new(x),
            predicted: x.clone(),
        }
    }
}

impl Scheme for TrapezoidalSlip {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        dt: f64,
        key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        let s = system.noise_scale(dt);
        let kt = system.kt;

        // v = s G(x) W, and V₁ = solve(x; v, F). The solve turns the loads in `predictor` into V₁.
        system.loads(x, 0.0, &mut self.predictor)?;
        let mut at_x = system.solver.at(x);
        at_x.noise(Draw::Once(key), s, &mut self.thermal)?;
        self.scratch.copy_from_slice(&self.thermal);
        system.ambient.add_to(x, &mut self.scratch);
        at_x.solve(&mut self.scratch, &mut self.predictor)?;
        let first_amplitude = system.ambient.flow.amplitude(x, &self.scratch, 1.0, kt);

        // The direction of the random finite difference: solve(x; W′, 0)
        if kt > 0.0 {
            key.fill_normal(Purpose::Difference, cast_slice_mut(&mut self.probe.forces));
            self.scratch.copy_from_slice(&self.probe.forces);
            self.direction.fill(BodyVector::ZERO);
            at_x.solve(&mut self.scratch, &mut self.direction)?;
        }

        // The loads F at x + Δt V₁, which `velocity` holds until the last solve.
        system.advance(x, dt, &self.predictor, &mut self.predicted)?;
        system.loads(&self.predicted, 1.0, velocity)?;

        // x′ = x + δ solve(x; W′, 0)
        // v ← v + 2kT DS, with DS = (M(x′) − M(x)) W′/δ
        // F ← F − 2kT DF, with DF = (K(x′) − K(x))ᵀ W′/δ
        if kt > 0.0 {
            self.probe.add_differences(
                &mut system.solver,
                x,
                &self.direction,
                2.0 * kt / DELTA,
                &mut self.thermal,
                velocity,
            );
        }

        // V₂ = solve(x + Δt V₁; v + 2kT DS, F − 2kT DF)
        system.ambient.add_to(&self.predicted, &mut self.thermal);
        system.solver.at(&self.predicted).solve(&mut self.thermal, velocity)?;

        // V = (V₁ + V₂)/2
        for (second, &first) in velocity.iter_mut().zip(&self.predictor) {
            *second = 0.5 * (first + *second);
        }
        let second_amplitude =
            system.ambient.flow.amplitude(&self.predicted, &self.thermal, 1.0, kt);
        Ok(Outcome { nu: 1.0, flow_amplitude: 0.5 * (first_amplitude + second_amplitude) })
    }
}
