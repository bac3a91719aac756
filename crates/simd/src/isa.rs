//! Instruction sets, with the operations that `pulp` has no portable form for.

use bytemuck::{cast_slice, cast_slice_mut};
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
        let lanes: &[f64] = cast_slice(&register);
        lanes.iter().rev().fold(0, |bits, &lane| bits << 1 | u8::from(lane < bound))
    }

    /// A bit for each lane that is below `bound`, with the first lane in the lowest bit.
    #[inline(always)]
    fn bits_below_f32s(self, x: Self::f32s, bound: f32) -> u16 {
        let register = [x];
        let lanes: &[f32] = cast_slice(&register);
        lanes.iter().rev().fold(0, |bits, &lane| bits << 1 | u16::from(lane < bound))
    }

    /// The x, y and z of both vectors of the entries of `table` at the first `places`, each entry in one lane.
    #[inline(always)]
    fn gather_pairs_f32s(self, table: &[[[f32; 4]; 2]], places: &[u32]) -> [[Self::f32s; 3]; 2] {
        let mut vectors = [[self.splat_f32s(0.0); 3]; 2];
        let numbers: &mut [f32] = cast_slice_mut(&mut vectors);
        for (index, number) in numbers.iter_mut().enumerate() {
            let register = index / Self::F32_LANES;
            *number = table[places[index % Self::F32_LANES] as usize][register / 3][register % 3];
        }
        vectors
    }

    /// The lanes of x and y in the order x₀ y₀ x₁ y₁ and so on.
    #[inline(always)]
    fn interleave_two_f64s(self, components: [Self::f64s; 2]) -> [Self::f64s; 2] {
        interleave_in_memory::<Self, 2>(components)
    }

    /// The lanes of x, y and z in the order x₀ y₀ z₀ x₁ y₁ z₁ and so on.
    #[inline(always)]
    fn interleave_three_f64s(self, components: [Self::f64s; 3]) -> [Self::f64s; 3] {
        interleave_in_memory::<Self, 3>(components)
    }
}

