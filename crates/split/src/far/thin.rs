//! The flow of each lateral mode (k_x, k_y) from its forces, on a grid with few nodes along z.
//!
//! A sum over all pairs of heights is then far faster than [transforms along z](super::tall), since neighbouring k_x
//! fill the lanes of a register. With i f_z in place of f_z, the matrix along z is real. With −f_x in place of f_x, the
//! matrix for −k_x is that for k_x. So one matrix serves four real *parts*: the real and imaginary ones at ±k_x.

use multiblob_simd::{Aligned, Complex, Isa, Job, Lanes, Real, VectorPath};

use super::multipliers::{Multipliers, entry};
use crate::grid_shape::{GridShape, THIN_BATCH};

/// One number for each k_x of a batch.
type Line<T> = [T; THIN_BATCH];

/// The four parts of each component of a vector.
type Parts<T> = [[T; 4]; 3];

/// One thread's room for the sums of a batch of k_x.
pub struct HeightSum<'a, T> {
    shape: &'a GridShape,
    multipliers: &'a Multipliers,
    path: VectorPath,
    /// Above a wall, the height of each node.
    heights: Vec<f64>,
    /// For each node along z, the [`Parts`] of its forces.
    forces: Aligned<T>,
    /// For each node along z, the [`Parts`] of its flow.
    flow: Aligned<T>,
    /// A copy of the batch's multipliers.
    table_copy: Aligned<T>,
}

impl<'a, T: Real> HeightSum<'a, T> {
    pub fn new(shape: &'a GridShape, multipliers: &'a Multipliers, path: VectorPath) -> Self {
        let length = 4 * shape.row_length() * THIN_BATCH;
        Self {
            shape,
            multipliers,
            path,
            heights: shape.heights(),
            forces: Aligned::zeros(length),
            flow: Aligned::zeros(length),
            table_copy: Aligned::default(),
        }
    }

    /// Replaces the forces of the mode `y_mode` by their flow. `amplitudes` has a row of all k_x for each height and
    /// component, and the rows are `stride` apart.
    pub fn apply(&mut self, y_mode: usize, amplitudes: &mut [Complex<T>], stride: usize) {
        self.path.run(Row { sum: self, y_mode, amplitudes, stride });
    }
}

/// The job of [`HeightSum::apply`].
struct Row<'a, 'b, T> {
    sum: &'a mut HeightSum<'b, T>,
    y_mode: usize,
    amplitudes: &'a mut [Complex<T>],
    stride: usize,
}

impl<T: Real> Job for Row<'_, '_, T> {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self { sum, y_mode, amplitudes, stride } = self;
        let HeightSum { shape, multipliers, heights, forces, flow, table_copy, .. } = sum;
        let (length, modes) = (shape.axes[0].length(), shape.axes[0].modes());
        let forces: &mut [[Line<T>; 4]] = forces.as_chunks_mut().0.as_chunks_mut().0;
        let flow: &mut [[Line<T>; 4]] = flow.as_chunks_mut().0.as_chunks_mut().0;

        // The spare entry after each row stands for the mode −0. The highest mode has no flow.
        for row in amplitudes.chunks_exact_mut(stride) {
            row[length] = row[0];
            row[modes] = Complex::default();
        }
        for first in (0..modes).step_by(THIN_BATCH) {
            let count = THIN_BATCH.min(modes - first);
            let positive = first..first + count;
            let negative = length + 1 - first - count..length + 1 - first;
            for (index, (row, parts)) in
                amplitudes.chunks_exact(stride).zip(&mut *forces).enumerate()
            {
                take_apart(isa, index % 3, &row[positive.clone()], &row[negative.clone()], parts);
            }

            let table = multipliers.table(first / THIN_BATCH, y_mode, table_copy).as_chunks().0;
            let batch = Batch { table, heights, forces: forces.as_chunks().0 };
            for part in 0..count.div_ceil(Lanes::<S, T>::COUNT) {
                match shape.floor {
                    Some(_) => batch.sum::<S, true>(isa, part, flow.as_chunks_mut().0),
                    None => batch.sum::<S, false>(isa, part, flow.as_chunks_mut().0),
                }
            }

            for (index, (row, parts)) in amplitudes.chunks_exact_mut(stride).zip(&*flow).enumerate()
            {
                let (lower, upper) = row.split_at_mut(negative.start);
                put_together(
                    isa,
                    index % 3,
                    parts,
                    &mut lower[positive.clone()],
                    &mut upper[..count],
                );
            }
        }
    }
}

/// The factors of the real and the imaginary part at k_x and at −k_x, in the change of variables of one `component`.
#[inline(always)]
fn signs<T: Real>(component: usize) -> [T; 4] {
    [[1.0, 1.0, -1.0, -1.0], [1.0; 4], [1.0, -1.0, 1.0, -1.0]][component].map(T::of)
}

/// The place among the four parts that the change of variables gives to the one at `index`. For z, the real and the
/// imaginary part change places.
#[inline(always)]
fn place(component: usize, index: usize) -> usize {
    index ^ usize::from(component == 2)
}

