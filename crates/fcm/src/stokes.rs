//! The Stokes solve and the thermal flow, on one line of modes along x. For a force f and a viscosity of 1,
//!
//! ```text
//! u(k) = c² (1/k² + d) (I − k̂k̂ᵀ) f(k) / V          ŭ(k) = c √[(1/k² + d)/V] (W₁ e₁ + W₂ e₂)
//! ```
//!
//! V is the volume over which the flow repeats, and d = Σ² − σ² is zero for the plain method.
//! c(k) is the correction that turns the window into the
//! envelope, and is a product of one factor for each axis. W₁ and W₂ are complex normal numbers, and e₁ and e₂
//! span the plane across k. The mean flow is zero. So is the last mode along an even axis, whose wave vector
//! has no sign to project along.

use std::f64::consts::TAU;

use multiblob_fourier::tile_starts;
use multiblob_mobility::{Key, NoiseSource, Purpose};
use multiblob_simd::{Aligned, Complex, ComplexLanes, Real};

use crate::grid::Grid;

/// The wave numbers and corrections of a grid's modes.
pub struct Stokes<T> {
    grid: Grid,
    /// k_x of each mode along x, in both parts, in inverse blob radii.
    x_numbers: Aligned<Complex<T>>,
    /// The factor of c of each mode along x, in both parts.
    x_corrections: Aligned<Complex<T>>,
    y_waves: Vec<Wave>,
    z_waves: Vec<Wave>,
    /// V, in cubic blob radii.
    volume: f64,
}

/// A mode along one axis.
#[derive(Clone, Copy)]
struct Wave {
    /// The wave number, in inverse blob radii.
    number: f64,
    /// This axis's factor of c. It is zero for a mode that is left out.
    correction: f64,
}

/// The three components of the modes that share a k_y and a k_z.
pub struct Line<'a, T> {
    pub y_mode: usize,
    pub z_mode: usize,
    pub components: [&'a mut [Complex<T>]; 3],
}

/// One thread's room for the random numbers of a line: W₁ for every k_x, and then W₂.
pub struct Normals<T> {
    drawn: Vec<f64>,
    rounded: Aligned<Complex<T>>,
}

impl<T: Real> Normals<T> {
    pub fn new(grid: Grid) -> Self {
        Self { drawn: vec![0.0; 4 * grid.nodes[0]], rounded: Aligned::zeros(2 * grid.nodes[0]) }
    }

    /// Draws W₁ and W₂ from one of the key's streams.
    #[inline(always)]
    fn draw(&mut self, key: Key, stream: usize) -> (&[Complex<T>], &[Complex<T>]) {
        key.fill_normal_from(Purpose::Thermal(NoiseSource::Grid), stream as u32, &mut self.drawn);
        for (rounded, &drawn) in self.rounded.as_flattened_mut().iter_mut().zip(&self.drawn) {
            *rounded = T::of(drawn);
        }
        self.rounded.split_at(self.rounded.len() / 2)
    }
}

impl<T: Real> Line<'_, T> {
    #[inline(always)]
    fn load<L: ComplexLanes<T>>(&self, isa: L::Isa, start: usize) -> [L; 3] {
        let [x, y, z] = &self.components;
        [L::load(isa, x, start), L::load(isa, y, start), L::load(isa, z, start)]
    }

    #[inline(always)]
    fn store<L: ComplexLanes<T>>(&mut self, [x, y, z]: [L; 3], start: usize) {
        x.store(self.components[0], start);
        y.store(self.components[1], start);
        z.store(self.components[2], start);
    }

    /// Overwrites the mode k = 0, where the formulas divided by zero, if this line has it.
    #[inline(always)]
    fn remove_mean_flow(&mut self) {
        if self.y_mode == 0 && self.z_mode == 0 {
            for component in &mut self.components {
                component[0] = [T::default(); 2];
            }
        }
    }
}

/// The factors of u(k) that are the same along a line.
#[derive(Clone, Copy)]
struct LineFactors<L> {
    ky: L,
    kz: L,
    /// k_y² + k_z².
    transverse_square: L,
    /// −(c_y c_z)² / 2V. The half undoes the doubling by the plane transform, and the sign that of −1/k².
    scale: L,
    /// −d.
    minus_added_variance: L,
}

impl<T: Real> Stokes<T> {
    pub fn new(grid: Grid) -> Self {
        let mut x_numbers = Aligned::zeros(grid.nodes[0]);
        let mut x_corrections = Aligned::zeros(grid.nodes[0]);
        for (mode, wave) in waves(grid, 0).enumerate() {
            x_numbers[mode] = [T::of(wave.number); 2];
            x_corrections[mode] = [T::of(wave.correction); 2];
        }
        Self {
            grid,
            x_numbers,
            x_corrections,
            y_waves: waves(grid, 1).collect(),
            z_waves: waves(grid, 2).take(grid.z_modes()).collect(),
            volume: (0..3).map(|axis| grid.period(axis)).product(),
        }
    }

