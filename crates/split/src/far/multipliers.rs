//! The far part between the nodes, as a table along z for every lateral mode with k_x, k_y ≥ 0.
//!
//! Each Gaussian contributes products of its [profiles](super::profiles) along x, y and z, by the formulas at the top of
//! `gaussians.rs` in `multiblob-rpy`.

use std::ops::Range;

use multiblob_fourier::Fourier;
use multiblob_simd::{Aligned, Isa, Job, Real, VectorPath};
use rayon::prelude::*;

use super::profiles::{Image, Lateral, Profile, Vertical};
use crate::grid_shape::{GridShape, THIN_BATCH};

/// The places of the multipliers in a column's table. Each is a [`Profile`] along z.
pub mod entry {
    /// The matrix for the forces themselves.
    pub const DIRECT: usize = 0;
    /// The matrix for the mirrored forces.
    pub const IMAGE: usize = 6;
    /// The matrix for the mirrored forces that has the heights of both the target and the source as factors.
    pub const BY_HEIGHTS: usize = 12;
    /// The xz and the yz entry that have the target's height less the source's as a factor.
    pub const BY_RISE: usize = 18;
    /// The number of entries without a wall.
    pub const IN_FREE_SPACE: usize = IMAGE;
    /// The number of entries with a wall.
    pub const ABOVE_WALL: usize = BY_RISE + 2;

    // The places within a matrix.
    pub const XX: usize = 0;
    pub const YY: usize = 1;
    pub const ZZ: usize = 2;
    pub const XY: usize = 3;
    pub const XZ: usize = 4;
    pub const YZ: usize = 5;
}

/// Smaller multipliers are stored as 0, which keeps slow subnormal numbers out of the transforms.
const NEGLIGIBLE: f64 = 1e-28;

/// The tables of one grid, with the normalisation of all its transforms.
pub struct Multipliers {
    /// For each k_y, the tables of all k_x. A tall grid has one for each k_x. A thin grid has one for each batch of
    /// them, ordered by the offset along z, then by the entry, and last by k_x.
    tables: Tables,
    /// The number of the first k_y.
    first_y_mode: usize,
    /// The numbers for each k_y.
    per_row: usize,
    per_table: usize,
}

enum Tables {
    Single(Aligned<f32>),
    Double(Aligned<f64>),
}

/// The profiles of one Gaussian.
struct Term {
    along_x: Lateral,
    along_y: Lateral,
    along_z: Vertical,
}

impl Multipliers {
    /// The tables for the modes `y_modes`.
    pub fn new(shape: &GridShape, y_modes: Range<usize>, path: VectorPath) -> Self {
        let transforms = shape.axes.map(|axis| Fourier::new(axis.length(), path));
        let gaussians: Vec<_> = shape.gaussians().terms().collect();
        let term = |&gaussian| Term {
            along_x: Lateral::new(gaussian, shape, 0, &transforms[0]),
            along_y: Lateral::new(gaussian, shape, 1, &transforms[1]),
            along_z: Vertical::new(gaussian, shape, &transforms[2]),
        };
        let terms: Vec<Term> = gaussians.par_iter().map(term).collect();
        let first_y_mode = y_modes.start;
        let tables = match shape.stores_single() {
            true => Tables::Single(tables(shape, &terms, y_modes, path)),
            false => Tables::Double(tables(shape, &terms, y_modes, path)),
        };
        let per_column = shape.multipliers_per_column();
        Self {
            tables,
            first_y_mode,
            per_row: shape.tabulated_x_modes() * per_column,
            per_table: if shape.is_thin() { THIN_BATCH * per_column } else { per_column },
        }
    }

    /// The table number `index` of the mode `y_mode`, as a copy in `room`. Even within one precision a copy is
    /// faster, since it streams from memory in order.
    #[inline(always)]
    pub fn table<'a, T: Real>(
        &'a self,
        index: usize,
        y_mode: usize,
        room: &'a mut Aligned<T>,
    ) -> &'a [T] {
        let start = (y_mode - self.first_y_mode) * self.per_row + index * self.per_table;
        match &self.tables {
            Tables::Single(tables) => converted(&tables[start..][..self.per_table], room),
            Tables::Double(tables) => converted(&tables[start..][..self.per_table], room),
        }
    }
}

#[inline(always)]
fn converted<'a, From: Real, To: Real>(source: &'a [From], room: &'a mut Aligned<To>) -> &'a [To] {
    room.ensure_length(source.len());
    for (target, source) in room.iter_mut().zip(source) {
        *target = To::of(source.widened());
    }
    room
}

fn tables<T: Real>(
    shape: &GridShape,
    terms: &[Term],
    y_modes: Range<usize>,
    path: VectorPath,
) -> Aligned<T> {
    let per_row = shape.tabulated_x_modes() * shape.multipliers_per_column();
    let mut tables = Aligned::zeros(y_modes.len() * per_row);
    tables.par_chunks_mut(per_row).zip(y_modes).for_each(|(row, y_mode)| {
        path.run(Row { shape, terms, y_mode, row });
    });
    tables
}

