//! The near part of fast FCM, summed over the pairs of blobs within a cut-off.
//!
//! One set of neighbours serves two envelopes: that of the true product, and the wider one of the coarse product. Every pair
//! is evaluated once for each of its blobs, so no two tasks write to one place. Every rank sorts all blobs, and the ranks take
//! the tasks in turn.

mod images;
mod list;
mod points;
mod runs;
mod series;
mod sources;

use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_ranks::Ranks;
use multiblob_simd::VectorPath;
use rayon::prelude::*;

use self::list::{List, Search, SumOverList};
use self::points::Points;
use self::runs::SumOverRuns;
use self::series::Series;
use self::sources::{Entries, Sources};
use crate::grid::Grid;
use crate::threads::fill;

/// The blobs whose velocities one task finds.
const TARGETS_PER_TASK: usize = 256;

/// The bytes for each blob: its position when it was sorted, its places, and its velocity.
const BYTES_PER_BLOB: f64 = 56.0;
/// The bytes for each point: its origin, its position when it was sorted, its coordinates and its entry.
const BYTES_PER_POINT: f64 = 76.0;
/// The bytes for each blob's list, with as many slots as the cost model usually gives it.
const BYTES_PER_LIST: f64 = 180.0;

/// The product that a near part belongs to.
#[derive(Clone, Copy)]
pub enum Product {
    True(Precision),
    Coarse,
}

/// The pairs of blobs at the positions that were last bound.
pub struct Near {
    /// The near part of the true product, if it has one, in double and in single precision.
    of_true: Option<(Series<f64>, Series<f32>)>,
    /// The near part of the coarse product, if there is one.
    of_coarse: Option<Series<f32>>,
    pairs: Pairs,
}

/// The points, in each form that a sum reads them in. A form is made when it is first needed.
struct Pairs {
    path: VectorPath,
    /// The distance within which blobs are neighbours, in blob radii.
    cutoff: f64,
    tasks: Tasks,
    /// Whether the tasks have the points of the present blobs, and whether they have their lists.
    is_sorted: bool,
    has_lists: bool,
    exact: Sources<f64>,
    rounded: Sources<f32>,
    entries: Entries,
}

/// The points, and the division of their targets into tasks.
struct Tasks {
    ranks: Ranks,
    points: Points,
    /// The list of each task.
    lists: Vec<List>,
    /// The velocity of each target. Those of other ranks stay zero.
    velocities: Vec<Vec3>,
}

/// What one task works on.
struct Task<'a> {
    points: &'a Points,
    targets: &'a [u32],
    list: &'a mut List,
    velocities: &'a mut [Vec3],
}

impl Near {
    /// The near parts of a `grid` and of its `coarse` one, over all pairs within `cutoff` blob radii.
    pub fn new(
        grid: Grid,
        coarse: Option<Grid>,
        cutoff: f64,
        path: VectorPath,
        ranks: Ranks,
    ) -> Self {
        let series = |grid: Grid| Series::new(grid.envelope, cutoff, grid.near_tolerance);
        let with_rounded = |exact: Series<f64>| {
            let rounded = exact.rounded();
            (exact, rounded)
        };
        let points = Points::new(grid, cutoff);
        Self {
            of_true: grid.has_near_part().then(|| with_rounded(series(grid))),
            of_coarse: coarse.map(|coarse| series(coarse).rounded()),
            pairs: Pairs {
                path,
                cutoff,
                tasks: Tasks { ranks, points, lists: Vec::new(), velocities: Vec::new() },
                is_sorted: false,
                has_lists: false,
                exact: Sources::default(),
                rounded: Sources::default(),
                entries: Entries::new(cutoff),
            },
        }
    }

    /// The memory that one of `ranks` takes for a blob that has this many `points`.
    pub fn bytes_per_blob(points: f64, ranks: &Ranks) -> f64 {
        BYTES_PER_BLOB + BYTES_PER_POINT * points + BYTES_PER_LIST / ranks.count() as f64
    }

    /// Notes that the blobs are new, so that the next product finds their neighbours.
    pub fn forget_neighbours(&mut self) {
        self.pairs.is_sorted = false;
        self.pairs.has_lists = false;
        self.forget_positions();
    }

    /// Notes that the blobs have moved a little. They keep their neighbours.
    pub fn forget_positions(&mut self) {
        self.pairs.exact.has_coordinates = false;
        self.pairs.rounded.has_coordinates = false;
        self.pairs.entries.has_positions = false;
    }

