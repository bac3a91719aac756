//! The cost model that chooses fast FCM's width, and the grid of the coarse product.
//!
//! A wider envelope needs fewer nodes and more pairs. The costs are fixed numbers, and nothing is timed, so a scenario
//! makes the same choice on every machine. They are nanoseconds of one core of Zen 5, in single precision.

use multiblob_geometry::Boundaries;

use crate::crowding::Crowding;
use crate::grid::{Grid, WIDTHS};

/// The tolerance of the coarse product.
pub const COARSE_TOLERANCE: f64 = 1e-2;

/// A product's transforms, for each node.
const NODE: f64 = 6.0;
/// A product's spreading and averaging, for each row of a blob's stencil.
const STENCIL_ROW: f64 = 4.5;
/// Sorting a blob into its cell and making its images, with its share of the passes over the points in a step.
const POINT: f64 = 200.0;
/// Finding one neighbour.
const SEARCH: f64 = 8.0;
/// Taking one neighbour's block from the table, and using or storing it.
const BLOCK: f64 = 2.5;
/// Multiplying by one neighbour's stored block.
const STORED_BLOCK: f64 = 0.8;

/// The true products in a default step, with the thermal flow counted as one.
const TRUE_PRODUCTS: f64 = 5.0;
/// The products with the near part in a step's Lanczos root.
const NOISE_PRODUCTS: f64 = 6.0;
/// The coarse products in a default step.
const COARSE_PRODUCTS: f64 = 10.0;

/// The largest share of a true product's cost at which a coarse product pays for its set-up and its further iterations.
const COARSE_SHARE: f64 = 0.5;

/// The ratio of each width that is tried to the one before.
const WIDTH_STEP: f64 = 1.04;

impl Grid {
    /// The grid within `tolerance` whose width gives the cheapest step. It is `None` if no width has a grid.
    pub fn cheapest(boundaries: Boundaries, tolerance: f64, crowding: &Crowding) -> Option<Self> {
        let plain = Self::new(boundaries, tolerance, None, None).ok();
        if plain.is_some_and(|plain| !plain.is_threaded()) {
            return plain;
        }
        let grids = widths()
            .filter_map(|width| Self::widened(boundaries, tolerance, width, None, None).ok());
        cheapest_of(grids, |grid| Cost {
            of_nodes: TRUE_PRODUCTS * NODE * grid.node_count(),
            of_pairs: grid.true_pairs_cost(grid.cutoff, crowding),
        })
    }

    /// The grid of the coarse product that goes with this grid, if one would pay.
    pub fn coarse(self, crowding: &Crowding) -> Option<Self> {
        if !self.is_threaded() {
            return None;
        }
        // The two products share one list of neighbours, so a longer cut-off makes the true product dearer too.
        let cutoff = |coarse: Self| coarse.cutoff.max(self.cutoff);
        let neighbours = |coarse: Self| crowding.neighbours(cutoff(coarse), self.size);
        let wider = widths().filter(|&width| width > self.width());
        let grids = wider.filter_map(|width| self.with_accuracy(COARSE_TOLERANCE, width).ok());
        let coarse = cheapest_of(grids, |coarse| {
            let search = if self.has_near_part() { 0.0 } else { SEARCH };
            let per_neighbour = search + BLOCK + COARSE_PRODUCTS * STORED_BLOCK;
            Cost {
                of_nodes: COARSE_PRODUCTS * NODE * coarse.node_count(),
                of_pairs: crowding.blobs() * neighbours(coarse) * per_neighbour
                    + self.true_pairs_cost(cutoff(coarse), crowding),
            }
        })?;

        let pairs = crowding.blobs() * neighbours(coarse);
        let true_pairs = if self.has_near_part() { pairs * BLOCK } else { 0.0 };
        let coarse_product = coarse.far_cost(crowding) + pairs * STORED_BLOCK;
        (coarse_product < COARSE_SHARE * (self.far_cost(crowding) + true_pairs)).then_some(coarse)
    }

    /// The cost of one product on the grid alone.
    fn far_cost(self, crowding: &Crowding) -> f64 {
        NODE * self.node_count() + STENCIL_ROW * crowding.blobs() * self.stencil.pow(2) as f64
    }

    /// The cost in a step of this grid's own near part, over the pairs within `cutoff`.
    fn true_pairs_cost(self, cutoff: f64, crowding: &Crowding) -> f64 {
        if !self.has_near_part() {
            return 0.0;
        }
        // A step looks for neighbours at its start and at its midpoint.
        let per_neighbour = 2.0 * SEARCH + TRUE_PRODUCTS * BLOCK + NOISE_PRODUCTS * STORED_BLOCK;
        let per_blob = POINT * self.points_per_blob(cutoff)
            + per_neighbour * crowding.neighbours(cutoff, self.size);
        crowding.blobs() * per_blob
    }
}

/// The two costs that depend on the width.
struct Cost {
    /// The cost that falls as the width grows.
    of_nodes: f64,
    /// The cost that rises as the width grows.
    of_pairs: f64,
}

/// The widths that are tried, from 1 up, each with two decimals so that a run stores a short number.
fn widths() -> impl Iterator<Item = f64> {
    let widths = std::iter::successors(Some(1.0), |width: &f64| Some(width * WIDTH_STEP));
    widths.map(|width| (100.0 * width).round() / 100.0).take_while(|width| WIDTHS.contains(width))
}

/// The cheapest of `grids`, which come in the order of their widths.
fn cheapest_of(grids: impl Iterator<Item = Grid>, cost_of: impl Fn(Grid) -> Cost) -> Option<Grid> {
    let mut cheapest = None;
    let mut least = f64::INFINITY;
    for grid in grids {
        let Cost { of_nodes, of_pairs } = cost_of(grid);
        if of_pairs >= least {
            break;
        }
        if of_nodes + of_pairs < least {
            cheapest = Some(grid);
            least = of_nodes + of_pairs;
        }
    }
    cheapest
}
