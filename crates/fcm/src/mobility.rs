//! The force-coupling method as a [`Mobility`]: its plan, its memory, its products and its noise.

use multiblob_fourier::Float;
use multiblob_lie::Vec3;
use multiblob_mobility::{
    ApproximateRoot, BoundMobility, Draw, GridSeconds, Mobility, Precision, SolverError,
};
use multiblob_ranks::Ranks;
use multiblob_simd::{Aligned, Real, VectorPath};
use ndarray::ArrayViewMut2;

use crate::clock::{Clock, Stage};
use crate::engine::{Blobs, Engine};
use crate::free_space;
use crate::grid::Grid;
use crate::line_solve::Source;
use crate::modes::Modes;
use crate::plane::Layout;
use crate::sorting::Sorting;
use crate::stencils::Sizes;

/// The bytes that a blob takes in any precision: its position, its first nodes, and two indices for sorting.
const BYTES_PER_BLOB: f64 = 56.0;

/// The mobility on a grid. In a channel, blob centres must lie between the walls.
pub struct Fcm(Bound);

/// The choices from which an [`Fcm`] is built.
#[derive(Clone, Debug)]
pub struct FcmPlan {
    /// The box, its nodes, and the size of a stencil.
    pub grid: Grid,
    /// The vector instructions.
    pub path: VectorPath,
    /// The precision of rounded products, and of the thermal flow.
    pub precision: Precision,
    /// The processes that share the grid.
    pub ranks: Ranks,
}

/// The uses of an [`Fcm`] that its memory depends on, beside its plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Whether any product must be in double precision.
    pub exact_products: bool,
    /// Whether a thermal flow is stored, to be averaged again at other positions.
    pub kept_flow: bool,
}

/// The state of an [`Fcm`] at the positions that were last bound.
struct Bound {
    sorting: Sorting,
    /// The time spent in sorting blobs.
    sorting_clock: Clock,
    /// The blob centres, in blob radii.
    positions: Vec<Vec3>,
    exact: Engine<f64>,
    /// In mixed precision, the engine of rounded products and of the thermal flow.
    rounded: Option<Engine<f32>>,
    /// This rank's planes of the last fresh thermal flow. It is empty until one is drawn.
    thermal_flow: Aligned<f64>,
    /// The length of `thermal_flow` once it is drawn.
    flow_length: usize,
}

impl FcmPlan {
    /// The plan for double precision, in one process.
    pub fn new(grid: Grid, path: VectorPath) -> Self {
        Self { grid, path, precision: Precision::Double, ranks: Ranks::default() }
    }

    /// Plans the transforms. The grid's memory is allocated by the first product.
    pub fn build(self) -> Fcm {
        let flow_length = self.flow_length();
        let Self { grid, path, precision, ranks } = self;
        Fcm(Bound {
            sorting: Sorting::new(grid, ranks.own_part(grid.nodes[0])),
            sorting_clock: Clock::default(),
            positions: Vec::new(),
            rounded: match precision {
                Precision::Double => None,
                Precision::Mixed => Some(Engine::new(grid, path, ranks.clone())),
            },
            exact: Engine::new(grid, path, ranks),
            thermal_flow: Aligned::default(),
            flow_length,
        })
    }

    /// The bytes of memory that this rank needs for this many blobs.
    pub fn bytes(&self, blobs: usize, usage: Usage) -> f64 {
        let (rounded, has_exact_modes) = match self.precision {
            Precision::Double => (0.0, true),
            Precision::Mixed => (
                self.mode_bytes::<f32>() + self.workspace_bytes::<f32>(blobs),
                usage.exact_products,
            ),
        };
        let exact_modes = if has_exact_modes { self.mode_bytes::<f64>() } else { 0.0 };
        let exact = exact_modes + self.workspace_bytes::<f64>(blobs);
        let flow_length = if usage.kept_flow { self.flow_length() } else { 0 };
        let flow = size_of::<f64>() as f64 * flow_length as f64;
        rounded + exact + flow + BYTES_PER_BLOB * blobs as f64
    }

    /// The bytes of the modes of one engine.
    fn mode_bytes<T: Real>(&self) -> f64 {
        Modes::<T>::new(self.grid, self.ranks.clone()).bytes()
    }

