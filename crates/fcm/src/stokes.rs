//! The Stokes solve and the thermal flow, on lines of modes along x:
//!
//! ```text
//! u(k) = c² (I − k̂k̂ᵀ) f(k) / (V k²)          ŭ(k) = c (W₁ e₁ + W₂ e₂) / √(V k²)
//! ```
//!
//! c turns the window into the envelope. W₁ and W₂ are complex normal numbers, and e₁ and e₂ span the
//! plane across k. The mean flow is zero. So is the last mode along an even axis,
//! whose wave vector has no sign to project along.

use std::f64::consts::TAU;

use bytemuck::{cast_slice, cast_slice_mut};
use multiblob_mobility::{Key, NoiseSource, Purpose};
use multiblob_simd::{Aligned, Isa, Job, Lanes, Real};
use ndarray::ArrayViewMut2;

use crate::Grid;
use crate::complex::{Complex, Stored};
use crate::fourier::Fourier;

/// Any k² below this is that of the mean flow.
const NO_WAVE: f64 = 1e-30;

pub struct Stokes<T> {
    grid: Grid,
    along_x: Fourier<T>,
    /// For each place along x and along y: its mode, k, and its factor of c.
    waves: [Vec<Wave>; 2],
    /// Those of z, with zeros to fill a register.
    z_numbers: Vec<T>,
    z_corrections: Vec<T>,
    /// The volume over which the flow repeats.
    volume: f64,
}

#[derive(Clone, Copy, Default)]
struct Wave {
    mode: usize,
    number: f64,
    /// It is zero for a mode that is left out.
    correction: f64,
}

/// One thread's workspace.
pub struct LineWorkspace<T> {
    /// The three components of a line, one after another.
    lines: Aligned<T>,
    scratch: Aligned<T>,
    normal: Vec<f64>,
}

/// What drives a flow.
#[derive(Clone, Copy)]
pub enum Source {
    /// The forces whose doubled plane transforms are in the bundle.
    Forces,
    Thermal(Key),
}

/// Replaces a bundle by the plane transforms of the flow.
pub struct SolveBundle<'a, 'b, T> {
    pub stokes: &'a Stokes<T>,
    pub workspace: &'a mut LineWorkspace<T>,
    pub source: Source,
    pub first_line: usize,
    /// A row of cells for each plane.
    pub bundle: ArrayViewMut2<'b, T>,
}

impl<T: Real> Job for SolveBundle<'_, '_, T> {
    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) {
        let (stokes, LineWorkspace { lines, scratch, normal }) = (self.stokes, self.workspace);
        let (planes, cell) = (stokes.grid.nodes[0], 6 * Lanes::<S, T>::COUNT);
        let (lines, scratch) =
            (&mut cast_slice_mut::<T, Stored<S, T>>(lines)[..3 * planes], cast_slice_mut(scratch));
        for (line, start) in (self.first_line..).zip((0..self.bundle.ncols()).step_by(cell)) {
            let across = stokes.across(isa, line);
            match self.source {
                Source::Forces => {
                    for ([x, y, z], row) in components(lines).zip(self.bundle.rows()) {
                        let row = &row.to_slice().expect("cells are adjacent")[start..];
                        isa.prefetch(row.get(cell..2 * cell).unwrap_or_default());
                        [*x, *y, *z] = cast_slice(&row[..cell]).as_chunks().0[0];
                    }
                    stokes.along_x.forward(isa, lines, scratch);
                    stokes.solve(isa, across, lines);
                }
                Source::Thermal(key) => {
                    stokes.draw(key, line, Lanes::<S, T>::COUNT, normal, cast_slice_mut(lines));
                    stokes.agitate(isa, across, lines);
                }
            }
            stokes.along_x.inverse(isa, lines, scratch);
            for ([x, y, z], row) in components(lines).zip(self.bundle.rows_mut()) {
                let row = &mut row.into_slice().expect("cells are adjacent")[start..];
                cast_slice_mut(&mut row[..cell]).as_chunks_mut().0[0] = [*x, *y, *z];
            }
        }
    }
}

/// k_y and k_z of a line, and their factor of c.
type Across<S, T> = (f64, Lanes<S, T>, Lanes<S, T>);

impl<T: Real> Stokes<T> {
    pub fn new(grid: Grid, along_y: &Fourier<T>) -> Self {
        let along_x = Fourier::new(grid.nodes[0]);
        let waves = [(0, &along_x), (1, along_y)].map(|(axis, order)| {
            let mut placed = vec![Wave::default(); grid.nodes[axis]];
            waves(grid, axis).for_each(|wave| placed[order.place(wave.mode)] = wave);
            placed
        });
        let padded = self::waves(grid, 2)
            .take(grid.z_modes())
            .chain([Wave::default(); multiblob_simd::MAX_LANES]);
        let (z_numbers, z_corrections) =
            padded.map(|wave| (T::of(wave.number), T::of(wave.correction))).unzip();
        Self {
            grid,
            along_x,
            waves,
            z_numbers,
            z_corrections,
            volume: (0..3).map(|axis| grid.period(axis)).product(),
        }
    }

    pub fn workspace(&self) -> LineWorkspace<T> {
        let planes = self.grid.nodes[0];
        let [lines, scratch] =
            [3 * planes, planes].map(|entries| Aligned::zeros(2 * T::LINE * entries));
        LineWorkspace { lines, scratch, normal: vec![0.0; 4 * planes] }
    }

