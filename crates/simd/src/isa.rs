//! Instruction sets, with the operations that `pulp` has no portable form for.

use pulp::Simd;

/// An instruction set. The default methods are right for every set, and a set overrides those that it can do faster.
pub trait Isa: Simd {
    /// 1/√x in each lane.
    #[inline(always)]
    fn inverse_sqrt_f64s(self, x: Self::f64s) -> Self::f64s {
        self.div_f64s(self.splat_f64s(1.0), self.sqrt_f64s(x))
    }

    /// 1/√x in each lane.
    #[inline(always)]
    fn inverse_sqrt_f32s(self, x: Self::f32s) -> Self::f32s {
        self.div_f32s(self.splat_f32s(1.0), self.sqrt_f32s(x))
    }

    /// Whether any lane is below `bound`.
    #[inline(always)]
    fn any_below_f64s(self, x: Self::f64s, bound: f64) -> bool {
        self.reduce_min_f64s(x) < bound
    }

    /// Whether any lane is below `bound`.
    #[inline(always)]
    fn any_below_f32s(self, x: Self::f32s, bound: f32) -> bool {
        self.reduce_min_f32s(x) < bound
    }

    /// One bit for each lane, from the lowest bit on, which is set if the lane is below `bound`.
    #[inline(always)]
    fn bits_below_f64s(self, x: Self::f64s, bound: f64) -> u8 {
        let register = [x];
        let lanes: &[f64] = bytemuck::cast_slice(&register);
        lanes.iter().rev().fold(0, |bits, &lane| bits << 1 | u8::from(lane < bound))
    }
}

impl Isa for pulp::Scalar {}

#[cfg(target_arch = "aarch64")]
impl Isa for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use pulp::x86::{V3, V4};
    use pulp::{Simd, cast};

    use super::Isa;

    /// Refines an estimate y of 1/√x. With h = 1 − x y², the root is y (1 − h)^−½ ≈ y (1 + h/2).
    #[inline(always)]
    fn refine_f32s<S: Simd>(isa: S, x: S::f32s, y: S::f32s) -> S::f32s {
        let h = isa.negate_mul_add_e_f32s(isa.mul_f32s(y, x), y, isa.splat_f32s(1.0));
        isa.mul_add_e_f32s(isa.mul_f32s(y, h), isa.splat_f32s(0.5), y)
    }

    /// Refines an estimate y of 1/√x. With h = 1 − x y², the root is y (1 − h)^−½ ≈ y (1 + h/2 + 3h²/8 + 5h³/16).
    #[inline(always)]
    fn refine_f64s<S: Simd>(isa: S, x: S::f64s, y: S::f64s) -> S::f64s {
        let h = isa.negate_mul_add_e_f64s(isa.mul_f64s(y, x), y, isa.splat_f64s(1.0));
        let inner = isa.mul_add_e_f64s(h, isa.splat_f64s(5.0 / 16.0), isa.splat_f64s(3.0 / 8.0));
        let series = isa.mul_add_e_f64s(inner, h, isa.splat_f64s(0.5));
        isa.mul_add_e_f64s(isa.mul_f64s(y, h), series, y)
    }

    impl Isa for V3 {
        #[inline(always)]
        fn bits_below_f64s(self, x: Self::f64s, bound: f64) -> u8 {
            self.avx._mm256_movemask_pd(cast(self.less_than_f64s(x, self.splat_f64s(bound)))) as u8
        }

        #[inline(always)]
        fn inverse_sqrt_f32s(self, x: Self::f32s) -> Self::f32s {
            refine_f32s(self, x, cast(self.avx._mm256_rsqrt_ps(cast(x))))
        }

        #[inline(always)]
        fn any_below_f64s(self, x: Self::f64s, bound: f64) -> bool {
            self.avx._mm256_movemask_pd(cast(self.less_than_f64s(x, self.splat_f64s(bound)))) != 0
        }

        #[inline(always)]
        fn any_below_f32s(self, x: Self::f32s, bound: f32) -> bool {
            self.avx._mm256_movemask_ps(cast(self.less_than_f32s(x, self.splat_f32s(bound)))) != 0
        }
    }

    impl Isa for V4 {
        #[inline(always)]
        fn bits_below_f64s(self, x: Self::f64s, bound: f64) -> u8 {
            self.less_than_f64s(x, self.splat_f64s(bound)).0
        }

        #[inline(always)]
        fn inverse_sqrt_f64s(self, x: Self::f64s) -> Self::f64s {
            refine_f64s(self, x, cast(self.avx512f._mm512_rsqrt14_pd(cast(x))))
        }

        #[inline(always)]
        fn inverse_sqrt_f32s(self, x: Self::f32s) -> Self::f32s {
            refine_f32s(self, x, cast(self.avx512f._mm512_rsqrt14_ps(cast(x))))
        }

        #[inline(always)]
        fn any_below_f64s(self, x: Self::f64s, bound: f64) -> bool {
            self.less_than_f64s(x, self.splat_f64s(bound)).0 != 0
        }

        #[inline(always)]
        fn any_below_f32s(self, x: Self::f32s, bound: f32) -> bool {
            self.less_than_f32s(x, self.splat_f32s(bound)).0 != 0
        }
    }
}
