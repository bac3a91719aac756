//! Noise for a mobility that is known by its products: G W = L (L⁻¹ M L⁻ᵀ)^½ W, by Lanczos.

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_krylov::{Error, Lanczos, Operator};
use multiblob_lie::Vec3;

use crate::accuracy::{Accuracy, Precision};
use crate::error::SolverError;
use crate::key::{Key, NoiseSource, Purpose};

/// The choice of the standard normal vector W in a noise G W.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Draw {
    /// A new W that is used only once. The products with M may then be rounded to `f32`.
    Once(Key),
    /// A new W that is kept, so that [`Again`](Self::Again) can use it at other positions.
    Fresh(Key),
    /// The W of the last [`Fresh`](Self::Fresh) draw, with a G that is one smooth function of the positions.
    Again,
}

impl Draw {
    /// The arithmetic that the products of this draw may use. A draw that is repeated enters a finite difference,
    /// which would magnify the rounding of `f32`.
    pub fn precision(self, accuracy: Accuracy) -> Precision {
        match self {
            Self::Once(_) => accuracy.least_precision(),
            Self::Fresh(_) | Self::Again => Precision::Double,
        }
    }
}

/// A factor L, cheap to apply, with L Lᵀ close to M. Each method works in place.
pub trait ApproximateRoot {
    /// v ← L v.
    fn multiply(&mut self, vector: &mut [Vec3]);
    /// v ← L⁻¹ v.
    fn solve(&mut self, vector: &mut [Vec3]);
    /// v ← L⁻ᵀ v.
    fn solve_transposed(&mut self, vector: &mut [Vec3]);
}

/// L = I, which preconditions nothing.
pub struct IdentityRoot;

impl ApproximateRoot for IdentityRoot {
    fn multiply(&mut self, _: &mut [Vec3]) {}
    fn solve(&mut self, _: &mut [Vec3]) {}
    fn solve_transposed(&mut self, _: &mut [Vec3]) {}
}

/// The numbers of products that a noise took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoiseProducts {
    /// Products with M.
    pub fine: usize,
    /// Products with its coarse approximation M̃.
    pub coarse: usize,
}

/// The state that a matrix-free method needs for [`BoundMobility::noise`](crate::BoundMobility::noise).
pub struct LanczosNoise {
    source: NoiseSource,
    lanczos: Lanczos,
    /// W, with three numbers for each blob.
    normal: Vec<f64>,
    /// The number of Lanczos iterations in the last new draw. [`Draw::Again`] takes just as many, since with
    /// another count G would jump by the solver's error.
    iterations: usize,
    /// Workspace for L⁻ᵀ times a Lanczos vector, which M is applied to.
    forces: Vec<Vec3>,
}

impl LanczosNoise {
    /// Noise as [`new`](Self::new) gives it, for a part of M that a cut-off may have left slightly indefinite.
    pub fn of_truncated(source: NoiseSource, accuracy: Accuracy) -> Self {
        let noise = Self::new(source, accuracy);
        Self { lanczos: noise.lanczos.clipping_negative_eigenvalues(), ..noise }
    }

    /// Noise of this accuracy, whose W comes from the random streams of `source`.
    pub fn new(source: NoiseSource, accuracy: Accuracy) -> Self {
        let lanczos = Lanczos::new(accuracy.tolerance).with_max_iterations(accuracy.max_iterations);
        Self { source, lanczos, normal: Vec::new(), iterations: 0, forces: Vec::new() }
    }

    /// Ends with a guess at the next iterate, which is more accurate or saves a product, and lets late products be coarse.
    #[must_use]
    pub fn looking_ahead(self) -> Self {
        Self { lanczos: self.lanczos.looking_ahead(), ..self }
    }

