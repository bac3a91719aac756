//! The split as a [`Mobility`].

use multiblob_lie::Vec3;
use multiblob_mobility::{Accuracy, BoundMobility, Mobility, Sum};
use multiblob_ranks::Ranks;
use multiblob_rpy::{Kernel, Tensor};
use multiblob_simd::VectorPath;
use multiblob_watch::Watch;
use ndarray::ArrayViewMut2;

use crate::far::Far;
use crate::layout::Layout;
use crate::near::Near;
use crate::resolution::{COARSE, Resolution, TOLERANCES};

/// The most blobs whose product gains nothing from a second thread.
pub const UNTHREADED_BLOBS: usize = 256;

/// What a split product computes, and on what.
#[derive(Clone)]
pub struct SplitPlan {
    /// The tensor between two blobs.
    pub tensor: Tensor,
    /// The error that is allowed in the velocities, relative to their size. It is one of the [`TOLERANCES`].
    pub tolerance: f64,
    /// The vector instructions.
    pub path: VectorPath,
    /// The processes that share each product. Every one gets the whole result.
    pub ranks: Ranks,
    /// Once this asks to stop, a product ends early and is NaN.
    pub watch: Watch,
}

/// The RPY mobility in linear time and memory. Its noise is the Lanczos square root of the whole of M.
pub struct SplitRpy {
    tensor: Tensor,
    resolution: Resolution,
    path: VectorPath,
    /// The layout for the positions last given to [`Mobility::at`].
    layout: Layout,
    sum: Sum<Far, Near>,
}

impl SplitRpy {
    /// The mobility of `plan`, with noise of this accuracy.
    ///
    /// # Panics
    ///
    /// Panics if the plan's tolerance is not one of the [`TOLERANCES`].
    pub fn new(plan: SplitPlan, accuracy: Accuracy) -> Self {
        let SplitPlan { tensor, tolerance, path, ranks, watch } = plan;
        assert!(TOLERANCES.contains(&tolerance), "the tolerance {tolerance}");
        let far = Far::new(tensor, path, ranks.clone(), watch.clone());
        let near = Near::new(tensor, path, ranks.clone(), watch.clone());
        Self {
            tensor,
            resolution: Resolution::for_tolerance(tolerance),
            path,
            layout: Layout::default(),
            sum: Sum::new(far, near, accuracy, ranks, watch),
        }
    }

    /// The cut-off at the positions that were last bound, in blob radii. It is `None` if all pairs are summed directly.
    pub fn cutoff(&self) -> Option<f64> {
        self.layout.grid.map(|grid| grid.shape.cutoff)
    }

    /// The number of blobs that were last left off the grid, and whose pairs are summed directly.
    pub fn outliers(&self) -> usize {
        self.layout.outliers
    }
}

impl Mobility for SplitRpy {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.layout = Layout::choose(positions, self.tensor, self.resolution);
        let Self { layout, sum: Sum { far, near, .. }, .. } = self;
        rayon::join(|| far.bind(positions, layout), || near.bind(positions, layout));
        self.sum.offer_coarse(layout.grid.and_then(|grid| grid.coarse).map(|_| COARSE.tolerance));
        &mut self.sum
    }

    /// With its layout, cells and clusters kept, the split is a smooth function of the positions.
    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.sum.far.follow(positions, &self.layout);
        self.sum.near.follow(positions);
        &mut self.sum
    }

    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>) {
        Kernel::unbounded(self.path).free_space_block(positions, block);
    }
}
