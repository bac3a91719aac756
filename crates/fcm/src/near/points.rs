//! The blobs and their images, sorted into columns along z, and the runs of them that each blob can reach.
//!
//! A column is one cut-off wide, so a blob's neighbours are in nine of them. Each is cut into thin cells, and the
//! neighbours in it are a run of points that lie next to each other in memory.

use multiblob_lie::Vec3;
use multiblob_simd::MAX_LANES;

use super::images::{Kind, Origin, for_each_point};
use crate::grid::Grid;

/// The cells of a column within one cut-off. Thin cells let a run end close to the sphere of neighbours.
const CELLS_PER_CUTOFF: usize = 8;

/// The points, in the order of their cells. Each column starts with a register of spare points, and so does the end, so
/// that a register which passes the end of one column does not meet the next.
pub struct Points {
    grid: Grid,
    /// The distance within which points are neighbours, in blob radii.
    cutoff: f64,
    /// The number of cells along each axis. They cover the box and a margin of one cut-off.
    cell_counts: [usize; 3],
    /// The place of each cell's first point. Each column has one more entry, for its end.
    starts: Vec<u32>,
    /// The positions that the blobs had when they were sorted.
    sorted_at: Vec<Vec3>,
    /// The position of each point when the blobs were sorted.
    sorted_points: Vec<[f64; 3]>,
    pub origins: Vec<Origin>,
    /// The places of the points that are no images, in order. They are the *targets*, whose velocities are wanted.
    pub targets: Vec<u32>,
    /// Each blob's place among the targets.
    pub target_of: Vec<u32>,
}

/// Some consecutive points of a column.
#[derive(Clone, Copy, Default)]
pub struct Run {
    pub start: u32,
    pub length: u32,
}

impl Points {
    pub fn new(grid: Grid, cutoff: f64) -> Self {
        let along = |axis: usize| (grid.size[axis] / cutoff) as usize + 3;
        Self {
            grid,
            cutoff,
            cell_counts: [along(0), along(1), CELLS_PER_CUTOFF * along(2)],
            starts: Vec::new(),
            sorted_at: Vec::new(),
            sorted_points: Vec::new(),
            origins: Vec::new(),
            targets: Vec::new(),
            target_of: Vec::new(),
        }
    }

    /// Makes the points of these blobs.
    pub fn sort(&mut self, positions: &[Vec3]) {
        positions.clone_into(&mut self.sorted_at);
        let mut starts = std::mem::take(&mut self.starts);
        self.find_cell_ends(positions, &mut starts);
        self.fill_cells(positions, &mut starts);
        self.starts = starts;

        self.targets.clear();
        self.target_of.resize(positions.len(), 0);
        for (place, origin) in
            (0..).zip(&self.origins).filter(|(_, origin)| origin.kind == Kind::Home)
        {
            self.target_of[origin.blob as usize] = self.targets.len() as u32;
            self.targets.push(place);
        }
    }

    /// A point's position, once its blob has moved to its entry of `positions`.
    #[inline(always)]
    pub fn position(&self, place: usize, positions: &[Vec3]) -> Vec3 {
        let origin = self.origins[place];
        let moved = positions[origin.blob as usize] - self.sorted_at[origin.blob as usize];
        Vec3::from(self.sorted_points[place]) + origin.turned(moved)
    }

    /// The first half of a counting sort: overwrites `ends` with the place at which each cell ends.
    fn find_cell_ends(&self, positions: &[Vec3], ends: &mut Vec<u32>) {
        let [x_cells, y_cells, z_cells] = self.cell_counts;
        ends.clear();
        ends.resize(x_cells * y_cells * (z_cells + 1), 0);
        for (blob, &position) in (0..).zip(positions) {
            for_each_point(self.grid, self.cutoff, blob, position, |_, point| {
                ends[self.index_of(self.cell_of(point))] += 1;
            });
        }
        let mut total = 0;
        for column in ends.chunks_exact_mut(z_cells + 1) {
            total += MAX_LANES as u32;
            for end in column {
                total += *end;
                *end = total;
            }
        }
    }

    /// The second half: fills each cell from its end backwards, which turns its entry of `ends` into its start.
    fn fill_cells(&mut self, positions: &[Vec3], ends: &mut [u32]) {
        let count = ends[ends.len() - 1] as usize + MAX_LANES;
        self.origins.clear();
        self.origins.resize(count, Origin::default());
        self.sorted_points.clear();
        self.sorted_points.resize(count, [0.0; 3]);
        for (blob, &position) in (0..).zip(positions) {
            for_each_point(self.grid, self.cutoff, blob, position, |origin, point| {
                let end = &mut ends[self.index_of(self.cell_of(point))];
                *end -= 1;
                self.origins[*end as usize] = origin;
                self.sorted_points[*end as usize] = point;
            });
        }
    }

    /// In each of the nine columns around a `target`, the run of cells that its sphere of neighbours touched at the sort.
    #[inline(always)]
    pub fn runs_around(&self, target: u32) -> [Run; 9] {
        let [x, y, z] = self.in_cutoffs(self.sorted_points[target as usize]);
        // A point in the box is never in an outermost column, unless by rounding or a position that is not finite.
        let column_x = (x as u32 as usize).clamp(1, self.cell_counts[0] - 2);
        let column_y = (y as u32 as usize).clamp(1, self.cell_counts[1] - 2);
        // The squared distances to the column before, the point's own and the one after, in cut-offs.
        let gaps = |offset: f64| [offset.powi(2), 0.0, (1.0 - offset).powi(2)];
        let x_gaps = gaps(x - column_x as f64);
        let y_gaps = gaps(y - column_y as f64);
        let last = self.cell_counts[2] - 1;
        let cell = |z: f64| ((z * CELLS_PER_CUTOFF as f64) as u32 as usize).min(last);
        let mut runs = [Run::default(); 9];
        for (column, run) in runs.iter_mut().enumerate() {
            let [i, j] = [column / 3, column % 3];
            let squared_reach = 1.0 - x_gaps[i] - y_gaps[j];
            let reach = f64::from((squared_reach as f32).abs().sqrt());
            let starts = &self.starts[self.index_of([column_x + i - 1, column_y + j - 1, 0])..];
            let start = starts[cell(z - reach)];
            let length = starts[cell(z + reach) + 1].saturating_sub(start);
            *run = Run { start, length: length * u32::from(squared_reach > 0.0) };
        }
        runs
    }

    /// A point's coordinates from the corner of the margin, in cut-offs.
    #[inline(always)]
    fn in_cutoffs(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let scale = self.cutoff.recip();
        [x * scale + 1.0, y * scale + 1.0, z * scale + 1.0]
    }

    #[inline(always)]
    fn cell_of(&self, point: [f64; 3]) -> [usize; 3] {
        let [x, y, z] = self.in_cutoffs(point);
        let along =
            |axis: usize, cells: f64| (cells as u32 as usize).min(self.cell_counts[axis] - 1);
        [along(0, x), along(1, y), along(2, z * CELLS_PER_CUTOFF as f64)]
    }

    #[inline(always)]
    fn index_of(&self, [x, y, z]: [usize; 3]) -> usize {
        (x * self.cell_counts[1] + y) * (self.cell_counts[2] + 1) + z
    }
}
