//! Translation along the line of centres, after Stimson and Jeffery (1926) and Brenner (1961).
//!
//! The stream function is `Δ^(−3/2) Σ_{n≥1} f_n(ξ) (P_{n−1} − P_{n+1})(cos θ)`. With p = n − ½ and
//! q = n + 3/2, each f_n has two terms for each surface, which decay away from it:
//!
//! ```text
//! a exp(−p d) + b exp(−q d)        d = the distance in ξ from that surface
//! ```
//!
//! No slip fixes the value and the slope of f_n on both surfaces, for each degree n on its own.

use std::f64::consts::PI;

use crate::bispherical::Bispherical;

/// The force on sphere i when sphere j moves at unit speed, at `[i][j]`. A wall's entries are zero.
pub fn resistance(frame: &Bispherical) -> [[f64; 2]; 2] {
    let mut forces = [[0.0; 2]; 2];
    for degree in 1..=frame.last_degree() {
        let n = degree as f64;
        let rates = [n - 0.5, n + 1.5];
        let even = Modes::sums(rates, frame.width());
        let odd = Modes::differences(rates, frame.width());
        let decays = frame.surfaces.map(|surface| rates.map(|rate| (-rate * surface.xi).exp()));
        let weight = 4.0 * PI * frame.focus * n * (n + 1.0);

        for moving in 0..frame.spheres {
            // The rigid motion's stream function ρ²/2, but for a factor that `weight` holds.
            let [slow, fast] = decays[moving];
            let value = 0.5 * (slow / rates[0] - fast / rates[1]);
            let slope = 0.5 * (fast - slow);
            let even = even.amplitudes(value, slope);
            let odd = odd.amplitudes(value, slope);

            // A sphere's force follows from the size of its own two terms at infinity, where ξ = 0.
            for loaded in 0..frame.spheres {
                let sign = if loaded == moving { 1.0 } else { -1.0 };
                let term = |k: usize| 0.5 * (even[k] + sign * odd[k]) * decays[loaded][k];
                forces[loaded][moving] += weight * (term(0) + term(1));
            }
        }
    }
    forces
}

/// Two functions of ξ, one for each of the rates p and q, as seen on the upper surface.
struct Modes {
    values: [f64; 2],
    /// The derivatives by ξ.
    slopes: [f64; 2],
    /// The determinant of the matrix whose rows are `values` and `slopes`.
    determinant: f64,
}

impl Modes {
    /// The sums of the exponentials of two surfaces that are `width` apart in ξ.
    fn sums(rates: [f64; 2], width: f64) -> Self {
        let lost = rates.map(|rate| -(-rate * width).exp_m1());
        Self::new(rates, lost.map(|lost| 2.0 - lost), lost)
    }

    /// The differences of the exponentials of two surfaces that are `width` apart in ξ.
    fn differences(rates: [f64; 2], width: f64) -> Self {
        let lost = rates.map(|rate| -(-rate * width).exp_m1());
        Self::new(rates, lost, lost.map(|lost| 2.0 - lost))
    }

    fn new(rates: [f64; 2], values: [f64; 2], slopes_per_rate: [f64; 2]) -> Self {
        let slopes = [rates[0] * slopes_per_rate[0], rates[1] * slopes_per_rate[1]];
        Self { values, slopes, determinant: values[0] * slopes[1] - values[1] * slopes[0] }
    }

    /// The amplitudes with which the two functions add up to this `value` and `slope`.
    fn amplitudes(&self, value: f64, slope: f64) -> [f64; 2] {
        [
            (value * self.slopes[1] - slope * self.values[1]) / self.determinant,
            (slope * self.values[0] - value * self.slopes[0]) / self.determinant,
        ]
    }
}
