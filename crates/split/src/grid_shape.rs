//! The nodes of a grid, and the Gaussians that it carries.
//!
//! Lengths and counts come from ladders of a few values, so that nearby configurations share one shape, and with it
//! the multipliers that are slow to compute.

use multiblob_rpy::{BLOB_RADIUS, GaussianSeries, Tensor};

use crate::bounds::Bounds;
use crate::resolution::Resolution;

/// The most nodes along an axis. At a wall, rounding errors grow as the square of their number along z.
const MAX_NODES: usize = 16_384;

/// At a wall, the spacing along z over that along the wall. The blobs of a layer all lie alike between two nodes along z,
/// so their errors add up, while the wall makes their velocities small.
const WALL_REFINEMENT: f64 = 0.8;

/// The most nodes along z of a *thin* grid, which sums over pairs of heights in place of transforms along z.
const THIN_NODES: usize = 40;

/// The shortest cut-off of a coarse product, in blob radii. The error grows as the cut-off nears the blobs' size.
const SHORTEST_COARSE_CUTOFF: f64 = 12.0;

/// The number of k_x that a thin grid takes at a time. They fill the widest register.
pub const THIN_BATCH: usize = 16;

/// All that the multipliers of the far part depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridShape {
    pub resolution: Resolution,
    /// The distance beyond which the far part is all of M, in blob radii.
    pub cutoff: f64,
    pub axes: [Axis; 3],
    /// Above a wall, the lowest height that a blob on the grid may have, in blob radii.
    pub floor: Option<f64>,
}

/// The evenly spaced nodes along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    /// The number of nodes, which is even.
    pub nodes: usize,
    /// The distance between nodes, in blob radii.
    pub spacing: f64,
    pub is_periodic: bool,
}

impl Axis {
    /// The length of the Fourier transform, a multiple of 4. An open axis is padded with zeros, so that no node feels
    /// the periodic image of another.
    pub fn length(self) -> usize {
        if self.is_periodic { self.nodes } else { 2 * self.nodes }
    }

    /// The number of modes from k = 0 up to, but without, the highest. That one always has the multiplier 0.
    pub fn modes(self) -> usize {
        self.length() / 2
    }

    /// An axis with at most this `spacing`, for blobs within `extent` and splines of this `order`.
    fn new(period: Option<f64>, extent: f64, spacing: f64, order: usize) -> Option<Self> {
        let needed = match period {
            Some(period) => (period / spacing).ceil().max(order as f64),
            None => (extent / spacing).floor() + order as f64,
        };
        (needed <= MAX_NODES as f64).then(|| match period {
            Some(period) => {
                let nodes = fast_length(needed as usize);
                Self { nodes, spacing: period / nodes as f64, is_periodic: true }
            }
            None => {
                Self { nodes: fast_length(2 * needed as usize) / 2, spacing, is_periodic: false }
            }
        })
    }
}

impl GridShape {
    /// The grid for blobs within `bounds`, unless it would need too many nodes along an axis.
    pub fn around(
        tensor: Tensor,
        mut bounds: Bounds,
        cutoff: f64,
        resolution: Resolution,
    ) -> Option<Self> {
        let lateral = cutoff / resolution.cutoff_in_spacings;
        let vertical = if tensor.has_wall() { WALL_REFINEMENT * lateral } else { lateral };
        let floor = tensor.has_wall().then(|| {
            let whole_spacings = ((bounds.lowest[2] - BLOB_RADIUS) / vertical).floor();
            BLOB_RADIUS + vertical * whole_spacings
        });
        bounds.lowest[2] = floor.unwrap_or(bounds.lowest[2]);
        let axis = |axis: usize| {
            let spacing = if axis < 2 { lateral } else { vertical };
            Axis::new(tensor.periods()[axis], bounds.sides()[axis], spacing, resolution.order)
        };
        let mut axes = [axis(0)?, axis(1)?, axis(2)?];
        // Without a transform along z, any even number of nodes is as good as another.
        let fewest =
            ((bounds.sides()[2] / vertical) as usize + resolution.order).next_multiple_of(2);
        if fewest <= THIN_NODES {
            axes[2].nodes = fewest;
        }
        Some(Self { resolution, cutoff, axes, floor })
    }

    /// The grid of the coarse product, if this resolution has one. It has the same cells, so the blobs need not be sorted
    /// again, but narrower splines and a shorter cut-off.
    pub fn coarsened(&self) -> Option<Self> {
        let resolution = self.resolution.coarsened()?;
        let shortening = resolution.cutoff_in_spacings / self.resolution.cutoff_in_spacings;
        let cutoff = (shortening * self.cutoff).max(SHORTEST_COARSE_CUTOFF);
        let mut axes = self.axes;
        for (index, axis) in axes.iter_mut().enumerate().filter(|(_, axis)| !axis.is_periodic) {
            let needed = axis.nodes - self.resolution.order + resolution.order;
            let is_thin = index == 2 && needed <= THIN_NODES;
            axis.nodes = if is_thin { needed } else { fast_length(2 * needed) / 2 };
        }
        Some(Self { resolution, cutoff, axes, floor: self.floor })
    }

