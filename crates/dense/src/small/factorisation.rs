//! The factorisation of a small matrix.
//!
//! The method is left-looking: it takes a panel of four columns at a time, subtracts the
//! contributions of the finished columns, and then factorises the panel.

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_simd::{Isa, Job, Lanes};

use super::padded::{LINE, Padded};

/// The number of columns in a panel.
const PANEL: usize = 4;

/// The job of replacing the lower triangle of a matrix by its factor L. If the matrix is not
/// positive definite, or not finite, then some entry of its `inverse_diagonal` ends up not finite.
pub struct Factorisation<'a>(pub &'a mut Padded);

impl Job for Factorisation<'_> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        factorise(isa, self.0);
    }
}

#[inline(always)]
fn factorise<S: Isa>(isa: S, matrix: &mut Padded) {
    let height = matrix.rows() / S::F64_LANES;
    let registers: &mut [S::f64s] = cast_slice_mut(&mut matrix.entries);
    let inverse_diagonals = matrix.inverse_diagonal.as_chunks_mut::<PANEL>().0;
    let panels = matrix.size.div_ceil(PANEL);
    for (index, inverse_diagonal) in inverse_diagonals[..panels].iter_mut().enumerate() {
        let first = index * PANEL;
        let (finished, rest) = registers.split_at_mut(first * height);
        let (a, rest) = rest.split_at_mut(height);
        let (b, rest) = rest.split_at_mut(height);
        let (c, rest) = rest.split_at_mut(height);
        let mut panel = Panel { isa, first, height, columns: [a, b, c, &mut rest[..height]] };

        // The block's factors are a long chain of dependent operations. They come as early as they
        // can, so that the processor overlaps them with the subtractions in the lower rows.
        let mut part = first / S::F64_LANES;
        while part * S::F64_LANES < first + PANEL {
            part += panel.subtract_finished(finished, part);
        }
        let block = BlockFactors::of(panel.diagonal_block());
        while part < height {
            part += panel.subtract_finished(finished, part);
        }
        panel.eliminate(&block);
        *inverse_diagonal = block.scales;
    }
}

/// The [`PANEL`] neighbouring columns that are being factorised. A column's registers are its *parts*.
struct Panel<'a, S: Isa> {
    isa: S,
    /// The index in the matrix of the panel's first column.
    first: usize,
    /// The number of parts in a column.
    height: usize,
    columns: [&'a mut [S::f64s]; PANEL],
}

impl<S: Isa> Panel<'_, S> {
    /// Updates Aᵢⱼ ← Aᵢⱼ − Σₖ Lᵢₖ Lⱼₖ, where k runs over the `finished` columns of L, in a few parts
    /// from `part` on. Returns the number of these parts.
    ///
    /// The sums of two parts keep the processor's multipliers busy, and those of three still fit the
    /// 16 registers of AVX2.
    #[inline(always)]
    fn subtract_finished(&mut self, finished: &[S::f64s], part: usize) -> usize {
        match self.height - part {
            1 => self.subtract_in_parts::<1>(finished, part),
            2 | 4 => self.subtract_in_parts::<2>(finished, part),
            _ => self.subtract_in_parts::<3>(finished, part),
        }
    }

    #[inline(always)]
    fn subtract_in_parts<const PARTS: usize>(
        &mut self,
        mut finished: &[S::f64s],
        part: usize,
    ) -> usize {
        let Self { isa, first, height, .. } = *self;
        let mut sums = [[Lanes::<S>::splat(isa, 0.0); PARTS]; PANEL];
        for (sums, column) in sums.iter_mut().zip(&self.columns) {
            for (sum, &entry) in sums.iter_mut().zip(&column[part..][..PARTS]) {
                *sum = Lanes::new(isa, entry);
            }
        }
        while let Some((column, later)) = finished.split_at_checked(height) {
            let entries = &column[part..][..PARTS];
            let weights: &[f64] = &cast_slice(column)[first..][..PANEL];
            for (sums, &weight) in sums.iter_mut().zip(weights) {
                for (sum, &entry) in sums.iter_mut().zip(entries) {
                    *sum = Lanes::new(isa, entry).neg_mul_add(weight, *sum);
                }
            }
            finished = later;
        }
        for (sums, column) in sums.iter().zip(&mut self.columns) {
            for (sum, entry) in sums.iter().zip(&mut column[part..][..PARTS]) {
                *entry = sum.register();
            }
        }
        PARTS
    }

    /// The panel's square block on the diagonal of the matrix.
    #[inline(always)]
    fn diagonal_block(&self) -> Square {
        let mut block = [[0.0; PANEL]; PANEL];
        for (entries, column) in block.iter_mut().zip(&self.columns) {
            entries.copy_from_slice(&cast_slice(column)[self.first..][..PANEL]);
        }
        block
    }

    /// Turns the panel into columns of L, by repeating the elimination of its diagonal `block` on
    /// all rows.
    #[inline(always)]
    fn eliminate(&mut self, block: &BlockFactors) {
        const LANE_NUMBERS: [f64; LINE] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

        let Self { isa, first, height, .. } = *self;
        // What lies above the diagonal becomes zero, from the start of its cache line on.
        for part in first / LINE * LINE / S::F64_LANES..height {
            let mut entries = [Lanes::<S>::splat(isa, 0.0); PANEL];
            for (entry, column) in entries.iter_mut().zip(&self.columns) {
                *entry = Lanes::new(isa, column[part]);
            }
            for c in 0..PANEL {
                for later in c + 1..PANEL {
                    entries[later] =
                        entries[c].neg_mul_add(block.multipliers[c][later], entries[later]);
                }
                entries[c] = entries[c] * block.scales[c];
            }
            let first_row = part * S::F64_LANES;
            if first_row < first + PANEL {
                let rows = Lanes::load(isa, &LANE_NUMBERS, 0) + (first_row as f64 - first as f64);
                for (c, entry) in entries.iter_mut().enumerate() {
                    *entry = rows.choose(c as f64, 0.0, *entry);
                }
            }
            for (entry, column) in entries.iter().zip(&mut self.columns) {
                column[part] = entry.register();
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
    /// Factorises `block`, of which only the lower triangle is used. A pivot that is not positive and
    /// finite gives a scale that is not finite.
    #[inline(always)]
    fn of(mut block: Square) -> Self {
        let mut multipliers = [[0.0; PANEL]; PANEL];
        let mut scales = [0.0; PANEL];
        for c in 0..PANEL {
            let column = block[c];
            let inverse = column[c].recip();
            scales[c] = column[c].sqrt() * inverse;
            for later in c + 1..PANEL {
                multipliers[c][later] = column[later] * inverse;
                for r in later..PANEL {
                    block[later][r] -= multipliers[c][later] * column[r];
                }
            }
        }
        Self { multipliers, scales }
    }
}
