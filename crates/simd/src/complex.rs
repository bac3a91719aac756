//! Registers of complex numbers whose real and imaginary parts alternate, as FFT libraries store them.

use std::ops::{Add, Div, Mul, Sub};

use crate::real::Real;

/// A complex number in memory: its real part, and then its imaginary part.
pub type Complex<T> = [T; 2];

/// The most complex numbers in any [`ComplexLanes`].
pub const MAX_COMPLEX_LANES: usize = 4;

/// A register of complex numbers.
///
/// All arithmetic acts on the real and the imaginary parts separately. So a product with `[a, a]` scales
/// by the real number a, and a product with `[1, −1]` conjugates.
pub trait ComplexLanes<T: Real>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The proof that the processor has this register's instructions.
    type Isa: Copy;

    /// The complex numbers in the register.
    const COUNT: usize;

    /// One complex number in every lane.
    fn splat(isa: Self::Isa, value: Complex<T>) -> Self;

    /// One real number in both parts of every lane, as a factor that scales.
    #[inline(always)]
    fn factor(isa: Self::Isa, value: f64) -> Self {
        Self::splat(isa, [T::of(value); 2])
    }

    /// The entries of `source` from `start` on.
    fn load(isa: Self::Isa, source: &[Complex<T>], start: usize) -> Self;

    /// Overwrites the entries of `target` from `start` on.
    fn store(self, target: &mut [Complex<T>], start: usize);

    /// The columns of a square of [`COUNT`](Self::COUNT) rows. `row` gives the slice that holds a row, and
    /// the row's start in that slice. Only the first `COUNT` of the results have a meaning.
    fn load_columns<'a>(
        isa: Self::Isa,
        row: impl Fn(usize) -> (&'a [Complex<T>], usize),
    ) -> [Self; MAX_COMPLEX_LANES];

    /// self × factor + term.
    fn mul_add(self, factor: Self, term: Self) -> Self;

    /// The square root of each part.
    fn sqrt(self) -> Self;

    /// The complex numbers in the opposite order.
    fn reversed(self) -> Self;

    /// Each complex number with its real and imaginary parts exchanged.
    fn parts_swapped(self) -> Self;

    /// Each complex number's real part, in both of its places.
    fn real_parts(self) -> Self;

    /// Each complex number's imaginary part, in both of its places.
    fn imaginary_parts(self) -> Self;

    /// term − self × factor.
    fn neg_mul_add(self, factor: Self, term: Self) -> Self;

    /// Hints that `values` will soon be used, where the processor would not guess it.
    #[inline(always)]
    fn prefetch(_isa: Self::Isa, _values: &[Complex<T>]) {}
}

/// Work on complex numbers that is compiled once for each kind of register. `run` and all that it calls with
/// registers must be `#[inline(always)]`, or they are compiled without the register's instructions.
pub trait ComplexJob<T: Real> {
    /// Does the work.
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa);
}

/// The `count` entries from `start` on. The assertion is the only check that remains in a loop.
#[inline(always)]
pub(crate) fn window<T>(entries: &[T], start: usize, count: usize) -> &[T] {
    assert!(count <= entries.len() && start <= entries.len() - count);
    &entries[start..][..count]
}

/// The `count` entries from `start` on, for writing.
#[inline(always)]
pub(crate) fn window_mut<T>(entries: &mut [T], start: usize, count: usize) -> &mut [T] {
    assert!(count <= entries.len() && start <= entries.len() - count);
    &mut entries[start..][..count]
}
