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

use multiblob_fourier::{
    Columns, Float, Fourier, batches, combine, padded_stride, separate, tile_starts,
};
use multiblob_simd::{Aligned, Complex, ComplexLanes, VectorPath};

use crate::grid::Grid;
use crate::mirror::place_among_even;
use crate::plane::Layout;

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
    /// For each pair of columns, where their modes lie in [`ZWorkspace::halves`]. An odd column out is paired
    /// with one of the plane's margin.
    pairs: Vec<[Range<usize>; 2]>,
    /// Where the modes of that column of the margin lie. It is empty if there is none.
    margin: Range<usize>,
    strips: Vec<Strip>,
}

/// A tile's side of columns, whose modes are neighbours both in [`ZWorkspace::halves`] and in the spectrum.
struct Strip {
    /// Where the first column's modes start in [`ZWorkspace::halves`].
    start: usize,
    in_spectrum: Columns,
}

/// One thread's room for a batch.
pub struct ZWorkspace<T> {
    /// A complex line along z for each pair of columns, and one spare entry.
    lines: Aligned<Complex<T>>,
    /// The modes with k_z ≥ 0 of each column, with the columns in the order that they have in the spectrum.
    halves: Aligned<Complex<T>>,
    scratch: Aligned<Complex<T>>,
}

impl Batch {
    fn new(grid: Grid, nodes: Range<usize>, side: usize, spectrum_stride: usize) -> Self {
        let y_nodes = grid.nodes[1];
        let modes = grid.z_modes();
        let place = |node| if grid.is_channel { place_among_even(node, y_nodes) } else { node };
        let mut places: Vec<usize> = nodes.clone().map(place).collect();
        places.sort_unstable();

        // In a channel, a batch's even and odd nodes make two runs of whole tiles. The two runs of the last
        // batch meet in the middle of the line, so no tile spans a gap.
        let mut strips = Vec::new();
        for component in 0..3 {
            for index in tile_starts(nodes.len(), side) {
                let first = component * y_nodes + places[index];
                strips.push(Strip {
                    start: (component * nodes.len() + index) * modes,
                    in_spectrum: Columns { first, length: modes, stride: spectrum_stride },
                });
            }
        }

        let columns = 3 * nodes.len();
        let in_halves = |column: usize| {
            let line = if column < columns {
                let own_place = place(nodes.start + column / 3);
                column % 3 * nodes.len() + places.partition_point(|&other| other < own_place)
            } else {
                column
            };
            line * modes..(line + 1) * modes
        };
        Self {
            start: (Layout::of(grid).lead + 3 * nodes.start) / 2,
            pairs: (0..columns).step_by(2).map(|a| [in_halves(a), in_halves(a + 1)]).collect(),
            margin: columns * modes..columns.next_multiple_of(2) * modes,
            strips,
        }
    }
}

impl<T: Float> ZTransform<T> {
    /// Plans transforms on `path`, and tiles of this `side`.
    pub fn new(grid: Grid, path: VectorPath, side: usize) -> Self {
        let [_, y_nodes, z_nodes] = grid.nodes;
        let spectrum_stride = padded_stride::<T>(3 * y_nodes);
        let batches = batches::<T>(y_nodes, 3 * z_nodes * size_of::<T>())
            .into_iter()
            .map(|nodes| Batch::new(grid, nodes, side, spectrum_stride))
            .collect();
        let fourier = Fourier::new(z_nodes, path);
        Self { grid, layout: Layout::of(grid), fourier, batches, spectrum_stride }
    }

    pub fn workspace(&self) -> ZWorkspace<T> {
        let pairs = self.batches.iter().map(|batch| batch.pairs.len()).max().unwrap_or(0);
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
        for batch in &self.batches {
            let pairs = batch.pairs.len();
            for pair in tile_starts(pairs, L::COUNT) {
                let in_plane = self.in_plane(batch.start + pair);
                in_plane.copy_to_lines::<T, L>(isa, plane, &mut lines[pair * length..]);
            }
            self.fourier.forward.in_place(&mut lines[..pairs * length], &mut workspace.scratch);
            for (pair, ranges) in batch.pairs.iter().enumerate() {
                let [a, b] =
                    halves.get_disjoint_mut(ranges.clone()).expect("columns do not overlap");
                separate::<T, L>(isa, &lines[pair * length..][..=length], a, b);
            }
            for Strip { start, in_spectrum } in &batch.strips {
                in_spectrum.copy_from_lines::<T, L>(isa, &halves[*start..], spectrum);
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
        for batch in &self.batches {
            let pairs = batch.pairs.len();
            for Strip { start, in_spectrum } in &batch.strips {
                in_spectrum.copy_to_lines::<T, L>(isa, spectrum, &mut halves[*start..]);
            }
            // Stale numbers in the partner of an odd column out would change that column's rounding.
            halves[batch.margin.clone()].fill([T::default(); 2]);
            for (pair, [a, b]) in batch.pairs.iter().enumerate() {
                let packed = &mut lines[pair * length..][..=length];
                combine::<T, L>(isa, &halves[a.clone()], &halves[b.clone()], packed);
            }
            self.fourier.inverse.in_place(&mut lines[..pairs * length], &mut workspace.scratch);
            for pair in tile_starts(pairs, L::COUNT) {
                let in_plane = self.in_plane(batch.start + pair);
                in_plane.copy_from_lines::<T, L>(isa, &lines[pair * length..], plane);
            }
        }
    }

    /// A tile's side of pairs of columns in a plane, from the pair `first` of a row on.
    #[inline(always)]
    fn in_plane(&self, first: usize) -> Columns {
        Columns { first, length: self.grid.nodes[2], stride: self.layout.width / 2 }
    }
}