    /// Finds this rank's share of a product's near part times `forces`. The product must have a near part.
    pub fn multiply(&mut self, product: Product, positions: &[Vec3], forces: &[Vec3]) {
        if !std::mem::replace(&mut self.pairs.is_sorted, true) {
            self.pairs.tasks.sort(positions);
        }
        match (product, &self.of_true, &self.of_coarse) {
            (Product::True(Precision::Double), Some((series, _)), _) => {
                self.pairs.multiply_exactly(series, positions, forces);
            }
            (Product::True(Precision::Mixed), Some((_, series)), _)
            | (Product::Coarse, _, Some(series)) => {
                self.pairs.multiply_rounded(series, positions, forces);
            }
            (Product::True(_), None, _) | (Product::Coarse, _, None) => {
                unreachable!("this product has no near part")
            }
        }
    }

    /// Adds the result of the last product to `velocities`.
    pub fn add_to(&self, velocities: &mut [Vec3]) {
        let Tasks { points, velocities: of_targets, .. } = &self.pairs.tasks;
        fill(velocities, |blob, velocity| *velocity += of_targets[points.target_of[blob] as usize]);
    }
}

impl Pairs {
    /// Overwrites the velocities of this rank's targets, in double precision.
    fn multiply_exactly(&mut self, series: &Series<f64>, positions: &[Vec3], forces: &[Vec3]) {
        let Self { path, tasks, exact: sources, .. } = self;
        sources.take_coordinates(&tasks.points, positions);
        sources.take_forces(&tasks.points, forces);
        tasks.for_each(|_, Task { points, targets, velocities, .. }| {
            path.run(SumOverRuns { series, sources, points, targets, velocities });
        });
    }

    /// Overwrites the velocities of this rank's targets in single precision, from their lists wherever they have them.
    fn multiply_rounded(&mut self, series: &Series<f32>, positions: &[Vec3], forces: &[Vec3]) {
        let Self { path, cutoff, tasks, has_lists, rounded: sources, entries, .. } = self;
        if !std::mem::replace(has_lists, true) {
            sources.take_rounded_coordinates(&tasks.points, positions);
            let squared_cutoff = cutoff.powi(2) as f32;
            tasks.for_each(|scratch, Task { points, targets, list, .. }| {
                path.run(Search { list, sources, points, squared_cutoff, targets, scratch });
            });
        }
        let ranks = &tasks.ranks;
        if tasks.lists.iter().skip(ranks.rank()).step_by(ranks.count()).any(List::is_empty) {
            sources.take_coordinates(&tasks.points, positions);
            sources.take_forces(&tasks.points, forces);
        }
        entries.take(&tasks.points, positions, forces);
        tasks.for_each(|_, Task { points, targets, list, velocities }| {
            if list.is_empty() {
                path.run(SumOverRuns { series, sources, points, targets, velocities });
            } else {
                path.run(SumOverList { list, series, entries, targets, velocities });
            }
        });
    }
}

impl Tasks {
    fn sort(&mut self, positions: &[Vec3]) {
        self.points.sort(positions);
        self.velocities.resize(positions.len(), Vec3::ZERO);
        self.lists.resize_with(positions.len().div_ceil(TARGETS_PER_TASK), List::default);
    }

    /// Does `work` on each of this rank's tasks, with room for a list, on all threads if there are several tasks.
    fn for_each(&mut self, work: impl Fn(&mut Vec<u32>, Task) + Sync) {
        let Self { ranks, points, lists, velocities } = self;
        let run = |scratch: &mut Vec<u32>, index: usize, task: Task| {
            if index % ranks.count() == ranks.rank() {
                work(scratch, task);
            }
        };
        if let [list] = &mut lists[..] {
            return run(
                &mut Vec::new(),
                0,
                Task { points, targets: &points.targets, list, velocities },
            );
        }
        let targets = points.targets.par_chunks(TARGETS_PER_TASK);
        let tasks = (targets, lists, velocities.par_chunks_mut(TARGETS_PER_TASK)).into_par_iter();
        tasks.enumerate().for_each_init(
            Vec::new,
            |scratch, (index, (targets, list, velocities))| {
                run(scratch, index, Task { points, targets, list, velocities });
            },
        );
    }
}