    #[inline(always)]
    fn across<S: Isa>(&self, isa: S, line: usize) -> Across<S, T> {
        let (y, block) = (self.waves[1][line % self.grid.nodes[1]], line / self.grid.nodes[1]);
        (
            y.number,
            Lanes::load(isa, &self.z_numbers, block),
            Lanes::load(isa, &self.z_corrections, block) * y.correction,
        )
    }

    #[inline(always)]
    fn solve<S: Isa>(&self, isa: S, (ky, kz, c): Across<S, T>, lines: &mut [Stored<S, T>]) {
        let (scale, across) = (c * c * (0.5 / self.volume), kz.mul_add(kz, ky * ky));
        for ([x, y, z], &Wave { number: kx, correction: cx, .. }) in
            components(lines).zip(&self.waves[0])
        {
            let (fx, fy, fz) =
                (Complex::load(isa, *x), Complex::load(isa, *y), Complex::load(isa, *z));
            let length = inverse_length(across + kx * kx);
            let inverse = length * length;
            let against = fx.scaled(kx).plus(ky, fy).plus(kz, fz).scaled(inverse * -1.0);
            let factor = scale * (cx * cx) * inverse;
            *x = fx.plus(kx, against).scaled(factor).stored();
            *y = fy.plus(ky, against).scaled(factor).stored();
            *z = fz.plus(kz, against).scaled(factor).stored();
        }
    }

    /// Writes W₁ and W₂ in place of the first two components. Each k_y and k_z has a stream of its own, so
    /// the noise is the same for any number of lanes.
    fn draw(&self, key: Key, line: usize, lanes: usize, normal: &mut [f64], lines: &mut [T]) {
        let [planes, y_nodes, _] = self.grid.nodes;
        lines.fill(T::default());
        for (lane, z_mode) in (line / y_nodes * lanes..self.grid.z_modes()).take(lanes).enumerate()
        {
            let stream = z_mode * y_nodes + self.waves[1][line % y_nodes].mode;
            key.fill_normal_from(Purpose::Thermal(NoiseSource::Grid), stream as u32, normal);
            for (entries, normal) in
                lines.chunks_exact_mut(2 * lanes * planes).zip(normal.chunks_exact(2 * planes))
            {
                for (entry, wave) in entries.chunks_exact_mut(2 * lanes).zip(&self.waves[0]) {
                    (entry[lane], entry[lanes + lane]) =
                        (T::of(normal[2 * wave.mode]), T::of(normal[2 * wave.mode + 1]));
                }
            }
        }
    }

    #[inline(always)]
    fn agitate<S: Isa>(&self, isa: S, (ky, kz, c): Across<S, T>, lines: &mut [Stored<S, T>]) {
        // A real and an imaginary part share a mode's variance. Where k_z = 0, modes are drawn without
        // their conjugate symmetry, and taking the real part of the flow halves it. Where k_y = 0 in a
        // channel, a mode is its own mirror image, which doubles it.
        let variance = if ky == 0.0 && self.grid.channel { 1.0 } else { 0.5 } / self.volume;
        let scale = c * (kz * kz).choose(NO_WAVE, (2.0 * variance).sqrt(), variance.sqrt());
        let square = kz.mul_add(kz, ky * ky);
        let inverse = inverse_length(square);
        let (across, ny, nz) =
            (square * inverse, inverse * ky, square.choose(NO_WAVE, 1.0, kz * inverse));
        for ([x, y, z], &Wave { number: kx, correction: cx, .. }) in
            components(lines).zip(&self.waves[0])
        {
            // e₁ = (0, n_z, −n_y), and e₂ = (−across, k_x n_y, k_x n_z)/k.
            let inverse = inverse_length(square + kx * kx);
            let factor = scale * cx * inverse;
            let (first, second) = (
                Complex::load(isa, *x).scaled(factor),
                Complex::load(isa, *y).scaled(factor * inverse),
            );
            *x = second.scaled(across * -1.0).stored();
            *y = first.scaled(nz).plus(ny * kx, second).stored();
            *z = first.scaled(ny * -1.0).plus(nz * kx, second).stored();
        }
    }
}

/// The modes along one axis.
fn waves(grid: Grid, axis: usize) -> impl Iterator<Item = Wave> {
    let (count, window) = (grid.nodes[axis], grid.window(axis));
    let all_positive = grid.channel && axis == 1;
    (0..count).map(move |mode| {
        let wraps = 2 * mode >= count && !all_positive;
        let number =
            TAU * (mode as f64 - if wraps { count as f64 } else { 0.0 }) / grid.period(axis);
        Wave {
            mode,
            number,
            correction: if wraps && 2 * mode == count { 0.0 } else { window.correction(number) },
        }
    })
}

/// 1/k, or zero for the mean flow.
#[inline(always)]
fn inverse_length<S: Isa, T: Real>(square: Lanes<S, T>) -> Lanes<S, T> {
    square.choose(NO_WAVE, 0.0, square.inverse_sqrt())
}

#[inline(always)]
fn components<T>(lines: &mut [T]) -> impl Iterator<Item = [&mut T; 3]> {
    let (x, rest) = lines.split_at_mut(lines.len() / 3);
    let (y, z) = rest.split_at_mut(x.len());
    x.iter_mut().zip(y).zip(z).map(|((x, y), z)| [x, y, z])
}
