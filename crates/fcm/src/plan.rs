//! The choices from which a force-coupling mobility is built, and the memory that it will take.

use multiblob_mobility::{Accuracy, Precision};
use multiblob_ranks::Ranks;
use multiblob_simd::{Real, VectorPath};

use crate::grid::Grid;
use crate::modes::Modes;
use crate::near::Near;
use crate::plane::Layout;
use crate::stencils::row_length;

/// The bytes for each blob on a grid in any precision: its first nodes, and two indices for sorting.
const SORTING_BYTES: f64 = 32.0;
/// The bytes for each blob of the near part's noise: W, two workspaces, and a Lanczos basis of about 6 vectors.
const NEAR_NOISE_BYTES: f64 = 9.0 * 24.0;

/// The choices from which an [`Fcm`](crate::Fcm) is built.
#[derive(Clone, Debug)]
pub struct FcmPlan {
    /// The box, its nodes, the size of a stencil, and the width of the envelope.
    pub grid: Grid,
    /// The grid of the coarse product, if there is to be one. That product is always in single precision.
    pub coarse: Option<Grid>,
    /// The vector instructions.
    pub path: VectorPath,
    /// The precision of rounded products, and of the thermal flow.
    pub precision: Precision,
    /// The tolerance of the near part's Lanczos root. It is never taken below the grid's own.
    pub noise_tolerance: f64,
    /// The most iterations of the near part's Lanczos root.
    pub max_iterations: usize,
    /// The processes that share the grid.
    pub ranks: Ranks,
}

/// The uses of an [`Fcm`](crate::Fcm) that its memory depends on, beside its plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Whether any product must be in double precision.
    pub exact_products: bool,
    /// Whether a thermal flow is stored, to be averaged again at other positions.
    pub kept_flow: bool,
}

impl FcmPlan {
    /// The plan for double precision and noise as accurate as the grid, in one process.
    pub fn new(grid: Grid, path: VectorPath) -> Self {
        Self {
            grid,
            coarse: None,
            path,
            precision: Precision::Double,
            noise_tolerance: 0.0,
            max_iterations: 1000,
            ranks: Ranks::default(),
        }
    }

    /// The bytes of memory that this rank needs for the nodes of its grids.
    pub fn node_bytes(&self, usage: Usage) -> f64 {
        let grid = self.grid;
        let is_mixed = self.precision == Precision::Mixed;
        let rounded = if is_mixed { self.mode_bytes::<f32>(grid) } else { 0.0 };
        let has_exact_modes = !is_mixed || usage.exact_products;
        let exact = if has_exact_modes { self.mode_bytes::<f64>(grid) } else { 0.0 };
        let flow_length = if usage.kept_flow { self.flow_length() } else { 0 };
        let flow_number = if is_mixed { size_of::<f32>() } else { size_of::<f64>() };
        let coarse = self.coarse.map_or(0.0, |coarse| self.mode_bytes::<f32>(coarse));
        rounded + exact + coarse + flow_number as f64 * flow_length as f64
    }

    /// The bytes of memory that this rank needs for the stencils and the pairs of this many `blobs`.
    pub fn blob_bytes(&self, blobs: usize, usage: Usage) -> f64 {
        let grid = self.grid;
        let is_mixed = self.precision == Precision::Mixed;
        let mut per_blob = size_of::<[f64; 3]>() as f64 + SORTING_BYTES;
        if is_mixed {
            per_blob += self.stencil_bytes::<f32>(grid);
        }
        if !is_mixed || usage.exact_products || usage.kept_flow {
            per_blob += self.stencil_bytes::<f64>(grid);
        }
        if let Some(coarse) = self.coarse {
            per_blob += SORTING_BYTES + self.stencil_bytes::<f32>(coarse);
        }
        if let Some(cutoff) = self.cutoff() {
            per_blob += Near::bytes_per_blob(grid.points_per_blob(cutoff), &self.ranks);
        }
        if grid.has_near_part() {
            per_blob += NEAR_NOISE_BYTES;
        }
        per_blob * blobs as f64
    }

    /// The distance within which either product needs pairs, if one does.
    pub(crate) fn cutoff(&self) -> Option<f64> {
        let cutoff = self.grid.cutoff.max(self.coarse.map_or(0.0, |coarse| coarse.cutoff));
        (cutoff > 0.0).then_some(cutoff)
    }

    /// The accuracy of the near part's Lanczos root. The cut-off may leave that part with negative eigenvalues of the size
    /// of the grid's tolerance, so its root means nothing more exact.
    pub(crate) fn noise_accuracy(&self) -> Accuracy {
        Accuracy {
            tolerance: self.noise_tolerance.max(self.grid.tolerance),
            max_iterations: self.max_iterations,
            precision: self.precision,
        }
    }

    /// The numbers in this rank's planes of a flow.
    pub(crate) fn flow_length(&self) -> usize {
        self.ranks.own_part(self.grid.nodes[0]).len() * Layout::of(self.grid).len()
    }

    /// The bytes of one engine's modes, and of a plane and its spectrum for each thread.
    fn mode_bytes<T: Real>(&self, grid: Grid) -> f64 {
        let for_threads = 2 * rayon::current_num_threads() * Layout::of(grid).len();
        Modes::<T>::new(grid, self.ranks.clone()).bytes() + (size_of::<T>() * for_threads) as f64
    }

    /// The bytes that one engine needs for each blob of the system. A rank holds only those that touch its planes.
    fn stencil_bytes<T: Real>(&self, grid: Grid) -> f64 {
        // Each blob has its weights, its profile or its shares, its velocity and its start.
        let numbers = 3 * grid.stencil + row_length(grid.stencil, self.path.lanes::<T>()) + 5;
        let touching_planes = self.ranks.own_part(grid.nodes[0]).len() + grid.stencil;
        let touching_fraction = (touching_planes as f64 / grid.nodes[0] as f64).min(1.0);
        touching_fraction * (size_of::<T>() * numbers) as f64
    }
}
