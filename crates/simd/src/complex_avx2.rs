//! Complex registers in the 32 bytes of AVX2.

use std::arch::x86_64::{__m128d, __m256d, _MM_HINT_T1};
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

use bytemuck::{bytes_of, cast, cast_slice, cast_slice_mut, pod_read_unaligned};
use pulp::x86::V3;

use crate::complex::{Complex, ComplexLanes, MAX_COMPLEX_LANES, window, window_mut};
use crate::real::Real;

/// A register of four complex `f32` or two complex `f64`.
#[derive(Clone, Copy)]
pub struct Avx2<T> {
    isa: V3,
    /// The register's bits, in either precision.
    bits: __m256d,
    precision: PhantomData<T>,
}

/// Applies the instruction for `T`, of one for `f32` and one for `f64`, to some registers.
macro_rules! in_precision {
    ($isa:expr, $set:ident, $single:ident, $double:ident, $($operand:expr),+) => {
        Self::new($isa, if T::IS_SINGLE {
            cast($isa.$set.$single($(cast($operand.bits)),+))
        } else {
            $isa.$set.$double($($operand.bits),+)
        })
    };
}

impl<T: Real> Avx2<T> {
    #[inline(always)]
    fn new(isa: V3, bits: __m256d) -> Self {
        Self { isa, bits, precision: PhantomData }
    }

    /// The first halves of two rows in one register, and their second halves in another. Loading by halves
    /// spares a transpose the slow shuffles across the middle of a register.
    #[inline(always)]
    fn load_halves(isa: V3, rows: [(&[Complex<T>], usize); 2]) -> [__m256d; 2] {
        let [low_first, low_second] = Self::halves(rows[0]);
        let [high_first, high_second] = Self::halves(rows[1]);
        [
            isa.avx._mm256_set_m128d(high_first, low_first),
            isa.avx._mm256_set_m128d(high_second, low_second),
        ]
    }

    #[inline(always)]
    fn halves((source, start): (&[Complex<T>], usize)) -> [__m128d; 2] {
        let (first, second) = window(source, start, Self::COUNT).split_at(Self::COUNT / 2);
        [pod_read_unaligned(cast_slice(first)), pod_read_unaligned(cast_slice(second))]
    }
}

impl<T: Real> ComplexLanes<T> for Avx2<T> {
    type Isa = V3;
    const COUNT: usize = size_of::<__m256d>() / size_of::<Complex<T>>();

    #[inline(always)]
    fn splat(isa: V3, value: Complex<T>) -> Self {
        Self::load(isa, &[value; MAX_COMPLEX_LANES], 0)
    }

    #[inline(always)]
    fn load(isa: V3, source: &[Complex<T>], start: usize) -> Self {
        Self::new(isa, pod_read_unaligned(cast_slice(window(source, start, Self::COUNT))))
    }

    #[inline(always)]
    fn store(self, target: &mut [Complex<T>], start: usize) {
        cast_slice_mut(window_mut(target, start, Self::COUNT))
            .copy_from_slice(bytes_of(&self.bits));
    }

    #[inline(always)]
    fn load_columns<'a>(
        isa: V3,
        row: impl Fn(usize) -> (&'a [Complex<T>], usize),
    ) -> [Self; MAX_COMPLEX_LANES] {
        if T::IS_SINGLE {
            let even = Self::load_halves(isa, [row(0), row(2)]);
            let odd = Self::load_halves(isa, [row(1), row(3)]);
            [
                Self::new(isa, isa.avx._mm256_unpacklo_pd(even[0], odd[0])),
                Self::new(isa, isa.avx._mm256_unpackhi_pd(even[0], odd[0])),
                Self::new(isa, isa.avx._mm256_unpacklo_pd(even[1], odd[1])),
                Self::new(isa, isa.avx._mm256_unpackhi_pd(even[1], odd[1])),
            ]
        } else {
            let [first, second] = Self::load_halves(isa, [row(0), row(1)]);
            let mut columns = [Self::new(isa, first); MAX_COMPLEX_LANES];
            columns[1] = Self::new(isa, second);
            columns
        }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        in_precision!(self.isa, fma, _mm256_fmadd_ps, _mm256_fmadd_pd, self, factor, term)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        in_precision!(self.isa, avx, _mm256_sqrt_ps, _mm256_sqrt_pd, self)
    }

    #[inline(always)]
    fn reversed(self) -> Self {
        let bits = if T::IS_SINGLE {
            self.isa.avx2._mm256_permute4x64_pd::<0b00_01_10_11>(self.bits)
        } else {
            self.isa.avx2._mm256_permute4x64_pd::<0b01_00_11_10>(self.bits)
        };
        Self::new(self.isa, bits)
    }

    #[inline(always)]
    fn parts_swapped(self) -> Self {
        let bits = if T::IS_SINGLE {
            cast(self.isa.avx._mm256_permute_ps::<0b10_11_00_01>(cast(self.bits)))
        } else {
            self.isa.avx._mm256_permute_pd::<0b0101>(self.bits)
        };
        Self::new(self.isa, bits)
    }

    #[inline(always)]
    fn real_parts(self) -> Self {
        in_precision!(self.isa, avx, _mm256_moveldup_ps, _mm256_movedup_pd, self)
    }

    #[inline(always)]
    fn imaginary_parts(self) -> Self {
        let bits = if T::IS_SINGLE {
            cast(self.isa.avx._mm256_movehdup_ps(cast(self.bits)))
        } else {
            self.isa.avx._mm256_permute_pd::<0b1111>(self.bits)
        };
        Self::new(self.isa, bits)
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        in_precision!(self.isa, fma, _mm256_fnmadd_ps, _mm256_fnmadd_pd, self, factor, term)
    }

    #[inline(always)]
    fn prefetch(isa: V3, values: &[Complex<T>]) {
        for cache_line in values.chunks(T::LINE / 2) {
            isa.sse._mm_prefetch::<_MM_HINT_T1>(cache_line.as_ptr().cast());
        }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $single:ident, $double:ident) => {
        impl<T: Real> $name for Avx2<T> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                in_precision!(self.isa, avx, $single, $double, self, other)
            }
        }
    };
}

operator!(Add, add, _mm256_add_ps, _mm256_add_pd);
operator!(Sub, sub, _mm256_sub_ps, _mm256_sub_pd);
operator!(Mul, mul, _mm256_mul_ps, _mm256_mul_pd);
operator!(Div, div, _mm256_div_ps, _mm256_div_pd);