    /// Replaces twice the force f(k) on a line by the flow u(k).
    #[inline(always)]
    pub fn solve<L: ComplexLanes<T>>(&self, isa: L::Isa, mut line: Line<T>) {
        let y = self.y_waves[line.y_mode];
        let z = self.z_waves[line.z_mode];
        let factors = LineFactors {
            ky: L::factor(isa, y.number),
            kz: L::factor(isa, z.number),
            transverse_square: L::factor(isa, y.number.powi(2) + z.number.powi(2)),
            scale: L::factor(isa, (y.correction * z.correction).powi(2) * (-0.5 / self.volume)),
            minus_added_variance: L::factor(isa, -self.grid.envelope.added_variance()),
        };
        let numbers = &self.x_numbers[..line.components[0].len()];
        let corrections = &self.x_corrections[..numbers.len()];
        // The last register may overlap the one before it, so its forces are read before any is overwritten.
        let last = numbers.len() - L::COUNT;
        let last_force = line.load::<L>(isa, last);
        for start in (0..last.div_ceil(L::COUNT)).map(|tile| tile * L::COUNT) {
            let waves = [L::load(isa, numbers, start), L::load(isa, corrections, start)];
            line.store(flow_from_force(isa, factors, waves, line.load(isa, start)), start);
        }
        let waves = [L::load(isa, numbers, last), L::load(isa, corrections, last)];
        line.store(flow_from_force(isa, factors, waves, last_force), last);
        line.remove_mean_flow();
    }

    /// Overwrites a line with the thermal flow ŭ(k). Each line has a random stream of its own, so the flow is
    /// the same for any threads, ranks and instructions.
    #[inline(always)]
    pub fn draw_thermal_flow<L: ComplexLanes<T>>(
        &self,
        isa: L::Isa,
        key: Key,
        normals: &mut Normals<T>,
        mut line: Line<T>,
    ) {
        let y = self.y_waves[line.y_mode];
        let z = self.z_waves[line.z_mode];
        if y.correction == 0.0 {
            for component in line.components {
                component.fill([T::default(); 2]);
            }
            return;
        }
        let (first_normals, second_normals) =
            normals.draw(key, line.z_mode * self.grid.nodes[1] + line.y_mode);
        let deviation = (self.variance_of_parts(&line) / self.volume).sqrt();
        let scale = L::factor(isa, y.correction * z.correction * deviation);

        // With (k_y, k_z) = q (n_y, n_z) for a unit vector n, e₁ = (0, n_z, −n_y) and e₂ = (−q, k_x n_y, k_x n_z)/k.
        let q_square = y.number.powi(2) + z.number.powi(2);
        let q = q_square.sqrt();
        let [ny, nz] = if q > 0.0 { [y.number / q, z.number / q] } else { [0.0, 1.0] };
        let ny = L::factor(isa, ny);
        let nz = L::factor(isa, nz);
        let added_variance = L::factor(isa, self.grid.envelope.added_variance());
        let numbers = &self.x_numbers[..];
        let corrections = &self.x_corrections[..];
        for start in tile_starts(numbers.len(), L::COUNT) {
            let kx = L::load(isa, numbers, start);
            let inverse_k = L::factor(isa, 1.0) / kx.mul_add(kx, L::factor(isa, q_square)).sqrt();
            let root = inverse_k.mul_add(inverse_k, added_variance).sqrt();
            let amplitude = scale * L::load(isa, corrections, start) * root;
            let first = L::load(isa, first_normals, start) * amplitude;
            let second = L::load(isa, second_normals, start) * (amplitude * inverse_k);
            let second_kx = second * kx;
            let flow = [
                second * L::factor(isa, -q),
                second_kx.mul_add(ny, first * nz),
                second_kx * nz - first * ny,
            ];
            line.store(flow, start);
        }
        line.remove_mean_flow();
    }

    /// The variance of the real part of W₁ or W₂ on a line, and of the imaginary part.
    ///
    /// The two parts share a variance of 1. Where k_z = 0, modes are drawn without their conjugate symmetry, and
    /// taking the real part of the flow halves their variance, so it starts doubled. Where k_y = 0 in a channel,
    /// a mode is its own mirror image, which needs twice the variance too.
    #[inline(always)]
    fn variance_of_parts(&self, line: &Line<T>) -> f64 {
        let for_real_part = if line.z_mode == 0 { 2.0 } else { 1.0 };
        let for_own_image = if line.y_mode == 0 && self.grid.is_channel { 2.0 } else { 1.0 };
        0.5 * for_real_part * for_own_image
    }
}

/// u = c² (1/k² + d) (f − k (k·f)/k²) / V, for a register of modes with these k_x and factors of c along x.
#[inline(always)]
fn flow_from_force<T: Real, L: ComplexLanes<T>>(
    isa: L::Isa,
    LineFactors { ky, kz, transverse_square, scale, minus_added_variance }: LineFactors<L>,
    [kx, correction]: [L; 2],
    [fx, fy, fz]: [L; 3],
) -> [L; 3] {
    let minus_inverse_square = L::factor(isa, -1.0) / kx.mul_add(kx, transverse_square);
    // The pressure's gradient cancels the part of the force along k.
    let pressure = fz.mul_add(kz, fy.mul_add(ky, fx * kx)) * minus_inverse_square;
    let factor = scale * (correction * correction) * (minus_inverse_square + minus_added_variance);
    [
        pressure.mul_add(kx, fx) * factor,
        pressure.mul_add(ky, fy) * factor,
        pressure.mul_add(kz, fz) * factor,
    ]
}

/// The modes along one axis, in the order of its transform.
fn waves(grid: Grid, axis: usize) -> impl Iterator<Item = Wave> {
    let count = grid.nodes[axis];
    let window = grid.window(axis);
    // Cosine and sine transforms have no negative wave numbers.
    let all_positive = grid.is_channel && axis == 1;
    (0..count).map(move |mode| {
        let is_negative = 2 * mode >= count && !all_positive;
        let signed_mode = mode as f64 - if is_negative { count as f64 } else { 0.0 };
        let number = TAU * signed_mode / grid.period(axis);
        let is_left_out = is_negative && 2 * mode == count;
        Wave { number, correction: if is_left_out { 0.0 } else { window.correction(number) } }
    })
}