    /// The bytes that one engine needs for its threads, and for the blobs that touch this rank's planes.
    fn workspace_bytes<T: Real>(&self, blobs: usize) -> f64 {
        let grid = self.grid;
        // Each thread has a plane and its spectrum.
        let for_threads = 2 * rayon::current_num_threads() * Layout::of(grid).len();
        // Each blob has its weights, a share in each of its planes, its sorted vector and its corner.
        let per_blob = Sizes::new(grid, self.path.lanes::<T>()).stride + 3 * grid.stencil + 7;
        let touching_planes = self.ranks.own_part(grid.nodes[0]).len() + grid.stencil;
        let touching_fraction = (touching_planes as f64 / grid.nodes[0] as f64).min(1.0);
        size_of::<T>() as f64 * (for_threads as f64 + touching_fraction * (blobs * per_blob) as f64)
    }

    /// The numbers in this rank's planes of a flow.
    fn flow_length(&self) -> usize {
        self.ranks.own_part(self.grid.nodes[0]).len() * Layout::of(self.grid).len()
    }
}

impl Mobility for Fcm {
    fn at(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        self.0.sorting_clock.time(Stage::Spreading, || self.0.sorting.choose_nodes(positions));
        self.near(positions)
    }

    fn near(&mut self, positions: &[Vec3]) -> &mut dyn BoundMobility {
        assert_eq!(
            positions.len(),
            self.0.sorting.first_nodes.len(),
            "the same blobs as when nodes were chosen"
        );
        positions.clone_into(&mut self.0.positions);
        self.0.exact.forget_weights();
        if let Some(rounded) = &mut self.0.rounded {
            rounded.forget_weights();
        }
        &mut self.0
    }

    fn free_space_block(&self, positions: &[Vec3], block: ArrayViewMut2<f64>) {
        free_space::assemble(positions, block);
    }

    fn has_local_noise(&self) -> bool {
        true
    }

    fn grid_seconds(&self) -> Option<GridSeconds> {
        let Bound { sorting_clock, exact, rounded, .. } = &self.0;
        let clocks =
            [Some(sorting_clock), Some(exact.clock()), rounded.as_ref().map(Engine::clock)];
        let seconds = |stage| clocks.iter().flatten().map(|clock| clock.seconds(stage)).sum();
        Some(GridSeconds {
            spreading: seconds(Stage::Spreading),
            transforms: seconds(Stage::Transforms),
            averaging: seconds(Stage::Averaging),
        })
    }
}

impl BoundMobility for Bound {
    fn apply(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        let blobs = Blobs { sorting: &self.sorting, positions: &self.positions };
        self.exact.apply(blobs, forces, velocities);
    }

    fn apply_rounded(&mut self, forces: &[Vec3], velocities: &mut [Vec3]) {
        let blobs = Blobs { sorting: &self.sorting, positions: &self.positions };
        match &mut self.rounded {
            Some(rounded) => rounded.apply(blobs, forces, velocities),
            None => self.exact.apply(blobs, forces, velocities),
        }
    }

    fn noise(
        &mut self,
        draw: Draw,
        _: &mut dyn ApproximateRoot,
        velocities: &mut [Vec3],
    ) -> Result<usize, SolverError> {
        let blobs = Blobs { sorting: &self.sorting, positions: &self.positions };
        let is_kept = match draw {
            Draw::Once(_) => false,
            Draw::Fresh(_) | Draw::Again => true,
        };
        if is_kept {
            self.thermal_flow.ensure_length(self.flow_length);
        }
        let flow = &mut self.thermal_flow;
        match &mut self.rounded {
            Some(rounded) => draw_thermal_flow(rounded, draw, blobs, flow, velocities),
            None => draw_thermal_flow(&mut self.exact, draw, blobs, flow, velocities),
        }
        // A rounded flow is as smooth as any, but its averages must be exact for their differences.
        if is_kept {
            self.exact.average(blobs, flow, velocities);
        }
        Ok(0)
    }
}

/// Draws the new thermal flow that `draw` asks for, if any. A flow that serves once is averaged into
/// `velocities`, and one that will serve again is stored in `flow`.
fn draw_thermal_flow<T: Float>(
    engine: &mut Engine<T>,
    draw: Draw,
    blobs: Blobs,
    flow: &mut [f64],
    velocities: &mut [Vec3],
) {
    match draw {
        Draw::Once(key) => {
            engine.solve(Source::Thermal(key));
            engine.invert_and_average(blobs, velocities);
        }
        Draw::Fresh(key) => {
            engine.solve(Source::Thermal(key));
            engine.invert_into(flow);
        }
        Draw::Again => {}
    }
}
