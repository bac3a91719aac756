//! What a blob mobility is: the matrix M that maps forces on blobs to their velocities, and the
//! thermal noise of covariance M.
//!
//! A [`Mobility`] is planned once, bound to positions, and then applied many times. Here and in
//! every physics crate, the blob radius and the viscosity are 1.

mod key;
mod noise;

pub use key::{Key, NoiseSource, Purpose};
pub use noise::{ApproximateRoot, Draw, LanczosNoise};

use multiblob_dense::Cholesky;
use multiblob_lie::Vec3;
use ndarray::ArrayViewMut2;

/// A hydrodynamic method in a domain, with its workspace.
pub trait Mobility: Send {
    /// Binds the blob positions.
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility;

    /// Binds one side of a finite difference, a tiny step from the positions last given to
    /// [`at`](Self::at). A method that makes discrete choices, such as the nodes of a stencil, must
    /// keep them, or the difference would measure their jumps.
    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.at(positions)
    }

    /// Writes the lower triangle of the M that these blobs would have alone in an unbounded fluid.
    /// It serves to precondition.
    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>);

    /// Whether a blob's noise depends on its own position alone, as when it averages a thermal flow.
    fn has_local_noise(&self) -> bool {
        false
    }

    /// Where a grid method has spent its time so far.
    fn grid_seconds(&self) -> Option<GridSeconds> {
        None
    }
}

/// The time in each stage of a grid method.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GridSeconds {
    /// Sorting blobs, finding their weights, and spreading their forces.
    pub spreading: f64,
    /// The Stokes solve, and drawing the thermal flow.
    pub transforms: f64,
    /// Averaging flows over the blobs.
    pub averaging: f64,
}

/// M at given positions. Every slice has one entry per blob.
pub trait BoundMobility {
    /// Overwrites `velocities` with `M forces`.
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]);

    /// The same, but under [`Precision::Mixed`] only to the rounding of `f32`. It suits an iteration, and never
    /// a finite difference.
    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.apply(forces, velocities);
    }

    /// Overwrites `velocities` with `G W`, where `G Gᵀ = M` and W is standard normal. Returns the
    /// number of products that it took.
    ///
    /// The method chooses G and the space that W lives in, so a grid method can draw a thermal flow
    /// and average it. A method that iterates preconditions with `root`; others ignore it.
    fn noise(
        &mut self,
        draw: Draw,
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<usize, SolverError>;

    /// The Cholesky factor of M, if the method holds one. Solves are then direct.
    fn factor(&mut self) -> Result<Option<&Cholesky>, SolverError> {
        Ok(None)
    }
}

/// When GMRES and Lanczos stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    /// The relative error to reach.
    pub tolerance: f64,
    /// More iterations than this are an error.
    pub max_iterations: usize,
    /// That of the products within them.
    pub precision: Precision,
}

/// The arithmetic of products. Positions, Krylov vectors and finite differences are always `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    /// `f64`.
    #[default]
    Double,
    /// `f32` within iterations.
    Mixed,
}

impl Precision {
    /// An iteration on rounded products cannot be trusted to a smaller relative error.
    pub const ROUNDED_TOLERANCE: f64 = 1e-5;
}

/// Why a solve or a noise draw failed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum SolverError {
    /// The Lanczos iteration failed.
    #[error("the thermal noise (Lanczos) did not converge: {0}")]
    Noise(multiblob_krylov::Error),
    /// GMRES failed.
    #[error("the mobility solve (GMRES) did not converge: {0}")]
    Solve(multiblob_krylov::Error),
    /// A Cholesky factorisation failed.
    #[error("the blob mobility is singular, as it is when two blobs coincide")]
    Singular,
}

impl From<multiblob_dense::NotPositiveDefinite> for SolverError {
    fn from(_: multiblob_dense::NotPositiveDefinite) -> Self {
        Self::Singular
    }
}
