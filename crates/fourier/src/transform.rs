//! Fourier transforms of batches of lines, by `rustfft`. Neither direction is normalised:
//!
//! ```text
//! forward: F(m) = Σⱼ f(j) exp(−2πi jm/n)          inverse: f(j) = Σₘ F(m) exp(2πi jm/n)
//! ```

use std::sync::Arc;

use bytemuck::cast_slice_mut;
use multiblob_simd::{Complex, Real, VectorPath};
use rustfft::{Fft, FftDirection, FftNum, FftPlannerAvx, FftPlannerNeon, FftPlannerScalar};

/// A precision in which a grid can compute: `f32` or `f64`.
pub trait Float: Real + FftNum {}

impl Float for f32 {}
impl Float for f64 {}

/// The forward and the inverse transform of one length.
pub struct Fourier<T> {
    /// The transform from nodes to modes.
    pub forward: Transform<T>,
    /// The transform from modes to nodes.
    pub inverse: Transform<T>,
}

/// The transform of one length in one direction. It takes any number of lines that lie back to back.
pub struct Transform<T>(Arc<dyn Fft<T>>);

impl<T: Float> Fourier<T> {
    /// Plans the transforms of lines of this `length`.
    pub fn new(length: usize, path: VectorPath) -> Self {
        Self {
            forward: Transform::new(length, FftDirection::Forward, path),
            inverse: Transform::new(length, FftDirection::Inverse, path),
        }
    }

    /// The complex numbers of scratch space that any transform of this length needs.
    pub fn scratch_length(&self) -> usize {
        self.forward.scratch_length().max(self.inverse.scratch_length())
    }
}

impl<T: Float> Transform<T> {
    /// `rustfft` has no code for AVX-512, so that path takes its AVX code too.
    fn new(length: usize, direction: FftDirection, path: VectorPath) -> Self {
        if !path.is_scalar() {
            if let Ok(mut planner) = FftPlannerAvx::new() {
                return Self(planner.plan_fft(length, direction));
            }
            if let Ok(mut planner) = FftPlannerNeon::new() {
                return Self(planner.plan_fft(length, direction));
            }
        }
        Self(FftPlannerScalar::new().plan_fft(length, direction))
    }

    /// Replaces `lines` by their transforms.
    #[inline]
    pub fn in_place(&self, lines: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        self.0.process_with_scratch(for_rustfft(lines), for_rustfft(scratch));
    }

    /// Overwrites `output` with the transforms of `input`, and leaves `input` undefined.
    #[inline]
    pub fn out_of_place(
        &self,
        input: &mut [Complex<T>],
        output: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
    ) {
        self.0.process_outofplace_with_scratch(
            for_rustfft(input),
            for_rustfft(output),
            for_rustfft(scratch),
        );
    }

    fn scratch_length(&self) -> usize {
        self.0.get_inplace_scratch_len().max(self.0.get_outofplace_scratch_len())
    }
}

#[inline]
fn for_rustfft<T: Float>(entries: &mut [Complex<T>]) -> &mut [num_complex::Complex<T>] {
    cast_slice_mut(entries)
}
