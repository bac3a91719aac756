//! The iterative solve of the mobility problem, and the rule that ends it.
//!
//! The residual is a mismatch of velocities at the blobs, so it is measured against velocities:
//!
//! ```text
//! ‖M λ − K V + w‖ ≤ tolerance × √(‖w − K P w‖² + ‖K N₀ F‖²)
//! ```
//!
//! N₀ is the mobility of each body alone. The part K P w of the flow only carries a body along, and causes no force.
//! If it counted, the fast flow of a large sheared box would loosen the tolerance on the bodies' relative motion.

use multiblob_krylov::Error;
use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, MOST_BLOBS_WITH_KEPT_WORKSPACES};
use multiblob_rigid::{BodyVector, Configuration};

use crate::conjugate_gradients::{ConjugateGradients, Vectors};
use crate::gmres;
use crate::preconditioner::BlockDiagonal;
use crate::products::Products;
use crate::refinement::{Next, Refinement};
use crate::scaling::Magnitude;

/// A residual below this fraction of ‖w‖ is lost in the rounding of w, and is small enough at any tolerance.
const ROUNDING_OF_FLOW: f64 = 64.0 * f64::EPSILON;

/// The Krylov method of an iterative solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Iteration {
    /// Projected conjugate gradients, with coarse products where the mobility has them.
    #[default]
    ConjugateGradients,
    /// GMRES with true products alone, and a tolerance that is relative to the whole flow.
    Gmres,
}

/// The workspace of iterative solves.
pub struct IterativeSolve {
    pub iteration: Iteration,
    accuracy: Accuracy,
    vectors: Vectors,
}

impl IterativeSolve {
    pub fn new(accuracy: Accuracy) -> Self {
        Self { iteration: Iteration::default(), accuracy, vectors: Vectors::default() }
    }

    /// Takes w in `blobs` and F in `bodies`, and leaves λ and V there, on every rank.
    pub fn solve(
        &mut self,
        products: Products,
        blocks: BlockDiagonal,
        blobs: &mut [Vec3],
        bodies: &mut [BodyVector],
    ) -> Result<(), Error> {
        let partition = products.partition;
        project_loads_onto_modes(blocks.x, bodies);
        let unit = Magnitude::of(blobs, bodies).unit();
        let own_blobs = &mut blobs[partition.own_blobs()];
        for w in &mut *own_blobs {
            *w = unit.recip() * *w;
        }
        for load in &mut *bodies {
            *load = unit.recip() * *load;
        }

        match self.iteration {
            Iteration::ConjugateGradients => {
                let refinement = Refinement::new(self.accuracy, products.mobility.coarse_error());
                let mut method =
                    ConjugateGradients::new(&mut self.vectors, products, blocks, own_blobs, bodies);
                converge(&mut method, refinement, self.accuracy)?;
                method.finish(unit);
            }
            Iteration::Gmres => {
                let own_bodies = &mut bodies[partition.own_bodies()];
                gmres::solve(products, blocks, self.accuracy, own_blobs, own_bodies)?;
                own_blobs.iter_mut().for_each(|force| *force = unit * *force);
                own_bodies.iter_mut().for_each(|motion| *motion = unit * *motion);
            }
        }
        if blobs.len() > MOST_BLOBS_WITH_KEPT_WORKSPACES {
            self.vectors = Vectors::default();
        }
        partition.gather_blobs(blobs);
        partition.gather_bodies(bodies);
        Ok(())
    }
}

/// Iterates until the true residual is within the tolerance.
fn converge(
    method: &mut ConjugateGradients,
    mut refinement: Refinement,
    accuracy: Accuracy,
) -> Result<(), Error> {
    let Accuracy { tolerance, max_iterations, .. } = accuracy;
    let sizes = method.start(refinement.fidelity())?;
    let scale = sizes.deforming.hypot(sizes.driven);
    let target = (tolerance * scale).max(ROUNDING_OF_FLOW * sizes.ambient);

    let mut iterations = 0;
    loop {
        let residual = method.residual_norm();
        let correction = method.correction_norm();
        let not_converged =
            |residual| Error::NotConverged { iterations, residual: residual / scale, tolerance };
        match refinement.next(residual, correction, target) {
            Next::Finish => return Ok(()),
            Next::Iterate if iterations >= max_iterations => return Err(not_converged(residual)),
            Next::Iterate => {
                iterations += 1;
                if !method
                    .iterate(refinement.fidelity(), |curvature| refinement.accepts(curvature))?
                {
                    let better = refinement
                        .better()
                        .ok_or(Error::Singular { residual: residual / scale })?;
                    method.check(refinement.checking_fidelity())?;
                    method.restart()?;
                    refinement = better;
                }
            }
            Next::Check => {
                let check = method.check(refinement.checking_fidelity())?;
                if check.residual <= target {
                    return Ok(());
                }
                if refinement.learn(check.gap, correction, check.residual) {
                    method.resume()?;
                } else {
                    refinement = refinement.better().ok_or(not_converged(check.residual))?;
                    method.restart()?;
                }
            }
        }
    }
}

/// Projects F onto the range of Kᵀ. What goes is a load that no blob can carry, such as a torque on a single blob.
fn project_loads_onto_modes(x: &Configuration, loads: &mut [BodyVector]) {
    for (body, load) in loads.iter_mut().enumerate() {
        *load = x.combine_modes(body, &mut x.modes(body).map(|mode| mode.dot(*load)));
    }
}
