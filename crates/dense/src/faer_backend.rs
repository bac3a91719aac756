//! The default backend, on `faer`. It uses one thread, so that results do not depend on the thread
//! count.

use std::mem::MaybeUninit;

use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use multiblob_watch::{Watch, Work};

use crate::error::FactorError;

/// The most rows of a matrix that is factorised in one piece, which takes a fraction of a second.
const MAX_WHOLE_SIZE: usize = 3072;
/// The rows and columns of each tile of a larger matrix. The work can stop after any tile.
const TILE: usize = 384;

/// The working storage of a factorisation.
#[derive(Default)]
pub struct Backend {
    scratch: Vec<MaybeUninit<u8>>,
}

impl Backend {
    /// Replaces the lower triangle of the column-major `matrix` by its factor L.
    pub fn factorise(
        &mut self,
        size: usize,
        matrix: &mut [f64],
        watch: &Watch,
    ) -> Result<(), FactorError> {
        if size <= MAX_WHOLE_SIZE {
            self.factorise_whole(columns(size, matrix))
        } else {
            self.factorise_in_tiles(columns(size, matrix), TILE, watch)
        }
    }

    fn factorise_whole(&mut self, matrix: MatMut<f64>) -> Result<(), FactorError> {
        let needed = cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default());
        self.scratch.resize(needed.unaligned_bytes_required(), MaybeUninit::uninit());
        let stack = MemStack::new(&mut self.scratch);
        cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
            .map(drop)
            .map_err(|_| FactorError::NotPositiveDefinite)
    }

    /// Finds L one column of tiles at a time. With Sᵢⱼ = Aᵢⱼ − Σₖ Lᵢₖ Lⱼₖᵀ over the finished columns k, the tile on the
    /// diagonal is the factor of Sⱼⱼ, and each tile below it is Lᵢⱼ = Sᵢⱼ Lⱼⱼ⁻ᵀ.
    fn factorise_in_tiles(
        &mut self,
        mut matrix: MatMut<f64>,
        tile: usize,
        watch: &Watch,
    ) -> Result<(), FactorError> {
        let size = matrix.nrows();
        watch.expect(Work::FactorisedColumn, size as u64);
        for first_column in (0..size).step_by(tile) {
            let width = tile.min(size - first_column);
            let (finished, rest) = matrix.rb_mut().split_at_col_mut(first_column);
            let subtract_finished = |target: MatMut<f64>, first_row: usize| {
                let left = finished.rb().subrows(first_row, target.nrows());
                let right = finished.rb().subrows(first_column, width).transpose();
                matmul(target, Accum::Add, left, right, -1.0, Par::Seq);
            };
            let column = rest.submatrix_mut(first_column, 0, size - first_column, width);
            let (mut diagonal, mut below) = column.split_at_row_mut(width);

            subtract_finished(diagonal.rb_mut(), first_column);
            self.factorise_whole(diagonal.rb_mut())?;
            for offset in (0..below.nrows()).step_by(tile) {
                watch.check()?;
                let height = tile.min(below.nrows() - offset);
                let mut target = below.rb_mut().subrows_mut(offset, height);
                subtract_finished(target.rb_mut(), first_column + width + offset);
                solve_lower_triangular_in_place(diagonal.rb(), target.transpose_mut(), Par::Seq);
            }
            watch.count(Work::FactorisedColumn, width as u64);
        }
        Ok(())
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

#[test]
fn tiles_give_a_known_factor_and_can_be_stopped() {
    const SIZE: usize = 53;
    let lower = faer::Mat::from_fn(SIZE, SIZE, |i, j| match i.checked_sub(j) {
        Some(0) => 2.0 + (i as f64).sin(),
        Some(gap) => ((i * j) as f64).cos() / (1 + gap) as f64,
        None => 0.0,
    });
    // What lies above the diagonal must not be read.
    let matrix = faer::Mat::from_fn(SIZE, SIZE, |i, j| {
        if i < j { f64::NAN } else { (0..SIZE).map(|k| lower[(i, k)] * lower[(j, k)]).sum() }
    });
    let watch = Watch::active();
    let mut factor = matrix.clone();
    Backend::default().factorise_in_tiles(factor.as_mut(), 16, &watch).unwrap();
    assert!((0..SIZE).all(|i| (0..=i).all(|j| (factor[(i, j)] - lower[(i, j)]).abs() < 1e-12)));
    assert_eq!(watch.counts().done(Work::FactorisedColumn), SIZE as u64);

    watch.request_stop();
    let stopped = Backend::default().factorise_in_tiles(matrix.clone().as_mut(), 16, &watch);
    assert_eq!(stopped, Err(multiblob_watch::Stopped.into()));
}
