//! The grid of a box: its nodes, its stencil and the cut-off of its near part, given or chosen for a tolerance.

use std::ops::RangeInclusive;

use multiblob_geometry::{Axis, Boundaries, Boundary, WallKind};

use crate::crowding::Crowding;
use crate::envelope::Envelope;
use crate::resolution::{axis_error, cutoff_for, is_fast, stencil_for};
use crate::window::Window;

/// The range of fast FCM's width Σ/σ. The width 1 is the plain method.
pub const WIDTHS: RangeInclusive<f64> = 1.0..=32.0;

/// The share of the tolerance that goes to a near part. The grid has the rest.
const NEAR_SHARE: f64 = 0.4;

/// The share of the near part's tolerance that is left of it at its cut-off. Its series needs some more.
const CUTOFF_SHARE: f64 = 0.8;

/// The largest error of one pair's near part, over the smallest eigenvalue in a patch of a shape. It leaves room for the
/// errors of many pairs to add up, and for the smaller eigenvalues of the whole shape.
const SHARE_OF_SOFTEST_MODE: f64 = 8e-3;

/// The most images of a blob that may lie within the cut-off of the box.
const MAX_IMAGES: f64 = 1000.0;

/// The widest spacing of nodes, in widths Σ of the envelope. On a coarser grid, a blob's mobility is off by a tenth.
const MAX_SPACING: f64 = 2.0;

/// The fewest nodes of a stencil along an axis. With fewer, a blob's mobility is off by a tenth.
const MIN_STENCIL: usize = 4;
pub(crate) const MAX_STENCIL: usize = 32;

/// The range of the number of nodes along an axis.
const MIN_NODES: usize = 3;
const MAX_NODES: usize = 1 << 16;

/// A grid of up to this many nodes in all is faster on one thread than on several.
const UNTHREADED_NODES: f64 = 20_000.0;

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
    /// The envelope that is spread on the nodes.
    pub(crate) envelope: Envelope,
    /// The distance within which pairs have a near part, in blob radii. It is zero for the plain method.
    pub(crate) cutoff: f64,
    /// The error that one pair's near part may have.
    pub(crate) near_tolerance: f64,
    /// The error that was asked for.
    pub(crate) tolerance: f64,
}

/// The errors that a grid may have, over the mobility of a sphere as large as its envelope.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The error of the whole product.
    pub tolerance: f64,
    /// The largest error that the nodes and the stencil may cause in an entry of M.
    pub of_nodes: f64,
    /// The largest error that the cut-off and the series of the near part may cause in an entry of M.
    pub of_pairs: f64,
}

impl Budget {
    /// The budget whose two errors add up to `tolerance`. The plain method has no pairs to share it with.
    fn shared(tolerance: f64, width: f64) -> Self {
        let of_pairs = if width > 1.0 { NEAR_SHARE * tolerance } else { 0.0 };
        Self { tolerance, of_nodes: tolerance - of_pairs, of_pairs }
    }
}

