//! The default backend, on `faer`. It uses one thread, so that results do not depend on the thread
//! count.

use std::mem::MaybeUninit;

use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{MatMut, MatRef, Par};

use crate::error::NotPositiveDefinite;
use crate::small::{self, SmallCholesky};

/// The working storage of a factorisation.
#[derive(Default)]
pub struct Backend {
    small: SmallCholesky,
    scratch: Vec<MaybeUninit<u8>>,
}

impl Backend {
    /// Replaces the lower triangle of the column-major `matrix` by its factor L.
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
    ) -> Result<(), NotPositiveDefinite> {
        if size <= small::MAX_SIZE {
            return self.small.factorise(size, matrix);
        }
        let needed = cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        self.scratch.resize(needed.unaligned_bytes_required(), MaybeUninit::uninit());
        let matrix = columns(size, matrix);
        let stack = MemStack::new(&mut self.scratch);
        cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
            .map(drop)
            .map_err(|_| NotPositiveDefinite)
    }
}

/// Replaces each of the `vectors` v by L⁻¹ v, for the column-major factor L in `lower`.
pub fn solve_lower(size: usize, lower: &[f64], vectors: &mut [f64]) {
    let lower = MatRef::from_column_major_slice(lower, size, size);
    solve_lower_triangular_in_place(lower, columns(size, vectors), Par::Seq);
}

/// Replaces each of the `vectors` v by L⁻ᵀ v, for the column-major factor L in `lower`.
pub fn solve_upper(size: usize, lower: &[f64], vectors: &mut [f64]) {
    let upper = MatRef::from_row_major_slice(lower, size, size);
    solve_upper_triangular_in_place(upper, columns(size, vectors), Par::Seq);
}

/// A view of `entries` as a column-major matrix with `size` rows.
fn columns(size: usize, entries: &mut [f64]) -> MatMut<'_, f64> {
    let count = entries.len() / size;
    MatMut::from_column_major_slice_mut(entries, size, count)
}
