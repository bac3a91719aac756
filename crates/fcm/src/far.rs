//! The part of M that a grid carries: its products and its thermal flow, in either precision.
//!
//! Every result is this rank's share, and the shares of all ranks add up to the whole.

use multiblob_fourier::Float;
use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Precision};
use multiblob_ranks::Ranks;
use multiblob_simd::{Aligned, VectorPath};

use crate::clock::{Clock, Stage};
use crate::engine::{Blobs, Engine};
use crate::grid::Grid;
use crate::line_solve::Source;
use crate::sorting::Sorting;

/// A grid, with the nodes that were last chosen for the blobs.
pub struct Far {
    sorting: Sorting,
    /// The time spent in sorting blobs.
    sorting_clock: Clock,
    exact: Engine<f64>,
    /// In mixed precision, the engine of rounded products and of the thermal flow.
    rounded: Option<Engine<f32>>,
    /// This rank's planes of the last fresh thermal flow. It is empty until one is drawn.
    thermal_flow: Aligned<f64>,
}

impl Far {
    /// Plans the transforms. The grid's memory is allocated by the first product.
    pub fn new(grid: Grid, path: VectorPath, precision: Precision, ranks: &Ranks) -> Self {
        Self {
            sorting: Sorting::new(grid, ranks.own_part(grid.nodes[0])),
            sorting_clock: Clock::default(),
            exact: Engine::new(grid, path, ranks.clone()),
            rounded: match precision {
                Precision::Double => None,
                Precision::Mixed => Some(Engine::new(grid, path, ranks.clone())),
            },
            thermal_flow: Aligned::default(),
        }
    }

    /// Gives each blob the nodes that are nearest to its position.
    pub fn choose_nodes(&mut self, positions: &[Vec3]) {
        self.sorting_clock.time(Stage::Spreading, || self.sorting.choose_nodes(positions));
        self.forget_weights();
    }

    /// Notes that the blobs have moved. They keep their nodes.
    pub fn forget_weights(&mut self) {
        self.exact.forget_weights();
        if let Some(rounded) = &mut self.rounded {
            rounded.forget_weights();
        }
    }

    /// Overwrites `velocities` with the far part times `forces`, in at least this precision.
    pub fn apply(
        &mut self,
        precision: Precision,
        positions: &[Vec3],
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        let blobs = Blobs { sorting: &self.sorting, positions };
        match self.rounded.as_mut().filter(|_| precision == Precision::Mixed) {
            Some(rounded) => rounded.apply(blobs, forces, velocities),
            None => self.exact.apply(blobs, forces, velocities),
        }
    }

    /// Overwrites `velocities` with each blob's average of the thermal flow that `draw` asks for. A flow that is kept
    /// has `flow_length` numbers.
    pub fn noise(
        &mut self,
        draw: Draw,
        flow_length: usize,
        positions: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        let blobs = Blobs { sorting: &self.sorting, positions };
        let is_kept = match draw {
            Draw::Once(_) => false,
            Draw::Fresh(_) | Draw::Again => true,
        };
        if is_kept {
            self.thermal_flow.ensure_length(flow_length);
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
    }

    /// The time spent in a stage so far.
    pub fn seconds(&self, stage: Stage) -> f64 {
        let rounded = self.rounded.as_ref().map(Engine::clock);
        let clocks = [Some(&self.sorting_clock), Some(self.exact.clock()), rounded];
        clocks.iter().flatten().map(|clock| clock.seconds(stage)).sum()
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