    /// The corner from which the cells of the grid are counted, for the blobs within `bounds`.
    pub fn origin(&self, bounds: Bounds) -> [f64; 3] {
        let lateral = |axis: usize| match self.axes[axis].is_periodic {
            true => 0.0,
            false => bounds.lowest[axis],
        };
        [lateral(0), lateral(1), self.floor.unwrap_or(bounds.lowest[2])]
    }

    /// Above a wall, the height of the first node. A spline is centred on its blob, so this lies below the floor.
    pub fn first_height(&self) -> Option<f64> {
        let nodes_below = self.resolution.order / 2 - 1;
        self.floor.map(|floor| floor - nodes_below as f64 * self.axes[2].spacing)
    }

    /// Above a wall, the height of each node along z. It is empty without a wall.
    pub fn heights(&self) -> Vec<f64> {
        let Axis { nodes, spacing, .. } = self.axes[2];
        let from = |first: f64| (0..nodes).map(move |node| first + node as f64 * spacing);
        self.first_height().into_iter().flat_map(from).collect()
    }

    /// Whether the grid sums over pairs of heights, in place of transforms along z.
    pub fn is_thin(&self) -> bool {
        self.axes[2].nodes <= THIN_NODES
    }

    /// Whether products may be in `f32`. A transform along z spreads its rounding errors over all heights, where the
    /// factors zᵢzⱼ of a wall would magnify them.
    pub fn allows_single(&self) -> bool {
        self.is_thin() || self.floor.is_none()
    }

    /// Whether the multipliers are stored in `f32`, for products in either precision.
    pub fn stores_single(&self) -> bool {
        self.allows_single() && self.resolution.is_loose()
    }

    /// The Gaussians whose sum is the far part.
    pub fn gaussians(&self) -> GaussianSeries {
        let [x, y, z] = self.axes.map(|axis| axis.nodes as f64 * axis.spacing);
        let to_image = self.floor.map_or(z, |floor| 2.0 * (floor + z));
        GaussianSeries {
            largest_exponent: self.resolution.decay / (self.cutoff * self.cutoff),
            step: self.resolution.step,
            extent: x.hypot(y).hypot(to_image),
        }
    }

    /// The number of pairs (k_x, k_y) with k_y ≥ 0. Each has a *column* of amplitudes along z.
    pub fn columns(&self) -> usize {
        self.axes[0].length() * self.axes[1].modes()
    }

    /// The real numbers in a row of nodes along z, for all three components of a vector.
    pub fn row_length(&self) -> usize {
        3 * self.axes[2].nodes
    }

    /// The real numbers in a plane of nodes along y and z, or in its transform along y.
    pub fn plane_length(&self) -> usize {
        self.axes[1].length() * self.row_length()
    }

    /// The real multipliers of a column: a symmetric matrix, and at a wall two more and a vector, for each offset
    /// along z or for each part of each k_z.
    pub fn multipliers_per_column(&self) -> usize {
        self.axes[2].length() * if self.floor.is_some() { 20 } else { 6 }
    }

    /// The number of k_x ≥ 0 that have a table of multipliers. Those from the highest on are 0.
    pub fn tabulated_x_modes(&self) -> usize {
        let modes = self.axes[0].modes();
        if self.is_thin() { modes.next_multiple_of(THIN_BATCH) } else { modes + 1 }
    }

    /// The memory of the grid and of its multipliers.
    pub fn bytes(&self) -> usize {
        self.table_bytes() + size_of::<f64>() * self.axes[0].nodes * self.plane_length()
    }

    /// The memory of the multipliers.
    pub fn table_bytes(&self) -> usize {
        let tables = self.tabulated_x_modes() * self.axes[1].modes();
        let each = if self.stores_single() { 4 } else { 8 };
        each * tables * self.multipliers_per_column()
    }
}

/// The first multiple of 4 from `least` on that has no prime factor above 5. `rustfft` is fastest for such lengths,
/// but takes twice as long for an odd multiple of 100.
fn fast_length(least: usize) -> usize {
    let is_fast = |&length: &usize| {
        let mut rest = length;
        for prime in [2, 3, 5] {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
        }
        rest == 1 && (length.is_multiple_of(8) || !length.is_multiple_of(25))
    };
    (least.max(8).next_multiple_of(4)..).step_by(4).find(is_fast).expect("a power of 2 follows")
}
