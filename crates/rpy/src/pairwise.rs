use multiblob_lie::Vec3;
use multiblob_mobility::{
    Accuracy, ApproximateRoot, BoundMobility, Draw, LanczosNoise, Mobility, NoiseSource, Precision,
    SolverError,
};
use ndarray::ArrayViewMut2;

use crate::Kernel;

/// RPY without a matrix: quadratic time, linear memory, and noise by Lanczos.
pub struct PairwiseRpy(Bound);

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
    ) -> Result<usize, SolverError> {
        let may_round = matches!(draw, Draw::Once(_))
            && self.accuracy.tolerance >= Precision::ROUNDED_TOLERANCE;
        let precision = if may_round { self.accuracy.precision } else { Precision::Double };
        self.noise.sample(
            draw,
            |forces, result| self.kernel.apply(precision, forces, result),
            root,
            velocities,
        )
    }
}
