//! The default backend. It uses one thread, so that results do not depend on the thread count.

use std::mem::MaybeUninit;

use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{MatMut, MatRef, Par};

use crate::NotPositiveDefinite;
use crate::small::{self, SmallCholesky};

#[derive(Default)]
pub struct Backend {
    small: SmallCholesky,
    scratch: Vec<MaybeUninit<u8>>,
}

impl Backend {
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
    ) -> Result<(), NotPositiveDefinite> {
        if size <= small::LIMIT {
            return self.small.factorise(size, matrix);
        }
        let needed = cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        self.scratch.resize(needed.unaligned_bytes_required(), MaybeUninit::uninit());
        let (matrix, stack) = (columns(size, matrix), MemStack::new(&mut self.scratch));
        cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
            .map(drop)
            .map_err(|_| NotPositiveDefinite)
    }
}

pub fn solve_lower(size: usize, lower: &[f64], vectors: &mut [f64]) {
    let lower = MatRef::from_column_major_slice(lower, size, size);
    solve_lower_triangular_in_place(lower, columns(size, vectors), Par::Seq);
}

pub fn solve_upper(size: usize, lower: &[f64], vectors: &mut [f64]) {
    let upper = MatRef::from_row_major_slice(lower, size, size);
    solve_upper_triangular_in_place(upper, columns(size, vectors), Par::Seq);
}

fn columns(size: usize, entries: &mut [f64]) -> MatMut<'_, f64> {
    let count = entries.len() / size;
    MatMut::from_column_major_slice_mut(entries, size, count)
}
