//! The Fourier transform of the far part between the nodes, for every mode with k_x, k_y, k_z ≥ 0.
//!
//! Each Gaussian contributes products of its [profiles](super::profiles) along x, y and z, by the formulas at the top of
//! `gaussians.rs` in `multiblob-rpy`.

use std::ops::Range;

use multiblob_fourier::Fourier;
use multiblob_simd::{Complex, Isa, Job, Real, VectorPath};
use rayon::prelude::*;

use super::profiles::{Image, Lateral, Vertical};
use crate::grid_shape::GridShape;

/// The places of the multipliers in a column's table. Each has a complex number for every k_z.
pub mod entry {
    /// The matrix for the forces themselves.
    pub const DIRECT: usize = 0;
    /// The matrix for the mirrored forces.
    pub const IMAGE: usize = 6;
    /// The matrix for the mirrored forces that has the heights of both the target and the source as factors.
    pub const BY_HEIGHTS: usize = 12;
    /// The xz and the yz entry that have the target's height less the source's as a factor.
    pub const BY_RISE: usize = 18;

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
    /// For each k_y and k_x, a column's table.
    tables: Tables,
    /// The number of the first k_y.
    first_y_mode: usize,
    /// The number of k_x, with the highest.
    x_modes: usize,
}

enum Tables {
    Single(Vec<f32>),
    Double(Vec<f64>),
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
        let tables = match shape.resolution.stores_single() {
            true => Tables::Single(tables(shape, &terms, y_modes, path)),
            false => Tables::Double(tables(shape, &terms, y_modes, path)),
        };
        Self { tables, first_y_mode, x_modes: shape.axes[0].modes() + 1 }
    }

    /// Overwrites `table` with that of one column.
    #[inline(always)]
    pub fn copy_column<T: Real>(&self, x_mode: usize, y_mode: usize, table: &mut [Complex<T>]) {
        let table = table.as_flattened_mut();
        let start = ((y_mode - self.first_y_mode) * self.x_modes + x_mode) * table.len();
        match &self.tables {
            Tables::Single(tables) => convert(&tables[start..], table),
            Tables::Double(tables) => convert(&tables[start..], table),
        }
    }
}

#[inline(always)]
fn convert<From: Real, To: Real>(source: &[From], target: &mut [To]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = To::of(source.widened());
    }
}

fn tables<T: Real>(
    shape: &GridShape,
    terms: &[Term],
    y_modes: Range<usize>,
    path: VectorPath,
) -> Vec<T> {
    let per_column = 2 * shape.multipliers_per_mode() * shape.axes[2].modes();
    let per_row = (shape.axes[0].modes() + 1) * per_column;
    let mut tables = vec![T::default(); y_modes.len() * per_row];
    tables.par_chunks_mut(per_row).zip(y_modes).for_each(|(row, y_mode)| {
        path.run(Row { shape, terms, y_mode, per_column, row });
    });
    tables
}

/// The job that fills in the tables of one k_y. That of the highest k_x stays 0.
struct Row<'a, T> {
    shape: &'a GridShape,
    terms: &'a [Term],
    y_mode: usize,
    per_column: usize,
    row: &'a mut [T],
}

impl<T: Real> Job for Row<'_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, _: S) {
        // Each of the two transforms of real lines doubles the modes.
        let lengths: usize = self.shape.axes.iter().map(|axis| axis.length()).product();
        let normalisation = 0.25 / lengths as f64;
        let mut table = vec![0.0; self.per_column];
        let columns = self.row.chunks_exact_mut(self.per_column);
        for (x_mode, column) in (0..self.shape.axes[0].modes()).zip(columns) {
            table.fill(0.0);
            for term in self.terms {
                term.add_to(&mut table, x_mode, self.y_mode);
            }
            for (stored, sum) in column.iter_mut().zip(&table) {
                let value = sum * normalisation;
                *stored = T::of(if value.abs() < NEGLIGIBLE { 0.0 } else { value });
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
fn add<const N: usize>(table: &mut [f64], entry: usize, terms: [(f64, &Vec<Complex<f64>>); N]) {
    for (factor, profile) in terms {
        let profile = profile.as_flattened();
        for (sum, value) in table[entry * profile.len()..].iter_mut().zip(profile) {
            *sum += factor * value;
        }
    }
}
