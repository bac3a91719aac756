//! Relaxation without noise, flow or hydrodynamics. Each blob has the drag 6πηa of a lone sphere:
//!
//! ```text
//! V = (KᵀK)⁺ F / 6π
//! ```

use std::f64::consts::PI;

use multiblob_mobility::Key;
use multiblob_rigid::{BodyVector, Configuration};

use crate::outcome::{Interruption, Outcome};
use crate::scheme::Scheme;
use crate::system::System;

/// A scheme that lets bodies settle under their forces. A step costs one evaluation of the forces, and no solve.
pub struct FreeDraining;

impl Scheme for FreeDraining {
    fn step(
        &mut self,
        system: &mut System,
        x: &Configuration,
        _dt: f64,
        _key: Key,
        velocity: &mut [BodyVector],
    ) -> Result<Outcome, Interruption> {
        system.loads(x, 0.0, velocity)?;
        // V = (KᵀK)⁺ F / 6π
        for (body, load) in velocity.iter_mut().enumerate() {
            *load = x.gram_inverse(body, (6.0 * PI).recip() * *load);
        }
        Ok(Outcome::default())
    }
}
