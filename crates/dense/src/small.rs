//! The Cholesky factorisation of matrices that fit the first-level caches.
//!
//! At these sizes the overheads of `faer` are a large part of its time, and a step of one small body
//! consists mostly of such factorisations.
//!
//! The method is left-looking: it takes a panel of four columns at a time, subtracts the
//! contributions of the finished columns, and then factorises the panel. Columns are padded to
//! whole cache lines.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use crate::error::FactorError;

/// The most rows for which this method is used. It covers every system for which a run chooses the
/// dense solver by default for its dynamics.
pub const MAX_SIZE: usize = 112;

/// The number of columns in a panel.
const PANEL: usize = 4;
/// The number of `f64` values in a cache line.
const LINE: usize = 8;

/// The working storage for the factorisation of a small matrix.
#[derive(Default)]
pub struct SmallCholesky {
    /// The vector instructions that this processor has.
    arch: Arch,
    /// A copy of the matrix with whole panels and whole cache lines, and room to align it.
    padded: Vec<f64>,
}

impl SmallCholesky {
    /// Replaces the lower triangle of the column-major `matrix` by its factor.
    pub fn factorise(&mut self, size: usize, matrix: &mut [f64]) -> Result<(), FactorError> {
        let rows = size.next_multiple_of(LINE);
        let columns = size.next_multiple_of(PANEL);
        self.padded.clear();
        self.padded.resize(rows * columns + LINE, 0.0);
        let offset = self.padded.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        let padded = &mut self.padded[offset..][..rows * columns];

        for (j, column) in padded.chunks_exact_mut(rows).enumerate() {
            if j < size {
                column[j..size].copy_from_slice(&matrix[j * size..][j..size]);
            } else {
                // Columns of the identity keep the padded matrix positive definite.
                column[j] = 1.0;
            }
        }
        self.arch.dispatch(Factorise { rows, padded })?;
        for (j, (column, padded)) in
            matrix.chunks_exact_mut(size).zip(padded.chunks_exact(rows)).enumerate()
        {
            column[j..].copy_from_slice(&padded[j..size]);
        }
        Ok(())
    }
}

/// The factorisation in place of a padded matrix, as a job for any set of vector instructions.
struct Factorise<'a> {
    /// The number of rows, a multiple of [`LINE`].
    rows: usize,
    /// The entries, column by column. The number of columns is a multiple of [`PANEL`].
    padded: &'a mut [f64],
}

impl WithSimd for Factorise<'_> {
    type Output = Result<(), FactorError>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { rows, padded } = self;
        for first in (0..padded.len() / rows).step_by(PANEL) {
            let (finished, entries) = padded[..(first + PANEL) * rows].split_at_mut(first * rows);
            let mut panel = Panel { rows, first, entries };
            panel.subtract_finished(simd, finished);
            let block = BlockFactors::of(panel.diagonal_block())?;
            panel.eliminate(simd, &block);
        }
        Ok(())
    }
}

/// The [`PANEL`] neighbouring columns of the padded matrix that are being factorised.
struct Panel<'a> {
    /// The number of rows, a multiple of [`LINE`].
    rows: usize,
    /// The index in the matrix of the panel's first column.
    first: usize,
    /// The panel's entries, column by column.
    entries: &'a mut [f64],
}

impl Panel<'_> {
    /// The number of registers that one column fills.
    #[inline(always)]
    fn height<S: Simd>(&self) -> usize {
        self.rows / S::F64_LANES
    }

    /// The indices of a column's registers, from the panel's diagonal down. The first register may
    /// include entries above the diagonal. What is written there is never read.
    #[inline(always)]
    fn parts<S: Simd>(&self) -> Range<usize> {
        self.first / S::F64_LANES..self.height::<S>()
    }

    /// Updates Aᵢⱼ ← Aᵢⱼ − Σₖ Lᵢₖ Lⱼₖ, where k runs over the `finished` columns of L.
    #[inline(always)]
    fn subtract_finished<S: Simd>(&mut self, simd: S, finished: &[f64]) {
        let Self { rows, first, .. } = *self;
        let height = self.height::<S>();
        let parts = self.parts::<S>();
        let vectors = S::as_mut_simd_f64s(self.entries).0;
        for part in parts {
            let mut sums: [_; PANEL] = std::array::from_fn(|c| vectors[c * height + part]);
            for column in finished.chunks_exact(rows) {
                let entries = S::as_simd_f64s(column).0[part];
                for (sum, &weight) in sums.iter_mut().zip(&column[first..first + PANEL]) {
                    *sum = simd.negate_mul_add_e_f64s(entries, simd.splat_f64s(weight), *sum);
                }
            }
            for c in 0..PANEL {
                vectors[c * height + part] = sums[c];
            }
        }
    }

    /// The panel's square block on the diagonal of the matrix.
    #[inline(always)]
    fn diagonal_block(&self) -> Square {
        std::array::from_fn(|c| {
            std::array::from_fn(|r| self.entries[c * self.rows + self.first + r])
        })
    }

    /// Turns the panel into columns of L, by repeating the elimination of its diagonal `block` on
    /// all rows.
    #[inline(always)]
    fn eliminate<S: Simd>(&mut self, simd: S, block: &BlockFactors) {
        let height = self.height::<S>();
        let parts = self.parts::<S>();
        let vectors = S::as_mut_simd_f64s(self.entries).0;
        for part in parts {
            let mut entries: [_; PANEL] = std::array::from_fn(|c| vectors[c * height + part]);
            for c in 0..PANEL {
                for later in c + 1..PANEL {
                    entries[later] = simd.negate_mul_add_e_f64s(
                        entries[c],
                        simd.splat_f64s(block.multipliers[c][later]),
                        entries[later],
                    );
                }
                vectors[c * height + part] =
                    simd.mul_f64s(entries[c], simd.splat_f64s(block.scales[c]));
            }
        }
    }
}

/// A square block of a panel, column by column.
type Square = [[f64; PANEL]; PANEL];

/// The factors U D Uᵀ of a panel's diagonal block, where U is lower triangular with a unit diagonal
/// and D is diagonal. This form keeps the square roots out of the chain of dependent operations.
struct BlockFactors {
    /// The entries of U below its diagonal.
    multipliers: Square,
    /// The diagonal of D^−½.
    scales: [f64; PANEL],
}

impl BlockFactors {
    /// Factorises `block`, of which only the lower triangle is used.
    #[inline(always)]
    fn of(mut block: Square) -> Result<Self, FactorError> {
        let mut multipliers = [[0.0; PANEL]; PANEL];
        let mut scales = [0.0; PANEL];
        for c in 0..PANEL {
            let column = block[c];
            if column[c] <= 0.0 {
                return Err(FactorError::NotPositiveDefinite);
            }
            let inverse = column[c].recip();
            scales[c] = inverse.sqrt();
            for later in c + 1..PANEL {
                multipliers[c][later] = column[later] * inverse;
                for r in later..PANEL {
                    block[later][r] -= multipliers[c][later] * column[r];
                }
            }
        }
        Ok(Self { multipliers, scales })
    }
}
