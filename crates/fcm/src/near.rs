//! The near part of fast FCM, summed over the pairs of blobs within a cut-off.
//!
//! One sorting serves two envelopes: that of the true product, and the wider one of the coarse product. Every rank sorts
//! all blobs, and the ranks take the tasks of a product in turn.

mod images;
mod kernel;
mod points;
mod series;
mod sources;
mod stored;

use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_ranks::Ranks;
use multiblob_simd::{Real, VectorPath};
use rayon::prelude::*;

use self::kernel::Multiply;
use self::points::{Points, Target};
use self::series::Series;
use self::sources::{Quad, Sources};
use self::stored::{List, MultiplyStored, Store};
use crate::grid::Grid;
use crate::threads::fill;

/// The blobs whose velocities one task finds.
const TARGETS_PER_TASK: usize = 256;

/// The pairs that lists may hold in all, and the range of the neighbours that this allows each blob. A task with more takes
/// them from its runs in every product, so the memory stays bounded in a dense clump and in a very large system.
const STORED_PAIRS: usize = 8_000_000;
const STORED_NEIGHBOURS: [usize; 2] = [16, 200];

/// The bytes for each blob: its position when it was sorted, its runs, and its velocity.
const BYTES_PER_BLOB: f64 = 128.0;
/// The bytes for each point: its origin, its position when it was sorted, its source in one precision, and its quads.
const BYTES_PER_POINT: f64 = 100.0;
/// The bytes for each pair of a list.
const BYTES_PER_PAIR: f64 = 20.0;

/// The kinds of product with a near part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    /// One product with the true near part.
    True(Precision),
    /// One of many products with the true near part in single precision, as in a Lanczos root.
    Repeated,
    /// One of many coarse products.
    Coarse,
}

/// The pairs of blobs at the positions that were last bound.
pub struct Near {
    /// The near part of the true product, if it has one, in double and in single precision.
    of_true: Option<(Series<f64>, Series<f32>)>,
    /// The near part of the coarse product, if there is one.
    of_coarse: Option<Series<f32>>,
    tasks: Tasks,
    /// Whether the tasks' points are those of the present blobs.
    is_sorted: bool,
    exact: Sources<f64>,
    rounded: Sources<f32>,
    /// The product whose pairs the tasks' lists hold for the present positions, if any.
    stored: Option<Product>,
    /// Two vectors for each point, for the lists to gather: its position and that one's rounding error, or its force.
    quads: [Vec<Quad>; 2],
}

/// The points, and the division of their targets into tasks.
struct Tasks {
    path: VectorPath,
    ranks: Ranks,
    points: Points,
    /// The list of each task.
    lists: Vec<List>,
    /// The velocity of each target. Those of other ranks stay zero.
    velocities: Vec<Vec3>,
}

/// What one task works on.
struct Task<'a> {
    targets: &'a [Target],
    list: &'a mut List,
    velocities: &'a mut [Vec3],
}

impl Near {
    /// The near parts of a `grid` and of its `coarse` one. `cutoff` is the longer of their cut-offs.
    pub fn new(
        grid: Grid,
        coarse: Option<Grid>,
        cutoff: f64,
        path: VectorPath,
        ranks: Ranks,
    ) -> Self {
        let series = |grid: Grid| Series::new(grid.envelope, grid.cutoff, grid.near_tolerance);
        let with_rounded = |exact: Series<f64>| {
            let rounded = exact.rounded();
            (exact, rounded)
        };
        let points = Points::new(grid, cutoff);
        Self {
            of_true: grid.has_near_part().then(|| with_rounded(series(grid))),
            of_coarse: coarse.map(|coarse| series(coarse).rounded()),
            tasks: Tasks { path, ranks, points, lists: Vec::new(), velocities: Vec::new() },
            is_sorted: false,
            exact: Sources::default(),
            rounded: Sources::default(),
            stored: None,
            quads: Default::default(),
        }
    }

    /// The most memory that one of `ranks` takes for each of this many `blobs`, if each has this many `points`.
    pub fn bytes_per_blob(blobs: usize, points: f64, ranks: &Ranks) -> f64 {
        let pairs = most_stored_neighbours(blobs) as f64 / ranks.count() as f64;
        BYTES_PER_BLOB + BYTES_PER_POINT * points + BYTES_PER_PAIR * pairs
    }

    /// Notes that the blobs are new, so that the next product sorts them.
    pub fn forget_sorting(&mut self) {
        self.is_sorted = false;
        self.forget_positions();
    }

    /// Notes that the blobs have moved a little. They keep their runs of neighbours.
    pub fn forget_positions(&mut self) {
        self.exact.has_coordinates = false;
        self.rounded.has_coordinates = false;
        self.stored = None;
    }

