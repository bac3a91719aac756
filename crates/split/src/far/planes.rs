//! A plane's transform along y, in place. Neither direction is normalised.
//!
//! The rows of nodes become rows of complex amplitudes, one for each k_y ≥ 0. Two neighbouring columns of real numbers
//! go through one complex transform.

use std::ops::Range;

use multiblob_fourier::{Columns, Float, Fourier, combine, padded_stride, separate, tile_starts};
use multiblob_simd::{Aligned, Complex, ComplexJob, ComplexLanes, VectorPath};

use crate::grid_shape::GridShape;

/// The transform of the planes of one grid.
pub struct PlaneTransform<'a, T> {
    pub shape: &'a GridShape,
    pub along_y: &'a Fourier<T>,
    pub path: VectorPath,
}

/// One thread's room for transforming a plane.
pub struct Workspace<T> {
    /// A complex line along y for each pair of columns, and one spare entry.
    lines: Aligned<Complex<T>>,
    /// The modes of each column.
    modes: Aligned<Complex<T>>,
    scratch: Aligned<Complex<T>>,
}

impl<T: Float> PlaneTransform<'_, T> {
    pub fn workspace(&self) -> Workspace<T> {
        let length = self.shape.plane_length() / 2;
        Workspace {
            lines: Aligned::zeros(length + 1),
            modes: Aligned::zeros(self.shape.row_length() * self.mode_stride()),
            scratch: Aligned::zeros(self.along_y.scratch_length()),
        }
    }

    /// Replaces the nodes of `plane` by twice their modes.
    pub fn forward(&self, workspace: &mut Workspace<T>, plane: &mut [T]) {
        self.path.run_complex(Forward {
            transform: self,
            workspace,
            plane: plane.as_chunks_mut().0,
        });
    }

    /// Replaces the modes of `plane` by the nodes' sum over the modes `kept`.
    pub fn inverse(&self, workspace: &mut Workspace<T>, plane: &mut [T], kept: Range<usize>) {
        let plane = plane.as_chunks_mut().0;
        plane[..kept.start * self.shape.row_length()].fill(Complex::default());
        plane[kept.end * self.shape.row_length()..].fill(Complex::default());
        self.path.run_complex(Inverse { transform: self, workspace, plane });
    }

    fn mode_stride(&self) -> usize {
        padded_stride::<T>(self.shape.axes[1].modes())
    }

    /// The pairs of columns of nodes, from the pair `first` on.
    fn node_pairs(&self, first: usize) -> Columns {
        Columns { first, length: self.shape.axes[1].nodes, stride: self.shape.row_length() / 2 }
    }

    /// The columns of modes, from the column `first` on.
    fn mode_columns(&self, first: usize) -> Columns {
        Columns { first, length: self.shape.axes[1].modes(), stride: self.shape.row_length() }
    }
}

struct Forward<'a, T> {
    transform: &'a PlaneTransform<'a, T>,
    workspace: &'a mut Workspace<T>,
    plane: &'a mut [Complex<T>],
}

impl<T: Float> ComplexJob<T> for Forward<'_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa) {
        let Self { transform, workspace: Workspace { lines, modes, scratch }, plane } = self;
        let (lines, modes) = (&mut **lines, &mut **modes);
        let axis = transform.shape.axes[1];
        let (length, stride) = (axis.length(), transform.mode_stride());
        let pairs = transform.shape.row_length() / 2;

        for first in tile_starts(pairs, L::COUNT) {
            let lines = &mut lines[first * length..];
            transform.node_pairs(first).copy_to_longer_lines::<T, L>(isa, plane, lines, length);
        }
        for line in lines.chunks_exact_mut(length) {
            line[axis.nodes..].fill(Complex::default());
        }
        transform.along_y.forward.in_place(&mut lines[..pairs * length], scratch);
        for (pair, modes) in modes.chunks_exact_mut(2 * stride).enumerate() {
            let (even, odd) = modes.split_at_mut(stride);
            let packed = &lines[pair * length..][..=length];
            separate::<T, L>(isa, packed, &mut even[..axis.modes()], odd);
        }
        for first in tile_starts(2 * pairs, L::COUNT) {
            let modes = &modes[first * stride..];
            transform.mode_columns(first).copy_from_longer_lines::<T, L>(isa, modes, stride, plane);
        }
    }
}

struct Inverse<'a, T> {
    transform: &'a PlaneTransform<'a, T>,
    workspace: &'a mut Workspace<T>,
    plane: &'a mut [Complex<T>],
}

impl<T: Float> ComplexJob<T> for Inverse<'_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa) {
        let Self { transform, workspace: Workspace { lines, modes, scratch }, plane } = self;
        let (lines, modes) = (&mut **lines, &mut **modes);
        let axis = transform.shape.axes[1];
        let (length, stride) = (axis.length(), transform.mode_stride());
        let pairs = transform.shape.row_length() / 2;

        for first in tile_starts(2 * pairs, L::COUNT) {
            let modes = &mut modes[first * stride..];
            transform.mode_columns(first).copy_to_longer_lines::<T, L>(isa, plane, modes, stride);
        }
        // Each line's spare entry is the first of the next line, which is written after it.
        for (pair, modes) in modes.chunks_exact(2 * stride).enumerate() {
            let (even, odd) = modes.split_at(stride);
            combine::<T, L>(
                isa,
                &even[..axis.modes()],
                odd,
                &mut lines[pair * length..][..=length],
            );
        }
        transform.along_y.inverse.in_place(&mut lines[..pairs * length], scratch);
        for first in tile_starts(pairs, L::COUNT) {
            let lines = &lines[first * length..];
            transform.node_pairs(first).copy_from_longer_lines::<T, L>(isa, lines, length, plane);
        }
    }
}
