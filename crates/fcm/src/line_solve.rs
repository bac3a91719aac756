//! The middle pass of a product: for one k_z, transform along x, find the flow, and transform back.
//!
//! The lines along x cross all planes. They are taken in batches of neighbouring k_y, and transposed into a
//! workspace that stays in the cache until the flow is written back.

use std::ops::Range;

use multiblob_fourier::{Float, Fourier, batches, for_each_tile, tile_starts};
use multiblob_mobility::Key;
use multiblob_simd::{Aligned, Complex, ComplexJob, ComplexLanes, MAX_COMPLEX_LANES, VectorPath};
use ndarray::{ArrayView1, ArrayViewMut1, ArrayViewMut2, Axis};

use crate::grid::Grid;
use crate::stokes::{Line, Normals, Stokes};

/// The plan of the middle pass.
pub struct LineSolver<T> {
    grid: Grid,
    along_x: Fourier<T>,
    stokes: Stokes<T>,
    /// The modes along y of each batch.
    batches: Vec<Range<usize>>,
}

/// One thread's room for a batch.
pub struct LineWorkspace<T> {
    /// For each component and each k_y, a line along x.
    lines: Aligned<Complex<T>>,
    scratch: Aligned<Complex<T>>,
    normals: Normals<T>,
}

/// The cause of a flow.
#[derive(Clone, Copy)]
pub enum Source {
    /// The forces whose doubled plane transforms are in the modes.
    Forces,
    /// Thermal noise, with the key of its random numbers.
    Thermal(Key),
}

impl<T: Float> LineSolver<T> {
    pub fn new(grid: Grid, path: VectorPath) -> Self {
        let [planes, y_modes, _] = grid.nodes;
        Self {
            grid,
            along_x: Fourier::new(planes, path),
            stokes: Stokes::new(grid),
            batches: batches::<T>(y_modes, 3 * planes * size_of::<Complex<T>>()),
        }
    }

    pub fn workspace(&self) -> LineWorkspace<T> {
        let widest = self.batches.iter().map(Range::len).max().unwrap_or(0);
        LineWorkspace {
            lines: Aligned::zeros(3 * widest * self.grid.nodes[0]),
            scratch: Aligned::zeros(self.along_x.scratch_length()),
            normals: Normals::new(self.grid),
        }
    }
}

/// The job that replaces the modes of one k_z by the plane transforms of the flow.
pub struct SolveSheet<'a, 'b, T> {
    pub solver: &'a LineSolver<T>,
    pub workspace: &'a mut LineWorkspace<T>,
    pub source: Source,
    pub z_mode: usize,
    /// A row for each plane, which holds a line along y for each component.
    pub sheet: ArrayViewMut2<'b, Complex<T>>,
}

impl<T: Float> ComplexJob<T> for SolveSheet<'_, '_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa) {
        let Self { solver, workspace, source, z_mode, mut sheet } = self;
        let LineSolver { grid, along_x, stokes, batches } = solver;
        let LineWorkspace { lines, scratch, normals } = workspace;
        let planes = grid.nodes[0];
        for batch in batches {
            let lines = &mut lines[..3 * batch.len() * planes];
            match source {
                Source::Forces => {
                    gather::<T, L>(isa, &sheet, batch.clone(), lines);
                    along_x.forward.in_place(lines, scratch);
                    for line in each_line(lines, planes, batch.clone(), z_mode) {
                        stokes.solve::<L>(isa, line);
                    }
                }
                Source::Thermal(key) => {
                    for line in each_line(lines, planes, batch.clone(), z_mode) {
                        stokes.draw_thermal_flow::<L>(isa, key, normals, line);
                    }
                }
            }
            along_x.inverse.in_place(lines, scratch);
            scatter::<T, L>(isa, lines, batch.clone(), &mut sheet);
        }
    }
}

/// The three components of each k_y of a batch.
#[inline(always)]
fn each_line<T>(
    lines: &mut [Complex<T>],
    planes: usize,
    batch: Range<usize>,
    z_mode: usize,
) -> impl Iterator<Item = Line<'_, T>> {
    let (mut x, rest) = lines.split_at_mut(batch.len() * planes);
    let (mut y, mut z) = rest.split_at_mut(batch.len() * planes);
    batch.map_while(move |y_mode| {
        let components =
            [x.split_off_mut(..planes)?, y.split_off_mut(..planes)?, z.split_off_mut(..planes)?];
        Some(Line { y_mode, z_mode, components })
    })
}

/// Transposes a batch of a sheet's columns into `lines`.
#[inline(always)]
fn gather<T: Float, L: ComplexLanes<T>>(
    isa: L::Isa,
    sheet: &ArrayViewMut2<Complex<T>>,
    batch: Range<usize>,
    lines: &mut [Complex<T>],
) {
    let planes = sheet.nrows();
    let y_modes = sheet.ncols() / 3;
    let width = batch.len();
    for x in tile_starts(planes, L::COUNT) {
        let mut rows: [&[Complex<T>]; MAX_COMPLEX_LANES] = Default::default();
        for (index, row) in rows[..L::COUNT].iter_mut().enumerate() {
            *row = &as_slice(sheet.row(x + index))[..3 * y_modes];
        }
        for component in 0..3 {
            let start = component * y_modes + batch.start;
            let next_batch = start + width;
            for row in &rows[..L::COUNT] {
                L::prefetch(isa, row.get(next_batch..next_batch + T::LINE / 2).unwrap_or_default());
            }
            let lines = &mut lines[component * width * planes + x..];
            for_each_tile(
                width,
                L::COUNT,
                #[inline(always)]
                |y| {
                    let tile = L::load_columns(isa, |row| (rows[row], start + y));
                    for (index, column) in tile[..L::COUNT].iter().enumerate() {
                        column.store(lines, (y + index) * planes);
                    }
                },
            );
        }
    }
}

/// Transposes `lines` into a batch of a sheet's columns.
#[inline(always)]
fn scatter<T: Float, L: ComplexLanes<T>>(
    isa: L::Isa,
    lines: &[Complex<T>],
    batch: Range<usize>,
    sheet: &mut ArrayViewMut2<Complex<T>>,
) {
    let planes = sheet.nrows();
    let y_modes = sheet.ncols() / 3;
    let width = batch.len();
    for x in tile_starts(planes, L::COUNT) {
        let mut later_rows = sheet.view_mut().split_at(Axis(0), x).1.into_outer_iter_mut();
        let mut rows: [&mut [Complex<T>]; MAX_COMPLEX_LANES] = Default::default();
        for row in &mut rows[..L::COUNT] {
            let next = later_rows.next().expect("a tile lies within the sheet");
            *row = &mut as_slice_mut(next)[..3 * y_modes];
        }
        for component in 0..3 {
            let start = component * y_modes + batch.start;
            let lines = &lines[component * width * planes + x..];
            for_each_tile(
                width,
                L::COUNT,
                #[inline(always)]
                |y| {
                    let tile = L::load_columns(isa, |line| (lines, (y + line) * planes));
                    for (column, row) in tile[..L::COUNT].iter().zip(&mut rows) {
                        column.store(row, start + y);
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn as_slice<T>(row: ArrayView1<'_, T>) -> &[T] {
    row.to_slice().expect("a sheet's rows are contiguous")
}

#[inline(always)]
fn as_slice_mut<T>(row: ArrayViewMut1<'_, T>) -> &mut [T] {
    row.into_slice().expect("a sheet's rows are contiguous")
}
