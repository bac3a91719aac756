//! Memory that is aligned for the widest register.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

/// A slice that starts on a cache line, so that no aligned register's worth of it straddles two.
pub struct Aligned<T> {
    lines: Vec<CacheLine>,
    length: usize,
    entries: PhantomData<T>,
}

impl<T: Pod> Aligned<T> {
    /// A slice of `length` zeros. The size of `T` must divide 64.
    pub fn zeros(length: usize) -> Self {
        let lines = vec![CacheLine::zeroed(); (length * size_of::<T>()).div_ceil(64)];
        Self { lines, length, entries: PhantomData }
    }

    /// Becomes `length` zeros, unless it already has that length.
    pub fn ensure_length(&mut self, length: usize) {
        if self.length != length {
            *self = Self::zeros(length);
        }
    }
}

impl<T: Pod> Default for Aligned<T> {
    fn default() -> Self {
        Self::zeros(0)
    }
}

impl<T: Pod> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &cast_slice(&self.lines)[..self.length]
    }
}

impl<T: Pod> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut cast_slice_mut(&mut self.lines)[..self.length]
    }
}
