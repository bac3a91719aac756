//! The mobility problem of all bodies, solved with a Cholesky factor of the whole of M.

use bytemuck::cast_slice_mut;
use multiblob_dense::{Cholesky, FactorError};
use multiblob_lie::Vec3;
use multiblob_rigid::{BodyVector, Configuration};
use multiblob_watch::Watch;

use crate::elimination::{Elimination, Mode};

/// The workspace of direct solves.
#[derive(Default)]
pub struct DirectSolve {
    elimination: Elimination,
    /// F and then V, with one number for each mode of each body.
    mode_weights: Vec<f64>,
}

impl DirectSolve {
    /// An empty workspace, whose preparation `watch` can stop.
    pub fn watched_by(watch: Watch) -> Self {
        Self { elimination: Elimination::watched_by(watch), mode_weights: Vec::new() }
    }

    /// Does the work that all solves at `x` share. `factor` is that of M at `x`.
    pub fn prepare(&mut self, x: &Configuration, factor: &Cholesky) -> Result<(), FactorError> {
        let modes = (0..x.bodies().count()).flat_map(|body| {
            let first_blob = x.bodies().blobs(body).start;
            let arms = x.arms_of(body);
            x.modes(body).map(move |motion| Mode { motion, first_blob, arms })
        });
        self.elimination.rebuild(factor, x.bodies().blob_count(), modes)
    }

    /// Takes w in `blobs` and F in `bodies`, and leaves λ and V there. `x` must be the prepared configuration.
    pub fn solve(
        &mut self,
        x: &Configuration,
        factor: &Cholesky,
        blobs: &mut [Vec3],
        bodies: &mut [BodyVector],
    ) {
        self.mode_weights.clear();
        for (body, &load) in bodies.iter().enumerate() {
            self.mode_weights.extend(x.modes(body).map(|mode| mode.dot(load)));
        }

        let blobs = cast_slice_mut(blobs);
        factor.solve_lower(blobs);
        self.elimination.solve(blobs, &mut self.mode_weights);
        factor.solve_upper(blobs);

        let mut weights = self.mode_weights.iter().copied();
        for (body, motion) in bodies.iter_mut().enumerate() {
            *motion = x.combine_modes(body, &mut weights);
        }
    }
}