/// The reason that there is no grid. Axes count from 0, and lengths are in blob radii.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum GridError {
    #[error("only a periodic box or a slip channel has a grid")]
    NoBox,
    #[error(
        "{nodes} nodes along {} are {spacing:.3} blob radii apart, too coarse for a blob's envelope of \
         width {deviation:.3}; give at least {least}, or remove `grid`", ["x", "y", "z"][*axis]
    )]
    TooCoarse { axis: usize, nodes: usize, spacing: f64, deviation: f64, least: usize },
    #[error("a width of {width} is outside the range from {} to {}; change or remove `width`", WIDTHS.start(), WIDTHS.end())]
    Width { width: f64 },
    #[error(
        "this width gives pairs a cut-off of {cutoff:.1} blob radii, which reaches over {MAX_IMAGES} images of the \
         box; lower or remove `width`"
    )]
    TooWide { cutoff: f64 },
    #[error(
        "a shape has blobs that are about one blob radius apart or closer, which makes its mobility too nearly \
         singular for fast FCM; remove `width`, or use a shape with fewer blobs"
    )]
    FineMesh,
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
    /// The coarsest grid of the plain method whose [`error`](Self::error) is within `tolerance`. Any `nodes` and `stencil` that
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
        Self::widened(boundaries, tolerance, 1.0, nodes, stencil)
    }

    /// The grid that [`new`](Self::new) would give, for an envelope that is `width` times as wide as a blob's.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if the width is out of range.
    pub fn widened(
        boundaries: Boundaries,
        tolerance: f64,
        width: f64,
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
        let budget = Budget::shared(tolerance, width);
        Self::in_box(size, boundaries.has_walls(), budget, width, nodes, stencil)
    }

    /// This grid, with a cut-off that is long enough to keep the mobility of these bodies positive.
    ///
    /// # Errors
    ///
    /// If the grid has a near part, and a shape is meshed too finely for one.
    pub fn suited_to(self, crowding: &Crowding) -> Result<Self, GridError> {
        if !self.has_near_part() {
            return Ok(self);
        }
        let most = SHARE_OF_SOFTEST_MODE * crowding.softest_mode.ok_or(GridError::FineMesh)?;
        if self.near_tolerance <= most {
            return Ok(self);
        }
        Ok(Self {
            near_tolerance: most,
            cutoff: cutoff_for(self.envelope, CUTOFF_SHARE * most),
            ..self
        })
    }

    /// The automatic grid of the same box, for another budget and width.
    pub(crate) fn with_budget(self, budget: Budget, width: f64) -> Result<Self, GridError> {
        Self::in_box(self.size, self.is_channel, budget, width, None, None)
    }

    fn in_box(
        size: [f64; 3],
        is_channel: bool,
        Budget { tolerance, of_nodes, of_pairs }: Budget,
        width: f64,
        nodes: Option<[usize; 3]>,
        stencil: Option<usize>,
    ) -> Result<Self, GridError> {
        if !WIDTHS.contains(&width) {
            return Err(GridError::Width { width });
        }
        let envelope = Envelope { width };
        // In a box that is shorter than the cut-off's diameter, the errors of several images add up in one entry of M.
        let alone = cutoff_for(envelope, of_pairs);
        let images: f64 = size.iter().map(|side| (2.0 * alone / side).max(1.0)).product();
        let near_tolerance = of_pairs / images.min(MAX_IMAGES);
        let cutoff = cutoff_for(envelope, CUTOFF_SHARE * near_tolerance);
        let automatic_stencil = stencil_for(of_nodes).clamp(MIN_STENCIL, MAX_STENCIL);
        let stencil = stencil.unwrap_or(automatic_stencil);
        let mut grid = Self {
            size,
            is_channel,
            nodes: [0; 3],
            stencil,
            envelope,
            cutoff,
            near_tolerance,
            tolerance,
        };
        if grid.points_per_blob(cutoff) > MAX_IMAGES {
            return Err(GridError::TooWide { cutoff });
        }
        let deviation = envelope.deviation();
        if !(MIN_STENCIL..=MAX_STENCIL).contains(&grid.stencil) {
            return Err(GridError::Stencil(grid.stencil));
        }
        for (axis, side) in size.into_iter().enumerate() {
            let least = ((side / (MAX_SPACING * deviation)).ceil() as usize).max(MIN_NODES);
            if least > MAX_NODES {
                return Err(GridError::TooLarge { side, nodes: least as f64 });
            }
            grid.nodes[axis] = match nodes.map(|nodes| nodes[axis]) {
                Some(nodes) if nodes < least => {
                    let spacing = side / nodes as f64;
                    return Err(GridError::TooCoarse { axis, nodes, spacing, deviation, least });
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
                            <= of_nodes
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

    /// Σ/σ, the width of the envelope on the grid over that of a blob's.
    pub fn width(self) -> f64 {
        self.envelope.width
    }

    /// A cautious estimate of the largest error in an entry of M, over the mobility of a free sphere whose radius is
    /// [`width`](Self::width) blob radii.
    pub fn error(self) -> f64 {
        let of_axis = |axis| self.axis_error(axis, self.nodes[axis], self.stencil);
        let of_pairs = if self.has_near_part() { NEAR_SHARE * self.tolerance } else { 0.0 };
        (0..3).map(of_axis).sum::<f64>() + of_pairs
    }

    /// Whether a product has enough work to share among threads.
    pub fn is_threaded(self) -> bool {
        self.node_count() > UNTHREADED_NODES
    }

    /// The number of nodes in all.
    pub fn node_count(self) -> f64 {
        self.nodes.iter().map(|&nodes| nodes as f64).product()
    }

    /// Whether the grid leaves a part of M to pairs, as fast FCM does.
    pub(crate) fn has_near_part(self) -> bool {
        self.envelope != Envelope::PLAIN
    }

    /// The mean number of a blob's copies, itself and its images, that lie within `cutoff` of the box.
    pub(crate) fn points_per_blob(self, cutoff: f64) -> f64 {
        self.size.iter().map(|side| 1.0 + 2.0 * cutoff / side).product()
    }

    /// The length after which the flow repeats along an axis, in blob radii. Across a channel it is twice the
    /// width, since the flow continues as its mirror image.
    pub(crate) fn period(self, axis: usize) -> f64 {
        self.size[axis] * self.copies(axis) as f64
    }

    /// The window with which blobs are spread along an axis.
    pub(crate) fn window(self, axis: usize) -> Window {
        Window::new(self.envelope, self.size[axis] / self.nodes[axis] as f64, self.stencil)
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
        axis_error(self.envelope, self.period(axis), nodes * self.copies(axis), stencil)
    }
}
