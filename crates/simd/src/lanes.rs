//! Arithmetic on a vector register, so that a kernel is written once, as formulas.

use std::ops::{Add, Mul, Sub};

use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};

use crate::isa::Isa;
use crate::real::Real;

/// The most lanes in any register.
pub const MAX_LANES: usize = 16;

/// A register of numbers.
#[derive(Clone, Copy)]
pub struct Lanes<S: Isa, T: Real = f64> {
    isa: S,
    values: T::Register<S>,
}

/// Lanes, or a constant that stands for the same value in each.
pub trait Operand<S: Isa, T: Real>: Copy {
    /// The operand as a register.
    fn values(self, isa: S) -> T::Register<S>;
}

impl<S: Isa, T: Real> Operand<S, T> for Lanes<S, T> {
    #[inline(always)]
    fn values(self, _: S) -> T::Register<S> {
        self.values
    }
}

impl<S: Isa, T: Real> Operand<S, T> for f64 {
    #[inline(always)]
    fn values(self, isa: S) -> T::Register<S> {
        T::of(self).splat(isa)
    }
}

impl<S: Isa, T: Real> Lanes<S, T> {
    /// The number of lanes.
    pub const COUNT: usize = size_of::<T::Register<S>>() / size_of::<T>();

    /// Wraps a bare register.
    #[inline(always)]
    pub fn new(isa: S, values: T::Register<S>) -> Self {
        Self { isa, values }
    }

    /// The bare register, as it is stored in memory.
    #[inline(always)]
    pub fn register(self) -> T::Register<S> {
        self.values
    }

    /// One value in every lane.
    #[inline(always)]
    pub fn splat(isa: S, value: T) -> Self {
        Self { isa, values: value.splat(isa) }
    }

    /// One value in every lane of a register like this one.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.isa, T::of(value))
    }

    /// The `part`th register's worth of `source`.
    #[inline(always)]
    pub fn load(isa: S, source: &[T], part: usize) -> Self {
        Self {
            isa,
            values: pod_read_unaligned(cast_slice(&source[part * Self::COUNT..][..Self::COUNT])),
        }
    }

    /// Overwrites the `part`th register's worth of `target`.
    #[inline(always)]
    pub fn store(self, target: &mut [T], part: usize) {
        target[part * Self::COUNT..][..Self::COUNT].copy_from_slice(cast_slice(&[self.values]));
    }

    /// self × factor + term.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S, T>, term: impl Operand<S, T>) -> Self {
        self.with(T::mul_add(
            self.isa,
            [self.values, factor.values(self.isa), term.values(self.isa)],
        ))
    }

    /// term − self × factor.
    #[inline(always)]
    pub fn neg_mul_add(self, factor: impl Operand<S, T>, term: impl Operand<S, T>) -> Self {
        self.with(T::neg_mul_add(
            self.isa,
            [self.values, factor.values(self.isa), term.values(self.isa)],
        ))
    }

    /// 1/√self.
    #[inline(always)]
    pub fn inverse_sqrt(self) -> Self {
        self.with(T::inverse_sqrt(self.isa, self.values))
    }

    /// Whether any lane is below `bound`.
    #[inline(always)]
    pub fn any_below(self, bound: f64) -> bool {
        T::any_below(self.isa, self.values, T::of(bound))
    }

    /// `below` in the lanes where self < bound, and `otherwise` in the rest.
    #[inline(always)]
    pub fn choose(
        self,
        bound: f64,
        below: impl Operand<S, T>,
        otherwise: impl Operand<S, T>,
    ) -> Self {
        self.with(T::choose(
            self.isa,
            T::of(bound),
            [self.values, below.values(self.isa), otherwise.values(self.isa)],
        ))
    }

    /// The results of a scalar `function`, which is called for one lane after another.
    #[inline(always)]
    pub fn each<const N: usize>(self, function: impl Fn(T) -> [T; N]) -> [Self; N] {
        let mut arguments = T::Line::default();
        self.store(arguments.as_mut(), 0);
        let mut results = [arguments; N];
        for (lane, &argument) in arguments.as_ref()[..Self::COUNT].iter().enumerate() {
            for (line, result) in results.iter_mut().zip(function(argument)) {
                line.as_mut()[lane] = result;
            }
        }
        results.map(|line| Self::load(self.isa, line.as_ref(), 0))
    }

    /// The sum over the lanes.
    #[inline(always)]
    pub fn sum(self) -> T {
        T::sum(self.isa, self.values)
    }

    /// Other values, for the same instruction set.
    #[inline(always)]
    fn with(self, values: T::Register<S>) -> Self {
        Self { isa: self.isa, values }
    }
}

