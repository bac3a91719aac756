//! The transforms A and B of two real lines a and b, from one complex transform Z of a + ib:
//!
//! ```text
//! 2 A(k) = Z(k) + Z*(−k)          2i B(k) = Z(k) − Z*(−k)
//! ```
//!
//! A real line has A(−k) = A*(k), so only the modes with k ≥ 0 are kept. Of n entries, these are the first
//! ⌈n/2⌉, since an even line's last mode is left out. Z(−k) is the entry n − k.

use multiblob_simd::{Complex, ComplexLanes, Real};

use crate::tiles::for_each_tile;

/// Writes 2A into `a` and 2B into `b`. `packed` holds Z and one spare entry.
#[inline(always)]
pub fn separate<T: Real, L: ComplexLanes<T>>(
    isa: L::Isa,
    packed: &[Complex<T>],
    a: &mut [Complex<T>],
    b: &mut [Complex<T>],
) {
    let length = packed.len() - 1;
    let modes = a.len();
    let b = &mut b[..modes];
    let positive = &packed[..modes];
    let conjugate = L::splat(isa, [1.0, -1.0].map(T::of));
    for_each_tile(
        modes,
        L::COUNT,
        #[inline(always)]
        |k| {
            let plus = L::load(isa, positive, k);
            let minus = L::load(isa, packed, length + 1 - L::COUNT - k).reversed();
            minus.mul_add(conjugate, plus).store(a, k);
            (minus - plus * conjugate).parts_swapped().store(b, k);
        },
    );
    // The loop took the spare entry for Z(−0).
    let [real, imaginary] = packed[0];
    a[0] = [real + real, T::default()];
    b[0] = [imaginary + imaginary, T::default()];
}

/// Overwrites `packed` with Z and one spare entry, from A in `a` and B in `b`. It takes only the real parts of
/// A(0) and B(0).
#[inline(always)]
pub fn combine<T: Real, L: ComplexLanes<T>>(
    isa: L::Isa,
    a: &[Complex<T>],
    b: &[Complex<T>],
    packed: &mut [Complex<T>],
) {
    let length = packed.len() - 1;
    let modes = a.len();
    let b = &b[..modes];
    let conjugate = L::splat(isa, [1.0, -1.0].map(T::of));
    // An even line's last mode is zero. In an odd line, the loop overwrites this entry.
    packed[length / 2] = [T::default(); 2];
    for_each_tile(
        modes,
        L::COUNT,
        #[inline(always)]
        |k| {
            let of_a = L::load(isa, a, k);
            let of_b = L::load(isa, b, k).parts_swapped();
            // Z(k) = A + iB, and Z(−k) = A* + iB*.
            (of_a - of_b * conjugate).store(packed, k);
            of_a.mul_add(conjugate, of_b).reversed().store(packed, length + 1 - L::COUNT - k);
        },
    );
    packed[0] = [a[0][0], b[0][0]];
}
