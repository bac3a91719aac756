//! The near part of fast FCM, summed over the pairs of blobs within a cut-off.
//!
//! One sorting serves two envelopes: that of the true product, and the wider one of the coarse product. Every rank sorts
//! all blobs, and the ranks take the tasks of a product in turn.

mod images;
mod kernel;
mod points;
mod series;

use multiblob_lie::Vec3;
use multiblob_mobility::Precision;
use multiblob_ranks::Ranks;
use multiblob_simd::{Real, VectorPath};
use rayon::prelude::*;

use self::kernel::{Lines, Multiply, Sources};
use self::points::Points;
use self::series::Series;
use crate::grid::Grid;
use crate::threads::{BLOBS_PER_TASK, fill};

/// The blobs whose velocities one task finds.
const TARGETS_PER_TASK: usize = 256;

/// The bytes for each blob: its position when it was sorted, its runs, and its velocity.
pub const BYTES_PER_BLOB: f64 = 128.0;
/// The bytes for each point: its origin, its position when it was sorted, and its source in one precision.
pub const BYTES_PER_POINT: f64 = 80.0;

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
    exact: Workspace<f64>,
    rounded: Workspace<f32>,
}

/// The part of a [`Near`] that does not depend on the precision.
struct Pairs {
    path: VectorPath,
    ranks: Ranks,
    points: Points,
    /// Whether `points` are those of the present blobs.
    is_sorted: bool,
    /// The velocity of each target. Those of other ranks stay zero.
    velocities: Vec<Vec3>,
}

#[derive(Default)]
struct Workspace<T> {
    sources: Sources<T>,
    /// Whether `sources` have the coordinates of the present positions.
    has_coordinates: bool,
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
            pairs: Pairs { path, ranks, points, is_sorted: false, velocities: Vec::new() },
            exact: Workspace::default(),
            rounded: Workspace::default(),
        }
    }

    /// Notes that the blobs are new, so that the next product sorts them.
    pub fn forget_sorting(&mut self) {
        self.pairs.is_sorted = false;
        self.forget_positions();
    }

    /// Notes that the blobs have moved a little. They keep their runs of neighbours.
    pub fn forget_positions(&mut self) {
        self.exact.has_coordinates = false;
        self.rounded.has_coordinates = false;
    }

    /// Adds this rank's share of a product's near part times `forces` to `velocities`, if that product has a near part.
    pub fn add(
        &mut self,
        product: Product,
        positions: &[Vec3],
        forces: &[Vec3],
        velocities: &mut [Vec3],
    ) {
        let Self { of_true, of_coarse, pairs, exact, rounded } = self;
        match (product, of_true, of_coarse) {
            (Product::True(Precision::Double), Some((series, _)), _) => {
                pairs.multiply(series, exact, positions, forces);
            }
            (Product::True(Precision::Mixed), Some((_, series)), _)
            | (Product::Coarse, _, Some(series)) => {
                pairs.multiply(series, rounded, positions, forces);
            }
            (Product::True(_), None, _) | (Product::Coarse, _, None) => return,
        }
        fill(velocities, |blob, velocity| {
            *velocity += pairs.velocities[pairs.points.target_of[blob] as usize];
        });
    }
}

impl Pairs {
    /// Overwrites the velocities of this rank's targets.
    fn multiply<T: Real>(
        &mut self,
        series: &Series<T>,
        workspace: &mut Workspace<T>,
        positions: &[Vec3],
        forces: &[Vec3],
    ) {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.points.sort(positions);
            self.velocities.resize(positions.len(), Vec3::ZERO);
        }
        let Self { path, ref ranks, ref points, .. } = *self;
        workspace.take_sources(points, positions, forces);
        let sources = &workspace.sources;
        let task = |(task, (targets, velocities))| {
            if task % ranks.count() == ranks.rank() {
                path.run(Multiply { series, sources, targets, velocities });
            }
        };
        if positions.len() <= TARGETS_PER_TASK {
            task((0_usize, (&points.targets[..], &mut self.velocities[..])));
        } else {
            let targets = points.targets.par_chunks(TARGETS_PER_TASK);
            targets
                .zip(self.velocities.par_chunks_mut(TARGETS_PER_TASK))
                .enumerate()
                .for_each(task);
        }
    }
}

impl<T: Real> Workspace<T> {
    /// Gives the points their blobs' forces, and their coordinates unless those are up to date.
    fn take_sources(&mut self, points: &Points, positions: &[Vec3], forces: &[Vec3]) {
        let count = points.origins.len();
        if !std::mem::replace(&mut self.has_coordinates, true) {
            let position = |place| [0, 1, 2].map(|axis| points.coordinate(place, axis, positions));
            write_lines(&mut self.sources.coordinates, count, position);
            if T::IS_SINGLE {
                let error = |place| position(place).map(|exact| exact - T::of(exact).widened());
                write_lines(&mut self.sources.errors, count, error);
            }
        }
        write_lines(&mut self.sources.forces, count, |place| {
            let origin = points.origins[place];
            let force = forces[origin.blob as usize].to_array();
            [0, 1, 2].map(|axis| origin.factor(axis) * force[axis])
        });
    }
}

/// Overwrites `lines` with the vectors of `count` points, on all threads if they are many.
fn write_lines<T: Real>(
    lines: &mut Lines<T>,
    count: usize,
    vector_at: impl Fn(usize) -> [f64; 3] + Sync,
) {
    const POINTS_PER_TASK: usize = 4 * BLOBS_PER_TASK;
    let write = |task: usize, [xs, ys, zs]: [&mut [T]; 3]| {
        for (place, ((x, y), z)) in (POINTS_PER_TASK * task..).zip(xs.iter_mut().zip(ys).zip(zs)) {
            [*x, *y, *z] = vector_at(place).map(T::of);
        }
    };
    let [xs, ys, zs] = lines.each_mut().map(|line| {
        line.resize(count, T::default());
        &mut line[..]
    });
    if count <= POINTS_PER_TASK {
        write(0, [xs, ys, zs]);
    } else {
        let [xs, ys, zs] = [xs, ys, zs].map(|line| line.par_chunks_mut(POINTS_PER_TASK));
        (xs, ys, zs)
            .into_par_iter()
            .enumerate()
            .for_each(|(task, lines)| write(task, lines.into()));
    }
}