impl<S: Isa> Lanes<S, f32> {
    /// A bit for each lane that is below `bound`, with the first lane in the lowest bit.
    #[inline(always)]
    pub fn mask_below(self, bound: f32) -> u16 {
        self.isa.bits_below_f32s(self.values, bound)
    }

    /// The two vectors of the entries of `table` at the first [`COUNT`](Self::COUNT) `places`, as a register for each of x,
    /// y and z. The fourth number of a vector only fills a short register.
    #[inline(always)]
    pub fn gather_pairs(isa: S, table: &[[[f32; 4]; 2]], places: &[u32]) -> [[Self; 3]; 2] {
        let [[a, b, c], [x, y, z]] = isa.gather_pairs_f32s(table, places);
        let new = |values| Self::new(isa, values);
        [[new(a), new(b), new(c)], [new(x), new(y), new(z)]]
    }
}

impl<S: Isa> Lanes<S> {
    /// One bit for each lane, from the lowest bit on, which is set if the lane is below `bound`.
    #[inline(always)]
    pub fn bits_below(self, bound: f64) -> u8 {
        self.isa.bits_below_f64s(self.values, bound)
    }

    /// The lanes of x, y and z in the order x₀ y₀ z₀ x₁ y₁ z₁ and so on, as an array of vectors holds them.
    #[inline(always)]
    pub fn interleaved([x, y, z]: [Self; 3]) -> [Self; 3] {
        let [first, second, third] = x.isa.interleave_three_f64s([x.values, y.values, z.values]);
        [x.with(first), x.with(second), x.with(third)]
    }

    /// Transposes the square whose rows are the first [`COUNT`](Self::COUNT) of these registers.
    #[inline(always)]
    pub fn transposed(mut rows: [Self; f64::LINE]) -> [Self; f64::LINE] {
        // Each round moves one binary digit of an entry's row into its lane, and one of its lane into its row.
        let half = Self::COUNT / 2;
        for _ in 0..Self::COUNT.ilog2() {
            let before = rows;
            for i in 0..half {
                let (upper, lower) = (before[i], before[i + half]);
                let [first, second] = upper.isa.interleave_two_f64s([upper.values, lower.values]);
                rows[2 * i] = upper.with(first);
                rows[2 * i + 1] = upper.with(second);
            }
        }
        rows
    }

    /// eˣ for x below 700. It is zero below −300, which keeps products of it clear of slow subnormal numbers.
    #[inline(always)]
    pub fn exp(self) -> Self {
        const LOWEST: f64 = -300.0;
        if Self::COUNT == 1 {
            return self.choose(LOWEST, 0.0, self.sum().exp());
        }
        // x = n ln 2 + r. Adding ROUNDER rounds to a whole number, and leaves the exponent of 2ⁿ in the last bits.
        const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64 + 1023.0;
        // The part of ln 2 that the nearest `f64` misses.
        const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
        let x = self.choose(LOWEST, LOWEST, self);
        let rounded = x.mul_add(std::f64::consts::LOG2_E, ROUNDER);
        let n = rounded - ROUNDER;
        let r = n.neg_mul_add(LN_2_REST, n.neg_mul_add(std::f64::consts::LN_2, x));

        // The series of eʳ sums its even and odd terms apart, which halves the chain of dependent operations.
        const FACTORIALS: [[f64; 2]; 6] = [
            [3_628_800.0, 39_916_800.0],
            [40_320.0, 362_880.0],
            [720.0, 5040.0],
            [24.0, 120.0],
            [2.0, 6.0],
            [1.0, 1.0],
        ];
        let square = r * r;
        let mut even = self.constant(1.0 / 479_001_600.0);
        let mut odd = self.constant(1.0 / 6_227_020_800.0);
        for [of_even, of_odd] in FACTORIALS {
            even = even.mul_add(square, 1.0 / of_even);
            odd = odd.mul_add(square, 1.0 / of_odd);
        }
        // 2ⁿ, from shifting those last bits into the exponent's field.
        let mut power = [rounded.values];
        for bits in cast_slice_mut::<_, u64>(&mut power) {
            *bits <<= 52;
        }
        self.choose(LOWEST, 0.0, odd.mul_add(r, even) * self.with(power[0]))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Isa, T: Real, Other: Operand<S, T>> $name<Other> for Lanes<S, T> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                self.with(T::$instruction(self.isa, self.values, other.values(self.isa)))
            }
        }
    };
}

operator!(Add, add, add_lanes);
operator!(Sub, sub, sub_lanes);
operator!(Mul, mul, mul_lanes);
