//! The force-coupling method as a [`Mobility`]: M = far + near, with its products and its noise.
//!
//! Both parts are positive, so the noise is the far part's thermal flow plus an independent root of the near part:
//!
//! ```text
//! G W = ⟨ŭ⟩ + near^½ W′
//! ```

use std::time::Instant;

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{
    ApproximateRoot, BoundMobility, Draw, GridSeconds, LanczosNoise, Mobility, NoiseSource,
    Precision, SolverError,
};
use ndarray::ArrayViewMut2;

use crate::clock::Stage;
use crate::far::Far;
use crate::free_space;
use crate::near::{Near, Product};
use crate::plan::FcmPlan;

/// The mobility on a grid. In a channel, blob centres must lie between the walls.
pub struct Fcm(Bound);

/// The state of an [`Fcm`] at the positions that were last bound.
struct Bound {
    plan: FcmPlan,
    /// The blob centres, in blob radii.
    positions: Vec<Vec3>,
    far: Far,
    /// The pairs, if the true product or the coarse one has a near part.
    near: Option<Near>,
    /// The time spent on pairs so far, in seconds.
    near_seconds: f64,
    near_noise: LanczosNoise,
    coarse: Option<Far>,
    /// Whether the coarse grid has chosen its nodes since the blobs were bound. Only a solve needs them.
    has_coarse_nodes: bool,
}

impl FcmPlan {
    /// Plans the transforms. The memory is allocated by the first product.
    pub fn build(self) -> Fcm {
        let far = |grid, precision| Far::new(grid, self.path, precision, &self.ranks);
        let near =
            |cutoff| Near::new(self.grid, self.coarse, cutoff, self.path, self.ranks.clone());
        Fcm(Bound {
            positions: Vec::new(),
            far: far(self.grid, self.precision),
            near: self.cutoff().map(near),
            near_seconds: 0.0,
            near_noise: LanczosNoise::of_truncated(NoiseSource::NearField, self.noise_accuracy()),
            coarse: self.coarse.map(|grid| far(grid, Precision::Mixed)),
            has_coarse_nodes: false,
            plan: self,
        })
    }
}

impl Mobility for Fcm {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        positions.clone_into(&mut self.0.positions);
        self.0.far.choose_nodes(positions);
        self.0.has_coarse_nodes = false;
        if let Some(near) = &mut self.0.near {
            near.forget_sorting();
        }
        &mut self.0
    }

    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        assert_eq!(positions.len(), self.0.positions.len(), "the same blobs as were bound");
        self.0.positions.copy_from_slice(positions);
        self.0.far.forget_weights();
        self.0.has_coarse_nodes = false;
        if let Some(near) = &mut self.0.near {
            near.forget_positions();
        }
        &mut self.0
    }

    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>) {
        free_space::assemble(positions, block);
    }

    fn has_local_noise(&self) -> bool {
        !self.0.plan.grid.has_near_part()
    }

    fn grid_seconds(&self) -> Option<GridSeconds> {
        let Bound { far, coarse, near_seconds, .. } = &self.0;
        let seconds = |stage| coarse.iter().chain([far]).map(|far| far.seconds(stage)).sum();
        Some(GridSeconds {
            spreading: seconds(Stage::Spreading),
            transforms: seconds(Stage::Transforms),
            averaging: seconds(Stage::Averaging),
            pairs: *near_seconds,
        })
    }
}

impl Bound {
    /// Overwrites `velocities` with M `forces`, in this precision.
    fn multiply(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.far.apply(precision, &self.positions, forces, velocities);
        self.complete(Product::True(precision), forces, velocities);
    }

    /// Adds a product's near part to this rank's share of its far part, and sums over the ranks.
    fn complete(&mut self, product: Product, forces: &[Vec3], velocities: &mut [Vec3]) {
        if let Some(near) = &mut self.near {
            let started = Instant::now();
            near.add(product, &self.positions, forces, velocities);
            self.near_seconds += started.elapsed().as_secs_f64();
        }
        self.plan.ranks.sum(cast_slice_mut(velocities));
    }

    /// Adds near^½ W′ to `velocities`, if there is a near part.
    fn add_near_noise(&mut self, draw: Draw, velocities: &mut [Vec3]) -> Result<(), SolverError> {
        let Self { plan, positions, near, near_noise, .. } = self;
        let Some(near) = near.as_mut().filter(|_| plan.grid.has_near_part()) else { return Ok(()) };
        let started = Instant::now();
        let kind = match draw.precision(plan.noise_accuracy()) {
            Precision::Double => Product::True(Precision::Double),
            Precision::Mixed => Product::Repeated,
        };
        let product = |forces: &[Vec3], velocities: &mut [Vec3]| {
            velocities.fill(Vec3::ZERO);
            near.add(kind, positions, forces, velocities);
            plan.ranks.sum(cast_slice_mut(velocities));
        };
        let mut of_near = vec![Vec3::ZERO; velocities.len()];
        near_noise.sample(draw, product, &mut Identity, &mut of_near)?;
        for (velocity, of_near) in velocities.iter_mut().zip(of_near) {
            *velocity += of_near;
        }
        self.near_seconds += started.elapsed().as_secs_f64();
        Ok(())
    }
}

impl BoundMobility for Bound {
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.multiply(Precision::Double, forces, velocities);
    }

    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        self.multiply(self.plan.precision, forces, velocities);
    }

    fn coarse_error(&self) -> Option<f64> {
        self.plan.coarse.map(|coarse| coarse.tolerance)
    }

    fn apply_coarse(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        let Some(far) = &mut self.coarse else {
            return self.apply_rounded(forces, velocities);
        };
        if !std::mem::replace(&mut self.has_coarse_nodes, true) {
            far.choose_nodes(&self.positions);
        }
        far.apply(Precision::Mixed, &self.positions, forces, velocities);
        self.complete(Product::Coarse, forces, velocities);
    }

    fn noise(
        &mut self,
        draw: Draw,
        _: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<usize, SolverError> {
        self.far.noise(draw, self.plan.flow_length(), &self.positions, velocities);
        self.plan.ranks.sum(cast_slice_mut(velocities));
        self.add_near_noise(draw, velocities)?;
        Ok(0)
    }
}

/// The root of the identity. The near part is close to its diagonal, so its root needs no preconditioner.
struct Identity;

impl ApproximateRoot for Identity {
    fn multiply(&mut self, _: &mut [Vec3]) {}
    fn solve(&mut self, _: &mut [Vec3]) {}
    fn solve_transposed(&mut self, _: &mut [Vec3]) {}
}
