//! The triangular solves with a small factor, for one vector.
//!
//! The unknowns are found eight at a time. The terms of the unknowns that are already known are summed in
//! registers that run down the columns of L.

use multiblob_simd::{Isa, Job, Lanes};

use super::padded::{LINE, MAX_SIZE, Padded};
use super::tile::{Tile, in_order, terms_of_first};

/// The job of replacing a `vector` v by L⁻¹ v, or by L⁻ᵀ v if `TRANSPOSED`.
pub struct SolveOne<'a, const TRANSPOSED: bool> {
    pub factor: &'a Padded,
    pub vector: &'a mut [f64],
}

impl<const TRANSPOSED: bool> Job for SolveOne<'_, TRANSPOSED> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { factor, vector } = self;
        let mut x = [[0.0; LINE]; MAX_SIZE / LINE];
        let x = &mut x[..factor.rows() / LINE];
        x.as_flattened_mut()[..vector.len()].copy_from_slice(vector);
        for turn in 0..x.len() {
            let segment = in_order::<TRANSPOSED>(turn, x.len());
            let known = if TRANSPOSED {
                terms_of_later(isa, factor, x, segment)
            } else {
                terms_of_first(isa, factor, &x[..segment], segment)
            };
            // All lanes do the same here, which gives single numbers the path's multiply-add.
            let mut sums = [Lanes::splat(isa, 0.0); LINE];
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = Lanes::splat(isa, x[segment][i] - known[i]);
            }
            let unknowns = Tile::<TRANSPOSED>::solve_diagonal(factor, segment, sums);
            for (entry, unknown) in x[segment].iter_mut().zip(unknowns) {
                *entry = bytemuck::cast_slice(&[unknown.register()])[0];
            }
        }
        vector.copy_from_slice(&x.as_flattened()[..vector.len()]);
    }
}

/// Σⱼ Lⱼᵢ xⱼ for each i in one `segment` of x, with j in the later segments.
#[inline(always)]
fn terms_of_later<S: Isa>(
    isa: S,
    factor: &Padded,
    x: &[[f64; LINE]],
    segment: usize,
) -> [f64; LINE] {
    let mut sums = [Lanes::splat(isa, 0.0); LINE];
    for known in (segment + 1..x.len()).rev() {
        let tile = Tile::<true>::at(factor, segment, known);
        for part in 0..LINE / S::F64_LANES {
            let weights = Lanes::load(isa, &x[known], part);
            for (sum, line) in sums.iter_mut().zip(tile.lines) {
                *sum = Lanes::load(isa, line, part).mul_add(weights, *sum);
            }
        }
    }
    let mut terms = [0.0; LINE];
    for (term, sum) in terms.iter_mut().zip(sums) {
        *term = sum.sum();
    }
    terms
}
