//! The flow of each lateral mode (k_x, k_y) from its forces, by Fourier transforms along z.
//!
//! Free space couples two heights through their difference, which is a convolution. A wall couples them through their
//! sum, which is a convolution with the mirrored forces, and for a real column that conjugates the transform. The wall
//! also has terms with the heights as factors, so it needs three more *channels*: the forces times their heights go in,
//! and a flow that is still to be multiplied by its height comes out.
//!
//! With i f_z in place of f_z, the matrix along z is real, so a column's real and imaginary parts are convolved apart.
//! With −f_x in place of f_x, the matrix for −k_x is that for k_x.

use multiblob_fourier::{Columns, Float, Fourier, combine, separate, tile_starts};
use multiblob_simd::{Aligned, Complex, ComplexLanes, Real};

use super::multipliers::{Multipliers, entry};
use crate::grid_shape::GridShape;

/// One thread's room for the convolutions of a few columns at a time.
pub struct Convolution<'a, T> {
    shape: &'a GridShape,
    multipliers: &'a Multipliers,
    along_z: &'a Fourier<T>,
    /// The number of channels, 3 or 6.
    channels: usize,
    /// Above a wall, the height of each node, in both parts of a complex number.
    heights: Vec<Complex<T>>,
    /// For each channel and column, a padded line along z. One spare entry follows.
    lines: Aligned<Complex<T>>,
    /// For each column, its real and imaginary part, and each channel, the modes k_z ≥ 0 of the forces.
    forces: Aligned<Complex<T>>,
    /// The modes of the flow, in the order of the forces.
    flow: Aligned<Complex<T>>,
    /// A copy of a column's multipliers.
    table_copy: Aligned<T>,
    scratch: Aligned<Complex<T>>,
}

impl<'a, T: Float> Convolution<'a, T> {
    /// The room for this many `columns` at a time.
    pub fn new(
        shape: &'a GridShape,
        multipliers: &'a Multipliers,
        along_z: &'a Fourier<T>,
        columns: usize,
    ) -> Self {
        let axis = shape.axes[2];
        let channels = if shape.floor.is_some() { 6 } else { 3 };
        let heights = shape.heights().into_iter().map(|height| [T::of(height); 2]).collect();
        let length = channels * columns * axis.length();
        Self {
            shape,
            multipliers,
            along_z,
            channels,
            heights,
            lines: Aligned::zeros(length + 1),
            forces: Aligned::zeros(length),
            flow: Aligned::zeros(length),
            table_copy: Aligned::default(),
            scratch: Aligned::zeros(along_z.scratch_length()),
        }
    }

    /// Replaces the forces of the mode `y_mode` by their flow. `amplitudes` has a row of all k_x for each height and
    /// component, and the rows are `stride` apart.
    #[inline(always)]
    pub fn apply<L: ComplexLanes<T>>(
        &mut self,
        isa: L::Isa,
        y_mode: usize,
        amplitudes: &mut [Complex<T>],
        stride: usize,
    ) {
        let x_length = self.shape.axes[0].length();
        let (nodes, length) = (self.shape.axes[2].nodes, self.shape.axes[2].length());
        let per_channel = L::COUNT * length;
        let all_lines = ..self.channels * per_channel;

        self.change_variables(amplitudes, stride, 1.0);
        for first in (0..x_length).step_by(L::COUNT) {
            let columns = Columns { first, length: nodes, stride: 3 * stride };
            self.lines.fill(Complex::default());
            for component in 0..3 {
                let rows = &amplitudes[component * stride..];
                let lines = &mut self.lines[component * per_channel..];
                columns.copy_to_longer_lines::<T, L>(isa, rows, lines, length);
            }
            self.fill_height_channels::<L>(isa);
            self.along_z.forward.in_place(&mut self.lines[all_lines], &mut self.scratch);
            self.separate::<L>(isa);

            for column in 0..L::COUNT {
                let x_mode = (first + column).min(x_length - first - column);
                self.multiply::<L>(isa, column, [x_mode, y_mode]);
            }

            self.combine::<L>(isa);
            self.along_z.inverse.in_place(&mut self.lines[all_lines], &mut self.scratch);
            self.add_height_channels::<L>(isa);
            for component in 0..3 {
                let rows = &mut amplitudes[component * stride..];
                let lines = &self.lines[component * per_channel..];
                columns.copy_from_longer_lines::<T, L>(isa, lines, length, rows);
            }
        }
        self.change_variables(amplitudes, stride, -1.0);
    }

