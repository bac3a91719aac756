//! Complex registers as plain arrays, for any processor.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use crate::complex::{Complex, ComplexLanes, MAX_COMPLEX_LANES, window, window_mut};
use crate::real::Real;

/// An array of `N` complex numbers that stands for a register.
#[derive(Clone, Copy)]
pub struct Portable<T, const N: usize>([Complex<T>; N]);

impl<T: Real, const N: usize> ComplexLanes<T> for Portable<T, N> {
    type Isa = ();
    const COUNT: usize = N;

    #[inline(always)]
    fn splat((): (), value: Complex<T>) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn load((): (), source: &[Complex<T>], start: usize) -> Self {
        let entries = window(source, start, N);
        Self(from_fn(|lane| entries[lane]))
    }

    #[inline(always)]
    fn store(self, target: &mut [Complex<T>], start: usize) {
        window_mut(target, start, N).copy_from_slice(&self.0);
    }

    #[inline(always)]
    fn load_columns<'a>(
        (): (),
        row: impl Fn(usize) -> (&'a [Complex<T>], usize),
    ) -> [Self; MAX_COMPLEX_LANES] {
        let mut columns = [Self([[T::default(); 2]; N]); MAX_COMPLEX_LANES];
        for lane in 0..N {
            let (source, start) = row(lane);
            for (column, &entry) in columns.iter_mut().zip(window(source, start, N)) {
                column.0[lane] = entry;
            }
        }
        columns
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.map(|parts| parts.map(|part| T::of(part.widened().sqrt()))))
    }

    #[inline(always)]
    fn reversed(self) -> Self {
        Self(from_fn(|lane| self.0[N - 1 - lane]))
    }

    #[inline(always)]
    fn parts_swapped(self) -> Self {
        Self(self.0.map(|[real, imaginary]| [imaginary, real]))
    }

    #[inline(always)]
    fn real_parts(self) -> Self {
        Self(self.0.map(|[real, _]| [real; 2]))
    }

    #[inline(always)]
    fn imaginary_parts(self) -> Self {
        Self(self.0.map(|[_, imaginary]| [imaginary; 2]))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        term - self * factor
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<T: Real, const N: usize> $name for Portable<T, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for (own, other) in self.0.iter_mut().zip(other.0) {
                    *own = [own[0].$method(other[0]), own[1].$method(other[1])];
                }
                self
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);