/// Overwrites the first entries of `parts` with the amplitudes at k_x, and with those at −k_x, which come reversed.
#[inline(always)]
fn take_apart<S: Isa, T: Real>(
    isa: S,
    component: usize,
    positive: &[Complex<T>],
    negative: &[Complex<T>],
    parts: &mut [Line<T>; 4],
) {
    // Whole lines let the compiler use vector instructions.
    let mut padded = [[Complex::default(); THIN_BATCH]; 2];
    let (positive, negative) = match (positive.first_chunk(), negative.first_chunk()) {
        (Some(positive), Some(negative)) => (positive, negative),
        _ => {
            padded[0][..positive.len()].copy_from_slice(positive);
            padded[1][THIN_BATCH - negative.len()..].copy_from_slice(negative);
            (&padded[0], &padded[1])
        }
    };
    let mut lines = [[T::default(); THIN_BATCH]; 4];
    for (lane, &[real, imaginary]) in positive.iter().enumerate() {
        [lines[0][lane], lines[1][lane]] = [real, imaginary];
    }
    for (lane, &[real, imaginary]) in negative.iter().rev().enumerate() {
        [lines[2][lane], lines[3][lane]] = [real, imaginary];
    }
    for (index, sign) in signs::<T>(component).into_iter().enumerate() {
        for part in 0..THIN_BATCH / Lanes::<S, T>::COUNT {
            let line = Lanes::load(isa, &lines[index], part) * Lanes::splat(isa, sign);
            line.store(&mut parts[place(component, index)], part);
        }
    }
}

/// The inverse of [`take_apart`].
#[inline(always)]
fn put_together<S: Isa, T: Real>(
    isa: S,
    component: usize,
    parts: &[Line<T>; 4],
    positive: &mut [Complex<T>],
    negative: &mut [Complex<T>],
) {
    let mut lines = [[T::default(); THIN_BATCH]; 4];
    for (index, sign) in signs::<T>(component).into_iter().enumerate() {
        for part in 0..THIN_BATCH / Lanes::<S, T>::COUNT {
            let line = Lanes::load(isa, &parts[place(component, index)], part);
            (line * Lanes::splat(isa, sign)).store(&mut lines[index], part);
        }
    }
    let [a, b, c, d] = &lines;
    for (amplitude, (&real, &imaginary)) in positive.iter_mut().zip(a.iter().zip(b)) {
        *amplitude = [real, imaginary];
    }
    for (amplitude, (&real, &imaginary)) in negative.iter_mut().rev().zip(c.iter().zip(d)) {
        *amplitude = [real, imaginary];
    }
}

/// What the sum of one batch reads.
struct Batch<'a, T> {
    /// For each difference or sum of two nodes' numbers, the multipliers.
    table: &'a [Line<T>],
    heights: &'a [f64],
    forces: &'a [Parts<Line<T>>],
}

impl<T: Real> Batch<'_, T> {
    /// Overwrites the `part`th register's worth of the `flow` at every height.
    #[inline(always)]
    fn sum<S: Isa, const WALL: bool>(&self, isa: S, part: usize, flow: &mut [Parts<Line<T>>]) {
        assert!(part < THIN_BATCH / Lanes::<S, T>::COUNT);
        for (target, flow) in flow.iter_mut().enumerate() {
            let mut sums = [[Lanes::splat(isa, T::default()); 4]; 3];
            for (source, forces) in self.forces.iter().enumerate() {
                let matrix = self.matrix::<S, WALL>(isa, part, target, source);
                for (component, parts) in forces.iter().enumerate() {
                    for (index, line) in parts.iter().enumerate() {
                        let force = Lanes::load(isa, line, part);
                        for (sums, row) in sums.iter_mut().zip(&matrix) {
                            sums[index] = row[component].mul_add(force, sums[index]);
                        }
                    }
                }
            }
            for (sum, line) in sums.as_flattened().iter().zip(flow.as_flattened_mut()) {
                sum.store(line, part);
            }
        }
    }

    /// The matrix that gives the flow at the node `target` from the force at the node `source`, by rows.
    #[inline(always)]
    fn matrix<S: Isa, const WALL: bool>(
        &self,
        isa: S,
        part: usize,
        target: usize,
        source: usize,
    ) -> [[Lanes<S, T>; 3]; 3] {
        use entry::{BY_HEIGHTS, BY_RISE, DIRECT, IMAGE};

        let entries = if WALL { entry::ABOVE_WALL } else { entry::IN_FREE_SPACE };
        let by_difference =
            &self.table[(target + self.forces.len() - 1 - source) * entries..][..entries];
        let mut direct = [Lanes::splat(isa, T::default()); 6];
        for (place, direct) in direct.iter_mut().enumerate() {
            *direct = Lanes::load(isa, &by_difference[DIRECT + place], part);
        }
        let [xx, yy, zz, xy, xz, yz] = direct;
        if !WALL {
            let zero = xx.constant(0.0);
            return [[xx, xy, xz], [xy, yy, yz], [zero - xz, zero - yz, zz]];
        }

        let by_sum = &self.table[(target + source) * entries..][..entries];
        let (target_height, source_height) = (self.heights[target], self.heights[source]);
        let mut image = direct;
        for (place, image) in image.iter_mut().enumerate() {
            let by_heights = Lanes::load(isa, &by_sum[BY_HEIGHTS + place], part);
            let plain = Lanes::load(isa, &by_sum[IMAGE + place], part);
            *image = by_heights.mul_add(target_height * source_height, plain);
        }
        // These terms have opposite signs in the last row and the last column.
        let rise = target_height - source_height;
        let odd_xz = Lanes::load(isa, &by_sum[BY_RISE], part).mul_add(rise, xz);
        let odd_yz = Lanes::load(isa, &by_sum[BY_RISE + 1], part).mul_add(rise, yz);
        let [image_xx, image_yy, image_zz, image_xy, even_xz, even_yz] = image;
        [
            [xx + image_xx, xy + image_xy, even_xz + odd_xz],
            [xy + image_xy, yy + image_yy, even_yz + odd_yz],
            [even_xz - odd_xz, even_yz - odd_yz, zz + image_zz],
        ]
    }
}
