//! The RPY mobility with a dense Cholesky factor, for few blobs.

use bytemuck::cast_slice_mut;
use multiblob_dense::Cholesky;
use multiblob_lie::Vec3;
use multiblob_mobility::{
    ApproximateRoot, BoundMobility, Draw, Mobility, NoiseProducts, NoiseSource, Precision, Purpose,
    SolverError,
};
use ndarray::ArrayViewMut2;

use crate::kernel::Kernel;

/// The RPY mobility with a Cholesky factor, M = L Lᵀ.
///
/// The factor takes a time cubic in the number of blobs. In return, solves with M are exact, and so
/// is the noise L W, for standard normal numbers W.
pub struct DenseRpy(Bound);

/// The mobility at the positions that were last bound.
struct Bound {
    kernel: Kernel,
    /// The factor L of M.
    factor: Cholesky,
    /// Whether `factor` belongs to the current positions. Products need no factor, so it is made on
    /// first use.
    factorised: bool,
    /// The standard normal numbers W of the last draw, kept so that the draw can be repeated.
    normal: Vec<Vec3>,
}

impl DenseRpy {
    /// The mobility of `kernel`.
    pub fn new(kernel: Kernel) -> Self {
        let factor = Cholesky::watched_by(kernel.watch().clone());
        Self(Bound { kernel, factor, factorised: false, normal: Vec::new() })
    }
}

impl Mobility for DenseRpy {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.0.kernel.bind(positions);
        self.0.factorised = false;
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

impl Bound {
    /// The factor of M at the current positions. The first call after a binding computes it.
    fn cholesky(&mut self) -> Result<&Cholesky, SolverError> {
        if !self.factorised {
            self.factor.refactorise_padded(3 * self.kernel.blobs(), |matrix| {
                self.kernel.assemble(matrix)
            })?;
            self.factorised = true;
        }
        Ok(&self.factor)
    }
}

impl BoundMobility for Bound {
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.kernel.apply(Precision::Double, forces, velocities);
    }

    fn noise(
        &mut self,
        draw: Draw,
        _: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError> {
        self.normal.resize(self.kernel.blobs(), Vec3::ZERO);
        if let Draw::Once(key) | Draw::Fresh(key) = draw {
            key.fill_normal(
                Purpose::Thermal(NoiseSource::WholeMobility),
                cast_slice_mut(&mut self.normal),
            );
        }
        velocities.copy_from_slice(&self.normal);
        self.cholesky()?.multiply_lower(cast_slice_mut(velocities));
        Ok(NoiseProducts::default())
    }

    fn factor(&mut self) -> Result<Option<&Cholesky>, SolverError> {
        self.cholesky().map(Some)
    }
}