    /// Turns the sign of the x component where k_x < 0, and multiplies the z component by `sign` times i.
    #[inline(always)]
    fn change_variables(&self, amplitudes: &mut [Complex<T>], stride: usize, sign: f64) {
        let x_length = self.shape.axes[0].length();
        for rows in amplitudes.chunks_exact_mut(3 * stride) {
            for part in rows[x_length / 2..x_length].as_flattened_mut() {
                *part = -*part;
            }
            for [real, imaginary] in &mut rows[2 * stride..] {
                (*real, *imaginary) = (T::of(-sign) * *imaginary, T::of(sign) * *real);
            }
        }
    }

    /// Overwrites the last three channels with the first three times their heights.
    #[inline(always)]
    fn fill_height_channels<L: ComplexLanes<T>>(&mut self, isa: L::Isa) {
        let (nodes, length) = (self.heights.len(), self.shape.axes[2].length());
        let (plain, weighted) = self.lines.split_at_mut(3 * L::COUNT * length);
        for (plain, weighted) in plain.chunks_exact(length).zip(weighted.chunks_exact_mut(length)) {
            for start in tile_starts(nodes, L::COUNT) {
                let heights = L::load(isa, &self.heights, start);
                (L::load(isa, plain, start) * heights).store(weighted, start);
            }
        }
    }

    /// Adds the last three channels times their heights to the first three.
    #[inline(always)]
    fn add_height_channels<L: ComplexLanes<T>>(&mut self, isa: L::Isa) {
        let (nodes, length) = (self.heights.len(), self.shape.axes[2].length());
        let (plain, weighted) = self.lines.split_at_mut(3 * L::COUNT * length);
        for (plain, weighted) in plain.chunks_exact_mut(length).zip(weighted.chunks_exact(length)) {
            // The last tile may overlap the one before it, so it is summed before anything is overwritten.
            let last = nodes - L::COUNT;
            let heights = L::load(isa, &self.heights, last);
            let last_sum = L::load(isa, weighted, last).mul_add(heights, L::load(isa, plain, last));
            for start in (0..last).step_by(L::COUNT) {
                let heights = L::load(isa, &self.heights, start);
                let sum =
                    L::load(isa, weighted, start).mul_add(heights, L::load(isa, plain, start));
                sum.store(plain, start);
            }
            last_sum.store(plain, last);
        }
    }

    /// Finds the modes of the real and the imaginary part of each transformed line.
    #[inline(always)]
    fn separate<L: ComplexLanes<T>>(&mut self, isa: L::Isa) {
        let (modes, length) = (self.shape.axes[2].modes(), self.shape.axes[2].length());
        let per_part = self.channels * modes;
        let lines = &*self.lines;
        for (column, forces) in self.forces.chunks_exact_mut(2 * per_part).enumerate() {
            let (real, imaginary) = forces.split_at_mut(per_part);
            let parts = real.chunks_exact_mut(modes).zip(imaginary.chunks_exact_mut(modes));
            for (channel, (real, imaginary)) in parts.enumerate() {
                let line = &lines[(channel * L::COUNT + column) * length..][..=length];
                separate::<T, L>(isa, line, real, imaginary);
            }
        }
    }

    /// Joins the two parts of the flow into lines. Each line's spare entry is overwritten by the next line.
    #[inline(always)]
    fn combine<L: ComplexLanes<T>>(&mut self, isa: L::Isa) {
        let (modes, length) = (self.shape.axes[2].modes(), self.shape.axes[2].length());
        let per_part = self.channels * modes;
        let (lines, flow) = (&mut *self.lines, &*self.flow);
        for channel in 0..self.channels {
            for column in 0..L::COUNT {
                let real = &flow[2 * column * per_part + channel * modes..];
                let line = &mut lines[(channel * L::COUNT + column) * length..][..=length];
                combine::<T, L>(isa, &real[..modes], &real[per_part..], line);
            }
        }
    }

    /// Finds the modes of the flow in one column, from those of its forces.
    #[inline(always)]
    fn multiply<L: ComplexLanes<T>>(
        &mut self,
        isa: L::Isa,
        column: usize,
        [x_mode, y_mode]: [usize; 2],
    ) {
        let table = self.multipliers.table(x_mode, y_mode, &mut self.table_copy).as_chunks().0;
        let modes = self.shape.axes[2].modes();
        let per_part = self.channels * modes;
        let in_column = 2 * column * per_part..2 * (column + 1) * per_part;
        let forces = self.forces[in_column.clone()].chunks_exact(per_part);
        for (forces, flow) in forces.zip(self.flow[in_column].chunks_exact_mut(per_part)) {
            for start in tile_starts(modes, L::COUNT) {
                let tile = Tile::<T, L> { isa, table, forces, modes, start };
                if self.channels == 3 {
                    tile.store(tile.in_free_space(), 0, flow);
                } else {
                    let [plain, weighted] = tile.above_wall();
                    tile.store(plain, 0, flow);
                    tile.store(weighted, 3, flow);
                }
            }
        }
    }
}

