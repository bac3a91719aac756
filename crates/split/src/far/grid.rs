//! The stages of a product on the grid, and the storage that they share.

use bytemuck::cast_slice_mut;
use multiblob_fourier::{Float, Fourier};
use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_ranks::Ranks;
use multiblob_rpy::Tensor;
use multiblob_simd::{Aligned, VectorPath};
use multiblob_watch::Watch;
use rayon::prelude::*;

use super::multipliers::Multipliers;
use super::planes::PlaneTransform;
use super::rows::RowSolver;
use super::stencils::{Stencils, Weighted};
use crate::cost::CACHE_BYTES;
use crate::grid_shape::GridShape;
use crate::layout::{Layout, Level, PlacedGrid};

/// The most grids whose multipliers are kept.
const CACHED_GRIDS: usize = 32;

/// The far part between the blobs of the bulk.
pub struct Grid {
    tensor: Tensor,
    path: VectorPath,
    ranks: Ranks,
    watch: Watch,
    /// The grid of the layout that was last bound, if it has one.
    grid: Option<PlacedGrid>,
    /// The plans of recent grids, with the latest last.
    plans: Vec<Plan>,
    stencils: Stencils,
    /// The planes, first as forces, then as modes, and at last as a flow. Products in `f32` use half of it.
    planes: Aligned<f64>,
    /// The blobs' splines for each [`Level`], in each precision.
    double: [Weighted<f64>; 2],
    single: [Weighted<f32>; 2],
}

/// What is computed once for each shape of grid.
struct Plan {
    shape: GridShape,
    multipliers: Multipliers,
    /// The transforms along x, y and z, in each precision.
    double: [Fourier<f64>; 3],
    single: [Fourier<f32>; 3],
}

/// What one product reads, in the precision `T`.
struct Stages<'a, T> {
    shape: &'a GridShape,
    multipliers: &'a Multipliers,
    transforms: &'a [Fourier<T>; 3],
    stencils: &'a Stencils,
    path: VectorPath,
    ranks: &'a Ranks,
    watch: &'a Watch,
}

impl Grid {
    pub fn new(tensor: Tensor, path: VectorPath, ranks: Ranks, watch: Watch) -> Self {
        Self {
            tensor,
            path,
            ranks,
            watch,
            grid: None,
            plans: Vec::new(),
            stencils: Stencils::default(),
            planes: Aligned::default(),
            double: Default::default(),
            single: Default::default(),
        }
    }

    pub fn bind(&mut self, positions: &[Vec3], layout: &Layout) {
        self.grid = layout.grid;
        let Some(grid) = &layout.grid else { return };
        let length = grid.shape.axes[0].nodes * grid.shape.plane_length();
        if self.planes.len() < length {
            // Freeing the old planes first keeps the peak of the memory low.
            self.planes = Aligned::default();
            self.planes = Aligned::zeros(length);
        }
        self.stencils.sort(self.tensor, grid, positions, layout.bulk());
        self.forget_weights();
    }

    /// Binds `positions` close to those last given to [`bind`](Self::bind), and keeps each blob's cell.
    pub fn follow(&mut self, positions: &[Vec3]) {
        let Some(grid) = &self.grid else { return };
        self.stencils.follow(self.tensor, grid, positions);
        self.forget_weights();
    }

    fn forget_weights(&mut self) {
        self.double.iter_mut().for_each(Weighted::forget_weights);
        self.single.iter_mut().for_each(Weighted::forget_weights);
    }

    /// Puts the plan for one `level` of `grid` last. A new plan pushes out those of other grids that have gone unused
    /// the longest.
    fn make_current(&mut self, grid: &PlacedGrid, level: Level) {
        let shape = grid.shape_of(level);
        if let Some(index) = self.plans.iter().position(|plan| plan.shape == *shape) {
            self.plans[index..].rotate_left(1);
            return;
        }
        let is_idle = |plan: &Plan| plan.shape != grid.shape && Some(plan.shape) != grid.coarse;
        while self.plans.len() >= CACHED_GRIDS
            || self.plans.iter().map(|plan| plan.shape.table_bytes()).sum::<usize>() > CACHE_BYTES
        {
            let Some(oldest) = self.plans.iter().position(is_idle) else { break };
            self.plans.remove(oldest);
        }
        self.plans.push(Plan {
            shape: *shape,
            multipliers: Multipliers::new(
                shape,
                self.ranks.own_part(shape.axes[1].modes()),
                self.path,
            ),
            double: shape.axes.map(|axis| Fourier::new(axis.length(), self.path)),
            single: shape.axes.map(|axis| Fourier::new(axis.length(), self.path)),
        });
    }

    /// Adds this rank's share of the far part times `forces` to `velocities`.
    pub fn add_product(
        &mut self,
        level: Level,
        precision: Precision,
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        let Some(grid) = self.grid else { return };
        self.make_current(&grid, level);
        let Self { path, ranks, watch, plans, stencils, planes, .. } = self;
        let path = *path;
        let Plan { shape, multipliers, double, single } = plans.last().expect("a grid is bound");
        match if shape.allows_single() { precision } else { Precision::Double } {
            Precision::Double => {
                Stages { shape, multipliers, transforms: double, stencils, path, ranks, watch }
                    .run(&mut self.double[level as usize], planes, forces, velocities);
            }
            Precision::Mixed => {
                Stages { shape, multipliers, transforms: single, stencils, path, ranks, watch }
                    .run(
                        &mut self.single[level as usize],
                        cast_slice_mut(planes),
                        forces,
                        velocities,
                    );
            }
        }
    }
}

impl<T: Float> Stages<'_, T> {
    /// Adds the flow from this rank's share of the modes k_y to `velocities`.
    fn run(
        &self,
        blobs: &mut Weighted<T>,
        planes: &mut [T],
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        let Self { shape, multipliers, stencils, path, watch, .. } = *self;
        let [along_x, along_y, along_z] = self.transforms;
        let planes = &mut planes[..shape.axes[0].nodes * shape.plane_length()];
        let transform = PlaneTransform { shape, along_y, path };
        let own_modes = self.ranks.own_part(shape.axes[1].modes());

        blobs.load(stencils, shape, forces, path);
        planes.par_chunks_mut(shape.plane_length()).enumerate().for_each_init(
            || transform.workspace(),
            |workspace, (x, plane)| {
                if !watch.is_stopped() {
                    blobs.spread(stencils, shape, x, plane, path);
                    transform.forward(workspace, plane);
                }
            },
        );
        RowSolver { shape, multipliers, along_x, along_z, path, watch }
            .solve(planes, own_modes.clone());
        if watch.is_stopped() {
            return;
        }
        planes.par_chunks_mut(shape.plane_length()).for_each_init(
            || transform.workspace(),
            |workspace, plane| transform.inverse(workspace, plane, own_modes.clone()),
        );
        blobs.gather(stencils, shape, planes, path, velocities);
    }
}
