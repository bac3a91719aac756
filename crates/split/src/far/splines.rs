//! Cardinal B-splines: their weights on the nodes, and their Fourier transform.

/// Overwrites `weights` with the values of the B-spline of the order `weights.len()`, on the nodes that it covers.
/// It is centred `fraction` of a spacing beyond the lower of its two middle nodes.
#[inline(always)]
pub fn weights(fraction: f64, weights: &mut [f64]) {
    // The recurrence of Cox and de Boor raises the order by one at a time.
    weights[0] = 1.0;
    for degree in 1..weights.len() {
        let scale = 1.0 / degree as f64;
        let mut from_below = 0.0;
        for (node, weight) in weights[..degree].iter_mut().enumerate() {
            let share = *weight * scale;
            let downwards = node as f64 + 1.0 - fraction;
            *weight = from_below + share * downwards;
            from_below = share * (degree as f64 - downwards);
        }
        weights[degree] = from_below;
    }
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
    use super::*;

    #[test]
    fn the_cubic_spline_has_its_closed_form() {
        let t: f64 = 0.3;
        let mut found = [0.0; 4];
        weights(t, &mut found);
        let outer = |t: f64| t.powi(3) / 6.0;
        let inner = |t: f64| 2.0 / 3.0 - t * t + t.powi(3) / 2.0;
        for (found, expected) in
            found.into_iter().zip([outer(1.0 - t), inner(t), inner(1.0 - t), outer(t)])
        {
            assert!((found - expected).abs() < 1e-15, "{found} for {expected}");
        }
    }
}