/// The first lanes of all `components`, then their second lanes, and so on.
#[inline(always)]
fn interleave_in_memory<S: Simd, const N: usize>(components: [S::f64s; N]) -> [S::f64s; N] {
    let source: &[f64] = cast_slice(&components);
    let mut result = components;
    for (index, entry) in cast_slice_mut(&mut result).iter_mut().enumerate() {
        *entry = source[index % N * S::F64_LANES + index / N];
    }
    result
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

        #[inline(always)]
        fn bits_below_f32s(self, x: Self::f32s, bound: f32) -> u16 {
            self.avx._mm256_movemask_ps(cast(self.less_than_f32s(x, self.splat_f32s(bound)))) as u16
        }

        #[inline(always)]
        fn gather_pairs_f32s(
            self,
            table: &[[[f32; 4]; 2]],
            places: &[u32],
        ) -> [[Self::f32s; 3]; 2] {
            let avx = self.avx;
            let places = &places[..8];
            let entry = |lane: usize| table[places[lane] as usize];
            // The k-th row of either vector holds the entries k, k + 4 and so on.
            let mut rows = [[cast(self.splat_f32s(0.0)); 4]; 2];
            let [first, second] = &mut rows;
            for (k, (first, second)) in first.iter_mut().zip(second).enumerate() {
                let [low, high] = [entry(k), entry(k + 4)];
                *first = cast([low[0], high[0]]);
                *second = cast([low[1], high[1]]);
            }
            // Each group of four lanes is a square that is transposed by itself.
            let mut vectors = [[self.splat_f32s(0.0); 3]; 2];
            for (vector, [a, b, c, d]) in vectors.iter_mut().zip(rows) {
                let xy = [avx._mm256_unpacklo_ps(a, b), avx._mm256_unpacklo_ps(c, d)];
                let z = [avx._mm256_unpackhi_ps(a, b), avx._mm256_unpackhi_ps(c, d)];
                *vector = [
                    cast(avx._mm256_shuffle_ps::<0x44>(xy[0], xy[1])),
                    cast(avx._mm256_shuffle_ps::<0xee>(xy[0], xy[1])),
                    cast(avx._mm256_shuffle_ps::<0x44>(z[0], z[1])),
                ];
            }
            vectors
        }

        #[inline(always)]
        fn interleave_two_f64s(self, [x, y]: [Self::f64s; 2]) -> [Self::f64s; 2] {
            let even = self.avx._mm256_unpacklo_pd(cast(x), cast(y));
            let odd = self.avx._mm256_unpackhi_pd(cast(x), cast(y));
            [
                cast(self.avx._mm256_permute2f128_pd::<0x20>(even, odd)),
                cast(self.avx._mm256_permute2f128_pd::<0x31>(even, odd)),
            ]
        }

        #[inline(always)]
        fn interleave_three_f64s(self, [x, y, z]: [Self::f64s; 3]) -> [Self::f64s; 3] {
            let avx = self.avx;
            // These hold x₀ y₀ x₂ y₂, then z₀ x₁ z₂ x₃, and then y₁ z₁ y₃ z₃.
            let xy = avx._mm256_unpacklo_pd(cast(x), cast(y));
            let zx = avx._mm256_blend_pd::<0b1010>(cast(z), cast(x));
            let yz = avx._mm256_unpackhi_pd(cast(y), cast(z));
            [
                cast(avx._mm256_permute2f128_pd::<0x20>(xy, zx)),
                cast(avx._mm256_blend_pd::<0b1100>(yz, xy)),
                cast(avx._mm256_permute2f128_pd::<0x31>(zx, yz)),
            ]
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

        #[inline(always)]
        fn bits_below_f32s(self, x: Self::f32s, bound: f32) -> u16 {
            self.less_than_f32s(x, self.splat_f32s(bound)).0
        }

        #[inline(always)]
        fn gather_pairs_f32s(
            self,
            table: &[[[f32; 4]; 2]],
            places: &[u32],
        ) -> [[Self::f32s; 3]; 2] {
            let avx = self.avx512f;
            let places = &places[..16];
            let entry = |lane: usize| table[places[lane] as usize];
            // The k-th row of either vector holds the entries k, k + 4 and so on.
            let mut rows = [[cast(self.splat_f32s(0.0)); 4]; 2];
            let [first, second] = &mut rows;
            for (k, (first, second)) in first.iter_mut().zip(second).enumerate() {
                let low = cast([entry(k), entry(k + 4)]);
                let high = cast([entry(k + 8), entry(k + 12)]);
                *first = avx._mm512_shuffle_f32x4::<0x88>(low, high);
                *second = avx._mm512_shuffle_f32x4::<0xdd>(low, high);
            }
            // Each group of four lanes is a square that is transposed by itself.
            let mut vectors = [[self.splat_f32s(0.0); 3]; 2];
            for (vector, [a, b, c, d]) in vectors.iter_mut().zip(rows) {
                let xy = [avx._mm512_unpacklo_ps(a, b), avx._mm512_unpacklo_ps(c, d)];
                let z = [avx._mm512_unpackhi_ps(a, b), avx._mm512_unpackhi_ps(c, d)];
                *vector = [
                    cast(avx._mm512_shuffle_ps::<0x44>(xy[0], xy[1])),
                    cast(avx._mm512_shuffle_ps::<0xee>(xy[0], xy[1])),
                    cast(avx._mm512_shuffle_ps::<0x44>(z[0], z[1])),
                ];
            }
            vectors
        }

        #[inline(always)]
        fn interleave_two_f64s(self, [x, y]: [Self::f64s; 2]) -> [Self::f64s; 2] {
            // An index of 8 or more picks from the second operand.
            const LOW: [u64; 8] = [0, 8, 1, 9, 2, 10, 3, 11];
            const HIGH: [u64; 8] = [4, 12, 5, 13, 6, 14, 7, 15];
            [
                cast(self.avx512f._mm512_permutex2var_pd(cast(x), cast(LOW), cast(y))),
                cast(self.avx512f._mm512_permutex2var_pd(cast(x), cast(HIGH), cast(y))),
            ]
        }

        #[inline(always)]
        fn interleave_three_f64s(self, [x, y, z]: [Self::f64s; 3]) -> [Self::f64s; 3] {
            // Each result takes its lanes of x and y first, and then those of z. An index of 8 or more
            // picks from the second operand.
            const PICKS: [[[u64; 8]; 2]; 3] = [
                [[0, 8, 0, 1, 9, 0, 2, 10], [0, 1, 8, 3, 4, 9, 6, 7]],
                [[0, 3, 11, 0, 4, 12, 0, 5], [10, 1, 2, 11, 4, 5, 12, 7]],
                [[13, 0, 6, 14, 0, 7, 15, 0], [0, 13, 2, 3, 14, 5, 6, 15]],
            ];
            let mut result = [x; 3];
            for (register, [with_y, with_z]) in result.iter_mut().zip(PICKS) {
                let xy = self.avx512f._mm512_permutex2var_pd(cast(x), cast(with_y), cast(y));
                *register = cast(self.avx512f._mm512_permutex2var_pd(xy, cast(with_z), cast(z)));
            }
            result
        }
    }
}
