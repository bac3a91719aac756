//! The matrix-free RPY mobility, for many blobs.

use multiblob_lie::Vec3;
use multiblob_mobility::{
    Accuracy, ApproximateRoot, BoundMobility, Draw, LanczosNoise, Mobility, NoiseProducts,
    NoiseSource, Precision, SolverError,
};
use ndarray::ArrayViewMut2;

use crate::kernel::Kernel;

/// The RPY mobility without a stored matrix.
///
/// A product sums over all pairs of blobs, so it takes quadratic time and linear memory. The noise
/// has the covariance M, and comes from the Lanczos square root.
///
/// It is a whole mobility, whose noise must not be added to a grid's. See [`NoiseSource`].
pub struct PairwiseRpy(Bound);

/// The mobility at the positions that were last bound.
struct Bound {
    kernel: Kernel,
    noise: LanczosNoise,
    accuracy: Accuracy,
}

impl PairwiseRpy {
    /// The mobility of `kernel`, with noise of this accuracy.
    pub fn new(kernel: Kernel, accuracy: Accuracy) -> Self {
        Self(Bound {
            kernel,
            noise: LanczosNoise::new(NoiseSource::WholeMobility, accuracy),
            accuracy,
        })
    }
}

impl Mobility for PairwiseRpy {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.0.kernel.bind(positions);
        &mut self.0
    }

    /// A sum over all pairs makes no discrete choice that a difference would have to keep.
    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.at(positions)
    }

    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>) {
        self.0.kernel.free_space_block(positions, block);
    }
}

impl BoundMobility for Bound {
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.kernel.apply(Precision::Double, forces, velocities);
    }

    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.kernel.apply(self.accuracy.precision, forces, velocities);
    }

    fn noise(
        &mut self,
        draw: Draw,
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError> {
        let precision = draw.precision(self.accuracy);
        self.noise.sample(
            draw,
            |forces, result| self.kernel.apply(precision, forces, result),
            root,
            velocities,
        )
    }
}