/// The job that fills in the tables of one k_y.
struct Row<'a, T> {
    shape: &'a GridShape,
    terms: &'a [Term],
    y_mode: usize,
    row: &'a mut [T],
}

impl<T: Real> Job for Row<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, _: S) {
        let Self { shape, terms, y_mode, row } = self;
        let [along_x, along_y, along_z] = shape.axes.map(|axis| axis.length());
        // A transform there and back multiplies by its length, and one of real lines by twice that.
        let gain = along_x * 2 * along_y * if shape.is_thin() { 1 } else { 2 * along_z };
        let stored = |sum: f64| {
            let value = sum * (gain as f64).recip();
            T::of(if value.abs() < NEGLIGIBLE { 0.0 } else { value })
        };
        let per_column = shape.multipliers_per_column();
        let mut table = vec![0.0; per_column];
        for x_mode in 0..shape.axes[0].modes() {
            table.fill(0.0);
            for term in terms {
                term.add_to(&mut table, x_mode, y_mode);
            }
            if shape.is_thin() {
                let batch = &mut row[x_mode / THIN_BATCH * THIN_BATCH * per_column..];
                let entries = per_column / along_z;
                for (entry, profile) in table.chunks_exact(along_z).enumerate() {
                    for (offset, &sum) in profile.iter().enumerate() {
                        let line = offset * entries + entry;
                        batch[line * THIN_BATCH + x_mode % THIN_BATCH] = stored(sum);
                    }
                }
            } else {
                for (target, &sum) in row[x_mode * per_column..].iter_mut().zip(&table) {
                    *target = stored(sum);
                }
            }
        }
    }
}

impl Term {
    /// Adds this Gaussian to the `table` of one column.
    #[inline(always)]
    fn add_to(&self, table: &mut [f64], x_mode: usize, y_mode: usize) {
        use entry::{BY_HEIGHTS, BY_RISE, DIRECT, IMAGE, XX, XY, XZ, YY, YZ, ZZ};

        let (x, y) = (self.along_x.0[x_mode], self.along_y.0[y_mode]);
        if x == [0.0; 3] || y == [0.0; 3] {
            return;
        }
        // The lateral derivatives. The first ones lack their factor i, which the change of variables takes.
        let value = x[0] * y[0];
        let (by_x, by_y) = (x[1] * y[0], x[0] * y[1]);
        let (by_xx, by_xy, by_yy) = (x[2] * y[0], -x[1] * y[1], x[0] * y[2]);
        let laplacian = by_xx + by_yy;

        let [stokes, stokes_first, stokes_second] = &self.along_z.stokes;
        add(table, DIRECT + XX, [(by_yy, stokes), (value, stokes_second)]);
        add(table, DIRECT + YY, [(by_xx, stokes), (value, stokes_second)]);
        add(table, DIRECT + ZZ, [(laplacian, stokes)]);
        add(table, DIRECT + XY, [(-by_xy, stokes)]);
        add(table, DIRECT + XZ, [(-by_x, stokes_first)]);
        add(table, DIRECT + YZ, [(-by_y, stokes_first)]);

        let Some(Image { stokes, stokes_second, dipole, by_heights }) = &self.along_z.image else {
            return;
        };
        add(table, IMAGE + XX, [(-by_yy, stokes), (-value, stokes_second), (by_xx, &dipole[0])]);
        add(table, IMAGE + YY, [(-by_xx, stokes), (-value, stokes_second), (by_yy, &dipole[0])]);
        add(table, IMAGE + ZZ, [(-laplacian, stokes), (laplacian, &dipole[0])]);
        add(table, IMAGE + XY, [(by_xy, stokes), (by_xy, &dipole[0])]);
        add(table, IMAGE + XZ, [(-by_x, &dipole[1])]);
        add(table, IMAGE + YZ, [(-by_y, &dipole[1])]);

        for (place, factor) in [(XX, by_xx), (YY, by_yy), (ZZ, laplacian), (XY, by_xy)] {
            add(table, BY_HEIGHTS + place, [(factor, &by_heights[0])]);
        }
        for (axis, factor) in [by_x, by_y].into_iter().enumerate() {
            add(table, BY_HEIGHTS + XZ + axis, [(-factor, &by_heights[1])]);
            add(table, BY_RISE + axis, [(0.5 * factor, &by_heights[0])]);
        }
    }
}

/// Adds some vertical profiles, each times its factor, to one `entry` of `table`.
#[inline(always)]
fn add<const N: usize>(table: &mut [f64], entry: usize, terms: [(f64, &Profile); N]) {
    for (factor, profile) in terms {
        for (sum, value) in table[entry * profile.len()..].iter_mut().zip(profile) {
            *sum += factor * value;
        }
    }
}