    /// Writes G W for the M that `product` applies.
    pub fn sample(
        &mut self,
        draw: Draw,
        mut product: impl FnMut(&[Vec3], &mut [Vec3]),
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError> {
        let fine_product = |_, forces: &[Vec3], result: &mut [Vec3]| product(forces, result);
        let fine = self.sample_within(draw, fine_product, root, velocities)?;
        Ok(NoiseProducts { fine, coarse: 0 })
    }

    /// Like [`sample`](Self::sample), with a `product` that is first told the relative error that it may have.
    ///
    /// That is 0 for a draw that is repeated, since its G must be smooth. Returns the number of products.
    pub fn sample_within(
        &mut self,
        draw: Draw,
        product: impl FnMut(f64, &[Vec3], &mut [Vec3]),
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<usize, SolverError> {
        let Self { source, lanczos, normal, iterations, forces } = self;
        forces.resize(velocities.len(), Vec3::ZERO);
        normal.resize(3 * velocities.len(), 0.0);
        let may_be_coarse = matches!(draw, Draw::Once(_));
        let matrix = &mut Preconditioned { product, root, forces, may_be_coarse, products: 0 };
        let result = cast_slice_mut(velocities);
        let convergence = match draw {
            Draw::Once(key) | Draw::Fresh(key) => {
                key.fill_normal(Purpose::Thermal(*source), normal);
                let mut outcome = lanczos.sqrt(matrix, normal, result);
                // Where M is nearly singular, coarse products may leave it indefinite.
                if may_be_coarse && matches!(outcome, Err(Error::Indefinite { .. })) {
                    matrix.may_be_coarse = false;
                    outcome = lanczos.sqrt(matrix, normal, result);
                }
                outcome.inspect(|convergence| *iterations = convergence.iterations)
            }
            Draw::Again => lanczos.sqrt_fixed(matrix, normal, result, *iterations),
        };
        matrix.root.multiply(velocities);
        convergence.map(|_| matrix.products).map_err(SolverError::Noise)
    }
}

/// The matrix L⁻¹ M L⁻ᵀ.
struct Preconditioned<'a, P> {
    /// Applies M, within the relative error that it is given.
    product: P,
    root: &'a mut dyn ApproximateRoot,
    /// Workspace for the forces that M is applied to.
    forces: &'a mut [Vec3],
    may_be_coarse: bool,
    /// The number of products so far.
    products: usize,
}

impl<P: FnMut(f64, &[Vec3], &mut [Vec3])> Operator for Preconditioned<'_, P> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.apply_within(0.0, x, y);
    }

    fn apply_within(&mut self, allowed_error: f64, x: &[f64], y: &mut [f64]) {
        let allowed_error = if self.may_be_coarse { allowed_error } else { 0.0 };
        self.forces.copy_from_slice(cast_slice(x));
        self.root.solve_transposed(self.forces);
        (self.product)(allowed_error, self.forces, cast_slice_mut(y));
        self.root.solve(cast_slice_mut(y));
        self.products += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_starts_again_with_fine_products_if_coarse_ones_are_indefinite() {
        let accuracy =
            Accuracy { tolerance: 1e-3, max_iterations: 100, precision: Precision::Mixed };
        let mobility_of_blob = |blob: usize| 0.2 + 0.05 * blob as f64;
        let key = Key::new(1, 0);
        let noise = |coarse_sign: f64| {
            let mut coarse_products = 0;
            let product = |allowed_error: f64, forces: &[Vec3], velocities: &mut [Vec3]| {
                let is_coarse = allowed_error > 0.01;
                coarse_products += usize::from(is_coarse);
                let sign = if is_coarse { coarse_sign } else { 1.0 };
                for (blob, (velocity, &force)) in velocities.iter_mut().zip(forces).enumerate() {
                    *velocity = sign * mobility_of_blob(blob) * force;
                }
            };
            let mut velocities = vec![Vec3::ZERO; 40];
            LanczosNoise::new(NoiseSource::WholeMobility, accuracy)
                .looking_ahead()
                .sample_within(Draw::Once(key), product, &mut IdentityRoot, &mut velocities)
                .unwrap();
            assert!(coarse_products > 0);
            velocities
        };

        let mut normal = vec![Vec3::ZERO; 40];
        key.fill_normal(Purpose::Thermal(NoiseSource::WholeMobility), cast_slice_mut(&mut normal));
        for coarse_sign in [1.0, -1.0] {
            for (blob, found) in noise(coarse_sign).into_iter().enumerate() {
                let exact = mobility_of_blob(blob).sqrt() * normal[blob];
                assert!((found - exact).norm() < 1e-2, "blob {blob}, with the sign {coarse_sign}");
            }
        }
    }
}
