//! A plane's transforms along z and y, between its nodes and its modes. Neither direction is normalised.

use multiblob_fourier::{Float, Fourier};
use multiblob_simd::{Aligned, Complex, ComplexJob, ComplexLanes, VectorPath};

use crate::grid::Grid;
use crate::mirror::Mirror;
use crate::modes::PlaneModes;
use crate::plane::Layout;
use crate::z_transform::{ZTransform, ZWorkspace};

/// The plan of a plane's transforms.
pub struct PlaneTransform<T> {
    grid: Grid,
    layout: Layout,
    along_z: ZTransform<T>,
    along_y: Fourier<T>,
    /// In a channel, the step that makes the transform along y a cosine or a sine transform.
    mirror: Option<Mirror<T>>,
}

/// One thread's room for transforming a plane.
pub struct PlaneWorkspace<T> {
    along_z: ZWorkspace<T>,
    /// The plane, transformed along z alone.
    spectrum: Aligned<Complex<T>>,
    /// In a channel, the transform of the even nodes of one row of the spectrum.
    even: Aligned<Complex<T>>,
    scratch: Aligned<Complex<T>>,
}

impl<T: Float> PlaneTransform<T> {
    /// Plans transforms on `path`, and tiles of this `side`.
    pub fn new(grid: Grid, path: VectorPath, side: usize) -> Self {
        Self {
            grid,
            layout: Layout::of(grid),
            along_z: ZTransform::new(grid, path, side),
            along_y: Fourier::new(grid.nodes[1], path),
            mirror: grid.is_channel.then(|| Mirror::new(grid.nodes[1])),
        }
    }

    pub fn workspace(&self) -> PlaneWorkspace<T> {
        PlaneWorkspace {
            along_z: self.along_z.workspace(),
            spectrum: Aligned::zeros(self.grid.z_modes() * self.along_z.spectrum_stride),
            even: Aligned::zeros(3 * self.grid.nodes[1]),
            scratch: Aligned::zeros(self.along_y.scratch_length()),
        }
    }
}

/// The job that overwrites `modes` with twice the transform of a plane whose margin is folded in.
pub struct Forward<'a, 'b, T> {
    pub transform: &'a PlaneTransform<T>,
    pub workspace: &'a mut PlaneWorkspace<T>,
    pub plane: &'a [T],
    pub modes: PlaneModes<'b, T>,
}

impl<T: Float> ComplexJob<T> for Forward<'_, '_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(mut self, isa: L::Isa) {
        let PlaneTransform { grid, along_z, along_y, mirror, .. } = self.transform;
        let PlaneWorkspace { along_z: z_workspace, spectrum, even, scratch } = self.workspace;
        along_z.forward::<L>(isa, z_workspace, self.plane.as_chunks().0, spectrum);
        let mut rows = spectrum.chunks_exact_mut(along_z.spectrum_stride);
        let row_length = 3 * grid.nodes[1];
        for mut run in self.modes.runs() {
            while let Some(modes) = run.split_off_mut(..row_length) {
                L::prefetch(isa, run.get(..row_length).unwrap_or_default());
                let row = rows.next().expect("the spectrum has a row for each k_z");
                let row = &mut row[..row_length];
                if let Some(mirror) = mirror {
                    mirror.sign_images(row);
                    along_y.forward.out_of_place(row, even, scratch);
                    mirror.modes_from_even::<L>(isa, even, modes);
                } else {
                    along_y.forward.out_of_place(row, modes, scratch);
                }
            }
        }
    }
}

/// The job that overwrites a plane, margin included, with the sum of `modes`, and leaves `modes` undefined.
/// Of the modes with k_z = 0, it takes the real part of the sum.
pub struct Inverse<'a, 'b, T> {
    pub transform: &'a PlaneTransform<T>,
    pub workspace: &'a mut PlaneWorkspace<T>,
    pub modes: PlaneModes<'b, T>,
    pub plane: &'a mut [T],
}

impl<T: Float> ComplexJob<T> for Inverse<'_, '_, T> {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(mut self, isa: L::Isa) {
        let PlaneTransform { grid, layout, along_z, along_y, mirror } = self.transform;
        let PlaneWorkspace { along_z: z_workspace, spectrum, even, scratch } = self.workspace;
        let mut rows = spectrum.chunks_exact_mut(along_z.spectrum_stride);
        let row_length = 3 * grid.nodes[1];
        for mut run in self.modes.runs() {
            while let Some(modes) = run.split_off_mut(..row_length) {
                L::prefetch(isa, run.get(..row_length).unwrap_or_default());
                let row = rows.next().expect("the spectrum has a row for each k_z");
                let row = &mut row[..row_length];
                if let Some(mirror) = mirror {
                    mirror.even_from_modes::<L>(isa, modes, even);
                    along_y.inverse.out_of_place(even, row, scratch);
                    mirror.sign_images(row);
                } else {
                    along_y.inverse.out_of_place(modes, row, scratch);
                }
            }
        }
        along_z.inverse::<L>(isa, z_workspace, spectrum, self.plane.as_chunks_mut().0);
        layout.unfold(self.plane);
    }
}
