//! Cholesky for matrices that fit the first-level caches, where faer's overheads tell. A step of one
//! small body is mostly these factorisations.
//!
//! It is left-looking, on panels of four columns that are padded to whole cache lines.

use pulp::{Arch, Simd, WithSimd};

use crate::NotPositiveDefinite;

/// Covers every system that takes the dense path by itself in a run.
pub const LIMIT: usize = 112;

const PANEL: usize = 4;
const LINE: usize = 8;

#[derive(Default)]
pub struct SmallCholesky {
    arch: Arch,
    padded: Vec<f64>,
}

impl SmallCholesky {
    /// Replaces the lower triangle of the column-major `matrix` by its factor.
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
    ) -> Result<(), NotPositiveDefinite> {
        let (rows, columns) = (size.next_multiple_of(LINE), size.next_multiple_of(PANEL));
        self.padded.clear();
        self.padded.resize(rows * columns + LINE, 0.0);
        let offset = self.padded.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        let padded = &mut self.padded[offset..][..rows * columns];

        for (j, column) in padded.chunks_exact_mut(rows).enumerate() {
            if j < size {
                column[j..size].copy_from_slice(&matrix[j * size..][j..size]);
            } else {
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

struct Factorise<'a> {
    rows: usize,
    padded: &'a mut [f64],
}

impl WithSimd for Factorise<'_> {
    type Output = Result<(), NotPositiveDefinite>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { rows, padded } = self;
        let height = rows / S::F64_LANES;
        for first in (0..padded.len() / rows).step_by(PANEL) {
            let (finished, panel) = padded[..(first + PANEL) * rows].split_at_mut(first * rows);
            // Whole vectors reach above the diagonal. What they leave there is never read.
            let parts = first / S::F64_LANES..height;

            let vectors = S::as_mut_simd_f64s(panel).0;
            for part in parts.clone() {
                let mut sums: [_; PANEL] = std::array::from_fn(|c| vectors[c * height + part]);
                for column in finished.chunks_exact(rows) {
                    let entries = S::as_simd_f64s(column).0[part];
                    for (sum, &weight) in sums.iter_mut().zip(&column[first..first + PANEL]) {
                        *sum = simd.negate_mul_add_e_f64s(entries, simd.splat_f64s(weight), *sum);
                    }
                }
                (0..PANEL).for_each(|c| vectors[c * height + part] = sums[c]);
            }

            let (multipliers, scales) = eliminate(std::array::from_fn(|c| {
                std::array::from_fn(|r| panel[c * rows + first + r])
            }))?;
            let vectors = S::as_mut_simd_f64s(panel).0;
            for part in parts {
                let mut entries: [_; PANEL] = std::array::from_fn(|c| vectors[c * height + part]);
                for c in 0..PANEL {
                    for later in c + 1..PANEL {
                        entries[later] = simd.negate_mul_add_e_f64s(
                            entries[c],
                            simd.splat_f64s(multipliers[c][later]),
                            entries[later],
                        );
                    }
                    vectors[c * height + part] =
                        simd.mul_f64s(entries[c], simd.splat_f64s(scales[c]));
                }
            }
        }
        Ok(())
    }
}

type Square = [[f64; PANEL]; PANEL];

/// The columns of L, and D^−½, in L D Lᵀ = `block`. This form keeps the square roots out of the
/// chain of dependent operations.
#[inline(always)]
fn eliminate(mut block: Square) -> Result<(Square, [f64; PANEL]), NotPositiveDefinite> {
    let (mut multipliers, mut scales) = ([[0.0; PANEL]; PANEL], [0.0; PANEL]);
    for c in 0..PANEL {
        let column = block[c];
        if column[c] <= 0.0 {
            return Err(NotPositiveDefinite);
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
    Ok((multipliers, scales))
}
