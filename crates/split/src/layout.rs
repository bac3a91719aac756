//! The choice of the cut-off, the grid and the outliers for a configuration.

use multiblob_lie::Vec3;
use multiblob_rpy::Tensor;

use crate::cost;
use crate::grid_shape::GridShape;
use crate::neighbours::ladder;
use crate::outliers::Ranking;
use crate::resolution::Resolution;

/// The cut-off, in periods, beyond which the near part has so many images that even a small system may go without it.
const MANY_CELLS: f64 = 8.0;

/// How the pairs of one configuration are divided among the direct sum, the near part and the grid.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The indices of all blobs, with the outliers first.
    pub order: Vec<u32>,
    /// The number of outliers, whose pairs with all blobs are summed directly.
    pub outliers: usize,
    /// The grid of the other blobs, which are the *bulk*. Without one, every blob is an outlier.
    pub grid: Option<PlacedGrid>,
}

/// A grid, and where it lies.
#[derive(Clone, Copy, Debug)]
pub struct PlacedGrid {
    pub shape: GridShape,
    /// The corner from which cells are counted, in blob radii.
    pub origin: [f64; 3],
    /// The grid of the coarse product, which has the same cells. There is none unless it saves time and fits the memory.
    pub coarse: Option<GridShape>,
}

/// Which of the two approximations of M a product applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The product that keeps the tolerance.
    Fine,
    /// A cheaper one, for the late products of an iteration.
    Coarse,
}

impl PlacedGrid {
    /// The shape for products of this `level`. Without a coarse grid, all products are fine.
    pub fn shape_of(&self, level: Level) -> &GridShape {
        match level {
            Level::Fine => &self.shape,
            Level::Coarse => self.coarse.as_ref().unwrap_or(&self.shape),
        }
    }
}

/// A layout that might be chosen, and the time that a product would take with it.
struct Candidate {
    time: f64,
    outliers: usize,
    grid: PlacedGrid,
}

impl Layout {
    /// The layout that the cost model finds fastest for these positions.
    ///
    /// A system that is large enough to gain from a grid still goes without one, if its blobs lie so that no grid
    /// helps. A smaller system is split only when a user insists, and so it keeps its grid, unless the
    /// cut-off would span many periodic cells.
    pub fn choose(positions: &[Vec3], tensor: Tensor, resolution: Resolution) -> Self {
        let blobs = positions.len();
        let direct = || Self { order: (0..blobs as u32).collect(), outliers: blobs, grid: None };
        if blobs == 0 || !positions.iter().all(|position| position.is_finite()) {
            return direct();
        }
        let ranking = Ranking::of(positions, tensor);
        let Some(best) = fastest(positions, tensor, resolution, &ranking) else {
            return direct();
        };
        let spans_many_cells = |period: &f64| best.grid.shape.cutoff > MANY_CELLS * period;
        let may_be_direct = cost::is_faster(tensor, blobs, resolution.tolerance)
            || tensor.periods().iter().flatten().any(spans_many_cells);
        // About half of the products of a step are coarse.
        let share = best.grid.coarse.map_or(1.0, |_| 0.5 * (1.0 + cost::COARSE_AT_MOST));
        if may_be_direct
            && share * best.time > cost::pair_time(tensor) * 0.5 * (blobs as f64).powi(2)
        {
            return direct();
        }

        let mut order = ranking.outermost;
        order.truncate(best.outliers);
        let mut is_outlier = vec![false; blobs];
        for &blob in &order {
            is_outlier[blob as usize] = true;
        }
        order.extend((0..blobs as u32).filter(|&blob| !is_outlier[blob as usize]));
        Self { order, outliers: best.outliers, grid: Some(best.grid) }
    }

    /// The indices of the blobs on the grid.
    pub fn bulk(&self) -> &[u32] {
        &self.order[self.outliers..]
    }
}

/// The fastest layout with a grid that fits the memory.
fn fastest(
    positions: &[Vec3],
    tensor: Tensor,
    resolution: Resolution,
    ranking: &Ranking,
) -> Option<Candidate> {
    let blobs = positions.len();
    let room = cost::grid_bytes(blobs, resolution);
    let mut best: Option<Candidate> = None;
    for rung in ladder(positions, tensor.periods()) {
        let without_grid = blobs as f64 * cost::blob_time(tensor, resolution, rung);
        if best.as_ref().is_some_and(|best| best.time < without_grid) {
            break;
        }
        for &(outliers, bounds) in &ranking.trims {
            let Some(shape) = GridShape::around(tensor, bounds, rung.cutoff, resolution) else {
                continue;
            };
            let direct_time = (outliers * blobs) as f64 * cost::pair_time(tensor);
            let time = without_grid + cost::grid_time(&shape) + direct_time;
            if shape.bytes() <= room && best.as_ref().is_none_or(|best| time < best.time) {
                let coarse = shape.coarsened().filter(|coarse| {
                    let per_blob =
                        cost::blob_time(tensor, coarse.resolution, rung.shortened(coarse.cutoff));
                    let coarse_time =
                        blobs as f64 * per_blob + cost::grid_time(coarse) + direct_time;
                    coarse_time <= cost::COARSE_AT_MOST * time
                        && shape.bytes() + coarse.table_bytes() <= room
                });
                let grid = PlacedGrid { shape, origin: shape.origin(bounds), coarse };
                best = Some(Candidate { time, outliers, grid });
            }
        }
    }
    best
}
