//! A plane's transform along z, which also turns its lines along z into lines along y.
//!
//! A column is one component at one y, for every z. Two neighbouring columns of a plane are read as one line
//! of complex numbers. The columns are taken in batches that fit the first-level cache, in four steps:
//! transpose them into lines, transform the lines, separate each into its two columns' modes, and transpose
//! those into the spectrum.
//!
//! The spectrum has a row for each k_z ≥ 0. A row holds three lines along y, one for each component. In a
//! channel, these lines are in the order of [`place_among_even`].

use std::ops::Range;

use multiblob_simd::{Aligned, Complex, ComplexLanes, MAX_COMPLEX_LANES, VectorPath};

use crate::fourier::{Float, Fourier};
use crate::grid::Grid;
use crate::mirror::place_among_even;
use crate::plane::Layout;
use crate::real_pairs::{combine, separate};
use crate::tiles::{batches, padded_stride, tile_starts, transpose_tile};

/// The plan of the transform along z.
pub struct ZTransform<T> {
    grid: Grid,
    layout: Layout,
    fourier: Fourier<T>,
    batches: Vec<Batch>,
    /// The complex numbers from one row of the spectrum to the next.
    pub spectrum_stride: usize,
}

/// The columns of some neighbouring nodes along y.
struct Batch {
    /// The place of the first column in a row of the plane, in complex numbers.
    start: usize,
    columns: usize,
    tiles: Vec<Tile>,
}

/// Some columns whose modes are neighbours in a row of the spectrum.
struct Tile {
    /// The place of the first column's mode in that row.
    place: usize,
    /// Where each column's modes start in [`ZWorkspace::halves`].
    columns: [usize; MAX_COMPLEX_LANES],
}

/// One thread's room for a batch.
pub struct ZWorkspace<T> {
    /// A complex line along z for each pair of columns, and one spare entry.
    lines: Aligned<Complex<T>>,
    /// The modes with k_z ≥ 0 of each column.
    halves: Aligned<Complex<T>>,
    scratch: Aligned<Complex<T>>,
}

impl Batch {
    fn new(grid: Grid, nodes: Range<usize>, side: usize) -> Self {
        let y_nodes = grid.nodes[1];
        let place = |node| if grid.is_channel { place_among_even(node, y_nodes) } else { node };
        let mut by_place: Vec<usize> = nodes.clone().collect();
        by_place.sort_by_key(|&node| place(node));
        // In a channel, a batch's even and odd nodes make two runs of whole tiles. The two runs of the last
        // batch meet in the middle of the line, so no tile spans a gap.
        let mut tiles = Vec::new();
        for component in 0..3 {
            for first in tile_starts(nodes.len(), side) {
                let mut columns = [0; MAX_COMPLEX_LANES];
                for (start, node) in columns.iter_mut().zip(&by_place[first..first + side]) {
                    *start = (3 * (node - nodes.start) + component) * grid.z_modes();
                }
                tiles.push(Tile { place: component * y_nodes + place(by_place[first]), columns });
            }
        }
        let start = (Layout::of(grid).lead + 3 * nodes.start) / 2;
        Self { start, columns: 3 * nodes.len(), tiles }
    }

    /// The pairs of columns. An odd column out is paired with one of the plane's margin.
    #[inline(always)]
    fn pairs(&self) -> usize {
        self.columns.div_ceil(2)
    }
}

impl<T: Float> ZTransform<T> {
    /// Plans transforms on `path`, and tiles of this `side`.
    pub fn new(grid: Grid, path: VectorPath, side: usize) -> Self {
        let [_, y_nodes, z_nodes] = grid.nodes;
        let batches = batches::<T>(y_nodes, 3 * z_nodes * size_of::<T>());
        Self {
            grid,
            layout: Layout::of(grid),
            fourier: Fourier::new(z_nodes, path),
            batches: batches.into_iter().map(|nodes| Batch::new(grid, nodes, side)).collect(),
            spectrum_stride: padded_stride::<T>(3 * y_nodes),
        }
    }