    /// Adds this rank's share of a product's near part times `forces` to `velocities`, if that product has a near part.
    pub fn add(
        &mut self,
        product: Product,
        positions: &[Vec3],
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        let (exact_series, series) = match (product, &self.of_true, &self.of_coarse) {
            (Product::Coarse, _, Some(series)) => (None, series),
            (Product::True(Precision::Double), Some((exact, series)), _) => (Some(exact), series),
            (Product::True(Precision::Mixed) | Product::Repeated, Some((_, series)), _) => {
                (None, series)
            }
            (Product::Coarse, _, None) | (Product::True(_) | Product::Repeated, None, _) => return,
        };
        let tasks = &mut self.tasks;
        if !std::mem::replace(&mut self.is_sorted, true) {
            tasks.sort(positions);
        }
        if let Some(series) = exact_series {
            tasks.multiply(series, &mut self.exact, positions, forces);
        } else if let Product::True(_) = product {
            tasks.multiply(series, &mut self.rounded, positions, forces);
        } else {
            if self.stored.replace(product) != Some(product) {
                tasks.store(series, &mut self.rounded, &mut self.quads, positions);
            }
            tasks.multiply_stored(series, &mut self.rounded, &mut self.quads[0], forces);
        }
        fill(velocities, |blob, velocity| {
            *velocity += tasks.velocities[tasks.points.target_of[blob] as usize];
        });
    }
}

impl Tasks {
    fn sort(&mut self, positions: &[Vec3]) {
        self.points.sort(positions);
        self.velocities.clear();
        self.velocities.resize(positions.len(), Vec3::ZERO);
        self.lists.resize_with(positions.len().div_ceil(TARGETS_PER_TASK), List::default);
    }

    /// Overwrites the velocities of this rank's targets, with blocks from the series.
    fn multiply<T: Real>(
        &mut self,
        series: &Series<T>,
        sources: &mut Sources<T>,
        positions: &[Vec3],
        forces: &[Vec3],
    ) {
        sources.take_coordinates(&self.points, positions);
        sources.take_forces(&self.points, forces);
        let path = self.path;
        self.for_each(|_, Task { targets, velocities, .. }| {
            path.run(Multiply { series, sources, targets, velocities });
        });
    }

    /// Overwrites this rank's lists.
    fn store(
        &mut self,
        series: &Series<f32>,
        sources: &mut Sources<f32>,
        quads: &mut [Vec<Quad>; 2],
        positions: &[Vec3],
    ) {
        sources.take_coordinates(&self.points, positions);
        for (quads, [x, y, z]) in quads.iter_mut().zip([&sources.coordinates, &sources.errors]) {
            quads.resize(x.len(), Quad::default());
            fill(quads, |place, quad| *quad = [x[place], y[place], z[place], 0.0]);
        }
        let most_neighbours = most_stored_neighbours(positions.len());
        let path = self.path;
        self.for_each(|scratch, Task { targets, list, .. }| {
            path.run(Store {
                list,
                series,
                sources,
                positions: quads,
                targets,
                most_neighbours,
                scratch,
            });
        });
    }

    /// Overwrites the velocities of this rank's targets, with blocks from their lists wherever those hold them.
    fn multiply_stored(
        &mut self,
        series: &Series<f32>,
        sources: &mut Sources<f32>,
        of_points: &mut Vec<Quad>,
        forces: &[Vec3],
    ) {
        let mut own_lists = self.lists.iter().skip(self.ranks.rank()).step_by(self.ranks.count());
        if own_lists.any(List::is_empty) {
            sources.take_forces(&self.points, forces);
        }
        of_points.resize(self.points.origins.len(), Quad::default());
        fill(of_points, |place, quad| {
            let force = self.points.origins[place].vector(forces);
            *quad = [force.x as f32, force.y as f32, force.z as f32, 0.0];
        });
        let path = self.path;
        self.for_each(|_, Task { targets, list, velocities }| {
            if list.is_empty() {
                path.run(Multiply { series, sources, targets, velocities });
            } else {
                path.run(MultiplyStored { list, forces: of_points, velocities });
            }
        });
    }

    /// Does `work` on each of this rank's tasks, with room for pairs, on all threads if there are several tasks.
    fn for_each(&mut self, work: impl Fn(&mut Vec<u32>, Task) + Sync) {
        let Self { ranks, points, lists, velocities, .. } = self;
        let run = |scratch: &mut Vec<u32>, index: usize, task: Task| {
            if index % ranks.count() == ranks.rank() {
                work(scratch, task);
            }
        };
        if let [list] = &mut lists[..] {
            return run(&mut Vec::new(), 0, Task { targets: &points.targets, list, velocities });
        }
        let targets = points.targets.par_chunks(TARGETS_PER_TASK);
        let tasks = (targets, lists, velocities.par_chunks_mut(TARGETS_PER_TASK)).into_par_iter();
        tasks.enumerate().for_each_init(
            Vec::new,
            |scratch, (index, (targets, list, velocities))| {
                run(scratch, index, Task { targets, list, velocities });
            },
        );
    }
}

/// The mean number of neighbours up to which a task stores them, among this many `blobs`.
fn most_stored_neighbours(blobs: usize) -> usize {
    (STORED_PAIRS / blobs.max(1)).clamp(STORED_NEIGHBOURS[0], STORED_NEIGHBOURS[1])
}
