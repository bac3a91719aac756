//! The cost model that chooses fast FCM's width, and the grid of the coarse product.
//!
//! A wider envelope needs fewer nodes and more pairs. The costs are fixed numbers, and nothing is timed, so a scenario
//! makes the same choice on every machine. They are nanoseconds of one core of Zen 5, in single precision.

use multiblob_geometry::Boundaries;

use crate::crowding::Crowding;
use crate::grid::{Budget, Grid, WIDTHS};

/// The errors of the coarse product. A solve cares for their root mean square over the blobs. That is a small part of the
/// worst error of the nodes, but adds up the errors of many pairs.
const COARSE: Budget = Budget { tolerance: 1e-2, of_nodes: 1.5e-2, of_pairs: 3e-3 };

/// A product's transforms, for each node.
const NODE: f64 = 8.5;
/// The share by which a factor of 7 in the nodes along one axis slows the transforms.
const FACTOR_OF_SEVEN: f64 = 0.12;
/// A product's spreading and averaging, for each row of a blob's stencil.
const STENCIL_ROW: f64 = 4.3;
/// A step's work for each point that does not depend on its neighbours: sorting it, and visiting its nine runs.
const POINT: f64 = 600.0;
/// Finding one neighbour.
const SEARCH: f64 = 3.0;
/// Taking one neighbour's block from the true series, and multiplying by it.
const BLOCK: f64 = 2.2;
/// Taking one neighbour's block from the shorter series of the coarse product, and multiplying by it.
const COARSE_BLOCK: f64 = 1.6;

/// The true products in a default step: two for its random difference, and one for its solve.
const TRUE_PRODUCTS: f64 = 3.0;
/// The thermal flow, with its random numbers, in products on the grid.
const THERMAL_FLOW: f64 = 1.5;
/// The products with the near part in a step's Lanczos root.
const NOISE_PRODUCTS: f64 = 6.0;
/// The coarse products in a default step.
const COARSE_PRODUCTS: f64 = 12.0;

/// The largest share of a true product's cost at which a coarse product pays for its set-up and its further iterations.
const COARSE_SHARE: f64 = 0.5;

/// The ratio of each width that is tried to the one before.
const WIDTH_STEP: f64 = 1.03;

impl Grid {
    /// The grid within `tolerance` whose width gives the cheapest step. It is `None` if no width has a grid.
    pub fn cheapest(boundaries: Boundaries, tolerance: f64, crowding: &Crowding) -> Option<Self> {
        let plain = Self::new(boundaries, tolerance, None, None).ok();
        if crowding.softest_mode.is_none() || plain.is_some_and(|plain| !plain.is_threaded()) {
            return plain;
        }
        let grids = widths().filter_map(|width| {
            Self::widened(boundaries, tolerance, width, None, None).ok()?.suited_to(crowding).ok()
        });
        cheapest_of(grids, |grid| Cost {
            of_nodes: (TRUE_PRODUCTS + THERMAL_FLOW) * grid.transform_cost(),
            of_pairs: grid.true_pairs_cost(crowding),
        })
    }

    /// The grid of the coarse product that goes with this grid, if one would pay.
    pub fn coarse(self, crowding: &Crowding) -> Option<Self> {
        if !self.is_threaded() {
            return None;
        }
        // A solve checks the coarse product, so this needs only to make it positive as a rule.
        let budget =
            Budget { of_pairs: COARSE.of_pairs.min(0.2 * crowding.softest_mode?), ..COARSE };
        let wider = widths().filter(|&width| width > self.width());
        let grids = wider.filter_map(|width| self.with_budget(budget, width).ok());
        let coarse = cheapest_of(grids, |coarse| {
            // The two products share their lists, which reach as far as either needs.
            let per_pair = self.cost_per_pair() + COARSE_PRODUCTS * COARSE_BLOCK;
            Cost {
                of_nodes: COARSE_PRODUCTS * coarse.transform_cost(),
                of_pairs: per_pair * coarse.pairs(crowding).max(self.pairs(crowding)),
            }
        })?;
        let pairs = coarse.pairs(crowding).max(self.pairs(crowding));
        let true_pairs = if self.has_near_part() { pairs * BLOCK } else { 0.0 };
        let true_product = self.far_cost(crowding) + true_pairs;
        let coarse_product = coarse.far_cost(crowding) + pairs * COARSE_BLOCK;
        (coarse_product < COARSE_SHARE * true_product).then_some(coarse)
    }

    /// The cost of one product's transforms.
    fn transform_cost(self) -> f64 {
        let slow_axes = self.nodes.iter().filter(|nodes| nodes.is_multiple_of(7)).count();
        NODE * self.node_count() * (1.0 + FACTOR_OF_SEVEN * slow_axes as f64)
    }

    /// The cost of one product on the grid alone.
    fn far_cost(self, crowding: &Crowding) -> f64 {
        self.transform_cost() + STENCIL_ROW * crowding.blobs() * self.stencil.pow(2) as f64
    }

    /// The number of neighbours of all blobs together, within this grid's cut-off.
    fn pairs(self, crowding: &Crowding) -> f64 {
        crowding.blobs() * crowding.neighbours(self.cutoff, self.size)
    }

    /// The cost in a step of each pair, apart from the coarse products. Only the solve searches, unless there is a near part.
    fn cost_per_pair(self) -> f64 {
        if self.has_near_part() {
            2.0 * SEARCH + (TRUE_PRODUCTS + NOISE_PRODUCTS) * BLOCK
        } else {
            SEARCH
        }
    }

    /// The cost in a step of this grid's near part, as that of the true product.
    fn true_pairs_cost(self, crowding: &Crowding) -> f64 {
        if !self.has_near_part() {
            return 0.0;
        }
        let points = crowding.blobs() * self.points_per_blob(self.cutoff);
        POINT * points + self.cost_per_pair() * self.pairs(crowding)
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
