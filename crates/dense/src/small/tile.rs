//! The tiles of eight rows and eight columns in which the solves and the product read a small factor.
//!
//! A solve finds x in T x = b by xᵢ = (bᵢ − Σⱼ Tᵢⱼ xⱼ)/Tᵢᵢ, summed over the known xⱼ. For T = L it starts at the
//! first unknown, and for T = Lᵀ at the last. The eight unknowns along a tile's side are a *segment* of x.

use multiblob_simd::{Isa, Lanes};

use super::padded::{LINE, Padded};

/// A tile of T, which is L, or Lᵀ if `TRANSPOSED`.
pub struct Tile<'a, const TRANSPOSED: bool> {
    /// One cache line from each of eight columns of L.
    pub lines: [&'a [f64; LINE]; LINE],
}

impl<'a, const TRANSPOSED: bool> Tile<'a, TRANSPOSED> {
    /// The tile in this `row` and `column` of the tiles of T.
    #[inline(always)]
    pub fn at(factor: &'a Padded, row: usize, column: usize) -> Self {
        let (row, column) = if TRANSPOSED { (column, row) } else { (row, column) };
        let height = factor.rows() / LINE;
        let all = &factor.entries.as_chunks().0[column * LINE * height + row..];
        let mut lines = [&[0.0; LINE]; LINE];
        for (j, line) in lines.iter_mut().enumerate().rev() {
            *line = &all[j * height];
        }
        Self { lines }
    }

    /// The entry in the tile's row `i` and column `j`.
    #[inline(always)]
    pub fn entry(&self, i: usize, j: usize) -> f64 {
        if TRANSPOSED { self.lines[i][j] } else { self.lines[j][i] }
    }

    /// The unknowns of one `segment`, from its `sums` bᵢ − Σⱼ Tᵢⱼ xⱼ over the known segments.
    #[inline(always)]
    pub fn solve_diagonal<S: Isa>(
        factor: &'a Padded,
        segment: usize,
        mut sums: [Lanes<S>; LINE],
    ) -> [Lanes<S>; LINE] {
        let tile = Self::at(factor, segment, segment);
        let inverse_diagonal = &factor.inverse_diagonal[segment * LINE..][..LINE];
        for turn in 0..LINE {
            let j = in_order::<TRANSPOSED>(turn, LINE);
            sums[j] = sums[j] * inverse_diagonal[j];
            // A loop of constant length is sure to be unrolled, which keeps the sums in registers.
            for other_turn in 0..LINE {
                if other_turn > turn {
                    let i = in_order::<TRANSPOSED>(other_turn, LINE);
                    sums[i] = sums[j].neg_mul_add(tile.entry(i, j), sums[i]);
                }
            }
        }
        sums
    }
}

/// Σⱼ Lᵢⱼ xⱼ for each row i of one `segment`, with j in the first segments, which `x` holds.
#[inline(always)]
pub fn terms_of_first<S: Isa>(
    isa: S,
    factor: &Padded,
    x: &[[f64; LINE]],
    segment: usize,
) -> [f64; LINE] {
    let mut terms = [0.0; LINE];
    for part in 0..LINE / S::F64_LANES {
        // Four sums take turns, so that no multiply-add waits for the one before.
        let mut sums = [Lanes::splat(isa, 0.0); 4];
        for (column, weights) in x.iter().enumerate() {
            let tile = Tile::<false>::at(factor, segment, column);
            for (j, &weight) in weights.iter().enumerate() {
                sums[j % 4] = Lanes::load(isa, tile.lines[j], part).mul_add(weight, sums[j % 4]);
            }
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3])).store(&mut terms, part);
    }
    terms
}

/// The index of the unknown or segment that has this `turn` in a solve, among `count` of them.
#[inline(always)]
pub fn in_order<const TRANSPOSED: bool>(turn: usize, count: usize) -> usize {
    if TRANSPOSED { count - 1 - turn } else { turn }
}