/// A register's worth of the modes k_z, in one part of one column.
struct Tile<'a, T: Real, L: ComplexLanes<T>> {
    isa: L::Isa,
    table: &'a [Complex<T>],
    forces: &'a [Complex<T>],
    /// The number of modes in each channel, and in each entry of the table.
    modes: usize,
    start: usize,
}

/// A sum of complex products t x, as Σ Re(t) x and Σ Im(t) x.
#[derive(Clone, Copy)]
struct Products<L>([L; 2]);

impl<T: Real, L: ComplexLanes<T>> Tile<'_, T, L> {
    #[inline(always)]
    fn in_free_space(&self) -> [Products<L>; 3] {
        let mut flow = [Products([L::factor(self.isa, 0.0); 2]); 3];
        self.add_matrix(&mut flow, entry::DIRECT, self.vector(0, 1.0), true);
        flow
    }

    /// The first three and the last three channels of the flow.
    #[inline(always)]
    fn above_wall(&self) -> [[Products<L>; 3]; 2] {
        let mirrored = self.vector(0, -1.0);
        let mirrored_weighted = self.vector(3, -1.0);
        let mut plain = self.in_free_space();
        self.add_matrix(&mut plain, entry::IMAGE, mirrored, false);
        let mut weighted = [Products([L::factor(self.isa, 0.0); 2]); 3];
        self.add_matrix(&mut weighted, entry::BY_HEIGHTS, mirrored_weighted, false);
        // The term in the target's height less the source's couples z with x and with y.
        for axis in 0..2 {
            let by_rise = entry::BY_RISE + axis;
            self.add(&mut weighted[axis], by_rise, mirrored[2]);
            self.subtract(&mut plain[axis], by_rise, mirrored_weighted[2]);
            self.subtract(&mut weighted[2], by_rise, mirrored[axis]);
            self.add(&mut plain[2], by_rise, mirrored_weighted[axis]);
        }
        [plain, weighted]
    }

    /// Three channels of the forces from `first` on, with their imaginary parts times `sign`.
    #[inline(always)]
    fn vector(&self, first: usize, sign: f64) -> [L; 3] {
        let signs = L::splat(self.isa, [T::of(1.0), T::of(sign)]);
        let mut vector = [signs; 3];
        for (channel, component) in (first..).zip(&mut vector) {
            *component = L::load(self.isa, self.forces, channel * self.modes + self.start) * signs;
        }
        vector
    }

    /// Adds the matrix that begins at the entry `first`, times `vector`. It is symmetric, but if `is_odd`, its last row
    /// has the opposite signs of its last column.
    #[inline(always)]
    fn add_matrix(&self, flow: &mut [Products<L>; 3], first: usize, vector: [L; 3], is_odd: bool) {
        for axis in 0..2 {
            self.add(&mut flow[axis], first + entry::XX + axis, vector[axis]);
            self.add(&mut flow[axis], first + entry::XY, vector[1 - axis]);
            self.add(&mut flow[axis], first + entry::XZ + axis, vector[2]);
            if is_odd {
                self.subtract(&mut flow[2], first + entry::XZ + axis, vector[axis]);
            } else {
                self.add(&mut flow[2], first + entry::XZ + axis, vector[axis]);
            }
        }
        self.add(&mut flow[2], first + entry::ZZ, vector[2]);
    }

    #[inline(always)]
    fn add(&self, Products([real, imaginary]): &mut Products<L>, entry: usize, x: L) {
        let multiplier = L::load(self.isa, self.table, entry * self.modes + self.start);
        *real = multiplier.real_parts().mul_add(x, *real);
        *imaginary = multiplier.imaginary_parts().mul_add(x, *imaginary);
    }

    #[inline(always)]
    fn subtract(&self, Products([real, imaginary]): &mut Products<L>, entry: usize, x: L) {
        let multiplier = L::load(self.isa, self.table, entry * self.modes + self.start);
        *real = multiplier.real_parts().neg_mul_add(x, *real);
        *imaginary = multiplier.imaginary_parts().neg_mul_add(x, *imaginary);
    }

    /// Overwrites three channels of `flow`, from `first` on.
    #[inline(always)]
    fn store(&self, vector: [Products<L>; 3], first: usize, flow: &mut [Complex<T>]) {
        let times_i = L::splat(self.isa, [T::of(-1.0), T::of(1.0)]);
        for (channel, Products([real, imaginary])) in (first..).zip(vector) {
            let sum = imaginary.parts_swapped().mul_add(times_i, real);
            sum.store(flow, channel * self.modes + self.start);
        }
    }
}
