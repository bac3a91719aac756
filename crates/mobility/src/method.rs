//! The two traits that a hydrodynamic method implements: one to bind positions, and one to apply M there.

use multiblob_dense::Cholesky;
use multiblob_lie::Vec3;
use ndarray::ArrayViewMut2;

use crate::error::SolverError;
use crate::noise::{ApproximateRoot, Draw, NoiseProducts};

/// A system of more blobs frees the vectors of a noise or a solve after each use, so that the two share their memory.
pub const MOST_BLOBS_WITH_KEPT_WORKSPACES: usize = 200_000;

/// A hydrodynamic method in a domain, with its workspace.
pub trait Mobility: Send {
    /// Binds the blob centres, in blob radii, and returns M at those positions.
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility;

    /// Binds one side of a finite difference, a tiny step from the positions last given to
    /// [`at`](Self::at). A method that makes discrete choices, such as the nodes of a stencil, must
    /// keep them, or the difference would measure their jumps. A sum of mobilities must pass this on to its parts.
    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility;

    /// Writes the lower triangle of the M that these blobs would have alone in an unbounded fluid.
    /// The solver builds its preconditioner from this block.
    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>);

    /// Whether a blob's noise depends on its own position alone, as when it averages a thermal flow.
    fn has_local_noise(&self) -> bool {
        false
    }

    /// The time that a grid method has spent in each stage so far. Other methods give `None`.
    fn grid_seconds(&self) -> Option<GridSeconds> {
        None
    }
}

/// The time spent in each stage of a grid method, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GridSeconds {
    /// Sorting blobs, finding their weights, and spreading their forces.
    pub spreading: f64,
    /// The Stokes solve, and drawing the thermal flow.
    pub transforms: f64,
    /// Averaging flows over the blobs.
    pub averaging: f64,
    /// The near part of fast FCM: finding pairs, their products, and their noise.
    pub pairs: f64,
}

/// The blob mobility M at given positions, in units of 1/(ηa). Every slice has one entry per blob.
pub trait BoundMobility {
    /// Overwrites `velocities` with `M forces`.
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]);

    /// Overwrites `velocities` with `M forces`, but under [`Precision::Mixed`](crate::Precision::Mixed) only to
    /// the rounding of `f32`. That is enough for an iteration, and never for a finite difference.
    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.apply(forces, velocities);
    }

    /// The relative error of [`apply_coarse`](Self::apply_coarse), if the method has such a product.
    fn coarse_error(&self) -> Option<f64> {
        None
    }

    /// Overwrites `velocities` with `M̃ forces`, where M̃ is a symmetric approximation of M that is several times
    /// cheaper to apply. An iteration may use it once its residual is small enough to forgive the difference.
    fn apply_coarse(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.apply_rounded(forces, velocities);
    }

    /// Overwrites `velocities` with `G W`, where `G Gᵀ = M` and W is standard normal. Returns the
    /// products that it took.
    ///
    /// The method chooses G and the space that W lives in, so a grid method can draw a thermal flow
    /// and average it. A method that iterates preconditions with `root`; others ignore it.
    fn noise(
        &mut self,
        draw: Draw,
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError>;

    /// The Cholesky factor of M, if the method holds one. The solver then uses it and does not iterate.
    fn factor(&mut self) -> Result<Option<&Cholesky>, SolverError> {
        Ok(None)
    }
}
