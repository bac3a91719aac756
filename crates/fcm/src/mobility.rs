//! The force-coupling method as a [`Mobility`]: M = far + near, with its products and its noise.
//!
//! Both parts are positive, so the noise is the far part's thermal flow plus an independent root of the near part:
//!
//! ```text
//! G W = ⟨ŭ⟩ + near^½ W′
//! ```

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_mobility::{
    ApproximateRoot, BoundMobility, Draw, GridSeconds, IdentityRoot, LanczosNoise,
    MOST_BLOBS_WITH_KEPT_WORKSPACES, Mobility, NoiseProducts, NoiseSource, Precision, SolverError,
};
use ndarray::ArrayViewMut2;

use crate::far::Far;
use crate::free_space;
use crate::near::{Near, Product};
use crate::parts::Parts;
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
    parts: Parts,
    near_noise: LanczosNoise,
    /// The grid of the coarse product, from its first use on.
    coarse: Option<Far>,
    /// Whether the coarse grid has chosen its nodes since the blobs were bound. Only a solve needs them.
    has_coarse_nodes: bool,
}

impl FcmPlan {
    fn near_noise(&self) -> LanczosNoise {
        LanczosNoise::of_truncated(NoiseSource::NearField, self.noise_accuracy()).looking_ahead()
    }

    /// Plans the transforms. The memory is allocated by the first product.
    pub fn build(self) -> Fcm {
        let near =
            |cutoff| Near::new(self.grid, self.coarse, cutoff, self.path, self.ranks.clone());
        Fcm(Bound {
            positions: Vec::new(),
            far: Far::new(self.grid, self.path, self.precision, &self.ranks),
            near: self.cutoff().map(near),
            parts: Parts::default(),
            near_noise: self.near_noise(),
            coarse: None,
            has_coarse_nodes: false,
            plan: self,
        })
    }
}

impl Mobility for Fcm {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        positions.clone_into(&mut self.0.positions);
        self.0.far.choose_nodes(positions);
        // A large system has no pauses to fill. Its noise takes the memory of the last solve, and on one thread reuses it.
        let is_large = positions.len() > MOST_BLOBS_WITH_KEPT_WORKSPACES;
        let FcmPlan { grid, ranks, .. } = &self.0.plan;
        self.0.parts.is_concurrent = ranks.count() == 1 && grid.is_threaded() && !is_large;
        if let Some(coarse) = self.0.coarse.as_mut().filter(|_| is_large) {
            coarse.free_rounded_memory();
        }
        self.0.has_coarse_nodes = false;
        if let Some(near) = &mut self.0.near {
            near.forget_neighbours();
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
        let Bound { far, coarse, parts, .. } = &self.0;
        Some(parts.seconds(|stage| coarse.iter().chain([far]).map(|far| far.seconds(stage)).sum()))
    }
}

impl Bound {
    /// Overwrites `velocities` with M `forces`, in this precision.
    fn multiply(&mut self, precision: Precision, forces: &[Vec3], velocities: &mut [Vec3]) {
        let Self { plan, positions, far, near, parts, .. } = self;
        let mut apply_far = || far.apply(precision, positions, forces, velocities);
        match near.as_mut().filter(|_| plan.grid.has_near_part()) {
            None => apply_far(),
            Some(near) => {
                parts.run(apply_far, || near.multiply(Product::True(precision), positions, forces));
                near.add_to(velocities);
            }
        }
        plan.ranks.sum(cast_slice_mut(velocities));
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
        let Self { plan, positions, near, parts, coarse, has_coarse_nodes, .. } = self;
        let Some((grid, near)) = plan.coarse.zip(near.as_mut()) else {
            return self.apply_rounded(forces, velocities);
        };
        let coarse =
            coarse.get_or_insert_with(|| Far::new(grid, plan.path, Precision::Mixed, &plan.ranks));
        let apply_far = || {
            if !std::mem::replace(has_coarse_nodes, true) {
                coarse.choose_nodes(positions);
            }
            coarse.apply(Precision::Mixed, positions, forces, velocities);
        };
        parts.run(apply_far, || near.multiply(Product::Coarse, positions, forces));
        near.add_to(velocities);
        plan.ranks.sum(cast_slice_mut(velocities));
    }

    fn noise(
        &mut self,
        draw: Draw,
        _: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<NoiseProducts, SolverError> {
        let Self { plan, positions, far, near, parts, near_noise, .. } = self;
        let mut average_flow = || {
            far.noise(draw, plan.flow_length(), positions, velocities);
            plan.ranks.sum(cast_slice_mut(velocities));
        };
        let Some(near) = near.as_mut().filter(|_| plan.grid.has_near_part()) else {
            average_flow();
            return Ok(NoiseProducts::default());
        };

        let kind = Product::True(draw.precision(plan.noise_accuracy()));
        let product = |forces: &[Vec3], velocities: &mut [Vec3]| {
            near.multiply(kind, positions, forces);
            velocities.fill(Vec3::ZERO);
            near.add_to(velocities);
            plan.ranks.sum(cast_slice_mut(velocities));
        };
        let mut of_near = vec![Vec3::ZERO; positions.len()];
        // The near part is close to its diagonal, so its root needs no preconditioner.
        parts.run(average_flow, || {
            near_noise.sample(draw, product, &mut IdentityRoot, &mut of_near)
        })?;
        if matches!(draw, Draw::Once(_)) && positions.len() > MOST_BLOBS_WITH_KEPT_WORKSPACES {
            *near_noise = plan.near_noise();
        }
        for (velocity, of_near) in velocities.iter_mut().zip(of_near) {
            *velocity += of_near;
        }
        // Products with the near part alone are no products with M.
        Ok(NoiseProducts::default())
    }
}
