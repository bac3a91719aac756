//! A channel's cosine and sine transforms along y, from a Fourier transform of the same length n.
//!
//! With its mirror image, a field is periodic over 2n nodes, and its modes obey F(−m) = s F(m), where s is
//! −1 for the y component and 1 for the others. The n even nodes of that period hold every value once.
//! With V their transform and w = exp(−iπ/2n) (Makhoul, IEEE Trans. ASSP 28, 1980),
//!
//! ```text
//! F(m) = wᵐ V(m) + s w⁻ᵐ V(n − m)          2 V(m) = w⁻ᵐ [F(m) − i s F(n − m)]
//! ```
//!
//! Every slice here holds three lines along y, one for each component. The mode m = 0 has no partner n − m, so
//! it is left out of the tiles: F(0) = (1 + s) V(0).

use std::f64::consts::FRAC_PI_2;

use multiblob_fourier::for_each_tile;
use multiblob_simd::{Aligned, Complex, ComplexLanes, Real};

/// The sign s of each component's mirror image.
const IMAGE_SIGNS: [f64; 3] = [1.0, -1.0, 1.0];

/// The phases wᵐ = cos θ + i sin θ, stored so that wᵐ z = `cosines` z + `sines` swap(z), where the products
/// are part by part, and swap exchanges the real and the imaginary part.
pub struct Mirror<T> {
    /// [cos θ, cos θ] for each m.
    cosines: Aligned<Complex<T>>,
    /// [−sin θ, sin θ] for each m.
    sines: Aligned<Complex<T>>,
}

/// The place of one of `count` nodes, or of its image, among the even nodes of the doubled period.
pub fn place_among_even(node: usize, count: usize) -> usize {
    if node.is_multiple_of(2) { node / 2 } else { count - 1 - node / 2 }
}

impl<T: Real> Mirror<T> {
    pub fn new(nodes: usize) -> Self {
        let mut cosines = Aligned::zeros(nodes);
        let mut sines = Aligned::zeros(nodes);
        for m in 0..nodes {
            let angle = -FRAC_PI_2 * m as f64 / nodes as f64;
            cosines[m] = [T::of(angle.cos()); 2];
            sines[m] = [-angle.sin(), angle.sin()].map(T::of);
        }
        Self { cosines, sines }
    }

    /// Multiplies the images, which are the later half of the even nodes, by their sign s.
    #[inline(always)]
    pub fn sign_images(&self, lines: &mut [Complex<T>]) {
        let count = self.cosines.len();
        for part in lines[count + count.div_ceil(2)..2 * count].as_flattened_mut() {
            *part = -*part;
        }
    }

    /// Overwrites `modes` with F, from the transform V of the even nodes.
    #[inline(always)]
    pub fn modes_from_even<L: ComplexLanes<T>>(
        &self,
        isa: L::Isa,
        even: &[Complex<T>],
        modes: &mut [Complex<T>],
    ) {
        let count = self.cosines.len();
        let cosines = &self.cosines[..count];
        let sines = &self.sines[..count];
        for (component, sign) in IMAGE_SIGNS.into_iter().enumerate() {
            let even = &even[component * count..][..count];
            let modes = &mut modes[component * count..][..count];
            for_each_tile(
                count - 1,
                L::COUNT,
                #[inline(always)]
                |start| {
                    let m = start + 1;
                    let own = L::load(isa, even, m);
                    let other = L::load(isa, even, count + 1 - L::COUNT - m).reversed();
                    let sum = other.mul_add(L::factor(isa, sign), own);
                    let difference = other.mul_add(L::factor(isa, -sign), own);
                    let turned = difference.parts_swapped() * L::load(isa, sines, m);
                    sum.mul_add(L::load(isa, cosines, m), turned).store(modes, m);
                },
            );
            modes[0] = even[0].map(|part| part * T::of(1.0 + sign));
        }
    }

    /// Overwrites `even` with 2V, from the modes F.
    #[inline(always)]
    pub fn even_from_modes<L: ComplexLanes<T>>(
        &self,
        isa: L::Isa,
        modes: &[Complex<T>],
        even: &mut [Complex<T>],
    ) {
        let count = self.cosines.len();
        let cosines = &self.cosines[..count];
        let sines = &self.sines[..count];
        for (component, sign) in IMAGE_SIGNS.into_iter().enumerate() {
            let modes = &modes[component * count..][..count];
            let even = &mut even[component * count..][..count];
            let signed_conjugate = L::splat(isa, [sign, -sign].map(T::of));
            for_each_tile(
                count - 1,
                L::COUNT,
                #[inline(always)]
                |start| {
                    let m = start + 1;
                    let other = L::load(isa, modes, count + 1 - L::COUNT - m).reversed();
                    let bracket =
                        other.parts_swapped().mul_add(signed_conjugate, L::load(isa, modes, m));
                    let turned = bracket.parts_swapped() * L::load(isa, sines, m);
                    (bracket * L::load(isa, cosines, m) - turned).store(even, m);
                },
            );
            even[0] = modes[0].map(|part| part * T::of(0.5 * (1.0 + sign)));
        }
    }
}
