//! The two precisions, so that a kernel is written once for both.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use bytemuck::Pod;

use crate::isa::Isa;

/// `f32` or `f64`. [`Lanes`](crate::Lanes) describes the operations on its registers.
#[allow(missing_docs, reason = "Lanes has the same methods")]
pub trait Real:
    Pod
    + Default
    + Send
    + Sync
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The numbers in a cache line, which is also the widest register.
    const LINE: usize = 64 / size_of::<Self>();
    /// Whether this is `f32`.
    const IS_SINGLE: bool = size_of::<Self>() == 4;
    /// An array of [`LINE`](Self::LINE) numbers.
    type Line: Pod + Default + Send + Sync + AsRef<[Self]> + AsMut<[Self]>;
    /// A register of these numbers in an instruction set.
    type Register<S: Isa>: Pod;

    /// The number of this precision that is nearest to `value`.
    fn of(value: f64) -> Self;
    /// The number as an `f64`, which is exact.
    fn widened(self) -> f64;
    fn splat<S: Isa>(self, isa: S) -> Self::Register<S>;
    fn add_lanes<S: Isa>(isa: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn sub_lanes<S: Isa>(isa: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn mul_lanes<S: Isa>(isa: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn mul_add<S: Isa>(isa: S, operands: [Self::Register<S>; 3]) -> Self::Register<S>;
    fn neg_mul_add<S: Isa>(isa: S, operands: [Self::Register<S>; 3]) -> Self::Register<S>;
    fn inverse_sqrt<S: Isa>(isa: S, x: Self::Register<S>) -> Self::Register<S>;
    fn any_below<S: Isa>(isa: S, x: Self::Register<S>, bound: Self) -> bool;
    fn choose<S: Isa>(isa: S, bound: Self, operands: [Self::Register<S>; 3]) -> Self::Register<S>;
    fn sum<S: Isa>(isa: S, x: Self::Register<S>) -> Self;
}

/// Implements [`Real`] from the names of the methods of `pulp` and [`Isa`] for one precision.
macro_rules! real {
    ($number:ty, $register:ident: $splat:ident $add:ident $sub:ident $mul:ident $mul_add:ident $neg_mul_add:ident
     $inverse_sqrt:ident $any_below:ident $less_than:ident $select:ident $sum:ident) => {
        impl Real for $number {
            type Line = [$number; 64 / size_of::<$number>()];
            type Register<S: Isa> = S::$register;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn widened(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn splat<S: Isa>(self, isa: S) -> S::$register {
                isa.$splat(self)
            }
            #[inline(always)]
            fn add_lanes<S: Isa>(isa: S, a: S::$register, b: S::$register) -> S::$register {
                isa.$add(a, b)
            }
            #[inline(always)]
            fn sub_lanes<S: Isa>(isa: S, a: S::$register, b: S::$register) -> S::$register {
                isa.$sub(a, b)
            }
            #[inline(always)]
            fn mul_lanes<S: Isa>(isa: S, a: S::$register, b: S::$register) -> S::$register {
                isa.$mul(a, b)
            }
            #[inline(always)]
            fn mul_add<S: Isa>(isa: S, [a, b, c]: [S::$register; 3]) -> S::$register {
                isa.$mul_add(a, b, c)
            }
            #[inline(always)]
            fn neg_mul_add<S: Isa>(isa: S, [a, b, c]: [S::$register; 3]) -> S::$register {
                isa.$neg_mul_add(a, b, c)
            }
            #[inline(always)]
            fn inverse_sqrt<S: Isa>(isa: S, x: S::$register) -> S::$register {
                isa.$inverse_sqrt(x)
            }
            #[inline(always)]
            fn any_below<S: Isa>(isa: S, x: S::$register, bound: Self) -> bool {
                isa.$any_below(x, bound)
            }
            #[inline(always)]
            fn choose<S: Isa>(isa: S, bound: Self, [x, a, b]: [S::$register; 3]) -> S::$register {
                isa.$select(isa.$less_than(x, isa.$splat(bound)), a, b)
            }
            #[inline(always)]
            fn sum<S: Isa>(isa: S, x: S::$register) -> Self {
                isa.$sum(x)
            }
        }
    };
}

real!(f64, f64s: splat_f64s add_f64s sub_f64s mul_f64s mul_add_e_f64s negate_mul_add_e_f64s
    inverse_sqrt_f64s any_below_f64s less_than_f64s select_f64s reduce_sum_f64s);
real!(f32, f32s: splat_f32s add_f32s sub_f32s mul_f32s mul_add_e_f32s negate_mul_add_e_f32s
    inverse_sqrt_f32s any_below_f32s less_than_f32s select_f32s reduce_sum_f32s);
