//! A linear map on the vectors of one small body, written out as a matrix and applied to many copies at once.

use bytemuck::cast_slice_mut;
use multiblob_lie::Vec3;
use multiblob_rigid::BodyVector;
use multiblob_simd::{Aligned, Isa, Job, Lanes, VectorPath};

/// The most blobs of a body that has tables.
pub const MAX_BLOBS: usize = 64;
/// Columns are padded to a multiple of this many rows, which is two of the widest registers.
const PANEL: usize = 16;
const MAX_ROWS: usize = (3 * MAX_BLOBS + 6).next_multiple_of(PANEL);
/// The bodies that share one pass over the matrix. Their sums fill 12 of the 16 registers of AVX2.
const COPIES: usize = 6;

/// A square matrix that acts on three numbers for each blob of a body, and then on none or six for the body itself.
pub struct Table {
    /// The numbers that belong to the blobs.
    of_blobs: usize,
    /// The numbers that belong to the body.
    of_body: usize,
    /// The padded columns, back to back.
    columns: Aligned<f64>,
    path: VectorPath,
}

impl Table {
    /// The matrix of a `map` that works in place on the vectors of any number of bodies with this many `blobs`.
    pub fn on_blobs(blobs: usize, map: impl FnOnce(&mut [Vec3])) -> Self {
        Self::new(3 * blobs, 0, |per_blob, _| map(per_blob))
    }

    /// The matrix of a `map` that also takes and gives a motion or a load for each body.
    pub fn on_blobs_and_body(
        blobs: usize,
        map: impl FnOnce(&mut [Vec3], &mut [BodyVector]),
    ) -> Self {
        Self::new(3 * blobs, 6, map)
    }

    /// The most bytes that a table for a body with this many `blobs` takes.
    pub fn bytes(blobs: usize) -> usize {
        let size = 3 * blobs + 6;
        size_of::<f64>() * size * size.next_multiple_of(PANEL)
    }

    fn new(
        of_blobs: usize,
        of_body: usize,
        map: impl FnOnce(&mut [Vec3], &mut [BodyVector]),
    ) -> Self {
        // Each column of the identity stands for one body.
        let size = of_blobs + of_body;
        let identity = |rows: std::ops::Range<usize>| -> Vec<f64> {
            let column = |column| rows.clone().map(move |row| f64::from(row == column));
            (0..size).flat_map(column).collect()
        };
        let mut per_blob = identity(0..of_blobs);
        let mut per_body = identity(of_blobs..size);
        map(cast_slice_mut(&mut per_blob), cast_slice_mut(&mut per_body));

        let rows = size.next_multiple_of(PANEL);
        let mut columns = Aligned::zeros(size * rows);
        for (j, column) in columns.chunks_exact_mut(rows).enumerate() {
            column[..of_blobs].copy_from_slice(&per_blob[j * of_blobs..][..of_blobs]);
            column[of_blobs..size].copy_from_slice(&per_body[j * of_body..][..of_body]);
        }
        Self { of_blobs, of_body, columns, path: VectorPath::best() }
    }

    /// Applies the matrix to each body in place. `per_body` is empty if the matrix acts on the blobs alone.
    pub fn apply(&self, per_blob: &mut [Vec3], per_body: &mut [BodyVector]) {
        self.path.run(Product { table: self, per_blob, per_body });
    }
}

/// The product of a table with the vectors of many bodies, as a job for any set of vector instructions.
struct Product<'a> {
    table: &'a Table,
    per_blob: &'a mut [Vec3],
    per_body: &'a mut [BodyVector],
}

impl Job for Product<'_> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Table { of_blobs, of_body, ref columns, .. } = *self.table;
        let size = of_blobs + of_body;
        let per_blob: &mut [f64] = cast_slice_mut(self.per_blob);
        let per_body: &mut [f64] = cast_slice_mut(self.per_body);
        let count = per_blob.len() / of_blobs;
        let mut inputs = [[0.0; MAX_ROWS]; COPIES];
        let mut outputs = [[0.0; MAX_ROWS]; COPIES];
        for first in (0..count).step_by(COPIES) {
            for (body, input) in (first..count).zip(&mut inputs) {
                input[..of_blobs].copy_from_slice(&per_blob[body * of_blobs..][..of_blobs]);
                input[of_blobs..size].copy_from_slice(&per_body[body * of_body..][..of_body]);
            }
            multiply(isa, size, columns, &inputs, &mut outputs);
            for (body, output) in (first..count).zip(&outputs) {
                per_blob[body * of_blobs..][..of_blobs].copy_from_slice(&output[..of_blobs]);
                per_body[body * of_body..][..of_body].copy_from_slice(&output[of_blobs..size]);
            }
        }
    }
}

/// Multiplies each of the `inputs` by the matrix with these `size` padded `columns`, two registers of rows at a time.
#[inline(always)]
fn multiply<S: Isa>(
    isa: S,
    size: usize,
    columns: &[f64],
    inputs: &[[f64; MAX_ROWS]; COPIES],
    outputs: &mut [[f64; MAX_ROWS]; COPIES],
) {
    let rows = size.next_multiple_of(PANEL);
    for part in (0..size.div_ceil(Lanes::<S>::COUNT)).step_by(2) {
        let mut sums = [[Lanes::splat(isa, 0.0); 2]; COPIES];
        for (j, column) in (0..MAX_ROWS).zip(columns.chunks_exact(rows)) {
            let upper = Lanes::load(isa, column, part);
            let lower = Lanes::load(isa, column, part + 1);
            for (sums, input) in sums.iter_mut().zip(inputs) {
                *sums = [upper.mul_add(input[j], sums[0]), lower.mul_add(input[j], sums[1])];
            }
        }
        for (sums, output) in sums.iter().zip(&mut *outputs) {
            sums[0].store(output, part);
            sums[1].store(output, part + 1);
        }
    }
}
