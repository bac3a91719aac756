//! The part of M that a grid carries: its products and its thermal flow, in either precision.
//!
//! Every result is this rank's share, and the shares of all ranks add up to the whole.

use multiblob_fourier::Float;
use multiblob_lie::Vec3;
use multiblob_mobility::{Draw, Key, Precision};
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
    /// This rank's planes of the last fresh thermal flow, in the precision that it was drawn in. The other stays empty.
    exact_flow: Aligned<f64>,
    rounded_flow: Aligned<f32>,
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
            exact_flow: Aligned::default(),
            rounded_flow: Aligned::default(),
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

    /// Frees the memory of rounded products, until the next one.
    pub fn free_rounded_memory(&mut self) {
        if let Some(rounded) = &mut self.rounded {
            rounded.free_memory();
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
        let Self { exact, rounded, exact_flow, rounded_flow, .. } = self;
        match (draw, rounded.as_mut()) {
            (Draw::Once(key), Some(rounded)) => {
                return average_flow(rounded, key, blobs, velocities);
            }
            (Draw::Once(key), None) => return average_flow(exact, key, blobs, velocities),
            (Draw::Fresh(key), Some(rounded)) => keep_flow(rounded, key, rounded_flow, flow_length),
            (Draw::Fresh(key), None) => keep_flow(exact, key, exact_flow, flow_length),
            (Draw::Again, _) => {}
        }
        // A rounded flow is as smooth as any, but its averages must be exact for their differences.
        if rounded.is_some() {
            rounded_flow.ensure_length(flow_length);
            exact.average(blobs, rounded_flow, velocities);
        } else {
            exact_flow.ensure_length(flow_length);
            exact.average(blobs, exact_flow, velocities);
        }
    }

    /// The time spent in a stage so far.
    pub fn seconds(&self, stage: Stage) -> f64 {
        let rounded = self.rounded.as_ref().map(Engine::clock);
        let clocks = [Some(&self.sorting_clock), Some(self.exact.clock()), rounded];
        clocks.iter().flatten().map(|clock| clock.seconds(stage)).sum()
    }
}

/// Draws the thermal flow of `key` into the `flow` of this `length`.
fn keep_flow<T: Float>(engine: &mut Engine<T>, key: Key, flow: &mut Aligned<T>, length: usize) {
    flow.ensure_length(length);
    engine.solve(Source::Thermal(key));
    engine.invert_into(flow);
}

/// Draws the thermal flow of `key`, and overwrites `velocities` with the blobs' averages of it.
fn average_flow<T: Float>(engine: &mut Engine<T>, key: Key, blobs: Blobs, velocities: &mut [Vec3]) {
    engine.solve(Source::Thermal(key));
    engine.invert_and_average(blobs, velocities);
}
