//! A mobility in two parts, M = far + near, with noise from the square root of their sum.

use multiblob_lie::Vec3;
use multiblob_ranks::Ranks;
use multiblob_watch::Watch;

use crate::accuracy::{Accuracy, Precision};
use crate::error::SolverError;
use crate::key::NoiseSource;
use crate::method::BoundMobility;
use crate::noise::{ApproximateRoot, Draw, LanczosNoise, NoiseProducts};

/// The most of a coarse product's stated error that random forces show, as the vectors of a Lanczos root are. The whole of it
/// shows only where the errors of many equal forces add up.
pub const RANDOM_SHARE: f64 = 0.25;

/// One symmetric term of a mobility, at the positions that it was last bound to. It need not be positive by itself.
pub trait Part: Send {
    /// Adds this rank's share of the term times `forces` to `velocities`. The shares of all ranks add up to the whole.
    fn add_product(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]);

    /// Adds this rank's share of the term of the coarse product. See [`Sum::offer_coarse`].
    fn add_coarse_product(
        &mut self,
        precision: Precision,
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        self.add_product(precision, forces, velocities);
    }
}

/// The mobility M = far + near. Whoever owns it binds both parts to the same positions.
pub struct Sum<Far, Near> {
    /// The smooth part, which reaches all blobs.
    pub far: Far,
    /// The part that ends at a cut-off.
    pub near: Near,
    /// The velocities from the near part alone.
    of_near: Vec<Vec3>,
    noise: LanczosNoise,
    /// The relative error of the coarse product, if the parts have one.
    coarse_error: Option<f64>,
    accuracy: Accuracy,
    ranks: Ranks,
    watch: Watch,
}

impl<Far: Part, Near: Part> Sum<Far, Near> {
    /// The sum of two parts that these `ranks` share, and that end early once `watch` asks them to stop.
    pub fn new(far: Far, near: Near, accuracy: Accuracy, ranks: Ranks, watch: Watch) -> Self {
        let noise = LanczosNoise::new(NoiseSource::WholeMobility, accuracy).looking_ahead();
        Self { far, near, of_near: Vec::new(), noise, coarse_error: None, accuracy, ranks, watch }
    }

    /// Declares that the parts' coarse products add up to M within this relative `error`, or that they have none.
    pub fn offer_coarse(&mut self, error: Option<f64>) {
        self.coarse_error = error;
    }

    /// The product with M in this precision, and the noise, which are borrowed apart so that one can use the other.
    /// The product takes the relative error that it may have, and is coarse if that suffices.
    fn product_and_noise(
        &mut self,
        precision: Precision,
    ) -> (impl FnMut(f64, &[Vec3], &mut [Vec3]), &mut LanczosNoise) {
        let Self { far, near, of_near, noise, coarse_error, ranks, watch, .. } = self;
        let product = move |allowed_error: f64, forces: &[Vec3], velocities: &mut [Vec3]| {
            let is_coarse = coarse_suffices(*coarse_error, allowed_error);
            of_near.resize(forces.len(), Vec3::ZERO);
            let mut apply_far = || overwrite(far, is_coarse, precision, forces, velocities);
            let mut apply_near = || overwrite(near, is_coarse, precision, forces, of_near);
            // Side by side, each part fills the other's pauses. A part may exchange data with other ranks, though, which
            // it must do on this thread.
            if ranks.count() == 1 {
                rayon::join(apply_far, apply_near);
            } else {
                apply_far();
                apply_near();
            }
            for (velocity, &of_near) in velocities.iter_mut().zip(&*of_near) {
                *velocity += of_near;
            }
            // A product that ended early must not pass for a whole one. The sum takes the NaN to every rank.
            if watch.is_stopped() {
                velocities.fill(Vec3::new(f64::NAN, f64::NAN, f64::NAN));
            }
            ranks.sum(bytemuck::cast_slice_mut(velocities));
        };
        (product, noise)
    }
}

/// Whether a coarse product with this stated error, if there is one, serves a Lanczos root that allows `allowed_error`.
fn coarse_suffices(coarse_error: Option<f64>, allowed_error: f64) -> bool {
    coarse_error.is_some_and(|error| RANDOM_SHARE * error <= allowed_error)
}

fn overwrite(
    part: &mut impl Part,
    is_coarse: bool,
    precision: Precision,
    forces: &[Vec3],
    velocities: &mut [Vec3],
) {
    velocities.fill(Vec3::ZERO);
    if is_coarse {
        part.add_coarse_product(precision, forces, velocities);
    } else {
        part.add_product(precision, forces, velocities);
    }
}

impl<Far: Part, Near: Part> BoundMobility for Sum<Far, Near> {
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        let (mut product, _) = self.product_and_noise(Precision::Double);
        product(0.0, forces, velocities);
    }

    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        let (mut product, _) = self.product_and_noise(self.accuracy.precision);
        product(0.0, forces, velocities);
    }

    fn coarse_error(&self) -> Option<f64> {
        self.coarse_error
    }

    fn apply_coarse(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        let (mut product, _) = self.product_and_noise(self.accuracy.precision);
        product(f64::INFINITY, forces, velocities);
    }

    fn noise(
        &mut self,
        draw: Draw,
        root: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError> {
        let coarse_error = self.coarse_error;
        let (mut product, noise) = self.product_and_noise(draw.precision(self.accuracy));
        let mut coarse = 0;
        let counted_product = |allowed_error, forces: &[Vec3], velocities: &mut [Vec3]| {
            coarse += usize::from(coarse_suffices(coarse_error, allowed_error));
            product(allowed_error, forces, velocities);
        };
        let products = noise.sample_within(draw, counted_product, root, velocities)?;
        Ok(NoiseProducts { fine: products - coarse, coarse })
    }
}