    pub fn workspace(&self) -> ZWorkspace<T> {
        let pairs = self.batches.iter().map(Batch::pairs).max().unwrap_or(0);
        ZWorkspace {
            lines: Aligned::zeros(pairs * self.grid.nodes[2] + 1),
            halves: Aligned::zeros(2 * pairs * self.grid.z_modes()),
            scratch: Aligned::zeros(self.fourier.scratch_length()),
        }
    }

    /// Overwrites `spectrum` with twice the transform of `plane`.
    #[inline(always)]
    pub fn forward<L: ComplexLanes<T>>(
        &self,
        isa: L::Isa,
        workspace: &mut ZWorkspace<T>,
        plane: &[Complex<T>],
        spectrum: &mut [Complex<T>],
    ) {
        let lines = &mut workspace.lines[..];
        let halves = &mut workspace.halves[..];
        let length = self.grid.nodes[2];
        let modes = self.grid.z_modes();
        let width = self.layout.width / 2;
        let stride = self.spectrum_stride;
        for batch in &self.batches {
            let pairs = batch.pairs();
            for pair in tile_starts(pairs, L::COUNT) {
                for z in tile_starts(length, L::COUNT) {
                    let in_plane = |row| (z + row) * width + batch.start + pair;
                    let in_lines = |line| (pair + line) * length + z;
                    transpose_tile::<T, L>(isa, plane, in_plane, lines, in_lines);
                }
            }
            self.fourier.forward.in_place(&mut lines[..pairs * length], &mut workspace.scratch);
            for pair in 0..pairs {
                let halves = &mut halves[2 * pair * modes..][..2 * modes];
                separate::<T, L>(isa, length, &lines[pair * length..][..=length], halves);
            }
            for &Tile { place, columns } in &batch.tiles {
                for k in tile_starts(modes, L::COUNT) {
                    let in_halves = |column: usize| columns[column] + k;
                    let in_spectrum = |row| (k + row) * stride + place;
                    transpose_tile::<T, L>(isa, halves, in_halves, spectrum, in_spectrum);
                }
            }
        }
    }

    /// Overwrites the nodes of `plane` with the sum over k_z, of either sign, of the modes in `spectrum`.
    /// Of the modes with k_z = 0, it takes the real part.
    #[inline(always)]
    pub fn inverse<L: ComplexLanes<T>>(
        &self,
        isa: L::Isa,
        workspace: &mut ZWorkspace<T>,
        spectrum: &[Complex<T>],
        plane: &mut [Complex<T>],
    ) {
        let lines = &mut workspace.lines[..];
        let halves = &mut workspace.halves[..];
        let length = self.grid.nodes[2];
        let modes = self.grid.z_modes();
        let width = self.layout.width / 2;
        let stride = self.spectrum_stride;
        for batch in &self.batches {
            let pairs = batch.pairs();
            for &Tile { place, columns } in &batch.tiles {
                for k in tile_starts(modes, L::COUNT) {
                    let in_spectrum = |row| (k + row) * stride + place;
                    let in_halves = |column: usize| columns[column] + k;
                    transpose_tile::<T, L>(isa, spectrum, in_spectrum, halves, in_halves);
                }
            }
            if batch.columns < 2 * pairs {
                // Stale numbers in the partner of an odd column out would change that column's rounding.
                halves[batch.columns * modes..][..modes].fill([T::default(); 2]);
            }
            for pair in 0..pairs {
                let halves = &halves[2 * pair * modes..][..2 * modes];
                combine::<T, L>(isa, length, halves, &mut lines[pair * length..][..=length]);
            }
            self.fourier.inverse.in_place(&mut lines[..pairs * length], &mut workspace.scratch);
            for pair in tile_starts(pairs, L::COUNT) {
                for z in tile_starts(length, L::COUNT) {
                    let in_lines = |line| (pair + line) * length + z;
                    let in_plane = |row| (z + row) * width + batch.start + pair;
                    transpose_tile::<T, L>(isa, lines, in_lines, plane, in_plane);
                }
            }
        }
    }
}
