//! The grid of a box: its nodes and its stencil, given or chosen for a tolerance.

use multiblob_geometry::{Axis, Boundaries, Boundary, WallKind};

use crate::envelope::SIGMA;
use crate::resolution::{axis_error, is_fast, stencil_for};
use crate::window::Window;

/// The widest spacing of nodes, in blob radii. On a coarser grid, a blob's mobility is off by a tenth.
const MAX_SPACING: f64 = 2.0 * SIGMA;

/// The fewest nodes of a stencil along an axis. With fewer, a blob's mobility is off by a tenth.
const MIN_STENCIL: usize = 4;
pub(crate) const MAX_STENCIL: usize = 32;

/// The range of the number of nodes along an axis.
const MIN_NODES: usize = 3;
const MAX_NODES: usize = 1 << 16;

/// A grid of up to this many nodes in all is faster on one thread than on several.
const UNTHREADED_NODES: usize = 20_000;

/// The nodes of a box, which lie at the centres of its cells, and how many of them a blob touches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The box's sides, in blob radii.
    pub(crate) size: [f64; 3],
    /// Whether slip walls bound y. Every other axis is periodic.
    pub(crate) is_channel: bool,
    /// The number of nodes along each axis.
    pub(crate) nodes: [usize; 3],
    /// The number of nodes that a blob touches along each axis.
    pub(crate) stencil: usize,
}

/// The reason that there is no grid. Axes count from 0, and lengths are in blob radii.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum GridError {
    #[error("only a periodic box or a slip channel has a grid")]
    NoBox,
    #[error(
        "{nodes} nodes along {} are {spacing:.3} blob radii apart, too coarse for a blob's envelope of \
         width {SIGMA:.3}; give at least {least}, or remove `grid`", ["x", "y", "z"][*axis]
    )]
    TooCoarse { axis: usize, nodes: usize, spacing: f64, least: usize },
    #[error(
        "a stencil of {0} nodes is outside the range from {MIN_STENCIL}, below which it is too coarse for a \
         blob's envelope, to {MAX_STENCIL}; change or remove `stencil`"
    )]
    Stencil(usize),
    #[error(
        "a side of {side:.3e} blob radii needs a grid of {nodes:.3e} nodes along it, which would not fit in \
         memory; make the box smaller, and check that it has the units of fluid.blob_radius"
    )]
    TooLarge { side: f64, nodes: f64 },
    #[error(
        "a side of {side:.3e} blob radii needs over {MAX_NODES} nodes along it, which is the limit, for a \
         tolerance of {tolerance:.1e}; make the box smaller, or raise domain.tolerance"
    )]
    TooAccurate { side: f64, tolerance: f64 },
    #[error(
        "{nodes} nodes along {} are over the limit of {MAX_NODES}; give fewer, or remove `grid` to let the \
         tolerance choose them", ["x", "y", "z"][*axis]
    )]
    TooManyNodes { axis: usize, nodes: usize },
}

impl Grid {
    /// The coarsest fast grid whose [`error`](Self::error) is within `tolerance`. Any `nodes` and `stencil` that
    /// are given replace the automatic choice. The lengths of `boundaries` are in blob radii.
    ///
    /// # Errors
    ///
    /// If the boundaries are not a periodic box or a slip channel, or if the nodes or the stencil are out of range.
    pub fn new(
        boundaries: Boundaries,
        tolerance: f64,
        nodes: Option<[usize; 3]>,
        stencil: Option<usize>,
    ) -> Result<Self, GridError> {
        let mut size = [0.0; 3];
        for axis in Axis::ALL {
            size[axis.index()] = match boundaries.along(axis) {
                Boundary::Periodic { period } => period,
                // The cosine and sine transforms that give slip walls run along y.
                Boundary::Channel { width, kind: WallKind::Slip } if axis == Axis::Y => width,
                Boundary::Channel { kind: WallKind::Slip | WallKind::NoSlip, .. }
                | Boundary::Wall(_)
                | Boundary::Open => return Err(GridError::NoBox),
            };
        }
        let is_channel = boundaries.has_walls();
        let automatic_stencil = stencil_for(tolerance).clamp(MIN_STENCIL, MAX_STENCIL);
        let mut grid =
            Self { size, is_channel, nodes: [0; 3], stencil: stencil.unwrap_or(automatic_stencil) };
        if !(MIN_STENCIL..=MAX_STENCIL).contains(&grid.stencil) {
            return Err(GridError::Stencil(grid.stencil));
        }
        for (axis, side) in size.into_iter().enumerate() {
            let least = ((side / MAX_SPACING).ceil() as usize).max(MIN_NODES);
            if least > MAX_NODES {
                return Err(GridError::TooLarge { side, nodes: least as f64 });
            }
            grid.nodes[axis] = match nodes.map(|nodes| nodes[axis]) {
                Some(nodes) if nodes < least => {
                    let spacing = side / nodes as f64;
                    return Err(GridError::TooCoarse { axis, nodes, spacing, least });
                }
                Some(nodes) if nodes > MAX_NODES => {
                    return Err(GridError::TooManyNodes { axis, nodes });
                }
                Some(nodes) => nodes,
                None => (least..=MAX_NODES)
                    .filter(|&nodes| is_fast(nodes))
                    // No grid makes up for a short stencil.
                    .find(|&nodes| {
                        3.0 * grid.axis_error(axis, nodes, automatic_stencil.max(grid.stencil))
                            <= tolerance
                    })
                    .ok_or(GridError::TooAccurate { side, tolerance })?,
            };
        }
        Ok(grid)
    }

    /// The number of nodes along each axis. Across a channel, it counts the nodes between the walls.
    pub fn nodes(self) -> [usize; 3] {
        self.nodes
    }

    /// The number of nodes that a blob touches along each axis.
    pub fn stencil(self) -> usize {
        self.stencil
    }

    /// A cautious estimate of the largest error in an entry of M, over the mobility of a free blob.
    pub fn error(self) -> f64 {
        (0..3).map(|axis| self.axis_error(axis, self.nodes[axis], self.stencil)).sum()
    }

    /// Whether a product has enough work to share among threads.
    pub fn is_threaded(self) -> bool {
        self.nodes.iter().product::<usize>() > UNTHREADED_NODES
    }

    /// The length after which the flow repeats along an axis, in blob radii. Across a channel it is twice the
    /// width, since the flow continues as its mirror image.
    pub(crate) fn period(self, axis: usize) -> f64 {
        self.size[axis] * self.copies(axis) as f64
    }

    /// The window with which blobs are spread along an axis.
    pub(crate) fn window(self, axis: usize) -> Window {
        Window::new(self.size[axis] / self.nodes[axis] as f64, self.stencil)
    }

    /// The number of modes with k_z ≥ 0, which are all that a real field needs. An even grid's last mode is left out.
    pub(crate) fn z_modes(self) -> usize {
        self.nodes[2].div_ceil(2)
    }

    /// The copies of the box in one period: 2 across a channel, and otherwise 1.
    fn copies(self, axis: usize) -> usize {
        if self.is_channel && axis == 1 { 2 } else { 1 }
    }

    /// One axis's share of [`error`](Self::error), if it had these nodes and this stencil.
    fn axis_error(self, axis: usize, nodes: usize, stencil: usize) -> f64 {
        axis_error(self.period(axis), nodes * self.copies(axis), stencil)
    }
}
