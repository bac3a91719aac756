//! The flow of one k_y from its forces: a transform along x, a convolution along z, and the transform back.

use std::ops::Range;

use multiblob_fourier::{Columns, Float, Fourier, padded_stride, tile_starts};
use multiblob_simd::{Aligned, Complex, ComplexJob, ComplexLanes, VectorPath};
use multiblob_watch::Watch;
use rayon::prelude::*;

use super::multipliers::Multipliers;
use super::tall::Convolution;
use super::thin::HeightSum;
use crate::grid_shape::GridShape;

/// The number of batches of k_y for each thread. More would balance the load better, but each needs its own room.
const BATCHES_PER_THREAD: usize = 2;

/// The solver for the rows of one grid.
pub struct RowSolver<'a, T> {
    pub shape: &'a GridShape,
    pub multipliers: &'a Multipliers,
    pub along_x: &'a Fourier<T>,
    pub along_z: &'a Fourier<T>,
    pub path: VectorPath,
    pub watch: &'a Watch,
}

impl<T: Float> RowSolver<'_, T> {
    /// Replaces the forces by the flow, in the rows `modes` of `planes` that are transformed along y.
    pub fn solve(&self, planes: &mut [T], modes: Range<usize>) {
        let row_length = self.shape.row_length();
        let batch = modes.len().div_ceil(BATCHES_PER_THREAD * rayon::current_num_threads()).max(1);
        let mut batches: Vec<_> = (modes.clone().step_by(batch))
            .map(|first| Batch { solver: self, first, pieces: Vec::new() })
            .collect();
        for plane in planes.chunks_mut(self.shape.plane_length()) {
            let rows =
                &mut plane.as_chunks_mut().0[modes.start * row_length..modes.end * row_length];
            for (batch, piece) in batches.iter_mut().zip(rows.chunks_mut(batch * row_length)) {
                batch.pieces.push(piece);
            }
        }
        batches.into_par_iter().for_each(|batch| self.path.run_complex(batch));
    }
}

/// The method along z, with one thread's room for it.
enum AlongZ<'a, T> {
    Thin(HeightSum<'a, T>),
    Tall(Convolution<'a, T>),
}

/// The job that solves consecutive k_y.
struct Batch<'a, T> {
    solver: &'a RowSolver<'a, T>,
    /// The number of the first k_y.
    first: usize,
    /// From each plane, the rows of these k_y.
    pieces: Vec<&'a mut [Complex<T>]>,
}

impl<T: Float> ComplexJob<T> for Batch<'_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(mut self, isa: L::Isa) {
        let RowSolver { shape, multipliers, along_x, along_z, path, watch } = *self.solver;
        let (planes, length) = (shape.axes[0].nodes, shape.axes[0].length());
        let row_length = shape.row_length();
        let stride = padded_stride::<T>(length + 1);
        // One k_y of every plane, first as a row for each x, and then as a line along x for each entry of a row.
        let matrix = &mut *Aligned::<Complex<T>>::zeros(planes * row_length);
        let lines = &mut *Aligned::<Complex<T>>::zeros(row_length * stride);
        let scratch = &mut *Aligned::<Complex<T>>::zeros(along_x.scratch_length());
        let mut vertical = match shape.is_thin() {
            true => AlongZ::Thin(HeightSum::new(shape, multipliers, path)),
            false => AlongZ::Tall(Convolution::new(shape, multipliers, along_z, L::COUNT)),
        };
        let columns = |first| Columns { first, length: planes, stride: row_length };

        for row in 0..self.pieces[0].len() / row_length {
            if watch.is_stopped() {
                return;
            }
            let in_piece = row * row_length..(row + 1) * row_length;
            for (copy, piece) in matrix.chunks_exact_mut(row_length).zip(&self.pieces) {
                copy.copy_from_slice(&piece[in_piece.clone()]);
            }
            for first in tile_starts(row_length, L::COUNT) {
                let lines = &mut lines[first * stride..];
                columns(first).copy_to_longer_lines::<T, L>(isa, matrix, lines, stride);
            }
            for line in lines.chunks_exact_mut(stride) {
                line[planes..length].fill(Complex::default());
                along_x.forward.in_place(&mut line[..length], scratch);
            }

            let y_mode = self.first + row;
            match &mut vertical {
                AlongZ::Thin(sum) => sum.apply(y_mode, lines, stride),
                AlongZ::Tall(convolution) => convolution.apply::<L>(isa, y_mode, lines, stride),
            }

            for line in lines.chunks_exact_mut(stride) {
                along_x.inverse.in_place(&mut line[..length], scratch);
            }
            for first in tile_starts(row_length, L::COUNT) {
                let lines = &lines[first * stride..];
                columns(first).copy_from_longer_lines::<T, L>(isa, lines, stride, matrix);
            }
            for (copy, piece) in matrix.chunks_exact(row_length).zip(&mut self.pieces) {
                piece[in_piece.clone()].copy_from_slice(copy);
            }
        }
    }
}
