//! Cardinal B-splines: their weights on the nodes, and their Fourier transform.

use multiblob_simd::{Isa, Lanes};

/// The values of a B-spline on the `ORDER` nodes that it covers, which add up to `total`. It is centred `fraction` of
/// a spacing beyond the lower of its two middle nodes.
#[inline(always)]
pub fn weights<S: Isa, const ORDER: usize>(
    fraction: Lanes<S>,
    total: Lanes<S>,
) -> [Lanes<S>; ORDER] {
    // The recurrence of Cox and de Boor raises the order by one at a time.
    let mut weights = [total; ORDER];
    for degree in 1..ORDER {
        let scale = 1.0 / degree as f64;
        let mut from_below = fraction.constant(0.0);
        for (node, weight) in weights[..degree].iter_mut().enumerate() {
            let kept = *weight * fraction.neg_mul_add(scale, (node + 1) as f64 * scale);
            (*weight, from_below) = (from_below + kept, *weight - kept);
        }
        weights[degree] = from_below;
    }
    weights
}

/// The Fourier transform Ŵ of a B-spline of this `order` and `spacing`, at the wave number `k`. Ŵ(0) is 1.
pub fn transform(order: usize, spacing: f64, k: f64) -> f64 {
    let x = 0.5 * k * spacing;
    if x == 0.0 { 1.0 } else { (x.sin() / x).powi(order as i32) }
}

/// d ln Ŵ/dk, for the [`transform`] Ŵ.
pub fn logarithmic_slope(order: usize, spacing: f64, k: f64) -> f64 {
    let x = 0.5 * k * spacing;
    // cot x − 1/x loses its digits for a small x.
    let slope = if x < 0.02 {
        -x * (1.0 / 3.0 + x * x * (1.0 / 45.0 + x * x * 2.0 / 945.0))
    } else {
        x.tan().recip() - x.recip()
    };
    0.5 * spacing * order as f64 * slope
}

#[cfg(test)]
mod tests {
    use multiblob_simd::{Job, VectorPath};

    use super::*;

    struct Cubic<'a>(f64, &'a mut [f64; 4]);

    impl Job for Cubic<'_> {
        fn run<S: Isa>(self, isa: S) {
            let weights = weights(Lanes::splat(isa, self.0), Lanes::splat(isa, 1.0));
            *self.1 = weights.map(|weight: Lanes<S>| weight.sum() / Lanes::<S>::COUNT as f64);
        }
    }

    #[test]
    fn the_cubic_spline_has_its_closed_form() {
        let t: f64 = 0.3;
        let mut found = [0.0; 4];
        VectorPath::best().run(Cubic(t, &mut found));
        let outer = |t: f64| t.powi(3) / 6.0;
        let inner = |t: f64| 2.0 / 3.0 - t * t + t.powi(3) / 2.0;
        for (found, expected) in
            found.into_iter().zip([outer(1.0 - t), inner(t), inner(1.0 - t), outer(t)])
        {
            assert!((found - expected).abs() < 1e-15, "{found} for {expected}");
        }
    }
}
